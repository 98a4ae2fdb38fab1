"""Finding out what a small model admits, by solving it many times."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import linopy
import numpy as np
import pandas as pd

import pwl
from pwl.book.examples import linked
from pwl.linopy_bridge.reading import is_integer
from pwl.solving.clock import Clock
from pwl.solving.program import Program
from pwl.solving.solvers.highs import Solver
from pwl.solving.translation import Translation
from pwl.typing import Method


class Probe:
    """A model's rows, with bounds and an objective of our choosing. The model is not touched."""

    def __init__(self, model: linopy.Model, relaxed: bool) -> None:
        if relaxed:
            model = model.copy()
            for name in list(model.variables.sos):
                model.remove_sos_constraints(model.variables[name])
        self._translation = Translation(model)
        self.program: Program = self._translation.unscaled
        self.integers = self.program.kinds != 0
        if relaxed:
            self.program = self.program.relaxed()

    def columns(self, variable: linopy.Variable) -> np.ndarray:
        return self._translation.column_of[variable.labels.values.ravel()]

    def bound(self, columns: Any, lower: Any, upper: Any) -> None:
        self.program.lower[columns], self.program.upper[columns] = lower, upper

    def maximise(self, columns: Any, weights: Any) -> np.ndarray | None:
        cost = np.zeros(len(self.program.cost))
        cost[columns] = np.negative(weights)
        outcome = Solver(Clock(math.inf), {}).solve(replace(self.program, cost=cost))
        if outcome.status == "unbounded":
            raise ValueError("The model runs on for ever. Give x and y finite limits.")
        return outcome.values

    def outline(self, x: linopy.Variable, y: linopy.Variable) -> np.ndarray:
        """The corners of the feasible (x, y), anticlockwise; none if there are no such points."""
        plane = np.concatenate([self.columns(x), self.columns(y)])
        self.bound(plane[0], *_own_limits(x))

        def between(a: np.ndarray, b: np.ndarray) -> list[np.ndarray]:
            outward = np.array([b[1] - a[1], a[0] - b[0]])
            values = self.maximise(plane, outward)
            if values is None or outward @ (values[plane] - a) < 1e-7:
                return [a]
            return between(a, values[plane]) + between(values[plane], b)

        left, right = (self.maximise(plane, [sign, sign * 1e-3]) for sign in (-1, 1))
        if left is None or right is None:
            return np.empty((0, 2))
        return np.array(between(left[plane], right[plane]) + between(right[plane], left[plane]))


def _own_limits(x: linopy.Variable) -> tuple[float, float]:
    """The limits of x, apart from any that only pin it to one value for a test."""
    if x.fixed:
        x = linopy.Variable(x.data.copy(deep=True), x.model, x.name)  # leave the model alone
        x.unfix()
    lower, upper = x.lower.item(), x.upper.item()
    return (lower, upper) if lower < upper else (-np.inf, np.inf)


def shadow(model: linopy.Model, x: linopy.Variable, y: linopy.Variable) -> np.ndarray:
    """The corners of the (x, y) that a model's LP relaxation admits, if x is not fixed."""
    return Probe(model, relaxed=True).outline(x, y)


def relaxation(f: pwl.Curve, method: Method, **branches: dict[int, Any]) -> np.ndarray:
    """The same for a method, where ``delta={2: 0}`` fixes δ2 and ``z={3: (0, 1)}`` bounds z3."""
    m, x, y, link = linked(f, method)
    probe = Probe(m, relaxed=True)
    for symbol, fixed in branches.items():
        for label, value in fixed.items():
            probe.bound(
                probe.columns(link.variables[symbol])[label - 1], *np.broadcast_to(value, 2)
            )
    return probe.outline(x, y)


def area(corners: np.ndarray) -> float:
    x, y = corners.T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def sweep(model: linopy.Model, x: linopy.Variable, y: linopy.Variable, at: Any) -> pd.DataFrame:
    """The least and greatest y that the model allows at each x; NaN where it allows none."""
    probe = Probe(model, relaxed=False)
    x_column, (y_column,) = probe.columns(x), probe.columns(y)
    lower, upper = _own_limits(x)
    rows = []
    for value in at:
        probe.bound(x_column, max(value, lower), min(value, upper))
        ends = (probe.maximise(y_column, sign) for sign in (-1, 1))
        rows.append([np.nan if values is None else values[y_column] for values in ends])
    return pd.DataFrame(rows, pd.Index(at, name="x"), ["least", "greatest"])


def fractional_share(f: pwl.Curve, method: Method, tries: int = 200) -> float:
    """How often a random objective leads the relaxation to a vertex that is not whole."""
    m, *_, link = linked(f, method)
    if not any(is_integer(variable) for variable in link.variables.values()):
        return math.nan
    probe, rng = Probe(m, relaxed=True), np.random.default_rng(0)
    directions = rng.normal(size=(tries, len(probe.integers))) * np.where(probe.integers, 5, 1)
    vertices = np.array([probe.maximise(slice(None), d) for d in directions])[:, probe.integers]
    return float((np.abs(vertices - vertices.round()).max(axis=1) > 1e-6).mean())
