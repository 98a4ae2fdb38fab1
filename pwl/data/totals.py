"""Recognising the rows of totals that spreadsheets add to a table."""

import re

import numpy as np
import pandas as pd

from pwl.data.columns import rows_of
from pwl.data.notices import warn

_TOTAL = re.compile(r"\b(sub)?(total[es]?|totaal|sum|summe|suma|gesamt\w*)\b", re.IGNORECASE)
_AVERAGE = re.compile(r"\b(average|mean|avg)\b", re.IGNORECASE)
MOST_READ = 1000


def warn_of_totals(
    table: pd.DataFrame, numbers: np.ndarray, entity: np.ndarray, wide: bool = False
) -> None:
    """Warn of a row that is called a total, or adds up others. It is kept, for it may be a point.

    ``numbers`` has the values of each row, an x first, and ``entity`` its curve.
    """
    rows = _Rows(np.nan_to_num(numbers), entity)
    rows.stands_out |= wide  # any row could be a subtotal
    groups = rows.is_sum, rows.is_end, rows.is_lone, rows.stands_out, rows.of_run
    suspects = np.unique(np.concatenate([np.flatnonzero(flags)[:MOST_READ] for flags in groups]))
    middle = len(table) // 2
    *texts, usual, also_usual = (
        [cell for cell in cells if isinstance(cell, str) and cell.strip()]
        for cells in rows_of(table.iloc[[*suspects, middle, middle - 1]])
    )
    for row, words in zip(suspects, texts, strict=True):
        if rows.is_total(row, words, also_usual if row == middle else usual):
            warn(
                f"Row {table.index[row]} of the table looks like a total, but was taken for "
                "data. If it is a total, drop it."
            )
            return


class _Rows:
    """What the numbers say of each row. A *run* is a stretch of one curve's rows."""

    def __init__(self, numbers: np.ndarray, entity: np.ndarray) -> None:
        starts = np.flatnonzero(np.diff(entity, prepend=-1))
        lengths, sums = np.diff(starts, append=len(entity)), np.add.reduceat(numbers, starts)
        run, self.is_one_run = np.repeat(np.arange(len(starts)), lengths), len(starts) == 1
        self.is_lone = lone = np.bincount(entity)[entity] == 1
        self.is_end = np.zeros(len(entity), dtype=bool)
        self.is_end[[0, -1]] = True
        self.stands_out = (lengths[run] == 1) & (lengths.max() > 1)

        # A total is half of a sum that includes it.
        self.of_run = _close(2 * numbers[:, :1], sums[run, :1], 0.03)
        rounding = np.where(lone, 0.02, 1e-3)
        self.of_table = self.is_end & _close(2 * numbers, numbers.sum(axis=0), rounding)
        # 20 + 30 = 50 is too common to mean anything by itself.
        self.is_sum = self.of_table & (np.count_nonzero(numbers[:, 0]) > np.where(lone, 2, 3))
        for side in (-1, 1):
            beside = (run[lone] + side).clip(0, len(starts) - 1)
            self.is_sum[lone] |= _close(numbers[lone], sums[beside], 0.02) & (lengths[beside] > 2)

    def is_total(self, row: int, words: list[str], usual: list[str]) -> bool:
        """Given the texts in this row, and in an ordinary one."""
        own = " ".join(word for word in words if word not in usual)
        if self.is_sum[row] or (self.of_table[row] and len(words) < len(usual)):
            return True
        if self.stands_out[row]:
            return bool(_TOTAL.search(own) or _AVERAGE.search(own))
        could_be = self.of_run[row] or self.of_table[row] or self.is_one_run
        return bool(could_be and _TOTAL.search(own))


def _close(numbers: np.ndarray, sums: np.ndarray, rounding: np.ndarray | float) -> np.ndarray:
    """Whether each row is its sums, but for rounding, and not all 0."""
    close = np.abs(numbers - sums) <= np.reshape(rounding, (-1, 1)) * np.abs(sums)
    return np.logical_and.reduce(close.T) & (numbers[:, 0] != 0)
