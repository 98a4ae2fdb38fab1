"""The values of curves at given inputs."""

import numpy as np

from pwl.data.arrays import Arrays, last_at_or_before
from pwl.data.points import onto_end


def interpolate(
    coordinates: Arrays, joined: np.ndarray, is_open: np.ndarray, rows: np.ndarray, at: np.ndarray
) -> Arrays:
    """Each output of curve ``rows[i]`` at ``at[i]``; NaN off its domain."""
    x = coordinates[0]
    k = last_at_or_before(x, rows, at)
    off = (k < 0) | (~joined[rows, k] & (x[rows, k] != at))
    if (outside := np.flatnonzero(off)).size:
        at, row = at.copy(), rows[outside]
        for end, inner in ((0, -1), (1, 2)):  # the end of the last piece, the start of the next
            ends, inners = (x[row, (k[outside] + n).clip(0, x.shape[1] - 1)] for n in (end, inner))
            at[outside] = onto_end(at[outside], ends, np.abs(ends - inners))
        k[outside] = last_at_or_before(x, row, at[outside])
    on_point = (k >= 0) & (x[rows, k] == at)
    on_line = (k >= 0) & joined[rows, k] & ~on_point
    if is_open.any():
        last = (~np.isnan(x)).sum(axis=1)[rows] - 1
        beyond = ((k < 0) & is_open[rows, 0]) | ((k == last) & ~on_point & is_open[rows, 1])
        beyond &= np.isfinite(at)
        k, on_line = np.where(beyond, k.clip(0, last - 1), k), on_line | beyond
    after = np.where(on_line, k + 1, k)
    share = np.where(on_point, 0.0, np.nan)
    np.divide(at - x[rows, k], x[rows, after] - x[rows, k], out=share, where=on_line)
    return [y[rows, k] + share * (y[rows, after] - y[rows, k]) for y in coordinates[1:]]
