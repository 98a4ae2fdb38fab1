"""The geometry that each entity is linked to: its function, less the inputs that are data.

Such an input of a surface is a condition, as a temperature is. Neither ``active`` nor ``scale``
acts on it: they act on the curve or surface that is left.
"""

import numpy as np

from pwl.data.arrays import distinct_rows, first
from pwl.geometry.mesh import Mesh
from pwl.geometry.resolution import near_range
from pwl.geometry.slicing import Slices, slice_at
from pwl.linking.operands import Operands
from pwl.rows.algebra import Linear
from pwl.rows.graph import Perspective
from pwl.surface import Surface


class Shapes:
    """``positions`` count among the linked entities."""

    def __init__(self, operands: Operands, can_be_on: np.ndarray, keep_grid: bool) -> None:
        """``keep_grid`` is for a method that can take a slice only if it is a curve."""
        self._operands, f, linked = operands, operands.f, operands.linked
        self._rows, self._slices = operands.rows[f._noun][linked], None
        self._is_plain = False
        self.known: dict[str, np.ndarray] = {}
        """The inputs that are sliced away, by symbol."""
        self.inputs = list(operands.inputs)
        if not isinstance(f, Surface):
            return
        given = {name: operands.expression(name, linked) for name in operands.inputs}
        is_known = {
            n: not x.varies.any() if len(linked) else operands.is_data(n) for n, x in given.items()
        }
        known = {n: x.constant + np.zeros(len(linked)) for n, x in given.items() if is_known[n]}
        left = [name for name in self.inputs if name not in known]
        if not left and "scale" in operands.entries:
            raise ValueError(
                "Every input of the surface is data, and scale does not act on those. If one is a "
                "load for the units to share, pass it as a variable that is fixed by its bounds."
            )
        if len(linked) and (known or len(left) == 1):
            sliced = self._slice(f, known, can_be_on)
            if keep_grid and len(left) > 1:
                return
            self._slices, self._rows, self._is_plain = sliced
        self.known, self.inputs = known, left

    def _slice(
        self, f: Surface, known: dict[str, np.ndarray], can_be_on: np.ndarray
    ) -> tuple[Slices, np.ndarray, bool]:
        """The distinct slices, that of each entity, and whether no surface has far points."""
        surfaces, surface = np.unique(self._rows, return_inverse=True)
        mesh, axes = f._mesh(surfaces), [self.inputs.index(name) for name in known]
        # What is certainly off may have any data, so it gets some that the surface has.
        at = [
            np.where(can_be_on, values, mesh.coordinates[axis][surface, 0])
            for axis, values in zip(axes, known.values(), strict=True)
        ]
        examples, rows = distinct_rows(np.transpose([surface, *at]))
        at = [values[examples] for values in at]
        if len(known) < len(self.inputs):
            slices = slice_at(mesh, surface[examples], dict(zip(axes, at, strict=True)))
        else:  # a curve of one point, at x = 0
            values = [y[:, None] for y in f._interpolate(self._rows[examples], *at)]
            slices = Slices([0 * values[0], *values], joined=np.zeros((len(examples), 1), bool))
        if bad := first(slices.cell_counts[rows] == 0):
            operands, ranges = self._operands, [mesh.coordinates[k][surface[bad]] for k in axes]
            where = " and ".join(
                f"{name} = {values[bad]:.15g} (its range is {own.min():g} to {own.max():g})"
                for (name, values), own in zip(known.items(), ranges, strict=True)
            )
            raise ValueError(
                f"{operands.describer(operands.linked)('The surface', *bad)} has no value at "
                f"{where}: that is outside it, or in a hole. Clip the data, extend the table, or "
                "leave this entry out with where=."
            )
        far = [near_range(values, mesh.points.mask, False) for values in mesh.coordinates]
        return slices, rows, bool(np.isinf(far).all())

    @property
    def is_curve(self) -> bool:
        return len(self.inputs) <= 1

    @property
    def is_full_grid(self) -> bool:
        f = self._operands.f
        return isinstance(f, Surface) and not self.known and f._is_full_grid(self._rows)

    @property
    def most_cells(self) -> int:
        counts = self._slices.cell_counts if self._slices else self._operands.f._cell_counts
        return int(counts.max())

    def mesh(self, positions: np.ndarray) -> Mesh:
        if self._slices is None:
            return self._operands.f._mesh(self._rows[positions])
        mesh = self._slices.mesh(self._rows[positions])
        mesh.is_plain = self._is_plain
        return mesh

    def expressions(self, positions: np.ndarray, view: Perspective) -> dict[str, Linear]:
        """What stands for each input of the mesh."""
        chosen = self._operands.linked[positions]
        found = {name: self._operands.expression(name, chosen) for name in self.inputs}
        for name, x in found.items() if isinstance(self._operands.f, Surface) else ():
            if (is_data := ~x.varies).any():  # not sliced away, so it grows with the points
                found[name] = x * ~is_data + view.size * (x.constant * is_data * view.stretch)
        return found or {"x": Linear.of(np.zeros(len(chosen)))}
