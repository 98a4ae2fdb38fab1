"""From a function to the curve with the fewest segments."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from pwl.approximation.sampling import finite_values, refuse_pole, sample, too_many, too_steep
from pwl.curve import Curve
from pwl.data.arrays import first
from pwl.data.numeric import number
from pwl.geometry.tube import fewest_segments, offsets
from pwl.typing import ArrayLike, Side

# The share of the tolerance kept back for what the function does between samples.
MARGIN = 1e-3


def approximate(
    fn: Callable[..., ArrayLike],
    lo: float,
    hi: float,
    *,
    tol: float,
    side: Side = "both",
    max_points: int = 10_000,
    samples: int = 4096,
) -> Curve:
    """The continuous curve with the fewest segments within ``tol`` of ``fn`` from ``lo`` to ``hi``.

    ``fn`` is sampled ever more finely wherever it bends, cusps included, until straight lines
    between the samples follow it to a thousandth of ``tol``. That thousandth is kept back, so
    the count is the least for 99.9% of ``tol`` (99.8% on one side). No sampling can rule out a
    spike narrower than the first grid: raise ``samples`` if ``fn`` may have one.

    For one curve a unit, approximate each and join them with :meth:`Curve.stack`.

    Parameters
    ----------
    fn
        A continuous function of a float, or of a numpy array, which is faster.
    tol
        The largest error allowed, in the units of ``fn``.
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
    """
    if not callable(fn):
        raise TypeError(f"fn must be a function of one number, not {type(fn).__name__}.")
    lo, hi = number(lo, "lo"), number(hi, "hi")
    if not -math.inf < lo <= hi < math.inf:
        raise ValueError(f"lo = {lo:g} and hi = {hi:g} must be finite, and lo no greater than hi.")
    for name, value in (("max_points", max_points), ("samples", samples)):
        if not 2 <= number(value, name) < math.inf:
            raise ValueError(f"{name} is {value}, but must be finite and at least 2.")
    below, above = offsets(tol, side)
    if lo == hi:
        return Curve([lo], finite_values(fn, np.array([lo, lo]))[:1])
    margin = MARGIN * tol
    x, y = sample(fn, np.linspace(lo, hi, int(samples) + 1), margin, above - below, max_points)
    knots, heights = fewest_segments(x, y + below + margin, y + above - margin)
    if len(knots) > max_points:
        refuse_pole(fn, x, y)
        raise too_many(max_points)
    error = np.interp(x, knots, heights) - y
    if bad := first((error < below) | (error > above)):
        raise too_steep(x[bad])
    return Curve(knots, heights)
