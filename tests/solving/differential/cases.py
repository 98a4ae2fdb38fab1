"""Random small models in exact numbers near 1, and the same as linopy models in any units."""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import inf

import linopy
import numpy as np
import pandas as pd
import xarray as xr

import pwl
from pwl.data.labels import Entities
from pwl.linopy_bridge.writing import add_rows, add_variable

NAMED = [method for method in pwl.METHODS if method != "lp"]


@dataclass
class Column:
    kind: str
    low: object = -inf
    high: object = inf
    unit: float = 1.0


@dataclass
class Row:
    terms: dict
    low: object
    high: object
    unit: float


@dataclass
class Curve:
    pieces: list
    vertical: bool
    sense: str
    x: int
    y: int
    switch: int | None

    @property
    def segments(self):
        found = [
            pair for piece in self.pieces for pair in pairwise(piece * (1 + (len(piece) == 1)))
        ]
        for before, after in pairwise(self.pieces):
            if self.vertical and before[-1][0] == after[0][0]:
                found.append((before[-1], after[0]))
        return found


@dataclass
class Case:
    method: str
    maximise: bool
    unit: float = 1.0
    cost: dict = field(default_factory=dict)
    columns: list = field(default_factory=list)
    curves: list = field(default_factory=list)
    rows: list = field(default_factory=list)

    def add(self, *column):
        self.columns.append(Column(*column))
        return len(self.columns) - 1


def random_case(seed):
    rng = random.Random(seed)
    case = Case(rng.choice(NAMED) if rng.random() < 0.4 else "auto", rng.random() < 0.5)
    decades, extreme = rng.choice([0, 3, 9, 9, 9]), rng.random() < 0.3

    def unit():
        return 10 ** rng.uniform(-decades, decades)

    case.unit, near = unit(), {}  # near: a point that the rows are built around
    sense, switched = rng.choice(["==", "==", ">=", "<="]), rng.random() < 0.3
    for _ in range(rng.choice([1, 2, 2, 3])):
        if rng.random() < 0.3:
            sense, switched = rng.choice(["==", ">=", "<="]), rng.random() < 0.3
        pieces = _random_pieces(rng)
        at = rng.choice([point for piece in pieces for point in piece])
        if extreme and rng.random() < 0.7:
            at = _make_extreme(rng, pieces, at)
        x, y = (case.add("continuous", *_bounds(rng, value), unit()) for value in at)
        switch = case.add("integer", 0, 1) if switched else None
        case.curves.append(Curve(pieces, rng.random() < 0.2, sense, x, y, switch))
        near |= {x: at[0], y: at[1]} | ({switch: 1} if switched else {})
    for _ in range(rng.choice([0, 1, 1, 2])):
        high = rng.choice([5, 20, inf, inf, 10**9])
        kind, low = rng.choice([("continuous", 0)] * 5 + [("continuous", -inf), ("semi", 2)])
        near[case.add(kind, low, high, unit())] = rng.randint(2, 4)
    if rng.random() < 0.35:
        count = case.add("integer", 0, rng.choice([1, 1, 3]))
        if rng.random() < 0.5:  # the user's own big M
            big_m = rng.choice([30, 10**6, 10**9] if extreme else [30])
            terms = {rng.choice(list(near)): 1, count: -big_m}
            case.rows.append(Row(terms, -inf, 0, unit()))
        near[count] = 1
    for _ in range(rng.choice([1, 1, 2, 3])):
        chosen = rng.sample(list(near), rng.randint(1, min(4, len(near))))
        terms = {j: rng.choice([-3, -2, -1, 1, 1, 1, 2]) for j in chosen}
        level = sum(a * near[j] for j, a in terms.items()) + Fraction(
            rng.choice([0, 0, 1, -1, 5, -7]), 2
        )
        case.rows.append(
            Row(terms, *rng.choice([(level, level), (level, inf), (-inf, level)]), unit())
        )
    case.cost = {j: rng.choice([-2, -1, 0, 1, 1, 2, 3]) for j in near}
    for curve in case.curves:  # mostly, press y against its curve
        if curve.sense != "==" and rng.random() < 0.85:
            case.cost[curve.y] = rng.randint(1, 3) * (1 if curve.sense == ">=" else -1)
    return case


def _bounds(rng, value):
    if rng.random() < 0.6:
        return -inf, inf
    return value - rng.choice([0, 1, 4, inf]), value + rng.choice(
        [0, Fraction(3, 2), 5, 10**9, inf]
    )


