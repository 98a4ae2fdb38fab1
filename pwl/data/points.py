"""The checks on the points of a curve, and on the grid lines of a surface.

Arrays here have one row an entity and one column a point, padded with trailing NaN.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from pwl.data.arrays import first
from pwl.data.notices import warn
from pwl.data.numeric import as_typed

Namer = Callable[[int], str]

BY_POSITION = "It was read by position: relabel it or pass .values to say so, or put it in order."
_PATH = (
    "If it is a path that does fold back, count its points with a parameter t, and make x and y "
    "two outputs: f = Curve(range(len(xs)), {'x': xs, 'y': ys}), and then "
    "pwl.add(m, f, t, {'x': x, 'y': y})."
)


def check_values(columns: Mapping[str, np.ndarray], curve: Namer) -> np.ndarray:
    """Refuse infinities and holes, and return the number of points of each curve."""
    x_name, x = next(iter(columns.items()))
    if x.size and all(np.isfinite(values).all() for values in columns.values()):
        return np.full(len(x), x.shape[1])
    given = np.logical_or.reduce([~np.isnan(values) for values in columns.values()])
    if not given.any():
        raise ValueError(f"{x_name} has no points. Give at least one.")
    count = np.where(given.any(axis=1), given.shape[1] - given[:, ::-1].argmax(axis=1), 0)
    inside = np.arange(given.shape[1]) < count[:, None]
    for name, values in columns.items():
        if bad := first(inside & ~np.isfinite(values)):
            at = f" ({x_name} = {x[bad]:g})" if np.isfinite(x[bad]) else ""
            fix = (
                "Fill it in or drop the point: NaN may only pad the end, in x and y alike."
                if np.isnan(values[bad])
                else "Values must be finite: drop the point or move it. For an end with no limit, "
                "give a Curve finite points and extend=."
            )
            raise ValueError(
                f"In {curve(bad[0])}, {name} is {values[bad]} at point {bad[1] + 1}{at}. {fix}"
            )
    return count


def rising_order(x: np.ndarray, count: np.ndarray, curve: Namer, name: str) -> np.ndarray | None:
    """The columns in the order that makes each x rise, with padding last; ``None`` if they do."""
    rises, falls = x[:, 1:] > x[:, :-1], x[:, 1:] < x[:, :-1]
    if not falls.any():
        return None
    if bad := first(rises.any(axis=1) & falls.any(axis=1)):
        (row,) = bad
        turn = max(rises[row].argmax(), falls[row].argmax()) + 1
        raise ValueError(
            f"In {curve(row)}, {name} turns back at point {turn + 1} ({name} = {x[row, turn]:g} "
            f"after {x[row, turn - 1]:g}). It must rise or fall throughout: sort the points. "
            + (_PATH if name == "x" else "")
        )
    k, last = np.arange(x.shape[1]), count[:, None] - 1
    return np.where(falls.any(axis=1, keepdims=True) & (k <= last), last - k, k)


def widen_ends(x: np.ndarray) -> np.ndarray:
    """Points that came in single precision, with ends that reach the decimals they stand for."""
    low, high = np.fmin.reduce(x, axis=1)[:, None], np.fmax.reduce(x, axis=1)[:, None]
    start, end = as_typed(low), as_typed(high)
    start, end = np.where(low < high, [np.minimum(low, start), np.maximum(high, end)], start)
    return np.where(x == low, start, np.where(x == high, end, x))


def onto_end(at: np.ndarray, end: np.ndarray, width: np.ndarray) -> np.ndarray:
    """``at``, or the end of a segment of this width if only rounding keeps them apart."""
    return np.where(np.abs(at - end) <= 1e-13 * (np.abs(end) + np.fmin(width, 1)), end, at)


def order_by_label(labels: pd.Index | None, wanted: pd.Index, name: str) -> np.ndarray | None:
    """The positions that put ``labels`` in the order of ``wanted``, if they are the same set."""
    if labels is None or labels.equals(wanted):
        return None
    shared, as_many = labels.isin(wanted), len(labels) == len(wanted)
    if not (as_many and shared.all()):
        # Row numbers overlap by chance. Other labels do not.
        if (
            labels.dtype.kind not in "iu"
            and shared.any()
            and not wanted[wanted.isin(labels)].equals(labels[shared])
        ):
            warn(f"{name} has some labels of the points, in another order. {BY_POSITION}")
        return None
    if not (labels.is_unique and wanted.is_unique):
        raise ValueError(
            f"{name} has its labels in another order than the points, and one is repeated. Put "
            "them in one order, or pass .values."
        )
    return labels.get_indexer(wanted)


def order_by_value(labels: pd.Index | None, points: np.ndarray) -> np.ndarray | None:
    """The position of each point among ``labels``, if those are the points in some order."""
    if labels is None or points.shape != labels.shape:
        return None
    numbers = as_numbers(labels)
    if (numbers == np.arange(len(numbers))).all() and isinstance(labels, pd.RangeIndex):
        return None  # what pandas calls rows that have no labels
    ours, theirs = np.argsort(points, kind="stable"), np.argsort(numbers, kind="stable")
    rounding = 1e-3 * np.diff(points[ours]).min(initial=np.inf)
    if not (np.abs(points[ours] - numbers[theirs]) < rounding).all():
        return None
    return theirs[np.argsort(ours)]


def as_numbers(labels: pd.Index) -> np.ndarray:
    """The number in each label, as in ``"3,000 rpm"`` or ``("cost", 3000)``; NaN if it has none."""
    if labels.dtype.kind in "iuf":
        return labels.to_numpy(float, na_value=np.nan)
    text = pd.Index(
        [str(label[-1] if isinstance(label, tuple) else label) for label in labels], dtype=str
    )
    text = text.str.replace(r",(\d{3})\b", r"\1", regex=True)
    number = text.str.extract(r"^[^\d-]*(-?\d+\.?\d*(?:e[-+]?\d+)?)\D*$", expand=False)
    return pd.to_numeric(number).to_numpy(float)


def are_shuffled_row_numbers(given: object) -> bool:
    """Whether a pandas object is labelled as one with no labels is, once it has been sorted."""
    if not isinstance(given, pd.Series | pd.DataFrame) or given.index.name is not None:
        return False
    labels = given.index
    counts = labels.dtype.kind in "iu" and (np.sort(labels) == np.arange(len(labels))).all()
    return counts and not labels.is_monotonic_increasing
