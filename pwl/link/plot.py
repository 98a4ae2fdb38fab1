"""Marking a solution on the drawing of its function."""

from typing import Any

import numpy as np

from pwl.link.record import Record
from pwl.link.solution import NOTHING

STYLE = {"color": "#D55E00", "marker": "D", "s": 55, "zorder": 5}


def mark_solution(ax: Any, record: Record, solution: np.ndarray, entities: np.ndarray) -> None:
    """Mark x against each output of a curve, or against the second input of a surface."""
    label: str | None = "solution"
    for graph in (block.graph for block in record.blocks):
        size, shown = graph.size.value(solution), np.isin(graph.rows, entities)
        scale = graph.stretch * np.where(size > NOTHING, size, 1)
        x, *others = (
            np.where(a.present, a.expression.value(solution) / a.factor + a.origin * size, np.nan)
            / scale
            for a in (graph.axes if len(graph.inputs) == 1 else graph.inputs)
        )
        for y in others:
            ax.scatter(x[shown], y[shown], label=label, **STYLE)
            label = None
    ax.legend(frameon=True)  # or its marker could pass for a second solution
