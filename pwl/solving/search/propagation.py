"""Domain propagation: what the model's rows say about where each curve's x can be.

One pass of ``bounds`` is made over the rows that hold no weights.

Invariant: a domain loses only segments that no feasible point needs. Only a curve with an
``x_column`` is narrowed, and most infeasibility is left for the LP to find.

Source: Achterberg (2007) applies bound tightening at every node.
"""

import numpy as np

from pwl.solving.bounds import RowsAtMost
from pwl.solving.search.hulls import Domain, Hulls


def propagate_at_root(hulls: Hulls) -> Hulls | None:
    """Without the segments that bounds and rows rule out; ``None`` if x is left in a gap."""
    domain = Propagator(hulls).propagate(hulls.whole)
    if (domain.first > domain.last).any():
        return None
    kept = hulls.mask(domain)
    return hulls.restricted(kept, hulls.points.joined & kept & np.roll(kept, -1))


class Propagator:
    def __init__(self, hulls: Hulls) -> None:
        self.hulls, program = hulls, hulls.program
        x_column = hulls.points.x_column[hulls.whole.first]  # (curves,)
        self.plain_curves = np.flatnonzero(x_column >= 0)
        self.x_columns = x_column[self.plain_curves]

        own = program.rows[:, : hulls.offset]
        usable = np.diff(own.indptr) == np.diff(program.rows.indptr)  # it has no weights
        self.rows = RowsAtMost(own[usable], program.row_lower[usable], program.row_upper[usable])

    def propagate(self, domain: Domain) -> Domain:
        """Narrow each curve to the x that the rows leave room for, given the other domains."""
        lower, upper = self._column_bounds(domain)
        self.rows.tighten(lower, upper)
        lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)  # crossed: ask the LP
        return self._covering(lower, upper).within(domain)

    def _column_bounds(self, domain: Domain) -> tuple[np.ndarray, np.ndarray]:
        """The bounds of the model's own columns, with each x held to its curve's domain."""
        program, x, own = self.hulls.program, self.hulls.points.x, slice(self.hulls.offset)
        lower, upper = program.lower[own].copy(), program.upper[own].copy()
        np.maximum.at(lower, self.x_columns, x[domain.first[self.plain_curves]])
        np.minimum.at(upper, self.x_columns, x[domain.last[self.plain_curves]])
        return lower, upper

    def _covering(self, lower: np.ndarray, upper: np.ndarray) -> Domain:
        """The points within the bounds of x, and the far end of a segment that crosses a bound."""
        hulls, points, x = self.hulls, self.hulls.points, self.hulls.points.x
        lowest = np.append(lower, -np.inf)[points.x_column]  # (points,); column -1 has no bounds
        highest = np.append(upper, np.inf)[points.x_column]
        tolerance = 1e-7 + 1e-9 * np.abs(x)  # the LP allows as much
        count_below = hulls.by_curve(np.add, x < lowest - tolerance)  # (curves,), as are the rest
        count_above = hulls.by_curve(np.add, x > highest + tolerance)
        first = np.minimum(hulls.whole.first + count_below, hulls.whole.last)
        last = np.maximum(hulls.whole.last - count_above, hulls.whole.first)
        crosses_lowest = hulls.joined_before[first] & (x[first] > lowest[first])
        crosses_highest = points.joined[last] & (x[last] < highest[last])
        return Domain(first - crosses_lowest, last + crosses_highest)
