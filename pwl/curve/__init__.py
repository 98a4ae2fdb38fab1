"""The curve: points, and which neighbouring points a segment joins."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pwl.curve.plot import plot_curves
from pwl.curve.points import along_points, drop_repeats, join_rows, tidy
from pwl.data.arrays import Arrays, first, last_at_or_before
from pwl.data.labels import Entities
from pwl.data.numeric import as_typed, is_single_precision
from pwl.data.points import check_values, onto_end
from pwl.data.tables import read_table
from pwl.function import Function, Names, name_outputs
from pwl.geometry.segments import Segments, segment_starts
from pwl.geometry.tube import simplify_points
from pwl.typing import ArrayLike, Axes, Columns, Selection, Side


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

    Examples
    --------
    >>> f = pwl.Curve([1, 3, 6, 10], [6, 2, 8, 7])
    >>> f
    Curve(3 segments: (1, 6) (3, 2) (6, 8) (10, 7))
    >>> f(5)
    6.0
    """

    _noun = "the curve"

    def __init__(
        self, x: ArrayLike, y: ArrayLike | Mapping[Any, ArrayLike], *, vertical: bool = False
    ) -> None:
        self._outputs, named = name_outputs(y)
        self._entities, columns = along_points({"x": x, **named})
        self._coordinates, self._joined = drop_repeats(*tidy(columns, vertical, self._describe))

    @classmethod
    def _of(
        cls, entities: Entities, outputs: Names, coordinates: Arrays, joined: np.ndarray
    ) -> Curve:
        """A curve from points that are already checked."""
        curve = object.__new__(cls)
        curve._entities, curve._outputs = entities, outputs
        curve._coordinates, curve._joined = drop_repeats(coordinates, joined)
        return curve

    @classmethod
    def from_frame(
        cls,
        df: pd.DataFrame,
        x: Hashable,
        y: Columns | Mapping[Any, Hashable],
        by: Columns = None,
        *,
        vertical: bool = False,
    ) -> Curve:
        """Curves from a long table with one row a point.

        ``y`` is a column, or a list of them for named outputs. ``by`` is a column or a list,
        and each becomes a dimension. The rows of a curve may come in any order unless it has a
        jump. Blank rows are skipped, numbers may be text, and a header may differ in letter case
        or padding. A row of totals, or one label spelled two ways, draws a :class:`DataWarning`.

        >>> table = pd.DataFrame({"unit": list("AABB"), "mw": [0, 10, 8, 0], "cost": [0, 30, 4, 0]})
        >>> pwl.Curve.from_frame(table, x="mw", y="cost", by="unit")(4).values
        array([12.,  2.])
        """
        outputs, named = name_outputs({k: k for k in y} if isinstance(y, list | tuple) else y)
        keys = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
        entities, values = read_table(df, [x, *named.values()], keys)
        columns = dict(zip(["x", *named], values, strict=True))
        describe = partial(entities.describe, cls._noun)
        return cls._of(entities, outputs, *tidy(columns, vertical, describe))

    @classmethod
    def from_slopes(cls, x: ArrayLike, slopes: ArrayLike, y0: ArrayLike = 0) -> Curve:
        """A continuous curve from one slope a segment and its value ``y0`` at the first ``x``.

        As a DataArray, ``slopes`` runs along ``segment`` or ``point``.

        >>> pwl.Curve.from_slopes([0, 10, 20], [1, 2], y0=5)
        Curve(2 segments: (0, 5) (10, 15) (20, 35))
        """
        if isinstance(slopes, xr.DataArray):
            along = "point" if "point" in slopes.dims else "segment"
            if along in slopes.dims:
                slopes = slopes.drop_vars(along, errors="ignore").rename({along: "point"})
        if not isinstance(y0, xr.DataArray | pd.Series) and np.ndim(y0):
            raise TypeError("y0 must be one number, or a DataArray with one for each curve.")
        start = xr.DataArray(y0).expand_dims("point")
        entities, columns = along_points({"x": x, "slopes": slopes, "y0": start})
        xs, slope, y0s = columns.values()
        describe = partial(entities.describe, cls._noun)
        segments = np.maximum(check_values({"x": xs}, describe) - 1, 0)
        given = (~np.isnan(slope)).sum(axis=1)
        if bad := first(given != segments):
            raise ValueError(
                f"In {describe(*bad)}, {segments[bad] + 1} points make {segments[bad]} segments, "
                f"but there are {given[bad]} slopes. Give exactly one slope a segment."
            )
        width = segments.max()
        rises = np.cumsum(slope[:, :width] * np.diff(xs[:, : width + 1]), axis=1)
        xs = xs[:, : width + 1]
        ys = np.where(np.isnan(xs), np.nan, np.hstack([y0s, y0s + rises]))
        return cls._of(entities, None, *tidy({"x": xs, "y": ys}, False, describe))

    @classmethod
    def from_pieces(cls, pieces: Sequence[ArrayLike], *, vertical: bool = False) -> Curve:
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
        return cls._of(Entities({}), None, [x, y], joined)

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
        blocks = []
        for key, curve in curves.items():
            if curve._outputs != template._outputs:
                raise ValueError(
                    f"Curve {key!r} has the outputs {curve._outputs}, not {template._outputs}. "
                    "Give all curves the same outputs in the same order."
                )
            rows = inner.rows_in(curve._entities, f"curve {key!r}")
            blocks.append([values[rows] for values in (*curve._coordinates, curve._joined)])
        labels = pd.Index(list(curves), tupleize_cols=False)
        entities = Entities({dim: labels, **inner.indexes}, inner.unlabelled)
        return template._of(entities, template._outputs, *join_rows(blocks))

    @property
    def x(self) -> xr.DataArray:
        """The breakpoints, rising along ``point`` and padded with NaN."""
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
    def n_segments(self) -> Any:
        """How many segments, a lone point counting as one. It is a DataArray for a family."""
        count = self._cell_counts()
        return self._entities.wrap(count, "n_segments") if self.dims else int(count[0])

    def __call__(self, x: ArrayLike) -> Any:
        """The value at ``x``: NaN off the domain, and the right-hand value at a jump.

        A DataArray is matched to a family by label. A plain array is tried on every curve of it.
        """
        return self._evaluate({"x": x})

    def sel(self, **labels: Selection) -> Curve:
        """The curves with these labels, as in ``f.sel(unit="A")``."""
        entities, rows = self._select(labels)
        coordinates = [values[rows] for values in self._coordinates]
        return self._of(entities, self._outputs, coordinates, self._joined[rows])

    def simplify(self, tol: float, *, side: Side = "both") -> Curve:
        """The curve with the fewest segments within ``tol`` of this one, jumps and gaps kept.

        ``side="under"`` or ``"over"`` keeps it on one side.

        >>> pwl.Curve([0, 1, 2, 3], [0, 1.01, 1.99, 3]).simplify(0.05).n_segments
        1
        """
        if len(self._coordinates) > 2:
            raise ValueError(
                f"simplify works on one output, but the curve has {self._outputs}. Make a Curve "
                "of each output and simplify those."
            )
        x, y = self._coordinates
        rows = [simplify_points(*row, tol, side) for row in zip(x, y, self._joined, strict=True)]
        return self._of(self._entities, self._outputs, *join_rows(rows))

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the curve with matplotlib, which also gets ``style``, and return the axes."""
        return plot_curves(ax, self._entities, self.outputs, self._coordinates, self._joined, style)

    def __repr__(self) -> str:
        count = self._cell_counts()
        low, high = count.min(), count.max()
        size = f"{low} to {high}" if low < high else str(low)
        size += " segments" if high > 1 else " segment"
        if self.dims or self._outputs:
            x = self._coordinates[0]
            return self._summary(f"{size}, x from {np.nanmin(x):g} to {np.nanmax(x):g}")
        x, y = (values[0] for values in self._coordinates)
        last = len(x) - 1
        shown = range(last + 1) if last < 8 else [0, 1, 2, None, last - 1, last]
        words = [
            "..."
            if k is None
            else f"({x[k]:g}, {y[k]:g})" + ("" if self._joined[0, k] or k == last else " |")
            for k in shown
        ]
        return f"Curve({size}: {' '.join(words)})"

    def _cell_counts(self) -> np.ndarray:
        return segment_starts(~np.isnan(self._coordinates[0]), self._joined).sum(axis=1)

    def _mesh(self, rows: np.ndarray) -> Segments:
        return Segments([values[rows] for values in self._coordinates], self._joined[rows])

    def _interpolate(self, rows: np.ndarray, *inputs: np.ndarray) -> Arrays:
        (at,), x = inputs, self._coordinates[0]
        k = last_at_or_before(x, rows, at)
        off = (k < 0) | (~self._joined[rows, k] & (x[rows, k] != at))
        if (outside := np.flatnonzero(off)).size:
            at, row = at.copy(), rows[outside]
            for end, inner in ((0, -1), (1, 2)):  # the end of the last piece, the start of the next
                ends, inners = (
                    x[row, (k[outside] + n).clip(0, x.shape[1] - 1)] for n in (end, inner)
                )
                at[outside] = onto_end(at[outside], ends, np.abs(ends - inners))
            k[outside] = last_at_or_before(x, row, at[outside])
        on_point = (k >= 0) & (x[rows, k] == at)
        between = (k >= 0) & self._joined[rows, k] & ~on_point
        after = np.where(between, k + 1, k)
        share = np.where(on_point, 0.0, np.nan)
        np.divide(at - x[rows, k], x[rows, after] - x[rows, k], out=share, where=between)
        return [y[rows, k] + share * (y[rows, after] - y[rows, k]) for y in self._coordinates[1:]]
