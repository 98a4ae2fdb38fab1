"""Solving an LP that holds very large and very small numbers, in other ways until one convinces.

Invariants: "infeasible" was said twice, in different ways. "Unbounded" was confirmed by a ray. A
bound is worked out from the prices, those that the solver took for zero included.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pwl.rows.scaling import power_of_two
from pwl.solving.bounds import tightened
from pwl.solving.program import Outcome, Program
from pwl.solving.solvers.highs import TIGHT, Solver, SolverError


def solve(highs: Solver, lp: Program, finishing: bool = False) -> Outcome:
    """The status is ``"inaccurate"`` if no way convinces."""
    run = highs.finish if finishing else highs.neutral.solve
    best, infeasible = Outcome("inaccurate"), 0
    for size, weight, options in _ways(lp):
        ones = np.ones(len(lp.cost)), np.ones(len(lp.row_lower))
        with suppress(SolverError):
            found = run(lp.scaled(size * ones[0], size * ones[1], size * weight), **options)
            infeasible += found.status == "infeasible"
            if found.status == "time_limit" or (
                found.status == "unbounded" and _has_ray(highs, lp)
            ):
                return Outcome(found.status)
            if found.values is not None and found.duals is not None:
                values, duals = found.values / size, found.duals / weight
                objective, bound = lp.objective(values), _bound(lp, values, duals)
                found = Outcome("optimal", objective, bound, values, duals)
                if abs(objective - bound) <= 1e-9 * (1 + abs(objective)):
                    return found
                # The later ways are rougher, so they may only raise the bound.
                best = replace(found if best.values is None else best, bound=max(bound, best.bound))
            elif infeasible >= 2 and best.values is None and (size < 1 or _size(lp) == 1):
                return Outcome("infeasible")
    return best


def _ways(lp: Program) -> Iterator[tuple[float, float, dict[str, Any]]]:
    """A factor on all values, a factor on the costs, and options."""
    usual = {**TIGHT, "primal_feasibility_tolerance": 1e-7}
    yield 1, 1, TIGHT
    yield 1, 1, {**usual, "presolve": "off"}
    if _size(lp) < 1:
        yield _size(lp), 1, usual
    yield 1, 2**16, {**usual, "dual_feasibility_tolerance": 1e-10}
    yield 1, 1, {**usual, "presolve": "off", "simplex_strategy": 4}
    yield 2**-16, 2**-10, usual


def _size(lp: Program) -> float:
    """A factor that brings what the LP demands down to where rounding is within the tolerance."""
    demands = lp.lower, -lp.upper, lp.row_lower, -lp.row_upper
    return float(power_of_two(1e7 / max(demand.max(initial=1e7) for demand in demands)))


def _bound(lp: Program, values: np.ndarray, duals: np.ndarray) -> float:
    """What the prices prove: each times the limit that it presses on."""
    reduced, terms = lp.cost - lp.rows.T @ duals, np.abs(lp.cost) + abs(lp.rows).T @ np.abs(duals)
    reduced[np.abs(reduced) <= 1e-13 * terms] = 0
    price, at = np.append(reduced, duals), np.append(values, lp.rows @ values)
    lower, upper = np.append(lp.lower, lp.row_lower), np.append(lp.upper, lp.row_upper)
    limit = np.where(price > 0, lower, upper)
    return float(price @ np.where(np.abs(limit) < 1e50, limit, at))


def _has_ray(highs: Solver, lp: Program) -> bool:
    """Whether the objective falls along a direction that no limit stops."""
    names = "lower", "upper", "row_lower", "row_upper"
    ends: dict[str, Any] = {name: getattr(lp, name) for name in names}
    cone = replace(
        lp, **{n: np.where(abs(v) > 1e50, np.copysign(np.inf, v), 0) for n, v in ends.items()}
    )
    # Fix what can be fixed, or a steep row turns a tolerance on one column into a ray of another.
    cone = tightened(cone, 0).without_fixed()
    box = replace(cone, lower=cone.lower.clip(min=-1), upper=cone.upper.clip(max=1))
    return highs.neutral.solve(box, **TIGHT).objective < -1e-8
