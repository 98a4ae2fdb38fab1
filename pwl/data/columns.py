"""Finding a column of a table, or saying how the file was misread."""

import unicodedata
from collections.abc import Hashable

import pandas as pd

from pwl.data.matching import suggest


def column(table: pd.DataFrame, name: Hashable) -> pd.Series:
    """A column or a level of the index. Letter case and spaces count only to tell two apart."""
    levels = [level for level in table.index.names if level is not None]
    if name not in table.columns and name not in levels:
        alike = [other for other in [*table, *levels] if _key(other) == _key(name)]
        if len(alike) > 1:
            raise ValueError(f"{name!r} could mean any of the columns {alike}. Name one exactly.")
        if not alike:
            advice = _misreading(table, name) or suggest(name, [*table, *levels])
            raise ValueError(f"The table has no column {name!r}. {advice}")
        (name,) = alike
    if name not in table.columns:
        return table.index.get_level_values(name).to_series()
    if isinstance(table[name], pd.DataFrame):
        raise ValueError(f"The table has two columns called {name!r}. Rename one.")
    return table[name]


def _key(name: Hashable) -> str:
    text = str(name).removeprefix("\ufeff").removeprefix("ï»¿")  # a byte-order mark, or misread
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).strip("\"'")


def _misreading(table: pd.DataFrame, name: Hashable) -> str:
    header = " ".join(map(str, table.columns))
    if "\0" in header or header.startswith(("ÿþ", "þÿ")):
        return "The file seems to be in UTF-16: read it with encoding='utf-16'."
    rows = [list(table.columns), *rows_of(table.head(20))]
    for number, cells in enumerate(rows):
        for separator in ";\t|,":
            if any(_key(name) in map(_key, str(cell).split(separator)) for cell in cells):
                fixes = [f"sep={separator!r}"] * all(_key(cell) != _key(name) for cell in cells)
                fixes += ["skiprows= for the lines above the header"] * (number > 0)
                return f"The file seems to have been misread: use {' and '.join(fixes)}."
    garbled = str(name).encode().decode("latin-1")
    if garbled != name and _key(garbled) in map(_key, table.columns):
        return "The file seems to be in UTF-8: read it with encoding='utf-8'."
    return ""


def rows_of(table: pd.DataFrame) -> list[list[object]]:
    """The cells of each row, after its label on each level of the index."""
    return [
        [*(index if isinstance(index, tuple) else [index]), *cells]
        for index, *cells in table.itertuples()
    ]
