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

    Points are far if at least half lie a thousand times nearer to zero, or a few of ordinary size
    are dwarfed by all the rest. ``origin`` adds the point 0, where a function that is off sits.
    """
    found, small = np.full(len(points), np.inf), 1e-3 * max(points.max(), -points.min())
    is_small = (points < small) & (points > -small)
    # For speed, first rule out nearly every entity by a test that is quick and too lenient.
    rows = np.flatnonzero(np.bincount(np.flatnonzero(is_small & (points != 0)) // points.shape[1]))
    if small < 1e-3 / FINEST:
        small_ones, all_of_them = (
            np.count_nonzero(flags[rows], 1) for flags in (is_small, is_point)
        )
        rows = rows[2 * small_ones + 1 >= all_of_them]
    near, largest = is_point[rows], np.abs(points[rows]).max(axis=1)
    start = 0 if origin else np.inf
    while len(rows):
        values, size = points[rows], np.abs(points[rows]) * near
        inner = near & (size < 1e-3 * size.max(axis=1, keepdims=True))
        crowded = 2 * inner.sum(axis=1) + origin >= near.sum(axis=1)
        spread = values.max(1, where=inner, initial=-start) - values.min(
            1, where=inner, initial=start
        )
        nearest_far = size.min(1, where=near & ~inner, initial=np.inf)
        top = (size * inner).max(axis=1)
        # Tiny values that merely tail off, or differ from 0 by rounding, are not detail.
        real = crowded & ((spread >= 1) | ((nearest_far > 1e3 * top) & (spread > 1e-14 * largest)))
        real |= (spread >= 1) & (top < FINEST * nearest_far)
        found[rows[real]] = spread[real]
        rows, near, largest = rows[real], inner[real], largest[real]
    return found


def steep_steps(x: np.ndarray, y: np.ndarray, width: np.ndarray, height: np.ndarray) -> np.ndarray:
    """The length of each step of a curve that is too short for its rise; infinite for the rest."""
    step = np.diff(x)
    short = (step > 0) & (step < FINEST * width[:, None])
    rise = np.abs(np.diff(y)) / height[:, None]
    steep = (rise > 1e-6) & (rise * width[:, None] > 100 * step)
    return np.where(short & steep, step, np.inf)


def rise_within(x: np.ndarray, y: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The size of y over ``width``: the most that one step changes it, unless that is all but 0."""
    step, rise = np.diff(x), np.abs(np.diff(y))
    run = np.minimum(width[:, None], step)
    within = np.where(step > run, ratio(rise * run, step), rise)
    most = np.max(
        [within.max(axis=1, initial=0), np.abs(y).min(axis=1), 1e-7 * np.ptp(y, axis=1)], axis=0
    )
    return np.where(most > 0, most, np.inf)
