"""From the values that a user offers to a solution, which the solve then has to beat.

1. ``reading``: a value for some columns. If it is all of them, the gate may pass them as they are.
2. ``choices``: the segment under each x that is known. The relaxation supplies any other x.
3. With those choices, solve for the rest: with the user's values fixed, or failing that, free.
4. If that fails, move the inputs as little as the relaxation allows, and go back to 2, once.

Invariant: a start adds a point that has passed the gate, and never a bound.
"""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from pwl.solving import careful
from pwl.solving.bounds import big_ms, with_small_ms
from pwl.solving.findings import Findings
from pwl.solving.program import INTEGER, Outcome, Program
from pwl.solving.solvers.highs import TIGHT, Solver, SolverError
from pwl.solving.start.choices import implied_choices
from pwl.solving.translation import Translation

# What a start leaves open may take this share of the time, or else a second.
SHARE_OF_TIME = 0.25


def take_up(highs: Solver, start: np.ndarray, findings: Findings) -> None:
    """Offer the best solution that has the start's discrete choices."""
    translation, clock = findings.translation, highs.clock
    program, spare = translation.program, max(SHARE_OF_TIME * clock.remaining, 1.0)
    if (point := _Completion(highs.neutral, findings, spare).of(start)) is None:
        return
    if clock.remaining and program.kinds.any():
        with clock.allowing(min(spare, clock.remaining)):
            best = _solve(highs.neutral, program.with_choices(point).without_fixed(), **TIGHT)
        # If that LP has no solution, the start holds only by a tolerance, and must not count.
        if findings.offer(best) or (best.status == "infeasible" and not translation.fragile):
            return
    findings.offer(Outcome("time_limit", values=point))


class _Completion:
    def __init__(self, highs: Solver, findings: Findings, seconds: float) -> None:
        self.highs, self.translation, self.seconds = highs, findings.translation, seconds
        self.found = Findings(self.translation, findings.gap, findings.absolute_gap, duals=False)
        self._due = highs.clock.elapsed + seconds
        self._in_links, self._inputs, self._decided = _roles(self.translation)

    def of(self, start: np.ndarray) -> np.ndarray | None:
        translation, found, clock = self.translation, self.found, self.highs.clock
        if not np.isnan(start[: len(translation.matrices.vlabels)]).any():
            found.offer(Outcome("time_limit", values=translation.completed(start)))
        given = self._usable(np.where(self._in_links, np.nan, start))
        # If all is given but what the links decide, the rest is too easy to need a clock.
        is_full = not np.isnan(given[~self._in_links & (self._inputs | ~self._decided)]).any()
        if is_full and not found.best:
            with clock.allowing(np.inf):
                choices = implied_choices(translation, given)
                self._try(_or_else(choices, given), enough=self._is_overdue)
        with clock.allowing(self.seconds):
            if is_full and not found.best:
                self._try_carefully(given)
            if not found.best:
                self._fill_in(given)
            if not found.best and (nearest := self._nearest(given)) is not None:
                self._fill_in(nearest)
        return found.point

    def _usable(self, values: np.ndarray) -> np.ndarray:
        program = self.translation.program
        is_fractional = (program.kinds == INTEGER) & (np.abs(values - values.round()) > 1e-6)
        return np.where(is_fractional, np.nan, program.tidied(values))

    def _is_overdue(self, objective: float, bound: float) -> bool:
        return objective < np.inf and self.highs.clock.elapsed > self._due

    def _fill_in(self, given: np.ndarray) -> None:
        translation, choices = self.translation, implied_choices(self.translation, given)
        if np.isnan(given[self._inputs]).any():
            rest = _held(translation.program, _or_else(choices, given))
            if (relaxed := _solve(self.highs, rest.relaxed()).values) is None:
                return
            choices = _or_else(choices, implied_choices(translation, self._usable(relaxed)))
        for values in (_or_else(choices, given), choices):
            self._try(values, mip_max_nodes=1)

    def _nearest(self, given: np.ndarray) -> np.ndarray | None:
        """The inputs and integers that were given, moved the least that the relaxation needs."""
        program = self.translation.program
        kept = ~np.isnan(given) & (self._inputs | (program.kinds == INTEGER))
        pick, one = sparse.eye_array(len(given), format="csr")[kept], sparse.eye_array(kept.sum())
        moves = sparse.csr_array((len(program.row_lower), 2 * kept.sum()))
        elastic = _held(program, np.nan * given).relaxed().without_objective()
        elastic = elastic.with_columns(moves, np.inf).with_rows(
            sparse.hstack([pick, one, -one], format="csr"), given[kept], given[kept]
        )
        elastic.cost[len(given) :] = 1
        values = _solve(self.highs, elastic).values if kept.any() else None
        return (
            None if values is None else np.where(kept, self._usable(values[: len(given)]), np.nan)
        )

    def _try(self, values: np.ndarray, **options: Any) -> None:
        """Unless a point is known already, solve for the columns that have no value."""
        for tolerances in ({}, TIGHT):
            if self.found.best:
                return
            rest = _held(self.translation.program, values)
            outcome = _solve(self.highs, rest, gap=self.found.gap, **options, **tolerances)
            if outcome.values is None:
                return
            self.found.offer(outcome)

    def _try_carefully(self, given: np.ndarray) -> None:
        restricted, program = copy.copy(self.translation), self.translation.program
        is_doubtful = restricted.fragile or careful.is_worth_checking(program, infeasible=True)
        if not (restricted.is_linear and is_doubtful):
            return
        lower, upper = np.where(np.isnan(given), [program.lower, program.upper], given)
        restricted.program = replace(program, lower=lower, upper=upper)
        findings = Findings(restricted, self.found.gap, self.found.absolute_gap, duals=False)
        careful.search(self.highs, findings)
        self.found.best = findings.best


def _solve(highs: Solver, program: Program, **options: Any) -> Outcome:
    if program.hessian is not None and (program.kinds.any() or not program.is_convex()):
        program = program.without_objective()  # which HiGHS cannot take
    try:
        return highs.solve(program, **options)
    except SolverError:
        return Outcome("inaccurate")


def _roles(translation: Translation) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The columns that belong to links or sets; those of inputs; and those that links decide."""
    in_links = translation.columns_of(translation.blocks)
    in_links[len(translation.matrices.vlabels) :] = True
    inputs, decided = np.zeros((2, len(in_links)), dtype=bool)
    for graph in (block.graph for block in translation.blocks):
        results = [graph.on, *(y.given for y in graph.outputs), *[graph.size] * len(graph.on.terms)]
        for flags, expressions in ((inputs, [x.given for x in graph.inputs]), (decided, results)):
            for expression in filter(None, expressions):
                flags[translation.matrix(expression, len(graph.rows))[0].indices] = True
    return in_links, inputs, decided


def _or_else(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), others, values)


def _held(program: Program, values: np.ndarray) -> Program:
    """With the columns that have ``values`` fixed at them."""
    lower, upper = np.where(np.isnan(values), [program.lower, program.upper], values)
    kinds = np.where(lower == upper, 0, program.kinds)
    rest = replace(program, lower=lower, upper=upper, kinds=kinds).without_fixed()
    return with_small_ms(rest, rest) if big_ms(rest).any() else rest
