"""The checks on the points of a curve, and on the grid lines of a surface.

Arrays here have one row an entity and one column a point, padded with trailing NaN.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from pwl.data.arrays import first
from pwl.data.numeric import as_typed

Namer = Callable[[int], str]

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
                else "Values must be finite: drop the point or move it."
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
    """The positions that put ``labels`` in the order of ``wanted``, if it has them all."""
    if labels is None or labels.equals(wanted) or not labels.isin(wanted).all():
        return None
    if not (labels.is_unique and wanted.is_unique):
        if len(labels) != len(wanted):
            return None
        raise ValueError(
            f"{name} has its labels in another order than the points, and one is repeated. Put "
            "them in one order, or pass .values."
        )
    return np.argsort(wanted.get_indexer(labels))


def order_by_value(labels: pd.Index | None, points: np.ndarray) -> np.ndarray | None:
    """The position of each point among ``labels``, if those are the points in some order."""
    if labels is None or isinstance(labels, pd.RangeIndex) or points.shape != labels.shape:
        return None
    numbers = pd.to_numeric(labels.to_flat_index().astype(str), errors="coerce").to_numpy(float)
    ours, theirs = np.argsort(points, kind="stable"), np.argsort(numbers, kind="stable")
    rounding = 1e-3 * np.diff(points[ours]).min(initial=np.inf)
    if not (np.abs(points[ours] - numbers[theirs]) < rounding).all():
        return None
    return theirs[np.argsort(ours)]
