"""The hull relaxation, as the search holds it: a weight on each point of each function.

A *cell* is a segment of a curve, or a simplex of a surface. A *convex run* is a stretch of segments
that ends at a jump, a gap or a nonconvex point; a simplex is a run of its own. Any blend of points
within one run is as good as a point of the function. A function is *violated* when its weights
blend points of different runs. A *domain* says which cells are allowed, as one flag for each.

Invariants: points and cells lie in flat arrays, function after function, and along a curve with x
rising. The weights are the program's last columns. Every function has a cell.

Source: the SOS2 condition of Beale and Tomlin (1970), widened from a segment to a run.
"""

from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from pwl.solving.program import Program

POSITIVE = 1e-9
"""A weight above this counts as used."""


class Functions(NamedTuple):
    """Facts about each curve or surface, along the last axis."""

    is_curve: np.ndarray
    is_always_on: np.ndarray
    x_columns: np.ndarray
    """By input: the column that equals it, or -1 if it is an expression, shifted or switched."""
    x_row: np.ndarray
    """The row that ties the first input to the weights or, if none does, the convexity row."""
    convexity_row: np.ndarray


class Points(NamedTuple):
    """Facts about each point, along the last axis."""

    owner: np.ndarray
    """Its function."""
    x: np.ndarray
    """By input. A function with fewer inputs than others is padded with 0."""


class Cells(NamedTuple):
    """Facts about each cell, along the last axis."""

    corners: np.ndarray
    """By corner: the position of its point. A cell with fewer corners repeats its last."""
    gradients: np.ndarray
    """By corner and input: how that corner's weight changes across the cell."""
    number: np.ndarray
    """Among the cells of its function, as that was linked."""
    continues_run: np.ndarray
    """It is in the same convex run as the cell before."""


Facts = TypeVar("Facts", Functions, Points, Cells)


def subset(facts: Facts, chosen: np.ndarray) -> Facts:
    chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
    return type(facts)(*(values.take(chosen, axis=-1) for values in facts))


class Incumbent(NamedTuple):
    """A feasible point: the model's own columns, and each function's cell, or -1 if it is off."""

    objective: float
    values: np.ndarray
    cells: np.ndarray


class Hulls:
    def __init__(
        self, program: Program, functions: Functions, points: Points, cells: Cells
    ) -> None:
        self.program, self.functions, self.points, self.cells = program, functions, points, cells
        self.offset = len(program.cost) - len(points.owner)  # the column of the first weight
        self.cell_owner = points.owner[cells.corners[0]]  # (cells,)
        numbers = np.arange(len(functions.is_curve) + 1)
        # Function f has those from entry f up to entry f + 1.
        self.point_edges = np.searchsorted(points.owner, numbers)
        self.cell_edges = np.searchsorted(self.cell_owner, numbers)

    def over_points(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """A sum, minimum or maximum for each function: from (points,) to (functions,)."""
        return operation.reduceat(values, self.point_edges[:-1], axis=-1)

    def over_cells(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Likewise from (cells,) to (functions,)."""
        return operation.reduceat(values, self.cell_edges[:-1], axis=-1)

    def least_corner(self, values: np.ndarray) -> np.ndarray:
        """From (points,) to (cells,)."""
        return values[self.cells.corners].min(axis=0)

    @cached_property
    def boxes(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest of each input in each cell, of shape (inputs, cells)."""
        x = self.points.x.take(self.cells.corners, axis=1)
        return x.min(axis=1), x.max(axis=1)

    @cached_property
    def ends(self) -> np.ndarray:
        """The least and greatest of each input, of shape (2, inputs, functions)."""
        return np.array([self.over_points(end, self.points.x) for end in (np.minimum, np.maximum)])

    @cached_property
    def extents(self) -> np.ndarray:
        """The range of each input, or 1 if it has none, of shape (inputs, functions)."""
        low, high = self.ends
        return np.where(high > low, high - low, 1)

    def points_in(self, domain: np.ndarray) -> np.ndarray:
        """Whether each point is a corner of a cell that is allowed."""
        allowed = np.zeros(len(self.points.owner), dtype=bool)
        allowed[self.cells.corners.compress(domain, axis=1)] = True
        return allowed

    def only(self, cells: np.ndarray) -> np.ndarray:
        """The domain that allows these cells, given by position."""
        domain = np.zeros(len(self.cell_owner), dtype=bool)
        domain[cells] = True
        return domain

    @cached_property
    def _runs(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Which points each run has, as (runs, points); and the first run of each function."""
        corners, starts_run = self.cells.corners, ~self.cells.continues_run
        is_new = np.vstack([starts_run, np.diff(corners, axis=0) != 0])  # shaped as corners
        members, edges = corners.T[is_new.T], np.append(0, is_new.sum(axis=0).cumsum())
        edges = edges[np.append(starts_run, True)]
        shape = len(edges) - 1, len(self.points.owner)
        runs = sparse.csr_array((np.ones(len(members)), members, edges), shape)
        return runs, starts_run.cumsum()[self.cell_edges[:-1]] - 1

    def violated(self, weights: np.ndarray) -> np.ndarray:
        """Whether each function uses points that no one run holds."""
        used, (runs, first_run) = (weights > POSITIVE) * 1.0, self._runs
        return np.maximum.reduceat(runs @ used, first_run) < self.over_points(np.add, used)

    def restricted(self, domain: np.ndarray) -> "Hulls":
        """With only these cells, and their points."""
        if domain.all():
            return self
        kept = self.points_in(domain)
        columns = np.concatenate([np.arange(self.offset), self.offset + np.flatnonzero(kept)])
        continues_run = self.cells.continues_run & np.roll(domain, 1)
        cells = subset(self.cells._replace(continues_run=continues_run), domain)
        cells = cells._replace(corners=(kept.cumsum() - 1)[cells.corners])
        program = self.program.part(slice(None), columns)
        return Hulls(program, self.functions, subset(self.points, kept), cells)

    def component(self, rows: np.ndarray, columns: np.ndarray, functions: np.ndarray) -> "Hulls":
        """A part that shares no row with the rest."""
        own = subset(self.functions, functions)
        convexity_row = np.searchsorted(rows, own.convexity_row)
        # An input that is 0 at every point has no weights in its row, which may so lie elsewhere.
        own = own._replace(
            x_columns=_positions(columns, own.x_columns, -1),
            x_row=_positions(rows, own.x_row, convexity_row),
            convexity_row=convexity_row,
        )
        positions = columns[columns >= self.offset] - self.offset
        points = subset(self.points, positions)
        cells = subset(
            self.cells, spans(self.cell_edges[functions], self.cell_edges[functions + 1])
        )
        return Hulls(
            self.program.component(rows, columns),
            own,
            points._replace(owner=np.searchsorted(functions, points.owner)),
            cells._replace(corners=np.searchsorted(positions, cells.corners)),
        )


def _positions(among: np.ndarray, wanted: np.ndarray, otherwise: np.ndarray | int) -> np.ndarray:
    found = np.searchsorted(among, wanted).clip(max=len(among) - 1)
    return np.where(among[found] == wanted, found, otherwise)


def spans(starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The integers from each start up to its stop, one span after another."""
    lengths = stops - starts
    return np.repeat(stops - lengths.cumsum(), lengths) + np.arange(lengths.sum())
