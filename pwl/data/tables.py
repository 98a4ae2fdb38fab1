"""Reading curves from a long table: one row a point."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from pwl.data.arrays import first
from pwl.data.columns import column
from pwl.data.labels import Entities
from pwl.data.notices import warn
from pwl.data.numeric import floats, is_blank, is_single_precision
from pwl.data.points import widen_ends
from pwl.data.totals import warn_of_unnamed_totals, without_totals

_DATE = r"\s*\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?"


def read_table(
    table: pd.DataFrame, values: Sequence[Hashable], by: Sequence[Hashable]
) -> tuple[Entities, list[np.ndarray]]:
    """The entities that ``by`` spans, and each column of ``values`` with one row an entity."""
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"from_frame needs a pandas DataFrame, not {type(table).__name__}.")
    if len(set(by)) < len(by) or set(by) & {*values, "point"}:
        raise ValueError(
            f"by={list(by)!r} must name the columns that tell curves apart, each once, and "
            "neither x, y nor 'point'."
        )
    kept = without_totals(table, [column(table, name) for name in values])
    table = table if kept.all() else table[kept]
    numbers = np.array([floats(column(table, n), partial(_cell, table, n)) for n in values])
    keys = {name: column(table, name) for name in by}
    unnamed = {name: _blanks(key) for name, key in keys.items()}
    used = ~np.logical_and.reduce([*np.isnan(numbers), *unnamed.values()])
    if not used.any():
        raise ValueError("The table has no points. Give at least one row.")

    indexes = {}
    entity = np.zeros(used.sum(), dtype=np.intp)
    for name, key in keys.items():
        if bad := first(used & unnamed[name]):
            raise ValueError(
                f"{_cell(table, name, bad[0])} is blank, so the point belongs to no curve. "
                "Fill it in or drop the row. If the file says 'NA' or 'None' there, read it with "
                "keep_default_na=False."
            )
        codes, indexes[name] = _factorize(key[used], name)
        entity = entity * len(indexes[name]) + codes
    entities = Entities(indexes)
    warn_of_unnamed_totals(numbers[:, used].T, entity, table.index[used])

    point = pd.Series(entity).groupby(entity).cumcount().to_numpy()
    wide = np.full((len(values), entities.size, point.max() + 1), np.nan)
    wide[:, entity, point] = numbers[:, used]
    if is_single_precision(column(table, values[0])):
        wide[0] = widen_ends(wide[0])
    return entities, list(_sort_where_safe(wide))


def _cell(table: pd.DataFrame, name: Hashable, position: int) -> str:
    return f"Column {name!r}, row {table.index[position]},"


def _blanks(key: pd.Series) -> np.ndarray:
    codes, labels = pd.factorize(key)
    return np.array([*map(is_blank, labels), True])[codes]


def _factorize(key: pd.Series, name: Hashable) -> tuple[np.ndarray, pd.Index]:
    """The number of each row's label, and the labels. Two that differ by padding alone are one."""
    codes, uniques = pd.factorize(key)
    labels = uniques.tolist()
    if uniques.dtype.kind in "OSU":
        merged, stripped = pd.factorize(pd.Index([str(label).strip() for label in labels]))
        spellings = np.bincount(merged)
        firsts = np.unique(merged, return_index=True)[1]
        labels = [labels[k] if spellings[merged[k]] == 1 else stripped[merged[k]] for k in firsts]
        codes = merged[codes]
        _warn_of_twins(labels, name)
    return codes, pd.Index(labels, name=name, tupleize_cols=False)


def _warn_of_twins(labels: list[Hashable], name: Hashable) -> None:
    seen: dict[Hashable, Hashable] = {}
    is_dated = pd.Index(labels, dtype=str).str.fullmatch(_DATE)
    dates = pd.Series(labels, dtype=str)[is_dated]
    # Only a column that mixes spellings can hold one date twice, and parsing it is slow.
    if dates.str.replace(r"\d+", "0", regex=True).nunique() > 1:
        dates = pd.to_datetime(dates, format="mixed", errors="coerce", utc=True).dropna()
    for position, label in enumerate(labels):
        text = unicodedata.normalize("NFKC", str(label)).casefold()
        key = re.sub(r"[\s_\u200b\ufeff]+|[.,;:'\"*]+\s*$|^['\"]", "", text)
        twin = seen.setdefault(dates.get(position, key) if is_dated[position] else key, label)
        if twin != label:
            warn(
                f"Column {name!r} has the labels {twin!r} and {label!r}, which make two curves. "
                "If they are one, spell them alike."
            )
            return


def _sort_where_safe(wide: np.ndarray) -> np.ndarray:
    """Sort each curve by x, unless order matters (a jump) or sorting would hide a hole."""
    ordered = np.take_along_axis(wide, np.argsort(wide[:1], axis=2, kind="stable"), axis=2)
    same = ordered[:, :, 1:] == ordered[:, :, :-1]
    jumps = (same[0] & ~same.all(axis=0)).any(axis=1)
    blank = np.isnan(wide[0])
    holes = (blank[:, :-1] & ~blank[:, 1:]).any(axis=1)
    return np.where((jumps | holes)[:, None], wide, ordered)
