"""The units of a link whose size is a variable.

Its curve is per unit of size, so it gives only ratios: x, y and the size pass units to each other.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from pwl.geometry.resolution import FINEST
from pwl.rows.algebra import Linear
from pwl.rows.builder import Block
from pwl.solving.program import Program, by_row
from pwl.solving.translation.units import SPECK


class SizedUnits:
    def __init__(
        self, block: Block[Any], matrix: Callable[[Linear, int], tuple[sparse.csr_array, Any]]
    ) -> None:
        self._axes, count = block.graph.axes, len(block.graph.rows)
        self._size = abs(matrix(block.graph.size, count)[0])
        self._operands = [abs(matrix(axis.unscaled, count)[0]) for axis in self._axes]

    def ratios(self) -> sparse.csr_array:
        """Rows whose terms are of one size, to pass units along."""
        rows = []
        for axis, operand in zip(self._axes, self._operands, strict=True):
            span = np.where(axis.is_level, np.abs(axis.original[:, 0]), axis.detail / axis.factor)
            rows.append(
                (operand + sparse.diags_array(span) @ self._size)[axis.present & (span > 0)]
            )
        return sparse.vstack(rows, format="csr")

    def within_bounds(self, unit: np.ndarray, user: Program, heeded: np.ndarray) -> np.ndarray:
        """``unit``, but for an operand of a ``heeded`` entity that is bounded to a speck of it."""
        widest = np.maximum(-user.lower, user.upper)
        is_operand = sum(heeded @ operand for operand in self._operands) > 0
        return np.where(is_operand & (widest > SPECK) & (widest < FINEST * unit), widest, unit)

    def size(self, unit: np.ndarray) -> np.ndarray:
        """For each entity, given the unit of each column."""
        return _least_term(self._size, unit, 1)

    def details(self, unit: np.ndarray, size: np.ndarray) -> list[np.ndarray]:
        """For each axis, its unit for each unit of ``size``; NaN if nothing shows it."""
        pairs = zip(self._axes, self._operands, strict=True)
        found = [_least_term(operand, unit, np.nan) * axis.factor / size for axis, operand in pairs]
        # One long segment may stand for "no limit". Then all that shows the unit is its near end.
        x = self._axes[0]
        nearest = np.abs(x.points).min(axis=1)
        is_vast = (nearest < 1e-8 * x.detail) & (nearest > 1e-13 * x.detail)
        return [np.where(is_vast, np.fmin(found[0], nearest), found[0]), *found[1:]]

    def is_dwarfed(self, details: list[np.ndarray]) -> bool:
        """Whether the model asks far less of the curve than its range."""
        return any((d < FINEST * a.detail).any() for d, a in zip(details, self._axes, strict=True))


def _least_term(sizes: sparse.csr_array, unit: np.ndarray, empty: float) -> np.ndarray:
    return by_row(np.fmin, sizes, sizes.data * unit[sizes.indices], empty)
