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
    lower, upper = (translation.by_label(bound) for bound in (implied.lower, implied.upper))

    def ends(expression: Linear, count: int) -> np.ndarray:
        c, labels, constant = expression.dense((count,))
        terms = np.where(labels < 0, 0, c) * np.where(labels < 0, 0, [lower[labels], upper[labels]])
        return np.array([terms.min(axis=0).sum(axis=1), terms.max(axis=0).sum(axis=1)]) + constant

    for block, record in translation.record_of.items():
        graph, count = block.graph, len(block.graph.rows)
        may_be_off = ends(graph.on, count)[0] < 0.5
        for axis in graph.axes:
            low, high = ends(axis.given or axis.expression, count)
            cells = graph.mesh.at_corners(axis.original)
            margin = (1e-7 * axis.detail / axis.factor)[:, None]
            too_low = (high[:, None] < cells.min(axis=2) - margin) & (axis.sense != "<=")
            too_high = (low[:, None] > cells.max(axis=2) + margin) & (axis.sense != ">=")
            off_fits = (
                may_be_off
                & ((high >= 0) | (axis.sense == "<="))
                & ((low <= 0) | (axis.sense == ">="))
            )
            if bad := first((too_low | too_high).all(axis=1) & axis.present & ~off_fits):
                link = record.entities.describe(f"link {record.name!r}", graph.rows[bad])
                start, end = cells[bad].min(), cells[bad].max()
                in_gap = (
                    ", with a gap there" if start < low[bad] < end and too_low[bad].any() else ""
                )
                rounded = [v if abs(v) > margin[bad] else 0 for v in (low[bad], high[bad])]
                return (
                    f"In {link}, the bounds and constraints hold {axis.symbol} between {rounded[0]:.7g} "
                    f"and {rounded[1]:.7g}, but the curve runs from {start:.7g} to {end:.7g}{in_gap}."
                )
    return ""
