"""The surface: points, and the simplices between them. A grid is the case that has a pattern."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, get_args

import numpy as np
import pandas as pd
import xarray as xr

from pwl.data.arrays import Arrays, first
from pwl.data.labels import require_choice
from pwl.data.tables import as_list
from pwl.function import Function, name_outputs
from pwl.geometry import boxes, location
from pwl.geometry.simplices import Simplices, without_holes
from pwl.surface.frame import Form, read_frame
from pwl.surface.grid import grid_dims, read_grid, tidy_grid
from pwl.surface.plot import plot_surface
from pwl.surface.scattered import delaunay_corners, first_copies, given_corners, read_points
from pwl.typing import ArrayLike, Axes, Columns, Heights, Selection, Triangulation


class Surface(Function):
    """A piecewise linear function of several inputs, or a labelled family of them.

    It is linear on each of its simplices: triangles for two inputs, tetrahedra for three. A value
    of NaN is a hole, which removes the simplices that touch it, for every output.

    A grid in n inputs has n! simplices a box. One surface may have 10 million, or with two inputs
    200 million; that is, 119 grid lines each for three inputs, 26 for four, and 10 for five.

    Parameters
    ----------
    x
        The grid lines ``(x1, x2, ...)``, each strictly rising or falling, with any spacing. As
        DataArrays they may differ by entity, padded with trailing NaN; each then runs along
        ``point``, or else along the last of its dimensions that the others lack.
    y
        A function ``y(x1, x2, ...)``, or a table with an axis for each input in that order, or a
        dict of either for named outputs. A DataArray has the dimensions of the grid lines; if
        those are plain sequences, its last ones stand for them. Axes that are labelled with the
        grid lines, or named as they are, are matched to them, in any order and either way up.
    triangulation
        The diagonal that all the simplices of a box share. ``"diagonal"`` runs from its lowest
        corner to its highest. ``"antidiagonal"`` mirrors that along ``x1``. ``"union_jack"``
        starts as the first, and mirrors each box in the next.

    Examples
    --------
    >>> s = pwl.Surface(([0, 1, 3], [0, 2]), lambda u, v: u * v)
    >>> s
    Surface(3 x 2 grid, union_jack)
    >>> s(0.5, 1)
    1.0
    >>> cube = pwl.Surface([[0, 1]] * 3, lambda u, v, w: u * v * w)
    >>> cube(0.5, 0.25, 1)
    0.25
    >>> holed = pwl.Surface(([0, 1], [0, 1]), [[0, np.nan], [2, 4]])
    >>> holed([0.25, 0.5], 0.5)
    array([nan,  2.])
    """

    _noun = "the surface"
    _triangulation: Triangulation | None
    _corners: np.ndarray | None = None
    """``None`` on a grid, where ``_axes`` and ``_values`` are lines and tables, not by point."""

    def __init__(
        self,
        x: Sequence[ArrayLike],
        y: Heights | Mapping[Any, Heights],
        *,
        triangulation: Triangulation = "union_jack",
    ) -> None:
        require_choice(triangulation, get_args(Triangulation), "triangulation")
        if not isinstance(x, tuple | list) or not x:
            raise TypeError(
                "x must be a tuple (x1, x2, ...) with the grid lines of each input. For a table of "
                "points, use Surface.from_points or Surface.from_frame."
            )
        self._outputs, named = name_outputs(y)
        self._entities, axes, tables = read_grid(x, named)
        self._take(Form(*tidy_grid(axes, tables, self._describe)), triangulation)

    def _take(self, form: Form, triangulation: Triangulation | None) -> Surface:
        """Take on these points, less their holes."""
        is_hole = np.any([np.isnan(values) for values in form.values], axis=0)
        self._axes, self._values = form.axes, [np.where(is_hole, np.nan, v) for v in form.values]
        self._triangulation = triangulation if form.corners is None else None
        self._corners = None if form.corners is None else without_holes(form.corners, is_hole)
        has_points = np.all([~np.isnan(axis[:, 0]) for axis in self._axes], axis=0)
        if bad := first(has_points & (self._cell_counts == 0)):
            raise ValueError(
                f"Nothing is left of {self._describe(*bad)}: it is all holes, for every simplex "
                "touches a value that is NaN. Fill in more values, or leave it out."
            )
        return self

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        y: Heights | Mapping[Any, Heights],
        simplices: ArrayLike | None = None,
    ) -> Surface:
        """A surface through scattered points, one a row, with a column for each input.

        ``y`` is a value for each point, a function, or a dict of either. A DataArray along
        ``point`` and other dimensions makes a family. A point may be repeated with the same value.

        By default the simplices are scipy's Delaunay triangulation, which fills the convex hull of
        the points and depends on their units. Where that would jump or leave out a point, the ties
        are broken otherwise or each input is scaled to its range.

        ``simplices`` gives your own, each as the positions of its corners, counted from 0. They may
        leave holes, but may not be flat, or meet other than corner to corner.

        >>> points = [(0, 0), (4, 0), (0, 4), (3, 3)]
        >>> s = pwl.Surface.from_points(points, [0, 4, 8, 3])
        >>> s
        Surface(4 points in 2 inputs, 2 triangles)
        >>> s([1.5, 4], [1.5, 4])
        array([1.5, nan])
        >>> pwl.Surface.from_points(points, [0, 4, 8, 3], [(0, 1, 2)])(1.5, 1.5)
        4.5
        """
        s = object.__new__(cls)
        s._outputs, named = name_outputs(y)
        s._entities, table, values = read_points(points, named)
        copy_of = first_copies(table, values, cls._noun)
        if simplices is None:
            corners = delaunay_corners(table, copy_of, cls._noun)
        else:
            corners = given_corners(table, copy_of, simplices)
        *axes, corners = (
            np.broadcast_to(part, (s._entities.size, *part.shape)) for part in (*table.T, corners)
        )
        return s._take(Form(axes, list(values.values()), corners), None)

    @classmethod
    def from_frame(
        cls,
        df: pd.DataFrame,
        x: Sequence[Hashable],
        y: Columns | Mapping[Any, Hashable],
        by: Columns = None,
        *,
        triangulation: Triangulation = "union_jack",
    ) -> Surface:
        """Surfaces from a long table, with one row a point, in any order.

        ``x`` lists the columns of the inputs. ``y`` and ``by`` are as in :meth:`Curve.from_frame`.
        A surface with a row for every combination of its inputs' values is a grid. Any other is
        scattered, as in :meth:`from_points`. So a row that is *missing* is bridged over if it lies
        between others: to make a hole, keep the row and leave its ``y`` blank.

        >>> table = pd.DataFrame({"load": [0, 9, 0, 9], "temp": [-5, -5, 5, 5]})
        >>> table["power"] = [1, 5, 1, 3]
        >>> pwl.Surface.from_frame(table, x=["load", "temp"], y="power")
        Surface(2 x 2 grid, union_jack)
        >>> pwl.Surface.from_frame(table[:3], x=["load", "temp"], y="power")
        Surface(3 points in 2 inputs, 1 triangle)
        """
        require_choice(triangulation, get_args(Triangulation), "triangulation")
        if not isinstance(x, list | tuple | pd.Index) or not len(x):
            raise TypeError("x must be a list of columns, one an input. For one input, use Curve.")
        s = object.__new__(cls)
        s._outputs, named = name_outputs({k: k for k in y} if isinstance(y, list | tuple) else y)
        s._entities, form = read_frame(df, list(x), named, as_list(by), triangulation)
        return s._take(form, triangulation)

    @property
    def triangulation(self) -> Triangulation | None:
        """How the boxes of a grid are cut; ``None`` for scattered points."""
        return self._triangulation

    @property
    def x(self) -> tuple[xr.DataArray, ...]:
        """Each input's grid lines, rising along ``point1`` and so on; or its value by ``point``."""
        dims = self._point_dims * (1 if self._corners is None else self._n_inputs)
        return tuple(self._label(axis, (dim,)) for axis, dim in zip(self._axes, dims, strict=True))

    @property
    def y(self) -> xr.DataArray | Any:
        """The values at the points, as a DataArray or a dict of them for named outputs."""
        return self._by_output([self._label(values, self._point_dims) for values in self._values])

    @property
    def simplices(self) -> xr.DataArray:
        """The position of each ``corner`` of each ``simplex``, from 0 and padded with -1.

        The points of a grid count along its last input first, as in a flattened table.

        >>> pwl.Surface(([0, 1], [0, 1]), np.add).simplices.values.tolist()
        [[0, 2, 3], [0, 3, 1]]
        """
        corners = self._points(np.arange(self._entities.size))[1]
        return self._label(corners, ("simplex", "corner"), "simplices")

    def __call__(self, u: ArrayLike, v: ArrayLike | None = None, *more: ArrayLike) -> Any:
        """The value at these inputs, on the same simplices that a model uses; NaN off them."""
        inputs = [value for value in (u, v, *more) if value is not None]
        if len(inputs) != self._n_inputs:
            raise TypeError(
                f"The surface has {self._n_inputs} inputs, not {len(inputs)}. Pass each as an "
                "argument of its own, as in s(*points.T)."
            )
        return self._evaluate({f"x{k}": value for k, value in enumerate(inputs, start=1)})

    def sel(self, **labels: Selection) -> Surface:
        """The surfaces with these labels, as in ``s.sel(plant="A")``."""
        picked = copy.copy(self)
        picked._entities, rows = self._select(labels)
        picked._cell_counts = self._cell_counts[rows]
        used = [slice(count) for count in boxes.line_counts(self._axes)[rows].max(axis=0)]
        picked._axes = [axis[rows, own] for axis, own in zip(self._axes, used, strict=True)]
        picked._values = [v[rows][:, *used[: v.ndim - 1]] for v in self._values]
        if self._corners is not None:
            picked._corners = self._corners[rows, : picked._cell_counts.max()]
        return picked

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw one surface of two inputs as contours under its triangles, or on 3-D axes.

        Holes are left blank.
        """
        if self._n_inputs != 2:
            raise ValueError(f"Only a surface of two inputs can be drawn, not of {self._n_inputs}.")
        if self._entities.size > 1 or len(self._values) > 1:
            raise ValueError(
                "Only one surface with one output can be drawn at a time. Pick it by its labels, "
                "as in s.sel(plant='A').plot() or link.plot(plant='A'). For one of several "
                "outputs, make a Surface of that alone."
            )
        return plot_surface(ax, self._mesh(np.array([0])), style)

    def __repr__(self) -> str:
        if self._corners is None:
            shape = " x ".join(str(axis.shape[1]) for axis in self._axes)
            holes = ", with holes" if self._has_holes.any() else ""
            return self._summary(f"{shape} grid, {self._triangulation}{holes}")
        most, up_to = self._cell_counts.max(), "up to " if np.ptp(self._cell_counts) else ""
        names = ("triangle", "triangles") if self._n_inputs == 2 else ("simplex", "simplices")
        points = f"{up_to}{self._axes[0].shape[1]} points in {self._n_inputs} inputs"
        return self._summary(f"{points}, {most} {names[int(most > 1)]}")

    @property
    def _n_inputs(self) -> int:
        return len(self._axes)

    @property
    def _point_dims(self) -> tuple[str, ...]:
        return grid_dims(self._n_inputs) if self._corners is None else ("point",)

    @property
    def _has_holes(self) -> np.ndarray:
        """Whether each grid has fewer values than points."""
        values = (~np.isnan(self._values[0])).reshape(self._entities.size, -1).sum(axis=1)
        return values < boxes.line_counts(self._axes).prod(axis=1)

    def _is_full_grid(self, rows: np.ndarray) -> bool:
        return self._corners is None and not self._has_holes[rows].any()

    @cached_property
    def _cell_counts(self) -> np.ndarray:
        if self._corners is not None:
            return (self._corners[..., 0] >= 0).sum(axis=1)
        counts = boxes.simplex_counts(boxes.line_counts(self._axes))
        if len(holed := np.flatnonzero(self._has_holes)):
            counts[holed] = (self._points(holed)[1][..., 0] >= 0).sum(axis=1)
        return counts

    def _of(self, rows: np.ndarray) -> tuple[Arrays, Arrays]:
        return [axis[rows] for axis in self._axes], [values[rows] for values in self._values]

    def _points(self, rows: np.ndarray) -> tuple[Arrays, np.ndarray]:
        """The inputs and outputs by point, and the corners of the simplices."""
        axes, values = self._of(rows)
        if self._corners is None:
            return boxes.grid_points(axes, values, str(self._triangulation))
        return [*axes, *values], self._corners[rows]

    def _mesh(self, rows: np.ndarray) -> Simplices:
        if self._is_full_grid(rows):
            return boxes.FullGrid(*self._of(rows), str(self._triangulation))
        return Simplices(*self._points(rows))

    def _interpolate(self, rows: np.ndarray, *inputs: np.ndarray) -> Arrays:
        if self._corners is None:
            return boxes.interpolate(
                self._axes, self._values, str(self._triangulation), rows, inputs
            )
        entities, own = np.unique(rows, return_inverse=True)
        return location.interpolate(*self._points(entities), own, np.transpose(inputs))
