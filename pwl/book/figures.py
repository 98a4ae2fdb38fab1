"""One look for every figure, and the pictures that recur."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.rcsetup import cycler

import pwl

# The colour-blind-safe palette of Okabe and Ito.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#777777"
PALETTE = [BLUE, ORANGE, GREEN, RED, "#CC79A7", "#56B4E9", GREY]


def setup() -> None:
    """Set the book's style, and keep other libraries' logs off the page."""
    from matplotlib_inline.backend_inline import set_matplotlib_formats

    plt.close(plt.figure())  # the inline backend resets the style when it first loads
    set_matplotlib_formats("svg")
    plt.rcParams.update(
        {
            "figure.figsize": (6.4, 3.3),
            "figure.constrained_layout.use": True,
            "figure.facecolor": "white",  # a card of its own, so that it reads on a dark page too
            "axes.prop_cycle": cycler(color=PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.titlesize": 11,
            "font.size": 11,
            "grid.color": "#ececec",
            "legend.frameon": False,
            "legend.fontsize": 10,
            "lines.linewidth": 2,
            "lines.markersize": 5,
        }
    )
    for name in ("linopy", "pyomo"):
        logging.getLogger(name).setLevel(logging.CRITICAL)


def figure(columns: int = 1, rows: int = 1, height: float = 3.3, **options: Any) -> Any:
    """The axes of a new figure."""
    return plt.subplots(rows, columns, figsize=(6.4 if columns == 1 else 7.4, height), **options)[1]


def show(**named: Any) -> None:
    """Print numbers, arrays or solved variables, one a line and rounded."""
    width = max(map(len, named))
    for name, value in named.items():
        values = np.round(np.asarray(getattr(value, "solution", value), dtype=float), 4) + 0.0
        text = np.array2string(values, separator=", ", formatter={"all": "{:.10g}".format})
        print(f"{name:>{width}} = {' '.join(text.split())}")


def draw(f: pwl.Curve, ax: Axes | None = None, numbered: bool = False, **style: Any) -> Axes:
    """A curve, and on request the numbers of its points."""
    ax = f.plot(ax or figure(), **{"color": BLUE, "zorder": 3, **style})
    if numbered:
        x, y = f.x.values, f.y.values
        neighbours = np.pad(y, 1, mode="reflect")
        way = np.sign(np.diff(neighbours))
        aside = 2 * (way[:-1] + way[1:])  # where the curve carries on up or down, step off its line
        for k, peak in enumerate(2 * y >= neighbours[:-2] + neighbours[2:]):
            offset = (-aside[k], 7) if peak else (aside[k], -15)
            ax.annotate(str(k + 1), (x[k], y[k]), offset, textcoords="offset points", ha="center")
        ax.margins(y=0.15)
    return ax


def shade(ax: Axes, corners: np.ndarray, label: str | None = None, color: str = ORANGE) -> Axes:
    """A polygon, which may be as thin as a line or a point."""
    if len(corners):
        ax.fill(*corners.T, color=color, alpha=0.25, linewidth=0, label=label)
        thin = len(corners) <= 2
        closed = np.vstack([corners, corners[:1]]).T
        ax.plot(*closed, color=color, linewidth=7 if thin else 1, solid_capstyle="round")
    if label:
        ax.legend()
    return ax


def draw_sweeps(f: pwl.Curve, sweeps: Mapping[str, pd.DataFrame]) -> None:
    """The range of y that each model allows, over the curve."""
    axes = np.atleast_1d(figure(len(sweeps), height=2.9, sharey=True))
    for ax, (title, table) in zip(axes, sweeps.items(), strict=True):
        draw(f, ax, marker="")
        ax.vlines(table.index, table.least, table.greatest, color=GREY, linewidth=1)
        ax.plot(table.greatest, "v", color=RED, label="max y", zorder=4)
        ax.plot(table.least, "^", color=GREEN, label="min y", zorder=4, markerfacecolor="none")
        ax.set_title(title)
        ax.label_outer()
    axes[-1].legend(loc="lower right")


def draw_code(code: xr.DataArray, ax: Axes, title: str = "") -> None:
    """A table of small whole numbers as shaded squares, its first dimension running across."""
    values = code.values.T.astype(int)
    top = max(values.max(), 1)
    ax.imshow(
        values, cmap=LinearSegmentedColormap.from_list("", ["#f2f2f2", BLUE]), vmin=0, vmax=top
    )
    for (row, column), value in np.ndenumerate(values):
        ink = "white" if value > top / 2 else "black"
        ax.text(column, row, str(value), ha="center", va="center", color=ink)
    across, down = code.dims
    ax.set_xticks(range(values.shape[1]), code[across].values)
    ax.set_yticks(range(values.shape[0]), code[down].values)
    ax.set(xlabel=across, ylabel=down, title=title, frame_on=False)
    ax.tick_params(length=0)
    ax.grid(False)


def draw_bars(values: Any, ax: Axes, title: str, along: str, color: str = BLUE) -> None:
    """One bar for each member of a set numbered from 1."""
    heights = np.asarray(getattr(values, "solution", values)).ravel()
    members = np.arange(1, len(heights) + 1)
    ax.bar(members, heights, color=color, width=0.6)
    ax.set(xticks=members, xlabel=along, ylabel=title)


def draw_network(flow: xr.DataArray, ax: Axes, title: str) -> None:
    """Flows from sources on the left to sinks on the right, as lines as wide as they are large."""
    heights = [np.linspace(1, 0, size) for size in flow.shape]
    for (i, j), amount in np.ndenumerate(flow.values):
        used = amount > 1e-6
        look = {"color": BLUE, "linewidth": 0.5 * amount, "alpha": 0.7} if used else {}
        ax.plot(
            [0, 1], [heights[0][i], heights[1][j]], **{"color": "#dddddd", "linewidth": 0.5, **look}
        )
    for side, (color, totals) in enumerate(
        [(ORANGE, flow.values.sum(1)), (GREEN, flow.values.sum(0))]
    ):
        ax.scatter(np.full(len(totals), side), heights[side], s=520, color=color, zorder=3)
        for height, total in zip(heights[side], totals, strict=True):
            ax.text(side, height, f"{total:.0f}", ha="center", va="center")
    ax.set(title=title, xlim=(-0.15, 1.15), ylim=(-0.12, 1.12), yticks=[], frame_on=False)
    ax.set_xticks([0, 1], ["supply", "demand"])
    ax.tick_params(length=0)
    ax.grid(False)
