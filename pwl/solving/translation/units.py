"""Units in which the solver's tolerances are harmless, whatever units the model came in.

A column's *unit* is the size of a typical value. The curves give those of their own variables, and
the rows pass them on: the terms of a row are taken to be of one size. Where the evidence disagrees,
the unit nearest to 1 wins, and only what is uncomfortable is rescaled, so that an ordinary model
reaches the solver as it was written.

Invariant: every factor is a power of two, and that of an integer column is 1.
"""

from typing import Any

import numpy as np
from scipy import sparse

from pwl.geometry.resolution import FINEST
from pwl.rows.graph import Graph
from pwl.rows.scaling import SMALL, comfortable_factor, power_of_two
from pwl.solving.program import INTEGER, Program, by_row

# The tolerance on a reduced cost is paid for every unit of a column's range.
LARGE_COLUMN = 1e4
ROUNDS = 8
SLAB = 100_000
# A limit this small is rounding in the data, such as sunshine at dusk.
SPECK = 1e-11


def limits(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What each range demands, which is its distance from 0; and its least finite cap. NaN if none.

    A demand is meant. A cap may be 1e9 for "no limit".
    """
    demand = np.maximum(lower, -upper)
    ends = np.abs([lower, upper])
    cap = np.fmin.reduce(np.where((ends > SPECK) & (ends < np.inf), ends, np.nan))
    return np.where(demand > SPECK, demand, np.nan), cap


class Limits:
    """The bounds and right-hand sides that bear on each column."""

    def __init__(self, user: Program) -> None:
        rows = user.rows.tocoo()
        of_rows = np.array(limits(user.row_lower, user.row_upper))[:, rows.row] / np.abs(rows.data)
        ends = np.abs([user.lower, user.upper])
        self._column = np.concatenate([rows.col, *[np.arange(len(user.cost))] * 2])
        self._size = np.concatenate([of_rows[1], *np.where(ends > SPECK, ends, np.nan)])
        self._demand = np.nan_to_num(limits(user.lower, user.upper)[0])
        np.fmax.at(self._demand, rows.col, of_rows[0])

    def asked_of(self, sizes: sparse.csr_array, reach: np.ndarray) -> np.ndarray:
        """For each expression, its largest demand, or cap short of ``reach``; NaN if none."""
        most, largest = np.zeros(sizes.shape[1]), self._demand.copy()
        most[sizes.indices] = np.repeat(reach, np.diff(sizes.indptr)) / sizes.data
        within = self._size < most[self._column]
        np.maximum.at(largest, self._column[within], self._size[within])
        found = by_row(np.maximum, sizes, sizes.data * largest[sizes.indices], 0)
        return np.where(found > 0, found, np.nan)

    def least(self, sizes: sparse.csr_array) -> np.ndarray:
        """For each expression, the smallest limit of any kind; NaN if none."""
        smallest = np.full(sizes.shape[1], np.nan)
        np.fmin.at(smallest, self._column, self._size)
        return by_row(np.fmin, sizes, sizes.data * smallest[sizes.indices], np.nan)


def as_used(
    graph: Graph[Any], sizes: list[sparse.csr_array], limits: Limits, few: bool
) -> tuple[list[np.ndarray], bool]:
    """The unit of each axis, by entity; and whether one dwarfs all that the model asks of it.

    Nothing in a curve from 0 to 1e9 shows whether it is in watts, or means "no limit". The bounds
    and constraints on it do. A tiny limit on an ordinary curve looks the same but is harmless, so
    it counts only where there are so ``few`` curves that extra care costs nothing. But a bare
    curve, or one with far points, may hide its scale. So its nearest point always counts, and if it
    is vast, so does every limit that is not tiny. A ray has no length but a stand-in, so tiny
    limits count for a bare curve if its whole link has no others.
    """
    details, asked, shares = [], [], []
    bare = is_bare(graph)
    is_heeded = few | bare | graph.fragile
    for axis, size in zip(graph.axes, sizes, strict=True):
        is_level = axis.is_level & (axis.origin == 0)
        detail = np.where(is_level, np.abs(axis.points[:, 0]) / 100, axis.detail)
        if axis.sense == "==" and (is_zero := (detail == 0) & (np.diff(size.indptr) == 1)).any():
            least = limits.least(size)  # all that can show the unit of a variable held to 0
            detail = np.where(is_zero & (least < SMALL), least, detail)
        details.append(
            detail := np.where(axis.present & graph.can_be_on & (detail > 0), detail, np.nan)
        )
        asked.append(limits.asked_of(size, 0.99 * detail))
        is_vast = detail >= 1e6 * axis.factor
        tiny_counts = few | bare
        if not few and bare.any():
            largest = limits.asked_of(size, np.full(len(detail), np.inf))
            tiny_counts &= not (largest >= SMALL * axis.factor).any()
        counts = tiny_counts | (is_vast & (asked[-1] >= SMALL * axis.factor))
        if is_heeded.any():  # the least sign, but keep the largest demand within the solver's reach
            own = np.abs(axis.points).min(axis=1, where=axis.points != 0, initial=np.inf)
            least = limits.least(size)
            least[~(tiny_counts | (is_vast & (least >= SMALL * axis.factor)))] = np.nan
            least = np.fmin(least, np.where(own > 1e-13 * detail, own, np.nan))
            least[~is_heeded] = np.nan
            asked[-1] = np.fmin(asked[-1], np.maximum(least, 1e-6 * np.nan_to_num(asked[-1])))
            counts |= least < FINEST * detail
        shares.append(np.where(counts & ~is_level, asked[-1] / detail, np.nan))
    share = np.fmin.reduce(shares)  # (entities,)
    if not (dwarfed := share < FINEST).any():
        return details, False
    for axis, detail, own in zip(graph.axes, details, asked, strict=True):
        near = np.fmax(
            np.maximum(
                share.clip(min=1e-7) * detail * np.isnan(own), np.abs(axis.points).min(axis=1)
            ),
            own,
        )
        detail[dwarfed] = np.minimum(detail, near)[dwarfed]
    return details, True


def is_bare(graph: Graph[Any]) -> np.ndarray:
    """Whether each entity is a curve with no point between its ends, unless next to zero."""
    if len(graph.inputs) > 1:
        return np.zeros(len(graph.rows), dtype=bool)
    x = graph.inputs[0].points
    first, last = x[:, :1], x[:, -1:]
    return ((x == first) | (x == last) | (np.abs(x) < FINEST * (last - first))).all(axis=1)


def column_units(program: Program, known: np.ndarray) -> np.ndarray:
    """``known``, with NaN replaced by the units that the rows, bounds and costs suggest."""
    integer = program.kinds == INTEGER
    unit, sizes = np.where(integer, np.nan, known), abs(program.rows)
    row_demand, row_cap = limits(program.row_lower, program.row_upper)
    demand, cap = limits(program.lower, program.upper)
    widest = np.maximum(-program.lower, program.upper)
    demand[(demand < FINEST * widest) & (widest < 1e8)] = np.nan  # it only says "not quite 0"
    of_integers = np.where(integer[sizes.indices], sizes.data, np.nan)  # such as a big M
    row_cap = np.fmin(row_cap, by_row(np.fmin, sizes, of_integers, np.nan))

    # Caps speak only for the columns that nothing else reaches.
    for of_row, own in ((row_demand, demand), (row_cap, cap)):
        if (wanted := np.isnan(unit) & ~integer).any():
            found = _spread(sizes, unit, wanted, of_row, row_demand, own)
            unit = np.where(wanted, np.minimum(found, np.maximum(widest, 1)), unit)
    if (priced := np.isnan(unit) & ~integer & (program.cost != 0)).any():
        terms = np.abs(program.cost) * np.where(integer, 1, unit)
        typical = np.median(terms[terms > 0]) if (terms > 0).any() else 1
        unit[priced] = typical / np.abs(program.cost[priced])
    return np.nan_to_num(unit, nan=1)


def _spread(
    sizes: sparse.csr_array,
    unit: np.ndarray,
    wanted: np.ndarray,
    of_row: np.ndarray,
    row_demand: np.ndarray,
    own: np.ndarray,
) -> np.ndarray:
    """Pass units along the rows. A row with no known term says ``of_row``; a column, ``own``."""
    by_column = sparse.csr_array(sizes.T)
    for _ in range(ROUNDS):
        largest = by_row(np.fmax, sizes, sizes.data * unit[sizes.indices], np.nan)  # (rows,)
        row_unit = np.fmax(np.where(np.isnan(largest), of_row, largest), row_demand)
        said = row_unit[by_column.indices] / by_column.data  # (nonzeros,)
        low, high = (op(by_row(op, by_column, said, np.nan), own) for op in (np.fmin, np.fmax))
        unknown, unit = np.isnan(unit).sum(), np.where(wanted, np.clip(1, low, high), unit)
        if np.isnan(unit).sum() == unknown:
            break
    return unit


def column_scale(unit: np.ndarray) -> np.ndarray:
    return power_of_two(comfortable_factor(unit, LARGE_COLUMN))


def row_scale(
    rows: sparse.csr_array, ranks: np.ndarray, unit: np.ndarray | None = None
) -> np.ndarray:
    """Factors that bring each row's largest coefficient near 1, among its columns of top rank.

    That leaves out the binaries, with their big Ms, of a row that has other columns. Given the
    ``unit`` of each column, rows that are comfortable are left alone.
    """
    # A slab at a time, or the arrays below would take several times the memory of the model.
    cuts = np.unique(np.searchsorted(rows.indptr, np.arange(SLAB, rows.nnz, SLAB)))
    slabs = map(slice, [0, *cuts], [*cuts, rows.shape[0]])
    return np.concatenate([_row_scale(rows[slab], ranks, unit) for slab in slabs])


def _row_scale(rows: sparse.csr_array, ranks: np.ndarray, unit: np.ndarray | None) -> np.ndarray:
    rank, size = ranks[rows.indices], np.abs(rows.data)
    counted = rank == np.repeat(by_row(np.maximum, rows, rank, 0), np.diff(rows.indptr))
    high = by_row(np.maximum, rows, size * counted, 1)
    if unit is None:
        return power_of_two(1 / high)
    counted &= size > 1e-13 * np.repeat(high, np.diff(rows.indptr))  # not a speck of rounding
    low = by_row(np.minimum, rows, np.where(counted, size, np.inf), np.inf)
    term = by_row(np.maximum, rows, size * counted * unit[rows.indices].clip(max=1), 1)
    wanted = np.where((term >= SMALL) & (high <= 1e3), 1, 1 / high)
    # Small coefficients must survive: shrink the row less for their sake, or stretch it a little.
    needed = np.minimum(SMALL / low, 1e9 / high)
    stretched = np.maximum(needed.clip(max=1), np.minimum(1e-8 / low, 100 / high))
    only_integers = by_row(np.maximum, rows, rank, 0) == 0  # whose unit of 1 is no guess
    return power_of_two(np.maximum(wanted, np.where(only_integers, needed, stretched)))


def objective_scale(program: Program, unit: np.ndarray) -> float:
    """A factor that lifts the least cost, and the typical term, clear of the tolerances.

    ``program`` and ``unit`` have their columns scaled.
    """
    cost = np.abs(program.cost)
    if program.hessian is not None:
        cost = np.maximum(cost, abs(program.hessian) @ unit)
    counted = cost > 1e-15 * cost.max(initial=0)
    movable = counted & (program.lower < program.upper)
    counted = movable if movable.any() else counted
    if not counted.any():
        return 1.0
    least, most, typical = (
        cost[counted].min(),
        cost[counted].max(),
        np.median((cost * unit)[counted]),
    )
    wanted = max(1e-2 / least, max(1, 0.1 * unit.max()) / typical)
    allowed = min(max(1e7 / most, 1e-5 / least), 1e11 / most)
    return float(power_of_two(min(wanted if wanted > 16 else 1, allowed)))
