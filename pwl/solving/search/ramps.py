"""Cuts for curves whose inputs are tied in pairs, as a ramp limit ties one hour to the next.

The hull lets a unit blend its least and greatest outputs, and so creep across a nonconvex stretch
for nothing. But if x <= x' + r, then g(x) <= g(x' + r) for any rising g. Take a g that climbs from
0 to 1 between two *marks* a and b. If those are points of the one curve, and a - r and b - r of the
other, both sides are sums of weights, and the inequality is a row.

The marks are the points where an optimum may rest, and all that whole ramps lead to from them. With
those, each unit's weights describe a blend of whole schedules that keep to its limits.

Invariant: new points lie on old segments, and the rows hold for every point of the curves.

Source: these are the closure constraints of Hochbaum and Naor (1994), on an uneven grid.
"""

import numpy as np
from scipy import sparse

from pwl.solving.search.hulls import Cells, Hulls, Points, spans
from pwl.solving.search.propagation import own_rows
from pwl.solving.search.subproblem import Subproblem

# A curve with more marks than this gets no cuts, since their terms grow as its square.
MOST_MARKS = 48
# As shares of the size of x: places this close differ by rounding, which marks that are less than
# NARROWEST apart would magnify.
SAME, NARROWEST = 1e-12, 1e-4


def with_cuts(whole: Subproblem) -> Hulls | None:
    """``None`` unless a ramp limit binds on a violated curve."""
    hulls = whole.hulls
    high, low, ramp = _pairs(hulls)
    x = whole.root_values[hulls.functions.x_columns[0]]
    binds = x[high] - x[low] >= ramp - 1e-6 * hulls.extents[0, high]
    violated = whole.violated_at_root
    if not (binds & (violated[high] | violated[low])).any():
        return None
    marks = _marks(hulls, high, low, ramp)
    finer = _with_points(hulls, marks)
    return _with_rows(finer, marks, high, low, ramp)


