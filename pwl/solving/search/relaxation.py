"""Replace the MIPs that ``auto`` chose for curves by their convex hulls, and go back.

Each input and output becomes a weighted sum of its values at the points, with no rule on which
points may blend. No formulation has a tighter relaxation.

Invariant: a solution with no violated curve costs no less than some solution of the real program
that has the same integers and puts each curve that is on in the segment under its x.

Source: Vielma, Ahmed and Nemhauser (2010) for the hull; Achterberg (2007) for locks.
"""

from typing import Self

import numpy as np
from scipy import sparse

from pwl.data.arrays import gather
from pwl.geometry.segments import Segments
from pwl.link.solution import cells_of
from pwl.rows.builder import Block
from pwl.rows.graph import Axis, Graph
from pwl.solving.program import CONTINUOUS, Program
from pwl.solving.search.hulls import Hulls, Incumbent, Points
from pwl.solving.translation import Translation, units


class Relaxation:
    def __init__(self, translation: Translation, blocks: list[Block[Segments]]) -> None:
        self.translation, self.blocks = translation, blocks
        replaced = translation.columns_of(blocks)
        self.own_columns = np.flatnonzero(~replaced)
        self.own_rows = own_rows = np.flatnonzero(~translation.rows_of(blocks))
        user = translation.program.part(own_rows, self.own_columns)

        rows = [_HullRows(translation, block.graph, self.own_columns) for block in blocks]
        without_weights = user.with_rows(
            sparse.vstack([block.operands for block in rows], format="csr"),
            np.concatenate([block.lower for block in rows]),
            np.concatenate([block.upper for block in rows]),
        )
        in_user_rows = sparse.csr_array((len(own_rows), 0))
        weights = sparse.block_diag([in_user_rows, *(block.weights for block in rows)])
        # With no upper bound on a weight, its reduced cost at the root is never negative.
        program = without_weights.with_columns(weights, upper=np.inf)

        locks = _Locks(without_weights)
        self.first_curves = np.cumsum([0, *(len(block.graph.rows) for block in blocks[:-1])])
        points = [b.points(first, locks) for b, first in zip(rows, self.first_curves, strict=True)]
        self.hulls = Hulls(program, Points(*map(np.concatenate, zip(*points, strict=True))))

    @classmethod
    def of(cls, translation: Translation, blocks: list[Block] | None = None) -> Self | None:
        """For these blocks of curves, or those that ``auto`` chose a MIP for.

        ``None`` if it may stand in for none of them.
        """
        if blocks is None:
            blocks = [block for block in translation.blocks if block.fingerprint is not None]
        magnitudes = abs(translation.program.rows)
        blocks = [block for block in blocks if _is_replaceable(block, translation, magnitudes)]
        return cls(translation, blocks) if blocks else None

    def choices(self, incumbent: Incumbent) -> np.ndarray:
        """For the real program: the model's own columns, and all that the segments decide."""
        values = np.full(len(self.translation.program.cost), np.nan)
        values[self.own_columns] = incumbent.values
        by_block = np.split(incumbent.segments, self.first_curves[1:])
        for block, segments in zip(self.blocks, by_block, strict=True):
            for labels, value in block.choices(segments):
                values[self.translation.column_of[labels[labels >= 0]]] = value[labels >= 0]
        return values

    def incumbent(self, values: np.ndarray) -> Incumbent:
        """A solution of the real program, as the search holds one."""
        solution, objective = self.translation.by_label(values), self.translation.program.objective
        segments = np.concatenate([cells_of(block, solution) for block in self.blocks])
        return Incumbent(objective(values), values[self.own_columns], segments)


def _is_replaceable(block: Block, translation: Translation, magnitudes: sparse.csr_array) -> bool:
    """Whether it is as built, and the user has left its variables alone."""
    columns = translation.columns_of([block])
    in_other_rows = (magnitudes @ columns > 0) & ~translation.rows_of([block])
    used = translation.program.cost[columns].any() or in_other_rows.any()
    return not used and translation.is_as_built(block)


class _Locks:
    """For each column, how many rows could object to lowering or raising it; so can the cost."""

    def __init__(self, program: Program) -> None:
        self.program = program
        positive, negative = (program.rows > 0).T.astype(int), (program.rows < 0).T.astype(int)
        has_lower, has_upper = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
        self.down = positive @ has_lower + negative @ has_upper + (program.cost < 0)
        self.up = positive @ has_upper + negative @ has_lower + (program.cost > 0)


