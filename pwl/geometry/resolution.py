"""The finest detail of a function that a solver must resolve. Arrays have one row an entity.

Tolerances are about a millionth of a coordinate's range. That is too coarse in two cases: when far
points dwarf the rest, and when the function changes much over a very short step.
"""

import numpy as np

from pwl.data.arrays import ratio

FINEST = 1e-5
"""Detail below this share of the range is at the mercy of the solver's tolerances."""


def near_range(points: np.ndarray, is_point: np.ndarray, origin: bool) -> np.ndarray:
    """The range without any far points; infinite if there are none.

    Points are far if at least half lie a thousand times nearer to zero. ``origin`` adds the point
    0, where a function that is switched off sits.
    """
    size = np.abs(np.ascontiguousarray(points.T))  # (points, entities): short rows reduce slowly
    near, found = is_point.T, np.full(len(points), np.inf)
    rows, largest = np.arange(len(points)), size.max(axis=0)
    top = largest
    while len(rows):
        inner = near & (size < 1e-3 * top)
        crowded = 2 * (inner.sum(axis=0) + origin) >= near.sum(axis=0) + origin
        crowded &= inner.any(axis=0)
        rows, size, inner, near = (
            rows[crowded],
            size[:, crowded],
            inner[:, crowded],
            near[:, crowded],
        )
        values, start = points[rows].T, 0 if origin else np.inf
        spread = values.max(0, where=inner, initial=-start) - values.min(
            0, where=inner, initial=start
        )
        top, nearest_far = (
            size.max(0, where=inner, initial=0),
            size.min(0, where=near & ~inner, initial=np.inf),
        )
        # Tiny values that merely tail off, or differ from 0 by rounding, are not detail.
        real = (spread >= 1) | ((nearest_far > 1e3 * top) & (spread > 1e-14 * largest[rows]))
        found[rows[real]] = spread[real]
        rows, size, near, top = rows[real], size[:, real], inner[:, real], top[real]
    return found


def steep_steps(x: np.ndarray, y: np.ndarray, width: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The length of each step of a curve that is too short for its rise; infinite for the rest."""
    step = np.diff(x)
    short = (step > 0) & (step < FINEST * width[:, None])
    return np.where(short & (np.abs(np.diff(y)) > 1e-3 * height[:, None]), step, np.inf)


def rise_within(x: np.ndarray, y: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The most that one step of a curve changes y within ``width``; infinite if none does."""
    step, rise = np.diff(x), np.abs(np.diff(y))
    within = np.where(step > width[:, None], ratio(rise * width[:, None], step), rise)
    most = within.max(axis=1, initial=0)
    return np.where(most > 0, most, np.inf)