def _pairs(hulls: Hulls) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows that say ``x[high] <= x[low] + ramp`` of two curves, not both convex."""
    rows, functions = own_rows(hulls), hulls.functions
    curve_of = np.full(hulls.offset + 1, -1)  # by column, and for column -1
    curve_of[functions.x_columns[0, functions.is_curve]] = np.flatnonzero(functions.is_curve)
    terms = np.flatnonzero(np.bincount(rows.row)[rows.row] == 2).reshape(-1, 2)
    terms = np.where(rows.positive[terms[:, :1]], terms, terms[:, ::-1]).T  # (2, rows)
    (high, low), (up, down) = curve_of[rows.column[terms]], rows.coefficient[terms]
    is_bent = hulls.over_cells(np.add, ~hulls.cells.continues_run) > 1
    ramp = rows.limit[rows.row[terms[0]]] / up
    least, most = hulls.ends[:, 0]
    usable = (high >= 0) & (low >= 0) & (up == -down) & (is_bent[high] | is_bent[low])
    usable &= most[high] > least[low] + ramp
    return high[usable], low[usable], ramp[usable]


def _sizes(hulls: Hulls) -> np.ndarray:
    return np.abs(hulls.ends[:, 0]).max(axis=0)


def _marks(hulls: Hulls, high: np.ndarray, low: np.ndarray, ramp: np.ndarray) -> np.ndarray:
    """As complex numbers ``curve + 1j * x``, which numpy sorts by curve and then by x."""
    x, owner, margin = hulls.points.x[0], hulls.points.owner, SAME * _sizes(hulls)
    least, most = hulls.ends[:, 0]
    source, target, shift = np.append(high, low), np.append(low, high), np.append(-ramp, ramp)
    left, right = hulls.cells.corners[[0, -1]]
    is_seed = np.isin(owner, source)
    is_seed[left[1:][(left[1:] == right[:-1]) & ~hulls.cells.continues_run[1:]]] = False
    marks = new = np.unique((owner + 1j * x)[is_seed])
    while len(new):
        edges = np.searchsorted(new.real, np.arange(len(least) + 1))
        has_few = np.bincount(marks.real.astype(int), minlength=len(least)) <= MOST_MARKS
        lengths = (np.diff(edges) * has_few)[source]  # (pairs, each way)
        at = new.imag[spans(edges[source], edges[source] + lengths)] + np.repeat(shift, lengths)
        curve = np.repeat(target, lengths)
        new = np.unique((curve + 1j * at)[(least[curve] < at) & (at < most[curve])])
        near = 1j * margin[new.real.astype(int)]
        is_new = np.searchsorted(marks, new - near) == np.searchsorted(marks, new + near)
        new = new[is_new & (new - near > np.append(-1, new[:-1]))]
        marks = np.insert(marks, np.searchsorted(marks, new), new)
    return marks


def _with_points(hulls: Hulls, marks: np.ndarray) -> Hulls:
    """With a point at each mark that lies inside a segment."""
    owner, x, cells = hulls.points.owner, hulls.points.x, hulls.cells
    curve, at = marks.real.astype(int), marks.imag
    is_curve = hulls.functions.is_curve[owner]
    left = np.searchsorted(owner + 1j * x[0] * is_curve, marks, side="right") - 1
    starts = np.full(len(owner), -1)  # the cell that starts at each point, and has two ends
    wide = np.flatnonzero(cells.corners[0] != cells.corners[-1])
    starts[cells.corners[0, wide]] = wide
    right, margin = left + (starts[left] >= 0), SAME * _sizes(hulls)[curve]
    inside = (at > x[0, left] + margin) & (at < x[0, right] - margin)
    left, at = left[inside], at[inside]
    share = (at - x[0, left]) / (x[0, left + 1] - x[0, left])

    source = np.insert(np.arange(len(owner)), left + 1, left)  # (new points,)
    shares = np.insert(np.zeros(len(owner)), left + 1, share)
    position = np.arange(len(source))
    blend = sparse.csr_array(
        (
            np.append(1 - shares, shares),
            (np.append(source, source + (shares > 0)), np.tile(position, 2)),
        )
    )
    program = hulls.program.part(slice(None), slice(hulls.offset))
    program = program.with_columns(hulls.program.rows[:, hulls.offset :] @ blend, np.inf)
    points = Points(owner[source], x @ blend)

    pieces = 1 + np.bincount(starts[left], minlength=len(hulls.cell_owner))  # (cells,)
    parent = np.repeat(np.arange(len(pieces)), pieces)
    rank = spans(0 * pieces, pieces)
    corners = np.searchsorted(source, cells.corners)[:, parent]
    is_cut = pieces[parent] > 1
    corners[0] += rank
    corners[1:, is_cut] = corners[0, is_cut] + 1
    gradients = cells.gradients[..., parent]
    gradients[:2, 0, is_cut] = [[-1], [1]] / np.diff(points.x[0, corners[:2, is_cut]], axis=0)
    finer = Cells(
        corners, gradients, cells.number[parent], cells.continues_run[parent] | (rank > 0)
    )
    return Hulls(program, hulls.functions, points, finer)


def _with_rows(
    hulls: Hulls, marks: np.ndarray, high: np.ndarray, low: np.ndarray, ramp: np.ndarray
) -> Hulls:
    edges = np.searchsorted(marks.real, np.arange(len(hulls.functions.is_curve) + 1))
    counts = np.diff(edges)[high]
    lengths = np.where(counts <= MOST_MARKS, counts - 1, 0)
    step = spans(edges[high], edges[high] + lengths)  # (cuts,), as are the rest
    high, low, ramp = (np.repeat(values, lengths) for values in (high, low, ramp))
    a, b, x = marks.imag[step], marks.imag[step + 1], hulls.points.x[0]
    size = _sizes(hulls)
    usable = b - a > NARROWEST * np.maximum(size[high], size[low])
    usable &= b > hulls.ends[0, 0, low] + ramp
    high, low, ramp, a, b = (values[usable] for values in (high, low, ramp, a, b))

    def climb(curve: np.ndarray, shift: np.ndarray) -> sparse.csr_array:
        first, stop = hulls.point_edges[curve], hulls.point_edges[curve + 1]
        point, cut = spans(first, stop), np.repeat(np.arange(len(curve)), stop - first)
        g = ((x[point] + shift[cut] - a[cut]) / (b - a)[cut]).clip(0, 1).round(10)
        return sparse.csr_array((g, (cut, hulls.offset + point)), (len(a), len(hulls.program.cost)))

    rows = climb(high, 0 * ramp) - climb(low, ramp)
    program = hulls.program.with_rows(rows, np.full(len(a), -np.inf), np.zeros(len(a)))
    return Hulls(program, hulls.functions, hulls.points, hulls.cells)
