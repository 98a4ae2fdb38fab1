r"""The formulations that need more for two inputs than for one.

``log``, ``zzi`` and ``zzb`` pick a strip along each axis with their one-input rows, which leaves
a rectangle. One more binary (two for a uniform diagonal) picks its triangle, by shutting one of
two rival sets of points :math:`L_r` and :math:`R_r` (Vielma and Nemhauser, 2011; Huchette and
Vielma, 2023):

.. math::

    \sum_{k \in L_r} \lambda_k \le w_r, \quad \sum_{k \in R_r} \lambda_k \le 1 - w_r

``mc`` gives each triangle t a copy :math:`(v_{1,t}, v_{2,t})` of the inputs, and keeps it on the
inner side of the triangle's three edges, all scaled by :math:`\delta_t`.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from pwl.data.arrays import gather
from pwl.formulations.parts import Numbering, one_binary_a_cell, point_weights
from pwl.geometry.mesh import IndexSet, Mesh
from pwl.geometry.triangles import Triangles, plane
from pwl.rows.algebra import Linear
from pwl.rows.builder import Builder

Select = Callable[[Builder[Mesh], Linear, Numbering], None]


def by_axes(select: Select) -> Callable[[Builder[Triangles]], None]:
    def build(b: Builder[Triangles]) -> None:
        weight = point_weights(b)
        for axis in (0, 1):
            select(b, weight, Numbering(*b.mesh.strips(axis), suffix=f"_{axis + 1}"))
        _pick_triangle(b, weight)

    return build


def _pick_triangle(b: Builder[Triangles], weight: Linear) -> None:
    left, right = b.mesh.rivals()
    pairs = IndexSet("pair", np.ones((1, left.shape[1]), dtype=bool))
    uses_left = np.any(gather(left.transpose(0, 2, 1), b.mesh.corners), axis=2)
    w = b.binary("w", pairs, code=partial(_of_chosen, uses_left))
    b.add("left", (left * weight.stacked()).sum() <= b.most * w, pairs)
    b.add("right", (right * weight.stacked()).sum() <= b.unless(w), pairs)


def _of_chosen(by_triangle: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return gather(by_triangle, chosen[:, 0])


def multiple_choice(b: Builder[Triangles]) -> None:
    triangles = b.mesh.cells
    x1, x2 = (b.mesh.at_corners(axis.points) for axis in b.graph.inputs)
    delta = one_binary_a_cell(b)
    v1, v2 = (
        b.continuous(name, triangles, bounds=(x.min(-1).clip(max=0), x.max(-1).clip(min=0)))
        for name, x in (("v1", x1), ("v2", x2))
    )

    def on_plane(heights: np.ndarray) -> Linear:
        a1, a2, c = plane(x1, x2, heights)
        return a1 * v1 + a2 * v2 + c * delta

    # The plane that is 1 at one corner and 0 at the others is negative beyond the far edge.
    for corner, heights in enumerate(np.eye(3), start=1):
        b.add(f"edge{corner}", on_plane(heights) >= 0, triangles)
    for axis, v in zip(b.graph.inputs, (v1, v2), strict=True):
        b.add(axis.symbol, axis.expression == v.sum())
    for y in b.graph.outputs:
        height = on_plane(b.mesh.at_corners(y.points)).sum()
        b.add(y.symbol, y.expression.relate(y.sense, height), where=y.present)