def _random_pieces(rng):
    x, y, bend = rng.randint(-3, 3), rng.randint(-5, 5), rng.choice([None, None, 1, -1])
    pieces, slope = [[(x, y)]], rng.randint(-2, 2)
    for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4])):
        step, kind = (
            rng.randint(1, 5),
            rng.choice(["segment"] * (12 if bend else 4) + ["jump", "gap"]),
        )
        x += 0 if kind == "jump" else step
        slope += (bend or 0) * rng.randint(0, 2)
        y += slope * step if bend and kind == "segment" else rng.choice([-5, -3, -1, 0, 1, 2, 4])
        if kind == "segment":
            pieces[-1].append((x, y))
        elif kind == "gap" or (len(pieces[-1]) > 1 and y != pieces[-1][-1][1]):
            pieces.append([(x, y)])
    return pieces


def _make_extreme(rng, pieces, at):
    """Add a far point, a very short step, or a large offset. Return where ``at`` has gone."""
    (x0, y0), (x, y), far = pieces[0][0], pieces[-1][-1], 10 ** rng.randint(5, 12)
    kind = rng.choice(["right"] * 4 + ["left", "high", "short", "offset"])
    slope = rng.choice([-1, Fraction(-1, 10), 0, Fraction(1, 10), 1, 2, Fraction(3, far)])
    if kind == "right":
        pieces[-1].append((far, y + slope * (far - x)))
    elif kind == "left":
        pieces[0].insert(0, (-far, y0 - slope * (far + x0)))
    elif kind == "high":
        pieces[-1].append((x + 2, rng.choice([far, -far])))
    elif kind == "short":
        start = x + Fraction(1, 10 ** rng.randint(4, 7)), y + rng.choice([-4, 4])
        pieces.append([start, (x + 3, y + 1)])
        return rng.choice([start, (x, y), at])
    else:
        offset = 10 ** rng.randint(3, 6)
        pieces[:] = [[(x + offset, y) for x, y in piece] for piece in pieces]
        return at[0] + offset, at[1]
    return at


def in_linopy(case):
    """The model, and a function that reads its solution in the case's own units."""
    m, units = linopy.Model(), np.array([column.unit for column in case.columns])
    labels, variables = np.zeros(len(units), dtype=np.int32), {}
    # The bridge writes variables and rows as linopy does, in a fifth of the time.
    for kind in ("continuous", "integer", "semi"):
        if own := [j for j, column in enumerate(case.columns) if column.kind == kind]:
            ends = [[float(case.columns[j].low), float(case.columns[j].high)] for j in own]
            grid, everywhere = Entities({kind: pd.Index(own)}), np.ones(len(own), dtype=bool)
            labels[own] = add_variable(
                m, kind, grid, np.transpose(ends) * units[own], kind, everywhere
            )
            variables[kind] = m.variables[kind]
            variables[kind].attrs["semi_continuous"] = kind == "semi"

    def in_units(terms, unit):
        return np.array([float(terms.get(j, 0)) for j in range(len(units))]) * unit / units

    for number, row in enumerate(case.rows):
        sense = "==" if row.low == row.high else "<=" if row.low == -inf else ">="
        level = np.array([float(row.high if sense == "<=" else row.low) * row.unit])
        terms = in_units(row.terms, row.unit), labels
        add_rows(m, f"row{number}", Entities({}), terms, sense, level, np.ones(1, dtype=bool))
    cost = in_units(case.cost, -case.unit if case.maximise else case.unit)
    objective = xr.Dataset({"coeffs": ("_term", cost), "vars": ("_term", labels), "const": 0.0})
    m.add_objective(linopy.LinearExpression(objective, m), sense="max" if case.maximise else "min")

    def pick(kind, columns):
        chosen = variables[kind].data.sel({kind: columns}).drop_vars(kind).rename({kind: "curve"})
        return linopy.Variable(chosen, m, kind, skip_broadcast=True)

    fleets = {}
    for curve in case.curves:
        fleets.setdefault((curve.sense, curve.switch is None), []).append(curve)
    for (sense, always_on), fleet in fleets.items():
        f = pwl.Curve.stack({k: _in_pwl(curve, units) for k, curve in enumerate(fleet)}, "curve")
        x, y = (pick("continuous", [getattr(curve, axis) for curve in fleet]) for axis in "xy")
        active = None if always_on else pick("integer", [curve.switch for curve in fleet])
        pwl.add(m, f, x, y, method=case.method, sense=sense, active=active)

    def solution():
        return np.concatenate([v.solution.values for v in variables.values()])[labels] / units

    return m, solution


def _in_pwl(curve, units):
    pieces = [np.array(piece, dtype=float) * units[[curve.x, curve.y]] for piece in curve.pieces]
    return pwl.Curve.from_pieces(pieces, vertical=curve.vertical)
