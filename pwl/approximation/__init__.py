"""From a function to the curve with the fewest segments."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from pwl.approximation.sampling import (
    MARGIN,
    Tolerance,
    finite_values,
    refuse_pole,
    sample,
    too_many,
    too_steep,
)
from pwl.curve import Curve
from pwl.data.arrays import first
from pwl.data.numeric import number
from pwl.geometry.tube import fewest_segments, offsets
from pwl.typing import ArrayLike, Side


def approximate(
    fn: Callable[..., ArrayLike],
    lo: float,
    hi: float,
    tol: float = 0,
    rtol: float = 0,
    *,
    side: Side = "both",
    max_points: int = 10_000,
    samples: int = 4096,
) -> Curve:
    """The continuous curve with the fewest segments that follows ``fn`` from ``lo`` to ``hi``.

    The error at x is within ``tol + rtol * abs(fn(x))``. Give either or both.

    ``fn`` is sampled ever more finely wherever it bends, cusps included, until straight lines
    between the samples follow it to a thousandth of that tolerance. The thousandth is kept back, so
    the count is the least for 99.9% of the tolerance (99.8% on one side). No sampling can rule out
    a spike narrower than the first grid: raise ``samples`` if ``fn`` may have one.

    For one curve a unit, approximate each and join them with :meth:`Curve.stack`.

    Parameters
    ----------
    fn
        A continuous function of a float, or of a numpy array, which is faster.
    tol
        The error allowed in the units of ``fn``. It is needed if ``fn`` reaches 0.
    rtol
        The error allowed as a share of ``fn``, below 1.
    side
        ``"under"`` keeps the curve at or below ``fn``, and ``"over"`` at or above.
    max_points
        Refuse a tolerance that needs more breakpoints than this.
    samples
        The number of intervals in the first grid.

    Examples
    --------
    >>> pwl.approximate(lambda x: x**2, -3.5, 3.5, tol=0.1).n_segments
    8
    >>> pwl.approximate(np.sinh, 0.1, 14, rtol=0.01).n_segments
    35
    """
    if not callable(fn):
        raise TypeError(f"fn must be a function of one number, not {type(fn).__name__}.")
    lo, hi = number(lo, "lo"), number(hi, "hi")
    if not -math.inf < lo <= hi < math.inf:
        raise ValueError(f"lo = {lo:g} and hi = {hi:g} must be finite, and lo no greater than hi.")
    for name, value in (("max_points", max_points), ("samples", samples)):
        if not 2 <= number(value, name) < math.inf:
            raise ValueError(f"{name} is {value}, but must be finite and at least 2.")
    tolerance, (below, above) = Tolerance.checked(tol, rtol), offsets(side)
    if lo == hi:
        return Curve([lo], finite_values(fn, np.array([lo, lo]))[:1])
    x, y = sample(fn, np.linspace(lo, hi, int(samples) + 1), tolerance, above - below, max_points)
    allowed = tolerance.at(y)
    floor, ceiling = y + (below + MARGIN) * allowed, y + (above - MARGIN) * allowed
    knots, heights = fewest_segments(x, floor, ceiling)
    if len(knots) > max_points:
        refuse_pole(fn, x, y)
        raise too_many(max_points)
    error = np.interp(x, knots, heights) - y
    if bad := first((error < below * allowed) | (error > above * allowed)):
        raise too_steep(x[bad])
    return Curve(knots, heights)
