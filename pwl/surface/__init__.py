"""The surface: values on a rectangular grid, cut into triangles."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any, get_args

import numpy as np
import xarray as xr

from pwl.data.arrays import Arrays, last_at_or_before
from pwl.data.labels import require_choice
from pwl.data.points import onto_end
from pwl.function import Function, name_outputs
from pwl.geometry.triangles import Triangles, barycentric, corner_offsets, diagonal_rises
from pwl.surface.grid import GRID, read_grid, tidy_grid
from pwl.surface.plot import plot_surface
from pwl.typing import ArrayLike, Axes, Heights, Selection, Triangulation


class Surface(Function):
    """A piecewise linear function of two inputs, or a labelled family of them.

    Parameters
    ----------
    x
        The grid lines ``(x1, x2)``, each strictly rising or falling, with any spacing. As
        DataArrays they may differ by entity, padded with trailing NaN; each then runs along
        ``point``, or else along the last of its dimensions that the other lacks.
    y
        A function ``y(x1, x2)``, or a table with a row for each ``x1`` and a column for each
        ``x2``, or a dict of either for named outputs. A DataArray has the dimensions of ``x1``
        and ``x2``; if those are plain sequences, its last two stand for them. Rows and columns
        that are labelled with the grid lines are matched by label, in any order and either way up.
    triangulation
        ``"diagonal"`` cuts every rectangle from lower left to upper right, ``"antidiagonal"``
        the other way, and ``"union_jack"`` alternates, starting with the first.

    Examples
    --------
    >>> s = pwl.Surface(([0, 1, 3], [0, 2]), lambda u, v: u * v)
    >>> s
    Surface(3 x 2 grid, union_jack)
    >>> s(0.5, 1)
    1.0
    """

    _noun = "the surface"

    def __init__(
        self,
        x: Sequence[ArrayLike],
        y: Heights | Mapping[Any, Heights],
        *,
        triangulation: Triangulation = "union_jack",
    ) -> None:
        require_choice(triangulation, get_args(Triangulation), "triangulation")
        if not isinstance(x, tuple | list) or len(x) != 2:
            raise TypeError("x must be a pair (x1, x2): the grid lines of the two inputs.")
        self._triangulation = triangulation
        self._outputs, named = name_outputs(y)
        self._entities, axes, tables = read_grid(x, named)
        self._axes, self._values = tidy_grid(axes, tables, self._describe)

    @property
    def triangulation(self) -> Triangulation:
        """How the rectangles are cut."""
        return self._triangulation

    @property
    def x(self) -> tuple[xr.DataArray, xr.DataArray]:
        """The grid lines, rising along ``point1`` and ``point2``."""
        return self._label(self._axes[0], GRID[:1]), self._label(self._axes[1], GRID[1:])

    @property
    def y(self) -> xr.DataArray | Any:
        """The values on the grid, as a DataArray or a dict of them for named outputs."""
        return self._by_output([self._label(values, GRID) for values in self._values])

    def __call__(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The value at ``(u, v)``, on the same triangles that a model uses; NaN off the grid."""
        return self._evaluate({"u": u, "v": v})

    def sel(self, **labels: Selection) -> Surface:
        """The surfaces with these labels, as in ``s.sel(plant="A")``."""
        picked = copy.copy(self)
        picked._entities, rows = self._select(labels)
        m, n = ((~np.isnan(axis[rows])).sum(axis=1).max() for axis in self._axes)
        picked._axes = [self._axes[0][rows, :m], self._axes[1][rows, :n]]
        picked._values = [values[rows, :m, :n] for values in self._values]
        return picked

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw one surface as contours under its triangles, or in relief on 3-D axes."""
        if self._entities.size > 1 or len(self._values) > 1:
            raise ValueError(
                "Only one surface with one output can be drawn at a time. Pick it by its labels, "
                "as in s.sel(plant='A').plot() or link.plot(plant='A')."
            )
        return plot_surface(ax, self._mesh(np.array([0])), style)

    def __repr__(self) -> str:
        grid = f"{self._axes[0].shape[1]} x {self._axes[1].shape[1]} grid"
        return self._summary(f"{grid}, {self._triangulation}")

    def _cell_counts(self) -> np.ndarray:
        m, n = ((~np.isnan(axis[:, 1:])).sum(axis=1) for axis in self._axes)
        return 2 * m * n

    def _mesh(self, rows: np.ndarray) -> Triangles:
        axes, values = [a[rows] for a in self._axes], [z[rows] for z in self._values]
        return Triangles(axes, values, self._triangulation)

    def _interpolate(self, rows: np.ndarray, *inputs: np.ndarray) -> Arrays:
        (i, s), (j, t) = (_locate(a, rows, at) for a, at in zip(self._axes, inputs, strict=True))
        rises = diagonal_rises(self._triangulation, i, j)
        di, dj = corner_offsets(rises, np.where(rises, t > s, s + t > 1))
        weights = barycentric(di, dj, s, t)
        corners = rows[:, None], i[:, None] + di, j[:, None] + dj
        return [(weights * values[corners]).sum(axis=1) for values in self._values]


def _locate(lines: np.ndarray, rows: np.ndarray, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The interval that holds each value, and how far across it the value lies (NaN outside)."""
    last = ((~np.isnan(lines)).sum(axis=1) - 2).clip(min=0)[rows]
    k = last_at_or_before(lines, rows, at).clip(0, last)
    low, high = lines[rows, k], lines[rows, k + 1]
    at = onto_end(onto_end(at, low, high - low), high, high - low)
    return k, np.where((low <= at) & (at <= high), (at - low) / (high - low), np.nan)
