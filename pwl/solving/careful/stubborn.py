"""Solving an LP that holds very large and very small numbers, in other ways until one convinces.

Invariants: "infeasible" was said in one way, and another found no point that holds. "Unbounded" was
confirmed by a ray. A bound is worked out from the prices, even those that the solver took for zero.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pwl.rows.scaling import power_of_two
from pwl.solving.bounds import LARGE, tightened
from pwl.solving.program import Outcome, Program
from pwl.solving.solvers.highs import TIGHT, Solver, SolverError


def solve(highs: Solver, lp: Program, finishing: bool = False) -> Outcome:
    """The status is ``"inaccurate"`` if no way convinces."""
    run = highs.finish if finishing else highs.neutral.solve
    best, is_sound, infeasible = Outcome("inaccurate"), False, 0
    for way, size, weight, options in _ways(lp):
        scaled = way.scaled(
            np.full(len(lp.cost), size), np.full(len(lp.row_lower), size), size * weight
        )
        try:
            found = run(scaled, **options)
        except SolverError:
            continue
        if found.status == "time_limit" or (found.status == "unbounded" and _has_ray(highs, lp)):
            return Outcome(found.status)
        if found.values is not None and found.duals is not None:
            values, duals = lp.tidied(found.values / size), found.duals / weight
            objective, bound = lp.objective(values), _bound(lp, values, duals)
            found = Outcome("optimal", objective, bound, values, duals)
            holds = (lp.excess(values) <= 1e-6 + 1e-12 * (abs(lp.rows) @ np.abs(values))).all()
            rounding = 1e-9 * (1 + abs(objective)) + 1e-15 * np.abs(lp.cost * values).sum()
            if is_sound and bound > best.objective + 1e-6 * (1 + abs(bound)):
                continue  # a point in hand refutes it
            if holds and abs(objective - bound) <= rounding:
                return found
            if holds or not infeasible:  # the first point that holds, and the best bound
                best = replace(best if is_sound else found, bound=max(bound, best.bound))
                is_sound |= bool(holds)
                continue
        elif found.status != "infeasible" or way is not lp:
            continue
        infeasible += 1
        if infeasible >= 2 and not is_sound and (size < 1 or _size(lp) == 1):
            return Outcome("infeasible")
    return best


def _ways(lp: Program) -> Iterator[tuple[Program, float, float, dict[str, Any]]]:
    """The LP or a part of it, a factor on all values, a factor on the costs, and options."""
    usual = {**TIGHT, "primal_feasibility_tolerance": 1e-7}
    yield lp, 1, 1, TIGHT
    yield lp, 1, 1, {**usual, "presolve": "off"}
    if _size(lp) < 1:
        yield lp, _size(lp), 1, usual
    # A value found by way of a far limit has lost its digits. The prices may prove a near one best.
    yield _near(lp), 1, 1, TIGHT
    yield lp, 1, 2**16, {**usual, "dual_feasibility_tolerance": 1e-10}
    yield lp, 1, 1, {**usual, "presolve": "off", "simplex_strategy": 4}
    yield lp, 2**-16, 2**-10, usual


def _near(lp: Program) -> Program:
    names = {"lower": -1, "upper": 1, "row_lower": -1, "row_upper": 1}
    ends: dict[str, Any] = {name: sign * getattr(lp, name) for name, sign in names.items()}
    ends = {n: names[n] * np.where(np.isfinite(v), v.clip(max=LARGE), v) for n, v in ends.items()}
    return replace(lp, **ends)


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
    endless = np.abs(limit) > 1e50
    if (np.abs(price[endless]) > 1e-8 * np.abs(lp.cost).max(initial=0)).any():
        return -np.inf
    return float(price @ np.where(endless, at, limit))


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
