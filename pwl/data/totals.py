"""Recognising the rows of totals that spreadsheets add to a table."""

import re

import numpy as np
import pandas as pd

from pwl.data.columns import rows_of
from pwl.data.notices import warn

_TOTAL = re.compile(r"\b(sub)?(total[es]?|totaal|sum|summe|suma|gesamt\w*)\b", re.IGNORECASE)
_AVERAGE = re.compile(r"\b(average|mean|avg)\b", re.IGNORECASE)
MOST_READ = 1000


def warn_of_totals(table: pd.DataFrame, numbers: np.ndarray, entity: np.ndarray) -> None:
    """Warn of a row that is called a total, or adds up others. It is kept, for it may be a point.

    ``numbers`` has the x and outputs of each row, and ``entity`` its curve.
    """
    numbers = np.nan_to_num(numbers)
    starts = np.flatnonzero(np.diff(entity, prepend=-1))  # of each run of one curve's rows
    lengths, sums = np.diff(starts, append=len(entity)), np.add.reduceat(numbers, starts)
    run, is_lone = np.repeat(np.arange(len(starts)), lengths), np.bincount(entity)[entity] == 1
    is_end = np.zeros(len(entity), dtype=bool)
    is_end[[0, -1]] = True
    of_run = _close(2 * numbers[:, :1], sums[run, :1], 0.03)  # half the sum, itself included
    of_table = is_end & _close(2 * numbers, numbers.sum(axis=0), np.where(is_lone, 0.02, 1e-3))
    of_neighbour = np.zeros(len(entity), dtype=bool)
    for side in (-1, 1):
        beside = (run[is_lone] + side).clip(0, len(starts) - 1)
        of_neighbour[is_lone] |= _close(numbers[is_lone], sums[beside], 0.02) & (
            lengths[beside] > 2
        )
    # 20 + 30 = 50 is too common to mean anything by itself.
    is_sum = of_neighbour | (of_table & (np.count_nonzero(numbers[:, 0]) > np.where(is_lone, 2, 3)))

    stands_out = (lengths[run] == 1) & (lengths.max() > 1)
    groups = (is_sum, is_end, is_lone, stands_out, of_run)
    rows = np.unique(np.concatenate([np.flatnonzero(flags)[:MOST_READ] for flags in groups]))
    texts = [
        [c for c in row if isinstance(c, str) and c.strip()]
        for row in rows_of(table.iloc[[*rows, len(table) // 2]])
    ]
    usual = texts.pop()
    for row, words in zip(rows, texts, strict=True):
        own = " ".join(word for word in words if word not in usual)
        is_named = _TOTAL.search(own) and (
            of_run[row] or of_table[row] or stands_out[row] or len(starts) == 1
        )
        if (
            is_sum[row]
            or is_named
            or (stands_out[row] and _AVERAGE.search(own))
            or (of_table[row] and len(words) < len(usual))
        ):
            warn(
                f"Row {table.index[row]} of the table looks like a total, but was taken for a "
                "point. If it is a total, drop it."
            )
            return


def _close(numbers: np.ndarray, sums: np.ndarray, rounding: np.ndarray | float) -> np.ndarray:
    """Whether each row is its sums, but for rounding, and not all 0."""
    close = np.abs(numbers - sums) <= np.reshape(rounding, (-1, 1)) * np.abs(sums)
    return np.logical_and.reduce(close.T) & (numbers[:, 0] != 0)
