"""Between a linopy model and the arrays that solvers, the search and the gate work on."""

from typing import Any

import linopy
import numpy as np
from scipy import sparse

from pwl.link.record import records
from pwl.linopy_bridge.reading import ordered_sets
from pwl.linopy_bridge.solving import store
from pwl.rows.algebra import Linear
from pwl.rows.builder import Block
from pwl.solving.bounds import LARGE, big_ms, tightened, with_small_ms
from pwl.solving.clock import Clock
from pwl.solving.program import CONTINUOUS, INFINITE, INTEGER, Outcome, Program
from pwl.solving.translation import units, usage
from pwl.solving.translation.disjunctions import Disjunctions
from pwl.solving.translation.sizes import SizedUnits
from pwl.solving.translation.widening import built_on, refuse_widened_bounds

# With no more curves than this, the careful search costs next to nothing.
FEW_CURVES = 4


class Translation:
    """A model as a well-scaled minimisation, and the way back.

    The model's own columns and rows come first, then those that stand for its sets.
    """

    def __init__(
        self, model: linopy.Model, relaxed: bool = False, clock: Clock | None = None
    ) -> None:
        check_time = (clock or Clock(np.inf)).check
        self.model, self._relaxed = model, relaxed
        self.record_of = {b: r for r in records(model) for b in r.blocks if b.is_in(model)}
        self.blocks = list(self.record_of)
        self.matrices = m = model.matrices  # with the user's own ``scaling`` applied
        self.column_of = np.full(
            m.vlabels.max(initial=0) + 2, -1, m.vlabels.dtype
        )  # by label, and for label -1
        self.column_of[m.vlabels] = np.arange(len(m.vlabels))
        sets = [(kind, self.column_of[labels], most) for kind, labels, most in ordered_sets(model)]
        self._disjunctions = Disjunctions(_stated(m), m.vtypes == "S", sets)
        self.unscaled, self.about = self._disjunctions.program()
        recorded_bounds = built_on(model)
        refuse_widened_bounds(model, recorded_bounds, self.unscaled, m.clabels)
        program = self.unscaled.relaxed() if relaxed else self.unscaled

        check_time()
        self.is_linear = m.Q is None and m.indicator_A is None
        self._is_dwarfed = False  # whether the model asks far less of a curve than its range
        self._has_few_curves = sum(len(block.graph.rows) for block in self.blocks) <= FEW_CURVES
        self.details: dict[Block, list[np.ndarray]] = {}
        """For each axis, the length of which a millionth does not matter, or NaN."""
        self.least_size: dict[Block, np.ndarray] = {}
        """For a variable size: below this, a miss of the curve counts as it would there."""
        self.in_links, own_columns = self.rows_of(self.blocks), ~self.columns_of(self.blocks)
        # A link's record of the bounds that it was built on may hold a ray's stand-in length.
        is_record = _within(m.clabels, list(recorded_bounds.values()))
        is_users = ~self.in_links[: len(m.clabels)] & ~is_record
        user = program.part(np.flatnonzero(is_users), slice(None))
        check_time()
        unit = self._units(user, self._known_units(user, own_columns))
        check_time()
        self.column_scale = units.column_scale(unit)
        self.ranks = (program.kinds == CONTINUOUS) * (np.int8(1) + own_columns)
        """2 for the user's continuous columns, 1 for the links' and 0 for integers."""
        program = program.scaled(self.column_scale, np.ones(len(program.row_lower)), 1)
        check_time()
        self.row_scale = units.row_scale(program.rows, self.ranks, unit * self.column_scale)
        check_time()
        sign = -1 if model.sense == "max" else 1
        self.objective_scale = sign * units.objective_scale(program, unit * self.column_scale)
        self.program = program.scaled(np.ones(len(unit)), self.row_scale, self.objective_scale)
        check_time()
        if big_ms(self.program).any():
            implied = tightened(self.program, slack=1e-7)
            if (implied.lower <= implied.upper).all():
                self.program = with_small_ms(self.program, implied)
        self.fragile = self._is_fragile()
        """Whether no answer from an ordinary solve can be trusted."""
        self.to_user = 1 / (self.objective_scale * model.objective.scaling)

    def _is_fragile(self) -> bool:
        discrete = [block.graph for block in self.blocks if block.is_discrete]
        return bool(
            self._is_dwarfed
            or any(graph.fragile.any() or (graph.most > LARGE).any() for graph in discrete)
            or (np.abs(self.program.rows.data) > INFINITE).any()
            or (self.least_size and big_ms(self.program).any())
        )

    def _units(self, user: Program, known: np.ndarray) -> np.ndarray:
        sized = {b: SizedUnits(b, self._unscaled_matrix) for b in self.blocks if b.graph.is_sized}
        for ratios in (each.ratios() for each in sized.values()):
            user = user.with_rows(ratios, *np.zeros((2, ratios.shape[0])))
        unit = units.column_units(user, known)
        for block, each in sized.items():
            is_heeded = self._has_few_curves | usage.is_bare(block.graph)
            unit = each.within_bounds(unit, user, is_heeded)
            size = each.size(unit)
            self.least_size[block], self.details[block] = size.clip(max=1), each.details(unit, size)
            self._is_dwarfed |= each.is_dwarfed(self.details[block])
            for labels in block.weights.values():  # they add up to the size
                labels = labels.reshape(len(labels), -1)
                entity, member = np.nonzero(labels >= 0)
                unit[self.column_of[labels[entity, member]]] = size[entity]
        return np.where(user.kinds == INTEGER, 1, unit)

    def _known_units(self, user: Program, own_columns: np.ndarray) -> np.ndarray:
        """The units of the links' variables, and of those in their inputs and outputs."""
        widest = np.maximum(-user.lower, user.upper)
        low = np.where(own_columns | (widest <= 0) | (widest == np.inf), np.nan, widest)
        high, limits = low.copy(), usage.Limits(user)
        for block in (block for block in self.blocks if not block.graph.is_sized):
            graph, count = block.graph, len(block.graph.rows)
            sizes = [abs(self._unscaled_matrix(axis.expression, count)[0]) for axis in graph.axes]
            details, dwarfed = usage.as_used(graph, sizes, limits, self._has_few_curves)
            self.details[block] = details
            self._is_dwarfed |= dwarfed
            for size, detail in zip(sizes, details, strict=True):
                said = np.repeat(detail, np.diff(size.indptr)) / size.data
                np.fmin.at(low, size.indices, said)
                np.fmax.at(high, size.indices, said)
        return np.clip(1, low, high)

    def is_as_built(self, block: Block) -> bool:
        return not self._relaxed and self.record_of[block].is_as_built(self.model, block)

    def rows_of(self, blocks: list[Block]) -> np.ndarray:
        """Whether each row is one of these blocks', or stands for one of their sets."""
        ranges = [self.model.constraints[n].range for b in blocks for n in b.constraints.values()]
        own = _within(self.matrices.clabels, ranges)
        if not len(self.about):
            return own
        return np.append(own, np.append(self.columns_of(blocks), False)[self.about])

    def columns_of(self, blocks: list[Block]) -> np.ndarray:
        names = [name for block in blocks for name in block.variables.values()]
        own = _within(self.matrices.vlabels, [self.model.variables[n].range for n in names])
        return np.pad(own, (0, len(self.unscaled.cost) - len(own)))

    def matrix(self, expression: Linear, count: int) -> tuple[sparse.csr_array, np.ndarray]:
        """An expression as a matrix over the program's columns, and its constant."""
        matrix, constant = self._unscaled_matrix(expression, count)
        matrix.data /= self.column_scale[matrix.indices]
        return matrix, constant

    def _unscaled_matrix(
        self, expression: Linear, count: int
    ) -> tuple[sparse.csr_array, np.ndarray]:
        coefficients, labels, constant = expression.dense((count,))
        row, term = (at.astype(self.column_of.dtype) for at in np.nonzero(labels >= 0))
        column = self.column_of[labels[row, term]]
        entries = coefficients[row, term] / self.matrices.var_scaling[column]
        matrix = sparse.csr_array((entries, (row, column)), (count, len(self.unscaled.cost)))
        matrix.eliminate_zeros()
        return matrix, np.broadcast_to(constant, (count,))

    def completed(self, values: np.ndarray) -> np.ndarray:
        """A value for every column, from those of the model's own."""
        return self._disjunctions.completed(values[: len(self.matrices.vlabels)], self.column_scale)

    def by_label(self, values: np.ndarray) -> np.ndarray:
        """The values in the user's units, indexed by the labels of the variables."""
        count = len(self.matrices.vlabels)
        own = (values / self.column_scale)[:count] / self.matrices.var_scaling
        return np.append(own, np.nan)[self.column_of]

    def by_column(self, by_label: np.ndarray) -> np.ndarray:
        """The other way; NaN for the columns that stand for sets."""
        own = by_label[self.matrices.vlabels] * self.matrices.var_scaling
        return (
            np.pad(own, (0, len(self.column_scale) - len(own)), constant_values=np.nan)
            * self.column_scale
        )

    def store(self, outcome: Outcome) -> None:
        values, duals, scale = outcome.values, outcome.duals, self.objective_scale
        columns, rows = self.matrices.vlabels, self.matrices.clabels
        store(
            self.model,
            outcome.status,
            np.nan if values is None else outcome.objective / scale,
            None if values is None else (columns, (values / self.column_scale)[: len(columns)]),
            None if duals is None else (rows, (duals * self.row_scale / scale)[: len(rows)]),
        )


