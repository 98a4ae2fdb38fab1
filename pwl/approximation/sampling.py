"""Sampling a function ever more finely wherever it bends."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from pwl.data.arrays import first
from pwl.data.numeric import call_elementwise, number
from pwl.typing import ArrayLike

# Where an interval is probed. Irrational shares do not fall in step with a periodic function.
PROBES = np.array([(3 - math.sqrt(5)) / 2, math.sqrt(0.4)])
SAMPLES_A_POINT = 300
# The share of the tolerance kept back for what the function does between samples.
MARGIN = 1e-3
# More tips than this, within so many samples on either side, are noise.
MOST_TIPS, NEARBY = 4, 16


class Tolerance(NamedTuple):
    absolute: float
    relative: float

    @classmethod
    def checked(cls, tol: float, rtol: float) -> Self:
        tol, rtol = number(tol, "tol"), number(rtol, "rtol")
        if not 0 <= rtol < 1:
            raise ValueError(f"rtol is {rtol:g}, but must be a share below 1, as 0.01 is for 1%.")
        if not 0 <= tol < math.inf or not tol + rtol:
            raise ValueError(
                f"tol is {tol:g}, but must be a finite number above zero, or zero beside an rtol."
            )
        return cls(tol, rtol)

    def at(self, y: np.ndarray) -> np.ndarray:
        return self.absolute + self.relative * np.abs(y)

    def least(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The least tolerance along each row of samples."""
        nearest_zero = np.clip(0, y.min(axis=1), y.max(axis=1))
        allowed = self.at(nearest_zero)
        if bad := first(allowed < 1e-290):
            raise reaches_zero(x[bad], y[bad])
        return allowed

    def require_resolved(self, y: np.ndarray) -> None:
        if ((MARGIN * self.at(y) < 16 * np.spacing(np.abs(y))) & (y != 0)).any():
            name = "rtol" if self.relative else "tol"
            raise ValueError(
                f"{name} is too small for values as large as {np.abs(y).max():g}: floating point "
                f"cannot resolve it. Raise {name}."
            )


def finite_values(fn: Callable[..., ArrayLike], x: np.ndarray) -> np.ndarray:
    y = call_elementwise(fn, x.ravel())
    if bad := first(~np.isfinite(y)):
        raise ValueError(
            f"The function is {y[bad]} at x = {x.ravel()[bad]:g}. It must be finite: narrow the "
            "range."
        )
    return y.reshape(x.shape)


def sample(
    fn: Callable[..., ArrayLike], x: np.ndarray, tolerance: Tolerance, sides: int, max_points: int
) -> tuple[np.ndarray, np.ndarray]:
    """Samples whose chords stay within the margin, for a tube that is ``sides`` tolerances wide."""
    x = np.unique(x)
    y = finite_values(fn, x)
    tolerance.require_resolved(y)

    def split(pending: np.ndarray, regardless: bool = False) -> np.ndarray:
        """Split those intervals whose chords miss, and return their parts."""
        nonlocal x, y
        left, right = x[pending, None], x[pending + 1, None]
        start, rise = y[pending, None], np.diff(y)[pending, None]
        probes = left + PROBES * (right - left)
        values = finite_values(fn, probes)
        miss = np.abs(values - start - rise * (probes - left) / (right - left)).max(axis=1)
        heights = np.hstack([start, values, y[pending + 1, None]])
        margin = MARGIN * tolerance.least(np.hstack([left, probes, right]), heights)
        width = sides * tolerance.at(heights).max(axis=1)
        # No line passes three samples this far out of line, so each such interval has a knot.
        if (miss > width).sum() > max_points or len(x) > SAMPLES_A_POINT * max(max_points, 1e4):
            refuse_zero(tolerance, x, y)
            refuse_pole(fn, x, y)
            raise too_many(max_points)
        divisible = ((left < probes) & (probes < right)).all(axis=1)
        if bad := first(~divisible & (np.abs(rise[:, 0]) > width)):
            raise too_steep(left[bad][0])
        # At a corner with finite slopes, the worst miss is under 3 probes'.
        cut = ((miss > margin / 3) | regardless) & divisible
        at = pending[cut] + 1
        x, y = np.insert(x, at, probes[cut, 0]), np.insert(y, at, values[cut, 0])
        new = at + np.arange(len(at))
        return np.column_stack([new - 1, new]).ravel()

    pending = np.arange(len(x) - 1)
    while len(pending):
        pending = split(pending)
        if not len(pending) and len(doubted := _near_a_tip(x, y, tolerance)):
            pending = split(doubted, regardless=True)
    return _with_zeros(x, y) if tolerance.relative else (x, y)


