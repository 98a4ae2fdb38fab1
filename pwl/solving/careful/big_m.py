"""Making big Ms small: by the bounds that the rows imply, and by the cost of going far.

In a row ``a . x - M z <= b``, an M beyond the most that ``a . x - b`` can be does nothing, and may
be cut to that. One that is still too large is left out, with the row eased to make up for it.

Invariant: no solution is lost, except by ``within_reach``, which keeps all that beat its objective.

Source: coefficient tightening, in Savelsbergh (1994).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from pwl.solving.bounds import RowsAtMost, tightened
from pwl.solving.careful import stubborn
from pwl.solving.program import INTEGER, Program
from pwl.solving.solvers.highs import Solver

LARGE_M = 1e6
"""The largest coefficient that an integer may have, in a row whose others are near 1."""
SLACK = 1e-7


def has_big_m(program: Program) -> bool:
    return bool(_is_big(program, program.rows.indices, program.rows.data).any())


def _is_big(program: Program, columns: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    return (program.kinds[columns] == INTEGER) & (np.abs(coefficients) > LARGE_M)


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
        implied, integer = tightened(whole, SLACK), whole.kinds == INTEGER
        if (implied.lower > implied.upper).any():
            return None
        # Near bounds on a continuous column would invite the solver to round it onto them.
        room = np.where(integer, 0, 1 + 1e-3 * np.abs([implied.lower, implied.upper]))
        lower = np.maximum(whole.lower, implied.lower - room[0])
        upper = np.minimum(whole.upper, implied.upper + room[1])
        program = replace(whole, lower=lower, upper=upper).without_fixed()
        rows = program.rows
        has_big = np.zeros(rows.shape[0], dtype=bool)
        has_big[rows.tocoo().row[_is_big(program, rows.indices, rows.data)]] = True

        side = RowsAtMost(rows[has_big], program.row_lower[has_big], program.row_upper[has_big])
        row, column, a, count = side.row, side.column, side.coefficient, len(side.limit)
        ends = a * np.array([lower[column], upper[column]])  # (2, terms)
        needed = (np.bincount(row, ends.max(axis=0), count) - side.limit).clip(min=1)
        cut = _is_big(program, column, a) & (a < 0) & (lower[column] == 0)
        a = np.where(cut, np.maximum(a, -needed[row]), a)
        out = _is_big(program, column, a)
        limit = side.limit - np.bincount(row[out], ends.min(axis=0)[out], count)
        eased = sparse.csr_array((a[~out], (row[~out], column[~out])), (count, len(lower)))

        flags = np.zeros((3, len(lower)), dtype=bool)
        for flag, terms in zip(flags, (out, np.isin(row, row[out]), slice(None)), strict=True):
            flag[column[terms]] = True
        loose, in_loose_rows, in_big_rows = flags
        # Elsewhere the rows say as much, and vast bounds only cost the simplex method its digits.
        lower, upper = np.where(in_big_rows | integer, [lower, upper], [whole.lower, whole.upper])
        kept = replace(program, lower=lower, upper=upper).part(
            np.flatnonzero(~has_big), slice(None)
        )
        program = kept.with_rows(eased, np.full(count, -np.inf), limit)
        return cls(program, loose, in_loose_rows & ~integer, implied.upper)


def within_reach(
    highs: Solver, program: Program, shrunk: Shrunk, far: np.ndarray, objective: float
) -> Program:
    """With bounds that every point at least as good as ``objective`` obeys.

    One LP finds the most that the ``far`` columns can add up to at that cost.
    """
    far = far & (np.abs(program.lower) < LARGE_M) & (program.upper > LARGE_M)
    dearest = np.array([objective + 1e-6 * (1 + abs(objective))])
    as_good = shrunk.program.with_rows(
        sparse.csr_array(program.cost[None]), dearest - np.inf, dearest
    )
    reach = stubborn.solve(highs, replace(as_good.relaxed(), cost=-1.0 * far))
    spare = 2 * (-reach.bound - program.lower[far].sum()) + 1
    most = np.where(far, program.lower, 0) + spare
    return replace(program, upper=np.where(far, np.minimum(program.upper, most), program.upper))
