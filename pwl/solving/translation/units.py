"""Units in which the solver's tolerances are harmless, whatever units the model came in.

A column's *unit* is the size of a typical value. The curves give those of their own variables, and
the rows pass them on: the terms of a row are taken to be of one size. Where the evidence disagrees,
the unit nearest to 1 wins, and only what is uncomfortable is rescaled, so that an ordinary model
reaches the solver as it was written.

Invariant: every factor is a power of two, and that of an integer column is 1.
"""

import numpy as np
from scipy import sparse

from pwl.geometry.resolution import FINEST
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
