"""The bounds that a link was built on, which must not be widened behind its back."""

from typing import NamedTuple

import linopy
import numpy as np

from pwl.linopy_bridge.reading import bounds_by_label
from pwl.rows.algebra import Linear


def bounds_of(model: linopy.Model, expression: Linear) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest values that the bounds of its variables allow, as they are now."""
    return expression.range(*bounds_by_label(model, expression.owners))


class Limit(NamedTuple):
    """The link holds ``expression`` between ``low`` and ``high``, though it was not asked to."""

    symbol: str
    expression: Linear
    low: np.ndarray
    high: np.ndarray

    def is_outgrown(self, model: linopy.Model) -> np.ndarray:
        low, high = bounds_of(model, self.expression)
        return (low < self.low - 1e-12 * abs(self.low)) | (
            high > self.high + 1e-12 * abs(self.high)
        )