def _near_a_tip(x: np.ndarray, y: np.ndarray, tolerance: Tolerance) -> np.ndarray:
    """The intervals that may hide an infinite slope, whose tip no probe need come near.

    The samples turn sharply one way at a tip, and the other way on both sides of it. Smooth
    functions do not, and noise does so all the time.
    """
    run = np.diff(x)
    turn = np.diff(np.diff(y) / run) * np.minimum(run[:-1], run[1:])
    is_sharp = np.abs(turn) > MARGIN * tolerance.at(y[1:-1]) / 100
    way = np.pad(np.sign(turn) * is_sharp, 3)  # at each sample, and two more at each end
    here = way[2:-2]
    sides = (way[:-4], way[1:-3]), (way[3:-1], way[4:])
    before, after = ((a == -here) | (b == -here) for a, b in sides)
    k = np.flatnonzero((here != 0) & before & after)
    k = k[np.searchsorted(k, k + NEARBY) - np.searchsorted(k, k - NEARBY) <= MOST_TIPS]
    return np.unique(np.clip([k - 2, k - 1, k, k + 1], 0, len(run) - 1))


def _with_zeros(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add a sample where a chord crosses 0, for the tube is narrowest there."""
    k = np.flatnonzero(np.sign(y[:-1]) * np.sign(y[1:]) < 0)
    root = x[k] + (x[k + 1] - x[k]) * y[k] / (y[k] - y[k + 1])
    inside = (x[k] < root) & (root < x[k + 1])
    return np.insert(x, k[inside] + 1, root[inside]), np.insert(y, k[inside] + 1, 0)


def refuse_zero(tolerance: Tolerance, x: np.ndarray, y: np.ndarray) -> None:
    """Where too many points were needed, blame a function that all but touches 0."""
    if not tolerance.absolute and np.abs(y).min() < 1e-20 * np.abs(y).max():
        raise reaches_zero(x, y)


def reaches_zero(x: np.ndarray, y: np.ndarray) -> ValueError:
    return ValueError(
        f"The function reaches 0 near x = {round(x[np.abs(y).argmin()], 12) + 0.0:g}, where rtol "
        "allows no error. Give tol as well, or narrow the range."
    )


def refuse_pole(fn: Callable[..., ArrayLike], x: np.ndarray, y: np.ndarray) -> None:
    """Close in on the largest value among the samples, to see whether it keeps growing."""
    size, decimals = np.abs(y), 4 - math.floor(math.log10(x[-1] - x[0]))
    for _ in range(8):
        k = int(size.argmax())
        x = np.linspace(x[max(k - 1, 0)], x[min(k + 1, len(x) - 1)], 22)
        size = np.abs(finite_values(fn, x))
        if size.max() > 100 * np.abs(y).max():
            raise ValueError(
                f"The function blows up near x = {round(x[size.argmax()], decimals) + 0.0:.15g}. "
                "Approximate each side on its own, stopping short of it, and join them with "
                "Curve.from_pieces."
            )


def too_many(max_points: int) -> ValueError:
    return ValueError(
        f"This tolerance needs more than max_points = {max_points:,} breakpoints, or the function "
        "is noisy. Raise tol or max_points, or narrow the range."
    )


def too_steep(x: float) -> ValueError:
    return ValueError(
        f"The function jumps, or is too steep to follow, near x = {x:g}. Approximate each side on "
        "its own and join them with Curve.from_pieces."
    )
