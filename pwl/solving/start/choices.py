"""The discrete choices that follow from the values of some variables."""

from dataclasses import replace
from typing import Any

import numpy as np

from pwl.geometry.segments import Segments
from pwl.link.solution import NOTHING, distances
from pwl.rows.algebra import Linear
from pwl.rows.graph import Graph
from pwl.solving.program import INTEGER
from pwl.solving.translation import Translation

UNDECIDED = -2
"""Beside the number of a cell, and -1 for off."""


def implied_choices(translation: Translation, values: np.ndarray) -> np.ndarray:
    """For each column, its value if it is a choice that ``values`` make; NaN if not."""
    known, is_own = translation.by_label(values), ~translation.columns_of(translation.blocks)
    choices = np.where((translation.program.kinds == INTEGER) & is_own, values, np.nan)
    for block in translation.blocks:
        if block.codes or block.sets:
            cells = _cells(block.graph, known)
            for labels, value in block.choices(cells.clip(min=-1)):
                decided = (labels >= 0) & (cells != UNDECIDED)[:, None]
                choices[translation.column_of[labels[decided]]] = value[decided]
    return choices


def _cells(graph: Graph[Any], known: np.ndarray) -> np.ndarray:
    """The cell nearest to each entity's inputs. Its outputs may be out of date."""
    everyone = np.zeros(len(graph.rows))
    size = graph.size.value(known) + everyone
    given = [axis.unscaled.value(known) + everyone for axis in graph.inputs]
    if not graph.is_sized:  # it is on if x is not 0
        away = [
            np.abs(x) * a.factor > 1e-6 * a.detail for x, a in zip(given, graph.inputs, strict=True)
        ]
        size = np.where(np.isnan(size) & np.any(away, axis=0), 1, size)
    can_tell = ~np.isnan([size, *given]).any(axis=0) & (size > NOTHING)

    per_unit = [
        np.where(can_tell, x / np.where(can_tell, size, 1) - axis.origin, 0) * axis.factor
        for x, axis in zip(given, graph.inputs, strict=True)
    ]
    axes = [
        replace(a, expression=Linear.of(x)) for a, x in zip(graph.inputs, per_unit, strict=True)
    ]
    axes += [
        replace(y, expression=Linear.of(everyone), present=everyone > 0) for y in graph.outputs
    ]
    one = Linear.of(1.0)
    cells = distances(replace(graph, axes=axes, on=one, size=one), known).argmin(axis=1)
    if isinstance(graph.mesh, Segments):  # at a jump, x does not say which side
        x = graph.inputs[0]
        is_jump = (np.diff(x.points) == 0) & graph.mesh.points.mask[:, 1:]
        is_here = np.abs(x.points[:, 1:] - per_unit[0][:, None]) <= 1e-6 * x.detail[:, None]
        can_tell &= ~(is_jump & is_here).any(axis=1)
    is_off = graph.on.value(known) < 0.5
    return np.where(is_off, -1, np.where(can_tell, cells, UNDECIDED))
