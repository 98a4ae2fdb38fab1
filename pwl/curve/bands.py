"""Curves from the edges of bands and one number a band: a slope, a level or a rate.

Arrays here have one row a curve. An infinite edge becomes a point on the band's line, and a flag.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from pwl.curve.points import along_points
from pwl.data.arrays import first, gather, ratio
from pwl.data.points import check_values
from pwl.typing import ArrayLike


class Bands:
    """``edges`` and ``values``, checked, with trailing NaN; and which ends are ``open``."""

    def __init__(self, x: ArrayLike, name: str, values: ArrayLike, y0: ArrayLike = 0) -> None:
        if isinstance(values, xr.DataArray):
            along = "point" if "point" in values.dims else "segment"
            if along in values.dims:
                values = values.drop_vars(along, errors="ignore").rename({along: "point"})
        if not isinstance(y0, xr.DataArray | pd.Series) and np.ndim(y0):
            raise TypeError("y0 must be one number, or a DataArray with one for each curve.")
        start = xr.DataArray(y0).expand_dims("point")
        self.entities, columns = along_points({"x": x, name: values, "y0": start})
        self.describe = partial(self.entities.describe, "the curve")
        given, numbers, self._y0 = columns.values()
        edges, self.open = self._with_finite_ends(given)

        count = np.maximum(check_values({"x": edges}, self.describe) - 1, 0)
        supplied = (~np.isnan(numbers)).sum(axis=1)
        if bad := first(supplied != count):
            raise ValueError(
                f"In {self.describe(*bad)}, {count[bad] + 1} points make {count[bad]} segments, "
                f"but there are {supplied[bad]} {name}. Give exactly one {name[:-1]} a segment."
            )
        self.edges, self.values = edges[:, : count.max() + 1], numbers[:, : count.max()]
        self._was_infinite = np.isinf(given[:, : count.max() + 1])
        is_band = np.arange(count.max()) < count[:, None]
        if bad := first(is_band & ~np.isfinite(self.values)):
            raise ValueError(
                f"In {self.describe(bad[0])}, {name} is {self.values[bad]} for segment "
                f"{bad[1] + 1}. Give a finite number."
            )

    def _with_finite_ends(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An infinite end moves in, to as far past its neighbour as the finite edges span."""
        is_open = np.zeros((len(x), 2), dtype=bool)
        if not np.isinf(x).any():
            return x, is_open
        finite = np.where(np.isfinite(x), x, np.nan)
        low, high = np.fmin.reduce(finite, axis=1), np.fmax.reduce(finite, axis=1)
        if bad := first(np.isnan(low) & np.isinf(x).any(axis=1)):
            raise ValueError(f"In {self.describe(*bad)}, x is all infinite. Give a finite point.")
        step = np.where(low < high, high - low, np.where(high == 0, 1, np.abs(high)))
        x, rows = x.copy(), np.arange(len(x))
        for column in (0 * rows, (~np.isnan(x)).sum(axis=1) - 1):
            end = gather(x, column)
            is_open |= end[:, None] == [-np.inf, np.inf]
            x[rows, column] = np.select(
                [end == -np.inf, end == np.inf], [low - step, high + step], end
            )
        return x, is_open

    def continuous(self) -> Mapping[str, np.ndarray]:
        """The points, if the values are slopes."""
        edges, (starts_open, ends_open) = self.edges.copy(), np.hsplit(self._was_infinite, [1])
        steps = np.diff(edges)
        if self.open.any():  # too small a rise beside the height would round the slope
            rises = np.abs(self.values * steps)
            height = np.abs(self._y0) + np.nansum(rises, axis=1, keepdims=True)
            longer = steps * np.maximum(ratio(1e-5 * height + 0 * rises, rises), 1)
            edges[:, 1:] = np.where(ends_open, edges[:, :-1] + longer, edges[:, 1:])
            edges[:, :1] = np.where(starts_open, edges[:, 1:2] - longer[:, :1], edges[:, :1])
        rises = self.values * np.diff(edges)
        # y0 belongs to the first finite edge, so an open first band is walked backwards.
        before = np.where(starts_open, rises[:, :1].sum(axis=1, keepdims=True), 0)
        rises[:, :1] -= before
        y = np.hstack([self._y0 - before, self._y0 + np.cumsum(rises, axis=1)])
        return {"x": edges, "y": np.where(np.isnan(edges), np.nan, y)}

    def separate(self, times_x: bool) -> Mapping[str, np.ndarray]:
        """Two points a band, at the height of its value, or of that ``times_x``."""
        if bad := first((~np.isnan(self.edges)).sum(axis=1) == 1):
            raise ValueError(f"In {self.describe(*bad)}, x has one point, but a band needs two.")
        values = np.repeat(self.values, 2, axis=1)
        x = np.where(np.isnan(values), np.nan, np.repeat(self.edges, 2, axis=1)[:, 1:-1])
        return {"x": x, "y": values * x if times_x else values}