class _HullRows:
    """One block's rows: ``lower <= operands @ own columns + weights @ weights <= upper``."""

    def __init__(self, translation: Translation, graph: Graph[Segments], own: np.ndarray) -> None:
        self.graph, is_point = graph, graph.mesh.points.mask  # (curves, most points a curve)
        self.curve = np.nonzero(is_point)[0]  # (points,)
        count, position = len(graph.rows), np.arange(len(self.curve))
        convexity = Axis("on", graph.on, np.ones(is_point.shape), "==", np.ones(count, dtype=bool))
        self.column: dict[Axis, np.ndarray] = {}
        self.values: dict[Axis, np.ndarray] = {}
        """The points, in the units of the columns."""
        operands, weights, lower, upper = [], [], [], []
        for axis in [*graph.axes, convexity]:
            matrix, constant = translation.matrix(axis.expression, count)
            scale = _scale(axis, matrix, translation) if axis is not convexity else np.ones(count)
            matrix.data *= np.repeat(scale, np.diff(matrix.indptr))
            matrix, constant = matrix[:, own], constant * scale  # (curves, own columns)
            self.column[axis] = _single_column(matrix, constant)
            self.values[axis] = axis.points * scale[:, None]
            values = sparse.csr_array((-self.values[axis][is_point], (self.curve, position)))
            operands.append(matrix[axis.present])
            weights.append(values[axis.present])
            lower.append(np.where(axis.sense == "<=", -np.inf, -constant)[axis.present])
            upper.append(np.where(axis.sense == ">=", np.inf, -constant)[axis.present])
        self.operands, self.weights = sparse.vstack(operands), sparse.vstack(weights)
        self.lower, self.upper = np.concatenate(lower), np.concatenate(upper)

    def points(self, first_curve: int, locks: _Locks) -> Points:
        mesh, x, is_point = self.graph.mesh, self.graph.inputs[0], self.graph.mesh.points.mask
        nonconvex = np.any(gather(mesh.upright, mesh.touching), axis=-1)  # shaped as is_point
        for y in self.graph.outputs:
            before, after = np.moveaxis(gather(mesh.slopes(y.points), mesh.touching), -1, 0)
            bends = np.abs(after - before) > 1e-13 * np.abs(after)
            # A blend across a point lies above the curve if the slope rises there, else below.
            may_be_above, may_be_below = self._implied_sense(y, locks)
            blend_allowed = np.where(after > before, may_be_above[:, None], may_be_below[:, None])
            nonconvex |= bends & ~blend_allowed
        return Points(
            curve=first_curve + self.curve,
            x=self.values[x][is_point],
            joined=mesh.joined[is_point],
            nonconvex=nonconvex[is_point],
            segment=mesh.touching.max(axis=-1)[is_point],
            x_column=np.where(self.graph.is_switched, -1, self.column[x])[self.curve],
        )

    def _implied_sense(self, y: Axis, locks: _Locks) -> tuple[np.ndarray, np.ndarray]:
        """For each curve, whether y may be above it, and whether below, at no gain.

        ``==`` acts as ``>=`` where y could be lowered onto the curve with nothing in the way: no
        bound, and no lock but that of its own row. Likewise as ``<=``, but never as both.
        """
        column, program, masked = self.column[y], locks.program, ~y.present
        if y.sense != "==" or not len(program.cost):
            return masked | (y.sense == ">="), masked | (y.sense == "<=")
        lowest, highest = self.values[y].min(axis=1), self.values[y].max(axis=1)
        continuous = (column >= 0) & (program.kinds[column] == CONTINUOUS)
        can_fall = continuous & (locks.down[column] == 1) & (program.lower[column] <= lowest)
        can_rise = continuous & (locks.up[column] == 1) & (program.upper[column] >= highest)
        return masked | can_fall, masked | (can_rise & ~can_fall)


def _scale(axis: Axis, matrix: sparse.csr_array, translation: Translation) -> np.ndarray:
    """Factors that put an axis's rows in the units of their continuous columns, if any."""
    continuous = abs(matrix) @ translation.ranks > 0
    by_columns = units.row_scale(matrix, translation.ranks)
    return np.where(continuous, by_columns, units.column_scale(axis.detail))


def _single_column(matrix: sparse.csr_array, constant: np.ndarray) -> np.ndarray:
    """The column that each expression consists of, or -1 if it is anything more."""
    first_term = matrix.indptr[:-1]
    coefficient = np.append(matrix.data, 0)[first_term]  # padded for a last row with no terms
    column = np.append(matrix.indices, -1)[first_term]
    is_single = (np.diff(matrix.indptr) == 1) & (coefficient == 1) & (constant == 0)
    return np.where(is_single, column, -1)
