"""Units that suit a solver. Arrays have one row an entity."""

import numpy as np

# Solvers test rows against absolute tolerances near 1e-6, so data are left alone only when their
# range is between these, and they lie within FAR ranges of zero.
SMALL, LARGE, FAR = 1e-2, 1e7, 1e3
# HiGHS drops coefficients below 1e-9, which limits how far a row can be scaled down.
LEAST_FACTOR = 2.0**-26
# It refuses coefficients above 1e15.
LARGEST = 1e13
# It would drop slopes too, so an output's range must be at least this share of the inputs' size.
FLAT = 1e-4


def origin_and_factor(
    points: np.ndarray, near: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What to subtract and then multiply by, where the data would defeat a solver's tolerances.

    ``near`` is the range without far points, which must not shrink the rest out of sight.
    ``reach`` is the size of the inputs if these are an output's points, and 0 if not.
    """
    whole = extent(points)
    origin = np.where(np.abs(points[:, 0]) > FAR * whole, points[:, 0], 0)
    span = np.minimum(whole, near)
    wanted = comfortable_factor(span)
    too_flat = span * wanted < FLAT * reach
    wanted = np.where(too_flat, np.minimum(10 * FLAT * reach, LARGE) / span, wanted)
    return origin, np.maximum(power_of_two(np.minimum(wanted, LARGEST / whole)), LEAST_FACTOR)


def comfortable_factor(span: np.ndarray, large: float = LARGE) -> np.ndarray:
    return np.where(span < SMALL, 1 / span, np.where(span > large, 1e3 / span, 1))


def power_of_two(factor: np.ndarray | float) -> np.ndarray:
    """The nearest factor that adds no rounding error."""
    return 2 ** np.round(np.log2(factor))


def extent(points: np.ndarray) -> np.ndarray:
    """Each row's range; for one that is constant, to rounding, its size, and at least 1."""
    by_point = np.ascontiguousarray(points.T)  # numpy reduces short rows slowly
    low, high = by_point.min(axis=0), by_point.max(axis=0)
    size = np.maximum(-low, high)
    return np.where(high - low > 1e-14 * size, high - low, np.maximum(size, 1))
