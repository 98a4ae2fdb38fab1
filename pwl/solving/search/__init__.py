"""Branch and bound on the curves themselves, as in the chapter "How ``pwl.solve`` works".

1. ``relaxation``: replace each curve by its convex hull; ``hulls`` holds the result.
   ``rounding`` turns an LP's point into a solution.
2. ``reduced_cost_fixing``: discard the segments that cannot beat the incumbent.
3. ``branch_and_bound``: split a curve where it is furthest from its hull, with ``propagation``.
4. ``decomposition``: search each independent ``subproblem`` on its own.
5. ``sub_mip``: hand HiGHS what the tree does not finish.

Invariants: the objective is minimised. Whenever the search stops, its bound holds for the whole
program, with all that was discarded. The user's model is not touched.

The book's bibliography has the sources. Shapes in comments count curves, points (of all curves),
columns, rows and terms (nonzeros).
"""

import numpy as np

from pwl.solving.result import relative_gap
from pwl.solving.search import decomposition, sub_mip
from pwl.solving.search.branch_and_bound import Tree
from pwl.solving.search.hulls import Hulls, Incumbent
from pwl.solving.search.propagation import propagate_at_root
from pwl.solving.search.rounding import round_and_solve
from pwl.solving.search.subproblem import Subproblem
from pwl.solving.solvers.highs import Solver

# The tree grows exponentially with the number of curves violated at once; past this, cuts pay.
MOST_VIOLATED_FOR_TREE = 20
# Closer than this, a bound and an objective differ by rounding alone.
LEAST_GAP = 1e-10


def find_optimum(
    solver: Solver, relaxation: Hulls, gap: float, start: Incumbent | None
) -> tuple[Incumbent | None, float]:
    """The best point found, if any, and a bound on the optimum."""
    hulls = propagate_at_root(relaxation)
    if hulls is None:
        return None, -np.inf
    root = solver.solve(hulls.program.relaxed())
    if root.status != "optimal":
        return None, -np.inf
    solver.clock.report(np.inf, root.objective)
    solver.clock.reserve()
    parts = decomposition.split(solver, hulls, root)
    if start:
        decomposition.hand_out(start, parts)

    # Round every part first, so that a time limit is likely to have a point to return.
    for part in parts:
        if solver.clock.remaining and not part.hulls.program.fractional(part.root_values).any():
            round_and_solve(part, part.hulls, part.root_values, part.reduced_costs)
    if len(parts) > 1:
        for part in parts:
            _close_gap(part)  # which stops at the first solution, until the gap is shared out
            if part.incumbent is None:
                return None, sum(part.bound for part in parts)

    # Shares of the gap rest on estimates of the total; if they mislead, go round again.
    gap = max(gap, LEAST_GAP)
    for allowed in (gap, gap / 2, LEAST_GAP):
        decomposition.share_gap(parts, allowed, _close_gap)
        objective, bound = sum(p.objective for p in parts), sum(p.bound for p in parts)
        if objective == np.inf:
            return None, bound
        if relative_gap(objective, bound) <= gap:
            break
    return decomposition.combine(hulls, parts), bound


def _close_gap(part: Subproblem) -> None:
    if part.finished:
        return
    hulls = part.hulls
    violated = hulls.violated(hulls.support(part.root_values[hulls.offset :]))
    if violated.sum() <= MOST_VIOLATED_FOR_TREE and not hulls.program.kinds.any():
        while Tree(part).run():
            pass  # most segments have dropped out: restart without them
    sub_mip.search(part)
