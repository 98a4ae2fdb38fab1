"""Getting rid of big Ms: by the bounds that the rows imply, and by the cost of going far.

One that is still too large is left out, with its row eased to make up for it.

Invariant: no solution is lost, except by ``within_reach``, which keeps all that beat its objective.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from pwl.solving.bounds import LARGE, RowsAtMost, big_ms, tightened, with_small_ms
from pwl.solving.careful import stubborn
from pwl.solving.program import INTEGER, Program
from pwl.solving.solvers.highs import Solver


@dataclass(frozen=True, eq=False)
class Shrunk:
    """A relaxation of a program that has its columns, and no big M."""

    program: Program
    loose: np.ndarray
    """The integer columns whose big M was left out. With none, nothing was relaxed."""
    in_loose_rows: np.ndarray
    """The continuous columns of the rows that were eased."""
    reach: np.ndarray
    """The upper bound that the rows imply for each column."""

    @classmethod
    def of(cls, whole: Program) -> Self | None:
        """``None`` if the bounds show that it is infeasible."""
        implied, integer = tightened(whole, 1e-7), whole.kinds == INTEGER
        if (implied.lower > implied.upper).any():
            return None
        # Near bounds on a continuous column would invite the solver to round it onto them.
        room = np.where(integer, 0, 1 + 1e-3 * np.abs([implied.lower, implied.upper]))
        lower = np.maximum(whole.lower, implied.lower - room[0])
        upper = np.minimum(whole.upper, implied.upper + room[1])
        program = replace(whole, lower=lower, upper=upper).without_fixed()
        rows, has_big = program.rows, np.zeros(len(program.row_lower), dtype=bool)
        has_big[rows.tocoo().row[big_ms(program)]] = True

        big = with_small_ms(program, program).part(np.flatnonzero(has_big), slice(None))
        side = RowsAtMost(big.rows, big.row_lower, big.row_upper)
        row, column, a, count = side.row, side.column, side.coefficient, len(side.limit)
        ends = a * np.array([lower[column], upper[column]])  # (2, terms)
        out = integer[column] & (np.abs(a) > LARGE)
        limit = side.limit - np.bincount(row[out], ends.min(axis=0)[out], count)
        eased = sparse.csr_array((a[~out], (row[~out], column[~out])), (count, len(lower)))

        flags = np.zeros((3, len(lower)), dtype=bool)
        for flag, terms in zip(flags, (out, np.isin(row, row[out]), slice(None)), strict=True):
            flag[column[terms]] = True
        loose, in_loose_rows, in_big_rows = flags
        # Elsewhere the rows say as much, and vast bounds only cost the simplex method its digits.
        own = np.array([whole.lower, whole.upper])
        moved = in_big_rows | integer | ((np.abs(own) > LARGE) & np.isfinite(own))
        lower, upper = np.where(moved, [lower, upper], own)
        kept = replace(program, lower=lower, upper=upper).part(
            np.flatnonzero(~has_big), slice(None)
        )
        program = kept.with_rows(eased, np.full(count, -np.inf), limit)
        return cls(program, loose, in_loose_rows & ~integer, implied.upper)


def within_reach(
    highs: Solver, program: Program, shrunk: Shrunk, far: np.ndarray, known: np.ndarray
) -> Program:
    """With bounds that every optimum obeys, given a ``known`` solution.

    In an optimum, no independent part costs more than it does there. One LP finds the most that
    each part's ``far`` columns can add up to at that cost.
    """
    far = far & (np.abs(program.lower) < LARGE) & (program.upper > LARGE)
    part = program.components()[1]  # (columns,)
    costs = sparse.csr_array((program.cost, (part, np.arange(len(part)))))
    dearest = costs @ known + 1e-6 * (1 + abs(costs) @ np.abs(known))
    as_good = shrunk.program.with_rows(costs, dearest - np.inf, dearest)
    reach = stubborn.solve(highs, replace(as_good.relaxed(), cost=-1.0 * far))
    if reach.values is None:
        return program
    start = np.where(far, program.lower, 0)
    spare = np.bincount(part, far * (reach.values - start)) + max(reach.objective - reach.bound, 0)
    most = np.where(far, start + 2 * spare[part] + 1, np.inf)
    return replace(program, upper=np.minimum(program.upper, most))
