"""Drawing curves."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pwl.data.arrays import Arrays
from pwl.data.labels import Entities
from pwl.function import Names, named_axes
from pwl.typing import Axes

MAX_LEGEND, MAX_MARKERS = 10, 60


def plot_curves(
    ax: Axes | None,
    entities: Entities,
    names: Names,
    coordinates: Arrays,
    joined: np.ndarray,
    is_open: np.ndarray,
    style: Mapping[str, Any],
) -> Axes:
    ax = named_axes(ax, "x", "y")
    x, *outputs = coordinates
    few = len(x) * len(outputs) <= MAX_LEGEND
    marker = "o" if few and x.shape[1] <= MAX_MARKERS else ""
    for row in np.flatnonzero(~np.isnan(x[:, 0])):
        breaks = np.flatnonzero(~joined[row]) + 1  # NaN lifts the pen at a jump or a gap
        lone = ~joined[row] & ~np.roll(joined[row], 1) & ~np.isnan(x[row])
        for name, y in zip(names or [None], outputs, strict=True):
            words = [*entities.labels(int(row)).values(), *([] if name is None else [name])]
            label = ", ".join(map(str, words)) if few and words else None
            path = np.insert(x[row], breaks, np.nan), np.insert(y[row], breaks, np.nan)
            (line,) = ax.plot(*path, **{"marker": marker, "label": label, **style})
            if lone.any():
                ax.plot(x[row, lone], y[row, lone], "o", color=line.get_color())
            if is_open[row].any():
                _draw_open_ends(ax, line, is_open[row])
    if few and (entities.dims or names) and "label" not in style:
        ax.legend(title=", ".join(map(str, entities.dims)) or None)
    return ax


def _draw_open_ends(ax: Any, line: Any, is_open: np.ndarray) -> None:
    """A dashed line from each to the edge of the axes, however those are widened later."""
    points = line.get_xydata()
    real = np.flatnonzero(~np.isnan(points[:, 0]))
    ends = np.array([real[:2], real[:-3:-1]])[is_open]  # each end, and its neighbour
    line.set_markevery(np.setdiff1d(real, ends[:, 0]))  # an open end is no breakpoint
    for end, inner in points[ends]:
        ray = np.transpose([end, end + 1e7 * (end - inner)])
        ax.add_artist(type(line)(*ray, color=line.get_color(), linestyle="--")).set_in_layout(False)
        ax.update_datalim([end + (end - inner) / 3])
    ax.autoscale_view()
