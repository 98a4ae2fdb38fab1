"""Decomposition: split the program into its connected components, and share the gap among them.

One tree for independent parts must explore every combination of their nodes; separate trees only
the sum.

Invariants: a subproblem is one component or several, with at least one curve. No row joins two
subproblems, so their objectives add up to the program's, and so do their bounds.

Source: the components presolver of Gamrath, Koch, Martin, Miltenberger and Weninger (2015).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from pwl.solving.program import Outcome
from pwl.solving.result import ABSOLUTE_GAP
from pwl.solving.search.hulls import Hulls, Incumbent
from pwl.solving.search.subproblem import Subproblem
from pwl.solving.solvers.highs import Solver


def split(solver: Solver, hulls: Hulls, root: Outcome) -> list[Subproblem]:
    assert root.values is not None
    row_part, column_part = _assign_parts(hulls, root.values)
    # Sorted by part, the matrix is block diagonal, and each block is a cheap slice of it.
    row_order, row_slices = _sort_by_part(row_part, column_part.max() + 1)
    column_order, column_slices = _sort_by_part(column_part, column_part.max() + 1)
    blocks, sorted_column = hulls.program.part(row_order, column_order), np.argsort(column_order)
    parts = []
    for rows, columns in zip(row_slices, column_slices, strict=True):
        original = column_order[columns]
        points = hulls.points.subset(original[original >= hulls.offset] - hulls.offset)
        x_column = np.where(points.x_column < 0, -1, sorted_column[points.x_column] - columns.start)
        block = Hulls(blocks.part(rows, columns), points._replace(x_column=x_column))
        parts.append(Subproblem(solver, block, original, root))
    return parts


def _assign_parts(hulls: Hulls, root_values: np.ndarray) -> list[np.ndarray]:
    """The part of each row and each column. All that the root LP already solves makes one part."""
    of_row, of_column = hulls.program.components()
    count = max(of_row.max(), of_column.max()) + 1
    of_curve = of_column[hulls.offset + hulls.whole.first]
    needs_search, has_curve = np.zeros((2, count), dtype=bool)  # (components,)
    needs_search[of_curve[hulls.violated(hulls.support(root_values[hulls.offset :]))]] = True
    needs_search[of_column[hulls.program.fractional(root_values)]] = True
    has_curve[of_curve] = True
    group = np.where(needs_search, np.arange(count), -1)
    group[~has_curve] = group[of_curve].min()  # it has no search of its own, so it joins another
    part = np.unique(group, return_inverse=True)[1]
    return [part[of_row], part[of_column]]


def _sort_by_part(part: np.ndarray, count: int) -> tuple[np.ndarray, list[slice]]:
    order = np.argsort(part, kind="stable")
    edges = np.searchsorted(part[order], np.arange(count + 1))
    return order, list(map(slice, edges[:-1], edges[1:]))


def share_gap(parts: list[Subproblem], gap: float, search: Callable[[Subproblem], None]) -> None:
    """Search each part to its share of the gap. What one does not use passes to the rest."""
    objectives = np.array([part.objective for part in parts])
    bounds = np.array([part.bound for part in parts])
    used = 0.0
    for turn, index in enumerate(np.argsort(objectives - bounds)):
        part, sharing = parts[index], len(parts) - turn
        objectives[index] = bounds[index] = 0  # so that the sums are those of the other parts
        part.solver.clock.others = objectives.sum(), bounds.sum()
        others = bounds.sum() + used  # a part that is done costs its bound plus the gap it used
        part.allowed_gap = partial(_share, gap, others, used, sharing)
        search(part)
        objectives[index], bounds[index] = part.objective, part.bound
        used += max(part.objective - part.bound, 0) if part.incumbent else 0


def _share(gap: float, others: float, used: float, sharing: int, objective: float) -> float:
    """A part's absolute gap, if it reaches ``objective`` and the rest add up to ``others``."""
    # A shade under the gap, so that rounding in the final solve cannot push it over.
    total = max(gap * abs(others + objective), ABSOLUTE_GAP) * 0.999
    return max(total - used, 0) / sharing


def hand_out(incumbent: Incumbent, parts: list[Subproblem]) -> None:
    """Give each part its share of a solution of the whole."""
    for part in parts:
        hulls = part.hulls
        values = incumbent.values[part.columns[: hulls.offset]]
        segments = incumbent.segments[hulls.points.curve[hulls.whole.first]]
        part.incumbent = Incumbent(hulls.program.cost[: hulls.offset] @ values, values, segments)


def combine(hulls: Hulls, parts: list[Subproblem]) -> Incumbent:
    """The incumbents of all the parts as one."""
    values, segments = np.zeros(hulls.offset), np.zeros(len(hulls.whole.first), dtype=int)
    for part in parts:
        assert part.incumbent is not None
        values[part.columns[: part.hulls.offset]] = part.incumbent.values
        segments[part.hulls.points.curve[part.hulls.whole.first]] = part.incumbent.segments
    return Incumbent(sum(part.objective for part in parts), values, segments)
