"""The variables and rows that several formulations share."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from pwl.codes import Digit, bit_count
from pwl.data.arrays import gather
from pwl.geometry.mesh import IndexSet, Mesh
from pwl.rows.algebra import Linear
from pwl.rows.builder import Builder, Code


def point_weights(b: Builder[Mesh]) -> Linear:
    """Weights λ_k >= 0 with x = Σ x̄_k λ_k, y = Σ ȳ_k λ_k and Σ λ_k = 1."""
    weight = b.continuous("lambda", b.mesh.points)
    b.tie(lambda data: (data * weight).sum())
    b.add("convexity", weight.sum() == b.size)
    return weight


def corner_weights(b: Builder[Mesh]) -> Linear:
    """Weights λ_sk >= 0 on the ends of each segment, with x = Σ x̄_k λ_sk and y = Σ ȳ_k λ_sk."""
    weight = b.continuous("lambda", b.mesh.cells, b.mesh.corner)
    b.tie(lambda data: (b.mesh.at_corners(data) * weight).sum().sum())
    return weight


def one_binary_a_cell(b: Builder[Mesh]) -> Linear:
    """Binaries δ_s with Σ δ_s = 1."""
    cells = np.arange(b.mesh.cells.size)
    delta = b.binary("delta", b.mesh.cells, code=partial(np.equal, cells))
    b.add("choice", delta.sum() == b.on)
    return delta


@dataclass(frozen=True, eq=False)
class Numbering:
    """Segments to be told apart by a code: a curve's, or the strips along one axis of a grid."""

    count: np.ndarray
    touching: np.ndarray
    """The segments that each weight belongs to, padded with -1."""
    of_cell: np.ndarray | None = None
    """The segment that each cell lies in, where they are not the same thing."""
    suffix: str = ""

    @classmethod
    def of(cls, mesh: Mesh) -> Self:
        return cls(mesh.cell_count, mesh.touching)

    @property
    def bits(self) -> IndexSet:
        return IndexSet.counting("bit" + self.suffix, bit_count(self.count))

    @property
    def places(self) -> np.ndarray:
        """Bit b is worth 2 ** place: the most significant comes first."""
        places = bit_count(self.count)[:, None] - 1 - np.arange(self.bits.size, dtype=np.int32)
        return places.clip(min=0)

    def code(self, digit: Digit) -> Code:
        return partial(_digits, digit, self.places, self.of_cell)

    def digit_range(self, digit: Digit) -> tuple[np.ndarray, np.ndarray]:
        """By bit and weight: the least and greatest digit among the segments the weight touches."""
        last = np.maximum(self.touching[..., 0], self.touching[..., -1]).clip(min=0)
        first = np.where(self.touching[..., 0] < 0, last, self.touching[..., 0])
        a, b = (digit(segment[:, None, :], self.places[:, :, None]) for segment in (first, last))
        return np.minimum(a, b), np.maximum(a, b)


def _digits(
    digit: Digit, places: np.ndarray, of_cell: np.ndarray | None, cell: np.ndarray
) -> np.ndarray:
    return digit(cell if of_cell is None else gather(of_cell, cell), places)


def two_rows_a_bit(b: Builder[Mesh], weight: Linear, segments: Numbering, digit: Digit) -> None:
    """Binaries δ_b, each of which shuts the weights that touch no segment with its value."""
    delta = b.binary("delta" + segments.suffix, segments.bits, segments.code(digit))
    least, greatest = segments.digit_range(digit)
    without_0 = ((least == 1) * weight.stacked()).sum()
    without_1 = ((greatest == 0) * weight.stacked()).sum()
    b.add("link0" + segments.suffix, without_0 <= b.most * delta, segments.bits)
    b.add("link1" + segments.suffix, without_1 <= b.unless(delta), segments.bits)
