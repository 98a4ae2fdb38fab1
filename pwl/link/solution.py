"""Where a solution lies: how far from its function, and in which segment or simplex."""

import math
from typing import Any

import linopy
import numpy as np

from pwl.data.arrays import Arrays, gather
from pwl.geometry.mesh import Mesh
from pwl.link.record import Record
from pwl.rows.builder import Block
from pwl.rows.graph import Graph

NOTHING = 1e-9
"""A size below this is 0."""


def errors(model: linopy.Model, record: Record) -> np.ndarray:
    solution, error = record.solution(model), np.zeros(record.entities.size)
    for block in record.blocks:
        error[block.graph.rows] = distances(block.graph, solution).min(axis=1)
    return error


def chosen_cells(model: linopy.Model, record: Record) -> np.ndarray:
    """Each entity's cell, from 1; 0 when it is off or masked."""
    solution, cell = record.solution(model), np.zeros(record.entities.size, dtype=int)
    for block in record.blocks:
        cell[block.graph.rows] = cells_of(block, solution) + 1
    return cell


def cells_of(block: Block[Any], solution: np.ndarray) -> np.ndarray:
    """Each entity's cell, from 0; -1 when it is off."""
    return np.where(_size(block.graph, solution) > NOTHING, _nearest_cell(block, solution), -1)


def _size(graph: Graph[Mesh], solution: np.ndarray) -> np.ndarray:
    on = (graph.on.value(solution) > 0.5) * 1.0
    return on * graph.scale.value(solution).clip(min=0) if graph.is_sized else on


def _nearest_cell(block: Block[Mesh], solution: np.ndarray) -> np.ndarray:
    """A breakpoint belongs to several cells: this is the one that the discrete variables chose."""
    distance = distances(block.graph, solution)
    inputs = len(block.graph.inputs)
    most = max(2**inputs * math.factorial(inputs), 8)  # as many as meet at a point of a grid
    nearest = np.argsort(distance, axis=1, kind="stable")[:, :most]
    too_far = gather(distance, nearest) > distance.min(axis=1, keepdims=True) + 1e-6
    score = np.where(too_far, np.inf, 0)
    for rank in range(nearest.shape[1]):
        for labels, code in block.codes:
            mismatch = np.abs(solution[labels] - code(nearest[:, [rank]]))
            score[:, rank] += np.where(labels < 0, 0, mismatch).sum(axis=1)
    return gather(nearest, score.argmin(axis=1))


def distances(
    graph: Graph[Mesh],
    solution: np.ndarray,
    details: Arrays | None = None,
    least_size: np.ndarray | float = 1.0,
) -> np.ndarray:
    """How far each entity is from each cell, or the origin if it is off, in units of its detail.

    A function with a size is measured per unit of that, or of ``least_size`` if that is more.
    """
    size, target = _size(graph, solution), [axis.expression.value(solution) for axis in graph.axes]
    weight = np.maximum(size, least_size) if graph.is_sized else np.ones(1)
    per_unit = [value / np.where(size > 1e-9 * weight, size, weight) for value in target]
    is_endless = graph.mesh.endless.any(axis=(1, 2))
    units = []
    for k, (axis, value) in enumerate(zip(graph.axes, target, strict=True)):
        value = value / weight
        detail = np.fmin(axis.detail, details[k]) if details else axis.detail
        # A millionth of a vast range is too much to allow near its start.
        detail = np.minimum(detail, np.maximum(np.abs(value) + 1e4 * axis.factor, 1e-5 * detail))
        # Out at a far point, or far from zero, rounding is coarser than the detail.
        local = np.minimum(np.where(is_endless, np.inf, axis.unit), detail + 1e-5 * np.abs(value))
        units.append(np.maximum(local, 1e-9 * np.abs(axis.origin * axis.factor)))
    nearest = np.full(graph.mesh.cells.mask.shape, np.inf)
    leeway = _leeway_of_data(graph, per_unit, units) if graph.has_data_for_x.any() else None
    for place in graph.mesh.places_near(per_unit, units):
        misses = [
            axis.shortfall(value[:, None] - size[:, None] * at)
            * (axis.present / (unit * weight))[:, None]
            for axis, value, at, unit in zip(graph.axes, target, place, units, strict=True)
        ]
        if leeway is not None:
            misses.append(np.where(np.abs(place[0] - per_unit[0][:, None]) > leeway, np.inf, 0))
        nearest = np.minimum(nearest, np.max(misses, axis=0))
    if graph.is_sized:  # the rows that tie a switched size to the scale have a big M
        miss = np.abs(size - graph.size.value(solution) * (graph.on.value(solution) > 0.5))
        nearest = np.maximum(nearest, (miss / weight)[:, None])
    return np.where(graph.mesh.cells.mask, nearest, np.inf)


def _leeway_of_data(graph: Graph[Mesh], target: Arrays, units: Arrays) -> np.ndarray:
    """How far x may move to meet its curve, as a column; infinite unless x is data.

    Data gets only what it needs to reach the curve at all. Given a tolerance, it would climb a
    steep segment or cross a jump, and y would be near the curve but far from f(x).
    """
    x, axis = target[0], graph.inputs[0]
    moves = [np.abs(place[0] - x[:, None]) for place in graph.mesh.places_near(target, units)]
    least = np.where(graph.mesh.cells.mask, np.min(moves, axis=0), np.inf).min(axis=1)
    rounding = 1e-15 * (np.abs(x) + np.abs(axis.origin * axis.factor))
    return np.where(graph.has_data_for_x, least + rounding, np.inf)[:, None]
