"""Finding labels among others that were saved differently: padded, or as text."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Hashable, Iterable
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

_SPELLINGS = {
    "[\u2010-\u2015]": "-",
    "[\u2018\u2019]": "'",
    r"[.,;:'\"*]+$|^['\"*]+": "",
    "[\\s_\u200b\ufeff]+": " ",
    r"(\D) ": r"\1",  # but "1 12" is not "11 2"
    r" (\D)": r"\1",
}


def same(ours: pd.Index, theirs: pd.Index) -> bool:
    return ours is theirs or (_kind(ours) == _kind(theirs) and ours.equals(theirs))


def find(dim: Hashable, wanted: pd.Index, among: pd.Index, name: str) -> np.ndarray:
    """The position of each wanted label among those of ``name``, or -1.

    Labels that do not match as they stand match if they can be read in only one way, or if only
    one reading makes the two sets the same.
    """
    if not among.is_unique:
        repeated = plain(among[among.duplicated()][0])
        raise ValueError(f"{name} has the label {dim}={repeated!r} twice. Make the labels unique.")
    kinds = {_kind(wanted), _kind(among)}
    if "mixed" in kinds:
        return among.get_indexer(wanted)
    # pandas would guess which number of a written date is the day.
    found = among.get_indexer(wanted) if len(kinds) == 1 else np.full(len(wanted), -1)
    if (found >= 0).all() or not len(among):
        return found
    tries = [
        theirs.get_indexer(ours)
        for ours in _readings(wanted, among)
        for theirs in _readings(among, wanted)
        if _kind(ours) == _kind(theirs) and theirs.is_unique and ours.nunique() == wanted.nunique()
    ]
    best = max(tries, key=lambda positions: (positions >= 0).sum(), default=found)
    complete = {positions.tobytes() for positions in tries if (positions >= 0).all()}
    # Among several readings, one that finds some of the labels may do so by chance.
    is_sure = len({positions.tobytes() for positions in tries}) == 1 and (best >= 0).any()
    if len(kinds) == 1 or is_sure or (len(complete) == 1 and wanted.nunique() == len(among)):
        return best
    raise ValueError(
        f"Along {dim!r}, the labels of {name} are {_kind(among)}, such as {plain(among[0])!r}, but "
        f"those to be matched are {_kind(wanted)}, such as {plain(wanted[0])!r}, and "
        f"{'there is more than one reading' if len(tries) > 1 else 'no reading fits'}. Convert one "
        "side, as with pd.to_datetime(..., format=...), .dt.tz_localize(...) or .astype(int)."
    )


def _kind(labels: pd.Index) -> str:
    if isinstance(labels, pd.CategoricalIndex):
        labels = labels.categories
    if isinstance(labels, pd.DatetimeIndex):
        return f"dates with {'a' if labels.tz else 'no'} time zone"
    if pd.api.types.is_numeric_dtype(labels):
        return "numbers"
    names = {"string": "text", "date": "calendar days", "period": "periods"}
    numbers = dict.fromkeys(["integer", "floating", "mixed-integer-float"], "numbers")
    return (names | numbers).get(labels.inferred_type, "mixed")


def _readings(labels: pd.Index, like: pd.Index) -> list[pd.Index]:
    """What the labels could mean, beside labels such as ``like``."""
    kind, other = _kind(labels), _kind(like)
    if kind == "text":
        labels = pd.Index([unicodedata.normalize("NFC", label).strip() for label in labels])
        if other == "numbers":
            with suppress(ValueError):
                return [pd.Index(pd.to_numeric(labels))]
    dates: list[pd.DatetimeIndex] = [labels] if isinstance(labels, pd.DatetimeIndex) else []
    if kind == "text" and other not in ("text", "numbers"):
        dates = written_dates(labels)
    elif kind != other and kind == "periods":
        dates = [labels.to_timestamp()]
    elif kind != other and isinstance(labels[0], date) and not dates:
        with suppress(ValueError, TypeError):
            dates = [pd.to_datetime(labels, utc=getattr(labels[0], "tzinfo", None) is not None)]
    zone = getattr(like, "tz", None)
    readings = []
    for reading in dates:
        if zone and not reading.tz:  # on the local clock, or in UTC
            local = reading.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
            readings += [local] if str(zone) == "UTC" else [local, reading.tz_localize("UTC")]
        else:
            readings.append(reading)
    return readings or [labels]


def written_dates(labels: pd.Index) -> list[pd.DatetimeIndex]:
    """Text as dates: once if it can only be read one way, twice if the day and month can swap."""
    has_zone = bool(re.search(r":\d\d(\.\d+)? ?(Z|UTC|[+-]\d\d:?\d\d)$", labels[0]))
    readings = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the very ambiguity that we are looking for
        orders = [False] if re.match(r"\d{4}", labels[0]) else [False, True]
        guesses = [guess_datetime_format(labels[0], dayfirst=first) for first in orders]
        for spelling in ["ISO8601", *filter(None, guesses)]:
            with suppress(ValueError):
                dates = pd.to_datetime(labels, format=spelling, utc=has_zone)
                readings[dates.asi8.tobytes()] = dates
        # One at a time is slow, but knows more spellings. A date needs a year and a day.
        for first in orders * (not readings and bool(labels.str.contains(r"\d\D+\d").all())):
            with suppress(ValueError):
                dates = pd.to_datetime(labels, format="mixed", dayfirst=first, utc=has_zone)
                readings[dates.asi8.tobytes()] = dates
    return list(readings.values())


def spelled_twice(labels: pd.Index) -> list[str]:
    """Two of these texts that may be one label: alike but for case, spacing or punctuation, or the
    same number or date. Empty if there are none."""
    text = labels.str.normalize("NFKC").str.lower()
    for pattern, plainer in _SPELLINGS.items():
        text = text.str.replace(pattern, plainer, regex=True)
    keys = [text]
    if labels.str.fullmatch(r"[-+]?[\d.]+").all():
        keys.append(pd.to_numeric(labels, errors="coerce"))
    # Only a column that mixes spellings can hold one date twice, and parsing it is slow.
    is_dated = labels.str.fullmatch(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?").all()
    if is_dated and labels.str.replace(r"\d", "0", regex=True).nunique() > 1:
        is_iso = labels.str.match(r"\d{4}")
        for dayfirst in (False, True):
            both = (
                pd.to_datetime(labels, format="mixed", dayfirst=d, errors="coerce", utc=True)
                for d in (False, dayfirst)
            )
            keys.append(next(both).where(is_iso, next(both)))
    for key in keys:
        if (repeats := key.duplicated() & key.notna()).any():
            return labels[key == key[repeats][0]][:2].tolist()
    return []


def suggest(word: object, choices: Iterable[object]) -> str:
    """The end of a message about a name that is not among ``choices``."""
    by_key = {str(choice).strip().lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).strip().lower(), by_key, n=1)
    listing = ", ".join(repr(choice) for choice in list(by_key.values())[:20])
    guess = f"Did you mean {by_key[near[0]]!r}? " if near else ""
    return guess + (f"Choose from {listing}." if by_key else "There are none to choose from.")


def plain(label: Any) -> Any:
    """A label as a message should show it."""
    if isinstance(label, pd.Timestamp):
        return str(label)
    return label.item() if isinstance(label, np.generic) else label
