"""Warning, as a function is linked, of data that a solver cannot resolve."""

from typing import Any

import numpy as np

from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.data.notices import ToleranceWarning, warn
from pwl.geometry.resolution import FINEST
from pwl.rows.builder import Block
from pwl.rows.graph import Axis

# Solvers refuse, or take for infinite, numbers of about this size.
TOO_LARGE = 1e15
_RISK = "model.solve, or an exported file, may be wrong."
_OUTLOOK = f"pwl.solve takes extra care over it; {_RISK}"


def warn_if_fragile(block: Block[Any], entities: Entities, noun: str) -> None:
    graph = block.graph
    for axis in graph.axes:
        far = axis.has_far_points & block.is_discrete
        large = np.abs(axis.origin) >= TOO_LARGE
        if axis.factor.min() < 1 or np.isfinite(axis.near).any():  # or else none comes close
            large = axis.magnitude >= TOO_LARGE * axis.factor
        for flags, advice in (
            (far, _far),
            (np.isfinite(axis.shortest), _short),
            (large & (block.is_discrete | np.isinf(axis.near)), _large),
        ):
            if bad := first(flags & axis.present):
                where = entities.describe(noun, graph.rows[bad[0]])
                warn(f"In {where}, {advice(axis, *bad)}", ToleranceWarning)
                return


def warn_of_loose_bound(where: str, most: float) -> None:
    warn(
        f"{where} can reach {most:g}, and a binary that a solver takes for 0 lets a millionth of "
        "that through. If it stands for 'no limit', lower it to the most that could be of use. If "
        f"sizes are really so large, give a lower bound too, or use a larger unit. {_OUTLOOK}",
        ToleranceWarning,
    )


def _far(axis: Axis, row: int) -> str:
    values, near = axis.original[row], axis.near[row] / axis.factor[row]
    point = int(np.abs(values).argmax())
    return (
        f"point {point + 1} ({axis.symbol} = {values[point]:g}) dwarfs those that lie within "
        f"{near:g} of each other, which a solver can hardly tell apart. If it stands for 'no "
        f"limit', move it in to the most that {axis.symbol} can really be: the error shrinks "
        f"in proportion. If the others are one place, make them one point or a jump. {_OUTLOOK}"
    )


def _short(axis: Axis, row: int) -> str:
    values, steps = axis.original[row], np.diff(axis.points[row])
    point = int(np.abs(steps - axis.shortest[row]).argmin())
    works = 10 * FINEST * min(axis.unit[row], axis.near[row]) / axis.factor[row]
    return (
        f"the segment or gap from point {point + 1} to {point + 2} (x = {values[point]:.15g} to "
        f"{values[point + 1]:.15g}) is too short for a solver to resolve. Give it a width of at "
        f"least {float(f'{works:.2g}'):g}, or repeat x for a jump that admits both ends. "
        + _OUTLOOK
    )


def _large(axis: Axis, row: int) -> str:
    return (
        f"{axis.symbol} reaches {np.abs(axis.original[row]).max():g}, which is too large for a "
        "solver. Use a larger unit or a nearer origin, such as hours since the start for a time. "
        f"pwl.solve rescales it; {_RISK}"
    )
