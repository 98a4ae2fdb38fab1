"""Which entities get which formulation, and why. The benchmarks set the rules of ``auto``."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.formulations import REGISTRY, Formulation
from pwl.geometry.boxes import FullGrid
from pwl.geometry.segments import Segments
from pwl.geometry.simplices import Simplices
from pwl.linking.graphs import graph_of
from pwl.linking.operands import Operands
from pwl.linking.perspective import Sizes
from pwl.linking.shapes import Shapes
from pwl.rows import convexity
from pwl.rows.builder import Block
from pwl.rows.graph import Graph
from pwl.typing import Method

SHORT, LONG = 32, 100
# MC's rows hold slopes. Past this multiple of the curve's own, they magnify the tolerances.
STEEP = 1e4


def choose_blocks(
    operands: Operands, sizes: Sizes, shapes: Shapes, method: Method, groups: list[np.ndarray]
) -> tuple[list[Block[Any]], str]:
    """The blocks to build, and the reason for their methods. ``groups`` are for ``auto``."""
    if method != "auto":
        _require_able(method, sizes, shapes)
    graph_at, everyone = partial(graph_of, operands, sizes, shapes), np.arange(len(operands.linked))
    if not len(everyone):
        return [], "every entry is masked"
    if method != "auto":
        graph = graph_at(everyone, discrete=method != "lp")
        if method == "lp":
            _require_exact(graph, operands.entities)
        return [Block(method, graph)], "it was asked for by name"
    if not groups:
        return _automatic(graph_at, everyone)
    blocks, reasons = [], []
    for number, positions in enumerate(groups, start=1):
        own, reason = _automatic(graph_at, positions)
        blocks += [replace(block, group=f"_group{number}") for block in own]
        reasons.append(f"in group {number}, {reason}")
    blocks.sort(key=lambda block: block.method != "lp")
    return blocks, "the curves are grouped by length: " + "; ".join(reasons)


def _automatic(
    graph_at: Callable[..., Graph[Any]], everyone: np.ndarray
) -> tuple[list[Block[Any]], str]:
    graph = graph_at(everyone, discrete=False)
    exact = convexity.lp_is_exact(graph)
    if exact.all():
        return [Block("lp", graph)], f"every {_noun(graph)} bends the way its sense allows"
    if exact.any() or graph.is_sized or graph.mesh.endless.any():
        graph = graph_at(everyone[~exact], discrete=True)
    method: Method
    if len(graph.inputs) > 1:
        method, reason = _for_surfaces(graph)
    elif (free := _joints_worth_freeing(graph)) is not None:
        graph.mesh.free(free)
        method, reason = "incr", "the sense lets each convex run of segments do with one binary"
    else:
        method, reason = _for_curves(graph)
    if not exact.any():
        return [Block(method, graph)], reason
    reason = f"lp is exact for {exact.sum()} of {len(exact)} entities; for the rest, {reason}"
    return [Block("lp", graph_at(everyone[exact], discrete=False)), Block(method, graph)], reason


def _require_able(method: Method, sizes: Sizes, shapes: Shapes) -> None:
    is_grid = shapes.is_full_grid

    def obstacle(entry: Formulation) -> str:
        if not (shapes.is_curve or entry.surface):
            return "does not apply to a surface, unless all its inputs but one are data"
        if not (shapes.is_curve or is_grid) and entry.needs_grid:
            return "needs a grid with no holes"
        return "cannot take a variable as scale" if sizes.varies and not entry.takes_scale else ""

    if fault := obstacle(REGISTRY[method]):
        able = [name for name, entry in REGISTRY.items() if name != "lp" and not obstacle(entry)]
        raise ValueError(f"The method {method!r} {fault}. Use {', '.join(able)} or auto.")


def _noun(graph: Graph[Any]) -> str:
    return "curve" if len(graph.inputs) == 1 else "surface"


def _require_exact(graph: Graph[Any], entities: Entities) -> None:
    for fault, where in convexity.obstacles(graph).items():
        if bad := first(where):
            function = entities.describe(f"the {_noun(graph)}", graph.rows[bad[0]])
            at = ", ".join(f"{x.symbol} = {x.original[bad]:g}" for x in graph.inputs)
            raise ValueError(
                f"The method 'lp' would not be exact: {function} {fault} at point {bad[1] + 1} "
                f"({at}). Use method='auto'."
            )


def _for_surfaces(graph: Graph[Simplices]) -> tuple[Method, str]:
    if isinstance(graph.mesh, FullGrid):
        return "log", "a surface has many simplices, and log needs the fewest binaries"
    return "dlog", "there is no full grid, and of the methods left dlog needs fewest binaries"


def _for_curves(graph: Graph[Segments]) -> tuple[Method, str]:
    segments = graph.mesh.cell_count.mean()
    if graph.is_sized:
        return "log", "of the methods that take a variable scale, log needs the fewest binaries"
    if segments > LONG:
        return "log", f"the curves have over {LONG} segments, and log needs the fewest binaries"
    if _too_steep(graph):
        return "incr", "a segment is nearly vertical, and incr needs no slopes"
    if segments > SHORT:
        return "mc", f"the curves have {SHORT} to {LONG} segments, where log has no clear lead"
    if _has_economies_of_scale(graph):
        return "mc", "the curves are concave costs, which HiGHS solves fastest with mc"
    return "incr", "the curves are short, and a branch on incr splits one into left and right"


def _joints_worth_freeing(graph: Graph[Segments]) -> np.ndarray | None:
    """The convex ones, if that saves a good share of the binaries and leaves few."""
    if graph.is_sized or all(y.sense == "==" for y in graph.outputs) or graph.fragile.any():
        return None
    free, joints = convexity.convex_joints(graph), graph.mesh.joints.mask.sum()
    return free if 4 * free.sum() > joints and joints - free.sum() <= SHORT * len(free) else None


def _too_steep(graph: Graph[Segments]) -> bool:
    x = graph.inputs[0]
    return any(
        (np.abs(graph.mesh.slopes(y.points)).max(axis=1) * x.unit > STEEP * y.unit).any()
        for y in graph.outputs
    )


def _has_economies_of_scale(graph: Graph[Segments]) -> bool:
    """Whether nearly every bend is concave, with no break but a fixed charge at the start."""
    mesh, wide = graph.mesh, graph.mesh.widths > 0
    joints = wide[:, 1:] & wide[:, :-1]
    costs = [-y.points if y.sense == "<=" else y.points for y in graph.outputs]
    bends = np.concatenate([np.diff(mesh.slopes(cost))[joints] for cost in costs])
    return not mesh.breaks[:, 1:].any() and bool(4 * (bends > 0).sum() < (bends < 0).sum())
