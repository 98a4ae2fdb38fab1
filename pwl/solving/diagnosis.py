"""Why a model is infeasible, where the reason is that an input or output cannot reach its curve."""

import numpy as np

from pwl.data.arrays import first
from pwl.geometry.mesh import Mesh
from pwl.rows.graph import Axis
from pwl.solving.bounds import tightened
from pwl.solving.translation import Translation


def unreachable_curve(translation: Translation) -> str:
    """Goes by the bounds and the user's own constraints. Empty if they do not show it."""
    user = translation.program.part(np.flatnonzero(~translation.in_links), slice(None))
    implied = tightened(user, slack=1e-9)
    if (implied.lower > implied.upper).any():
        return ""  # it is infeasible without any curve
    bounds = np.array([translation.by_label(implied.lower), translation.by_label(implied.upper)])

    for block in (block for block in translation.blocks if not block.graph.is_sized):
        record, everyone = translation.record_of[block], np.zeros(len(block.graph.rows))
        may_be_off = block.graph.on.range(*bounds)[0] + everyone < 0.5
        for axis in block.graph.axes:
            low, high = (axis.unscaled + everyone).range(*bounds)
            # Under an inequality, only one end of y's range can keep it from the curve.
            least = np.where(axis.sense == ">=", -np.inf, low)
            most = np.where(axis.sense == "<=", np.inf, high)
            cells, margin = _corners(block.graph.mesh, axis), 1e-7 * axis.detail / axis.factor
            above, below = most + margin < cells.min(axis=2).T, least - margin > cells.max(axis=2).T
            fits_off = may_be_off & (least <= margin) & (most >= -margin)
            if bad := first((above | below).all(axis=0) & axis.present & ~fits_off):
                (k,) = bad
                link = record.entities.describe(f"link {record.name!r}", block.graph.rows[k])
                start, end = (v if abs(v) > margin[k] else 0 for v in (low[k], high[k]))
                noun = "curve" if len(block.graph.inputs) == 1 else "surface"
                in_gap = ", with a gap there" if above[:, k].any() and below[:, k].any() else ""
                return (
                    f"In {link}, the bounds and constraints hold {axis.symbol} between {start:.7g} "
                    f"and {end:.7g}, but the {noun} runs from {cells[k].min():.7g} to "
                    f"{cells[k].max():.7g}{in_gap}."
                )
    return ""


def _corners(mesh: Mesh, axis: Axis) -> np.ndarray:
    """The values at the corners of each cell, infinite where it runs on for ever."""
    corners = mesh.at_corners(axis.original)
    outwards = corners - corners.mean(axis=-1, keepdims=True)
    return np.where(mesh.endless & (outwards != 0), np.copysign(np.inf, outwards), corners)