def _stated(m: Any) -> Program:
    """linopy's matrices as a program, in the user's sense."""
    rows = sparse.csr_array((0, len(m.vlabels)) if m.A is None else m.A)
    lower, upper = np.where(m.sense == "<", -np.inf, m.b), np.where(m.sense == ">", np.inf, m.b)
    kinds = np.where((m.vtypes == "B") | (m.vtypes == "I"), INTEGER, CONTINUOUS).astype(np.int8)
    lb, lower = (np.where(bound <= -INFINITE, -np.inf, bound) for bound in (m.lb, lower))
    ub, upper = (np.where(bound >= INFINITE, np.inf, bound) for bound in (m.ub, upper))
    lb, ub = np.where(kinds == INTEGER, [np.ceil(lb - 1e-6), np.floor(ub + 1e-6)], [lb, ub]) + 0.0
    hessian = None if m.Q is None else sparse.csr_array(m.Q)
    return Program(m.c, lb, ub, kinds, rows, lower, upper, hessian)


def _within(labels: np.ndarray, ranges: list[tuple[int, int]]) -> np.ndarray:
    """Whether each label is in one of the ranges, that is, past an odd number of their ends."""
    return np.searchsorted(np.sort(np.ravel(ranges)), labels, side="right") % 2 == 1
