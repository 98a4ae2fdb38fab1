"""The triangles of rectangular grids."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pwl.data.arrays import Arrays, gather
from pwl.geometry.mesh import IndexSet, Mesh

# Corner offsets (di, dj) by [the diagonal rises][upper triangle].
_CORNERS = np.array(
    [
        [[(0, 0), (1, 0), (0, 1)], [(1, 0), (1, 1), (0, 1)]],
        [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]],
    ]
)


def diagonal_rises(triangulation: str, i: np.ndarray, j: np.ndarray) -> np.ndarray:
    """Whether rectangle (i, j) is cut from its lower left to its upper right corner."""
    if triangulation == "union_jack":
        return (i + j) % 2 == 0
    return np.full(np.broadcast(i, j).shape, triangulation == "diagonal")


def corner_offsets(rises: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Steps from a rectangle's lower left corner to the three corners of one of its triangles."""
    offsets = _CORNERS[rises.astype(int), upper.astype(int)]
    return offsets[..., 0], offsets[..., 1]


def barycentric(u: np.ndarray, v: np.ndarray, at_u: np.ndarray, at_v: np.ndarray) -> np.ndarray:
    """The weights on corners (u, v), along the last axis, that give the point (at_u, at_v)."""
    du, dv = u - at_u[..., None], v - at_v[..., None]
    areas = np.roll(du, -1, -1) * np.roll(dv, 1, -1) - np.roll(du, 1, -1) * np.roll(dv, -1, -1)
    return areas / _twice_area(u, v)[..., None]


def _twice_area(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    du, dv = u[..., 1:] - u[..., :1], v[..., 1:] - v[..., :1]
    return du[..., 0] * dv[..., 1] - du[..., 1] * dv[..., 0]


def plane(u: np.ndarray, v: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, ...]:
    """Slopes along u and v, and intercept, of the plane through three corners."""
    area = _twice_area(u, v)
    along_u, along_v = _twice_area(z, v) / area, _twice_area(u, z) / area
    return along_u, along_v, z[..., 0] - along_u * u[..., 0] - along_v * v[..., 0]


class Triangles(Mesh):
    """Two triangles a rectangle, the lower first. Points and rectangles count along x2 first."""

    corner = IndexSet("corner", np.ones((1, 3), dtype=bool))

    def __init__(self, axes: Arrays, values: Arrays, triangulation: str) -> None:
        self.triangulation = triangulation
        self._rows, self._columns = ((~np.isnan(a)).sum(axis=1, keepdims=True) for a in axes)
        self.points = IndexSet.counting("point", (self._rows * self._columns)[:, 0])
        self.cell_count = (2 * (self._rows - 1) * (self._columns - 1))[:, 0]
        self.cells = IndexSet.counting("triangle", self.cell_count)
        point = np.minimum(np.arange(self.points.size), self._rows * self._columns - 1)
        self.i, self.j = np.divmod(point, self._columns)
        entity = np.arange(len(point))[:, None]
        self.coordinates = [gather(axes[0], self.i), gather(axes[1], self.j)]
        self.coordinates += [z[entity, self.i, self.j] for z in values]
        triangle = np.minimum(np.arange(self.cells.size), self.cell_count[:, None] - 1)
        self._upper = triangle % 2
        self._cell_i, self._cell_j = np.divmod(triangle // 2, self._columns - 1)

    @cached_property
    def corners(self) -> np.ndarray:
        rises = diagonal_rises(self.triangulation, self._cell_i, self._cell_j)
        di, dj = corner_offsets(rises, self._upper)
        i, j = self._cell_i[..., None] + di, self._cell_j[..., None] + dj
        return i * self._columns[..., None] + j

    @cached_property
    def touching(self) -> np.ndarray:
        point = np.arange(self.points.size)[:, None]
        found = []
        for di, dj, upper in np.ndindex(2, 2, 2):
            i, j = self.i - di, self.j - dj
            inside = (i >= 0) & (i < self._rows - 1) & (j >= 0) & (j < self._columns - 1)
            triangle = np.where(inside, 2 * (i * (self._columns - 1) + j) + upper, 0)
            has_point = (gather(self.corners, triangle) == point).any(axis=-1)
            found.append(np.where(inside & has_point, triangle, -1))
        return np.stack(found, axis=-1)

    def strips(self, axis: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The strips across one axis: how many, the two beside each point, and each triangle's."""
        line, lines = (self.j, self._columns) if axis else (self.i, self._rows)
        touching = np.stack([line - 1, np.where(line < lines - 1, line, -1)], axis=-1)
        return lines[:, 0] - 1, touching, self._cell_j if axis else self._cell_i

    def rivals(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of point sets such that no triangle has a corner in both sets of a pair.

        The two corners of a rectangle that its diagonal misses always fall in some pair.
        """
        i, j = self.i[:, None], self.j[:, None]
        if self.triangulation == "union_jack":
            return (i % 2 == 0) & (j % 2 == 1), (i % 2 == 1) & (j % 2 == 0)
        stripe = (i - j if self.triangulation == "diagonal" else i + j) % 4
        return stripe == np.array([[0], [1]]), stripe == np.array([[2], [3]])

    def places_near(self, target: Arrays, units: Arrays) -> Iterator[Arrays]:
        u, v = (self.at_corners(values) for values in self.coordinates[:2])
        weights = barycentric(u, v, target[0][:, None], target[1][:, None]).clip(min=0)
        weights /= weights.sum(axis=-1, keepdims=True)
        yield [(weights * self.at_corners(values)).sum(axis=-1) for values in self.coordinates]
