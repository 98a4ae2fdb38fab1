"""Recognising the rows of totals that spreadsheets add to a table."""

import re

import numpy as np
import pandas as pd

from pwl.data.notices import warn

_WORDS = r"(grand |sub-? ?)?totals?|totale?|totaal|sum|summe|somme|suma|gesamt|average|mean|all"
_TOTAL = re.compile(rf"(.+ )?({_WORDS})( .+)?:?", re.IGNORECASE)
_ALONE = re.compile(rf"({_WORDS}) ?:?", re.IGNORECASE)


def without_totals(table: pd.DataFrame, values: list[pd.Series]) -> np.ndarray:
    """Which rows to keep. One is left out, with a warning, if it is called a total and either adds
    up the rows before it, or is the only row so called."""
    texts = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    texts += [column for _, column in table.items()]
    named, alone = np.zeros((2, len(table)), dtype=bool)
    for text in texts:
        if text.dtype.kind in "OSU":
            codes, words = pd.factorize(text.astype(str) if text.dtype == object else text)
            for flags, pattern in ((named, _TOTAL), (alone, _ALONE)):
                matches = [bool(pattern.fullmatch(str(word).strip())) for word in words]
                rows = np.array([*matches, False])[codes]
                flags |= rows if pattern is _TOTAL or rows.sum() == 1 else False
    if not named.any() or named.all():
        return np.ones(len(table), dtype=bool)
    numbers = pd.DataFrame([pd.to_numeric(v, errors="coerce").to_numpy(float) for v in values]).T
    blocks = numbers[~named].groupby(np.cumsum(named)[~named]).sum()
    before = blocks.reindex(np.cumsum(named) - 1).to_numpy()  # back to the last total
    adds_up = _equal(numbers.to_numpy(), before) | _equal(numbers.to_numpy(), blocks.sum().values)
    total = alone | (named & adds_up)
    if total.any():
        rows = ", ".join(map(repr, table.index[total][:5].tolist()))
        warn(f"Left out the totals in row {rows} of the table. Drop such rows, or rename a point.")
    return ~total


def warn_of_unnamed_totals(numbers: np.ndarray, entity: np.ndarray, rows: pd.Index) -> None:
    """Warn of a first or last row that adds up all the others, or a curve of one row that adds up
    the curve before it. ``numbers`` has a row for each of ``rows``."""
    starts = np.flatnonzero(np.diff(entity, prepend=-1))
    is_alone = np.bincount(entity)[entity] == 1
    subtotals = starts[1:][is_alone[starts[1:]]]
    candidates = [(len(rows) - 1, slice(-1)), (0, slice(1, None))]
    candidates += [(row, slice(starts[starts.searchsorted(row) - 1], row)) for row in subtotals]
    for row, others in candidates:
        # 10 + 20 = 30 is too common on an even grid to mean anything.
        x = numbers[others, 0]
        even = len(x) < 4 and not is_alone[row] and np.ptp(np.diff([0, *x[x != 0], x.sum()])) == 0
        sums = np.nansum(numbers[others], axis=0)
        if (x != 0).sum() > 1 and not even and _equal(numbers[row], sums, 1e-9):
            warn(
                f"Row {rows[row]} of the table is the sum of other rows, and was taken for a "
                "point. If it is a total, drop it."
            )
            return


def _equal(numbers: np.ndarray, sums: np.ndarray, rounding: float = 1e-3) -> np.ndarray:
    close = np.isclose(numbers, sums, rtol=rounding, atol=0)
    return (close | np.isnan(numbers)).all(axis=-1) & (close & (numbers != 0)).any(axis=-1)
