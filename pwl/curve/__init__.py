"""The curve: points, and which neighbouring points a segment joins."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from pwl.curve.bands import Bands
from pwl.curve.evaluation import interpolate
from pwl.curve.plot import plot_curves
from pwl.curve.points import along_points, drop_repeats, extended_ends, join_rows, tidy
from pwl.data.arrays import Arrays
from pwl.data.labels import Entities
from pwl.data.numeric import as_typed, is_single_precision
from pwl.data.tables import as_list, read_table
from pwl.data.wide import is_wide, read_wide
from pwl.function import Function, Names, name_outputs
from pwl.geometry.segments import Segments, segment_starts
from pwl.geometry.tube import simplify_points
from pwl.typing import ArrayLike, Axes, Columns, Extend, Selection, Side


class Curve(Function):
    """A piecewise linear function of one input, or a labelled family of them.

    Parameters
    ----------
    x, y
        Sequences, or DataArrays with a ``point`` dimension and any others, which broadcast by
        label. Trailing NaN pads a shorter curve. ``y`` may be a dict of named outputs.
        ``x`` rises or falls throughout. Points are numbered from 1 in order of rising ``x``,
        and a point repeated exactly counts once. A Series is matched by its labels, if they are
        those of ``x`` or its values.
    vertical
        A repeated ``x`` is a jump, where ``y`` takes either end. ``True`` admits the values
        between as well.
    extend
        ``"left"``, ``"right"`` or ``"both"``: the segment at that end runs on for ever.

    Examples
    --------
    >>> f = pwl.Curve([1, 3, 6, 10], [6, 2, 8, 7])
    >>> f
    Curve(3 segments: (1, 6) (3, 2) (6, 8) (10, 7))
    >>> f(5)
    6.0
    >>> pwl.Curve([0, 1, 2], [0, 1, 3], extend="right")([-1, 10])
    array([nan, 19.])
    """

    _noun = "the curve"

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike | Mapping[Any, ArrayLike],
        *,
        vertical: bool = False,
        extend: Extend | None = None,
    ) -> None:
        self._outputs, named = name_outputs(y)
        self._entities, columns = along_points({"x": x, **named})
        self._coordinates, self._joined = drop_repeats(*tidy(columns, vertical, self._describe))
        self._open = extended_ends(extend, self._coordinates[0], self._joined, self._describe)

    @classmethod
    def _of(
        cls,
        entities: Entities,
        outputs: Names,
        points: tuple[Arrays, np.ndarray],
        ends: np.ndarray | Extend | None = None,
    ) -> Curve:
        """A curve from coordinates and joins that are already checked, and its open ends."""
        f = object.__new__(cls)
        f._entities, f._outputs = entities, outputs
        f._coordinates, f._joined = drop_repeats(*points)
        if not isinstance(ends, np.ndarray):
            ends = extended_ends(ends, f._coordinates[0], f._joined, f._describe)
        f._open = ends
        return f

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A stored curve that says nothing of its ends has them closed."""
        vars(self).update({"_open": np.zeros((len(state["_joined"]), 2), dtype=bool), **state})

    @classmethod
    def from_frame(
        cls,
        df: pd.DataFrame,
        x: Columns,
        y: Columns | Mapping[Any, Columns],
        by: Columns = None,
        *,
        vertical: bool = False,
        extend: Extend | None = None,
    ) -> Curve:
        """Curves from a long table with one row a point, or a wide one with one row a curve.

        ``by`` is a column or a list, and each becomes a dimension. Blank rows are skipped, numbers
        may be text, and a header may differ in letter case or padding. A row of totals, or one
        label spelled two ways, draws a :class:`DataWarning`.

        In a long table ``x`` is a column, and ``y`` a column or a list of them for named outputs.
        The rows of a curve may come in any order unless it has a jump.

        >>> table = pd.DataFrame({"unit": list("AABB"), "mw": [0, 10, 8, 0]})
        >>> table["cost"] = [0, 30, 4, 0]
        >>> pwl.Curve.from_frame(table, x="mw", y="cost", by="unit")(4).values
        array([12.,  2.])

        In a wide table ``x`` is a list of columns, and ``y`` a list of as many or a dict of such
        lists. ``by`` defaults to the index, if that is named. Trailing blanks are padding, and so
        are trailing (0, 0) pairs that would turn a rising ``x`` back.

        >>> wide = pd.DataFrame(
        ...     [["A", 2, 6, 9, 20, 40, 70], ["B", 1, 5, 0, 10, 18, 0]],
        ...     columns=["unit", "p1", "p2", "p3", "c1", "c2", "c3"],
        ... )
        >>> mw, cost = ["p1", "p2", "p3"], ["c1", "c2", "c3"]
        >>> pwl.Curve.from_frame(wide, x=mw, y=cost, by="unit").sel(unit="B")
        Curve(1 segment: (1, 10) (5, 18))
        """
        keys = as_list(by)
        is_named = isinstance(y, list | tuple) and not is_wide(x)
        outputs, named = name_outputs({k: k for k in cast(Sequence, y)} if is_named else y)
        named = {"x": x, **named}
        if is_wide(x):
            entities, values = read_wide(df, named, keys)
        else:
            entities, values = read_table(df, list(named.values()), keys)
        describe = partial(entities.describe, cls._noun)
        points = tidy(dict(zip(named, values, strict=True)), vertical, describe)
        return cls._of(entities, outputs, points, extend)

    @classmethod
    def from_slopes(cls, x: ArrayLike, slopes: ArrayLike, y0: ArrayLike = 0) -> Curve:
        """A continuous curve from one slope a segment, and its value at the first finite ``x``.

        Either end of ``x`` may be infinite. As a DataArray, ``slopes`` runs along ``segment`` or
        ``point``.

        >>> pwl.Curve.from_slopes([0, 10, 20], [1, 2], y0=5)
        Curve(2 segments: (0, 5) (10, 15) (20, 35))
        >>> tax = pwl.Curve.from_slopes([0, 12_000, 50_000, inf], [0, 0.25, 0.5])
        >>> tax(100_000)
        34500.0
        """
        bands = Bands(x, "slopes", slopes, y0)
        points = tidy(bands.continuous(), False, bands.describe)
        return cls._of(bands.entities, None, points, bands.open)

    @classmethod
    def from_steps(cls, x: ArrayLike, values: ArrayLike, *, vertical: bool = False) -> Curve:
        """A staircase, with one value for each band between the edges ``x``.

        The arguments are read as by :meth:`from_slopes`. On an edge, a model may take either value.

        >>> postage = pwl.Curve.from_steps([0, 2, 10, inf], [4, 7, 15])
        >>> postage([1, 2, 500])
        array([ 4.,  7., 15.])
        """
        bands = Bands(x, "values", values)
        points = tidy(bands.separate(times_x=False), vertical, bands.describe)
        return cls._of(bands.entities, None, points, bands.open)

    @classmethod
    def from_rates(cls, x: ArrayLike, rates: ArrayLike) -> Curve:
        """All-units pricing: in each band between the edges ``x``, ``y = rate * x``.

        The arguments are read as by :meth:`from_slopes`. On an edge, a model may take either rate.

        >>> price = pwl.Curve.from_rates([0, 50, 150, inf], [10, 8, 7])
        >>> price([45, 50, 1000])
        array([ 450.,  400., 7000.])
        """
        bands = Bands(x, "rates", rates)
        points = tidy(bands.separate(times_x=True), False, bands.describe)
        return cls._of(bands.entities, None, points, bands.open)

    @classmethod
    def from_pieces(
        cls, pieces: Sequence[ArrayLike], *, vertical: bool = False, extend: Extend | None = None
    ) -> Curve:
        """A curve from separate polylines or lone points, each a list of ``(x, y)`` pairs.

        Pieces may come in any order and may touch, but not overlap. ``x`` cannot lie in a gap.

        >>> pwl.Curve.from_pieces([[(0, 0)], [(10, 8), (50, 28)]])([0, 5, 30])
        array([ 0., nan, 18.])
        """
        parts = {n: cls._piece(piece, n, vertical) for n, piece in enumerate(pieces, start=1)}
        if not parts:
            raise ValueError("There are no pieces. Give at least one list of (x, y) pairs.")
        span = {n: tuple(part._coordinates[0][0, [0, -1]]) for n, part in parts.items()}
        order = sorted(parts, key=lambda n: span[n])
        for before, after in itertools.pairwise(order):
            if span[after][0] < span[before][1]:
                raise ValueError(
                    f"Pieces {before} and {after} overlap: one runs to x = {span[before][1]:g} "
                    f"and the other starts at x = {span[after][0]:g}. Trim one of them."
                )
        x, y = (np.hstack([parts[n]._coordinates[axis] for n in order]) for axis in (0, 1))
        joined = np.hstack([parts[n]._joined for n in order])
        if vertical:
            joined[:, :-1] |= np.diff(x) == 0
        return cls._of(Entities({}), None, ([x, y], joined), extend)

    @classmethod
    def _piece(cls, piece: Any, number: int, vertical: bool) -> Curve:
        try:
            x, y = zip(*piece, strict=True)
        except (TypeError, ValueError):
            raise ValueError(
                f"Piece {number} must be a list of (x, y) pairs, such as [(0, 0)] or "
                f"[(10, 8), (50, 28)], not {piece!r}."
            ) from None
        try:
            return cls(as_typed(x) if is_single_precision(x) else x, y, vertical=vertical)
        except ValueError as error:
            raise ValueError(f"Piece {number}: {error}") from None

    @classmethod
    def stack(cls, curves: Mapping[Any, Curve], dim: str) -> Curve:
        """One family from a dict of curves, whose keys label the new dimension ``dim``.

        >>> a, b = pwl.Curve([0, 1, 2], [0, 1, 4]), pwl.Curve([0, 8], [0, 4])
        >>> pwl.Curve.stack({"A": a, "B": b}, "unit")(2).values
        array([4., 1.])
        """
        if not isinstance(curves, Mapping) or not all(
            isinstance(curve, Curve) for curve in curves.values()
        ):
            raise TypeError("stack needs a dict of Curves by label, such as {'A': f, 'B': g}.")
        if not curves:
            raise ValueError("There are no curves to stack. Give at least one.")
        template = next(iter(curves.values()))
        inner = Entities.common({f"curve {key!r}": f._entities for key, f in curves.items()})
        if dim == "point" or dim in inner.dims:
            raise ValueError(f"The curves already have a dimension {dim!r}. Choose another name.")
        blocks, ends = [], []
        for key, curve in curves.items():
            if curve._outputs != template._outputs:
                raise ValueError(
                    f"Curve {key!r} has the outputs {curve._outputs}, not {template._outputs}. "
                    "Give all curves the same outputs in the same order."
                )
            rows = inner.rows_in(curve._entities, f"curve {key!r}")
            blocks.append([values[rows] for values in (*curve._coordinates, curve._joined)])
            ends.append(curve._open[rows])
        labels = pd.Index(list(curves), tupleize_cols=False)
        entities = Entities({dim: labels, **inner.indexes}, inner.unlabelled)
        return template._of(entities, template._outputs, join_rows(blocks), np.vstack(ends))

    @property
    def x(self) -> xr.DataArray:
        """The breakpoints, rising along ``point`` and padded with NaN.

        An end that was given as infinite is a point on its line: see :attr:`open_ends`.
        """
        return self._label(self._coordinates[0], ("point",), "x")

    @property
    def y(self) -> xr.DataArray | Any:
        """The values at the breakpoints, as a DataArray or a dict of them for named outputs."""
        return self._by_output([self._label(y, ("point",), "y") for y in self._coordinates[1:]])

    @property
    def joined(self) -> xr.DataArray:
        """Whether a segment joins each point to the next. None does at a jump, gap or end."""
        return self._label(self._joined, ("point",), "joined")

    @property
    def open_ends(self) -> xr.DataArray:
        """Whether the curve runs on for ever at each ``end``, the ``"left"`` and ``"right"``."""
        ends = self._entities.extended({"end": Segments.corner.labels})
        return ends.wrap(self._open.copy(), "open_ends")

    @property
    def n_segments(self) -> Any:
        """How many segments, a lone point counting as one. It is a DataArray for a family."""
        count = self._cell_counts
        return self._entities.wrap(count, "n_segments") if self.dims else int(count[0])

    def __call__(self, x: ArrayLike) -> Any:
        """The value at ``x``: NaN off the domain, and the right-hand value at a jump.

        A DataArray is matched to a family by label, as in :func:`add`. A plain array is tried on
        every curve of it.
        """
        return self._evaluate({"x": x})

    def sel(self, **labels: Selection) -> Curve:
        """The curves with these labels, as in ``f.sel(unit="A")``."""
        entities, rows = self._select(labels)
        coordinates = [values[rows] for values in self._coordinates]
        return self._of(
            entities, self._outputs, (coordinates, self._joined[rows]), self._open[rows]
        )

    def simplify(self, tol: float, *, side: Side = "both") -> Curve:
        """The curve with the fewest segments within ``tol`` of this one.

        Jumps, gaps and the lines of open ends are kept. ``side="under"`` or ``"over"`` keeps it on
        one side.

        >>> pwl.Curve([0, 1, 2, 3], [0, 1.01, 1.99, 3]).simplify(0.05).n_segments
        1
        """
        if len(self._coordinates) > 2:
            raise ValueError(
                f"simplify works on one output, but the curve has {self._outputs}. Make a Curve "
                "of each output and simplify those."
            )
        x, y = self._coordinates
        curves = zip(x, y, self._joined, self._open, strict=True)
        rows = [simplify_points(*curve, tol, side) for curve in curves]
        return self._of(self._entities, self._outputs, join_rows(rows), self._open)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the curve with matplotlib, which also gets ``style``, and return the axes."""
        points = self._coordinates, self._joined, self._open
        return plot_curves(ax, self._entities, self.outputs, *points, style)

    def __repr__(self) -> str:
        count = self._cell_counts
        low, high = count.min(), count.max()
        size = f"{low} to {high}" if low < high else str(low)
        size += " segments" if high > 1 else " segment"
        if self.dims or self._outputs:
            x = self._coordinates[0]
            start, end = np.where(
                self._open.any(axis=0), [-np.inf, np.inf], [np.nanmin(x), np.nanmax(x)]
            )
            return self._summary(f"{size}, x from {start:g} to {end:g}")
        x, y = (values[0] for values in self._coordinates)
        last = len(x) - 1
        shown = range(last + 1) if last < 8 else [0, 1, 2, None, last - 1, last]
        words = [
            "..."
            if k is None
            else f"({x[k]:g}, {y[k]:g})" + ("" if self._joined[0, k] or k == last else " |")
            for k in shown
        ]
        words = ["<-"] * int(self._open[0, 0]) + words + ["->"] * int(self._open[0, 1])
        return f"Curve({size}: {' '.join(words)})"

    @cached_property
    def _cell_counts(self) -> np.ndarray:
        return segment_starts(~np.isnan(self._coordinates[0]), self._joined).sum(axis=1)

    def _mesh(self, rows: np.ndarray) -> Segments:
        width = (~np.isnan(self._coordinates[0])).sum(axis=1)[rows].max()
        coordinates = [values[rows, :width] for values in self._coordinates]
        return Segments(coordinates, self._joined[rows, :width], self._open[rows])

    def _interpolate(self, rows: np.ndarray, *inputs: np.ndarray) -> Arrays:
        return interpolate(self._coordinates, self._joined, self._open, rows, *inputs)
