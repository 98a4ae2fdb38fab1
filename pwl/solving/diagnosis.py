"""Why a model is infeasible, where the reason is that an input or output cannot reach its curve."""

import numpy as np

from pwl.data.arrays import first
from pwl.rows.algebra import Linear
from pwl.solving.bounds import tightened
from pwl.solving.translation import Translation


def unreachable_curve(translation: Translation) -> str:
    """Goes by the bounds and the user's own constraints. Empty if they do not show it."""
    user = translation.program.part(np.flatnonzero(~translation.in_links), slice(None))
    implied = tightened(user, slack=1e-9)
    if (implied.lower > implied.upper).any():
        return ""  # it is infeasible without any curve
    bounds = np.array([translation.by_label(implied.lower), translation.by_label(implied.upper)])

    for block, record in translation.record_of.items():
        may_be_off = _range(block.graph.on, len(block.graph.rows), bounds)[0] < 0.5
        for axis in block.graph.axes:
            low, high = _range(axis.given or axis.expression, len(may_be_off), bounds)
            # Under an inequality, only one end of y's range can keep it from the curve.
            least = np.where(axis.sense == ">=", -np.inf, low)
            most = np.where(axis.sense == "<=", np.inf, high)
            cells, margin = (
                block.graph.mesh.at_corners(axis.original),
                1e-7 * axis.detail / axis.factor,
            )
            above, below = most + margin < cells.min(axis=2).T, least - margin > cells.max(axis=2).T
            fits_off = may_be_off & (least <= margin) & (most >= -margin)
            if bad := first((above | below).all(axis=0) & axis.present & ~fits_off):
                (k,) = bad
                link = record.entities.describe(f"link {record.name!r}", block.graph.rows[k])
                start, end = (v if abs(v) > margin[k] else 0 for v in (low[k], high[k]))
                in_gap = ", with a gap there" if above[:, k].any() and below[:, k].any() else ""
                return (
                    f"In {link}, the bounds and constraints hold {axis.symbol} between {start:.7g} "
                    f"and {end:.7g}, but the curve runs from {cells[k].min():.7g} to "
                    f"{cells[k].max():.7g}{in_gap}."
                )
    return ""


def _range(expression: Linear, count: int, bounds: np.ndarray) -> np.ndarray:
    """The least and greatest value of each expression, given both bounds of each label."""
    coefficients, labels, constant = expression.dense((count,))
    terms = coefficients * np.where(labels < 0, 0, bounds[:, labels])
    return np.array([terms.min(axis=0).sum(axis=1), terms.max(axis=0).sum(axis=1)]) + constant
