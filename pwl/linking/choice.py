"""Which entities get which formulation, and why. The benchmarks set the rules of ``auto``."""

from functools import partial
from typing import Any

import numpy as np

from pwl.curve import Curve
from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.formulations import REGISTRY
from pwl.geometry.segments import Segments
from pwl.linking.graphs import graph_of
from pwl.linking.operands import Operands
from pwl.linking.perspective import Sizes
from pwl.rows import convexity
from pwl.rows.builder import Block
from pwl.rows.graph import Graph
from pwl.typing import Method

SHORT, LONG = 32, 100
# MC's rows hold slopes. Past this multiple of the curve's own, they magnify the tolerances.
STEEP = 1e4


def choose_blocks(operands: Operands, sizes: Sizes, method: Method) -> tuple[list[Block[Any]], str]:
    """The blocks to build, and the reason for their methods."""
    if sizes.varies and method != "auto" and not REGISTRY[method].takes_scale:
        able = [name for name, entry in REGISTRY.items() if entry.takes_scale and name != "lp"]
        usable = [name for name in able if isinstance(operands.f, Curve) or REGISTRY[name].surface]
        raise ValueError(
            f"The method {method!r} cannot take a variable as scale. Use {', '.join(usable)} or "
            "auto."
        )
    graph_at, everyone = partial(graph_of, operands, sizes), np.arange(len(operands.linked))
    if not len(everyone):
        return [], "every entry is masked"
    if method != "auto":
        graph = graph_at(everyone, discrete=method != "lp")
        if method == "lp":
            _require_exact(graph, operands.entities)
        return [Block(method, graph)], "it was asked for by name"
    if not isinstance(operands.f, Curve):
        reason = "a surface has many triangles, and log needs the fewest binaries"
        return [Block("log", graph_at(everyone, discrete=True))], reason

    graph = graph_at(everyone, discrete=False)
    exact = convexity.lp_is_exact(graph)
    if exact.all():
        return [Block("lp", graph)], "every curve bends the way its sense allows"
    if exact.any() or graph.is_sized or graph.mesh.is_open.any():
        graph = graph_at(everyone[~exact], discrete=True)
    method, reason = _with_integers(graph)
    if not exact.any():
        return [Block(method, graph)], reason
    reason = f"lp is exact for {exact.sum()} of {len(exact)} entities; for the rest, {reason}"
    return [Block("lp", graph_at(everyone[exact], discrete=False)), Block(method, graph)], reason


def _require_exact(graph: Graph[Segments], entities: Entities) -> None:
    for fault, where in convexity.obstacles(graph).items():
        if bad := first(where):
            curve = entities.describe("the curve", graph.rows[bad[0]])
            raise ValueError(
                f"The method 'lp' would not be exact: {curve} {fault} at point {bad[1] + 1} "
                f"(x = {graph.inputs[0].original[bad]:g}). Use method='auto'."
            )


def _with_integers(graph: Graph[Segments]) -> tuple[Method, str]:
    segments = graph.mesh.cell_count.mean()
    if graph.is_sized:
        return "log", "of the methods that take a variable scale, log needs the fewest binaries"
    if segments > LONG:
        return "log", f"the curves have over {LONG} segments, and log needs the fewest binaries"
    if _too_steep(graph):
        return "incr", "a segment is nearly vertical, and incr needs no slopes"
    if segments > SHORT:
        return "mc", f"the curves have {SHORT} to {LONG} segments, where mc does best on HiGHS"
    if _has_economies_of_scale(graph):
        return "mc", "the curves are concave costs, which HiGHS solves fastest with mc"
    return "incr", "the curves are short, and a branch on incr splits one into left and right"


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
