"""The weights on the corners of a simplex that blend to a given point.

``vertices`` has the shape (..., corners, inputs), with one corner more than there are inputs.
"""

import numpy as np

FLAT = 1e-10
"""A simplex that fills less of its bounding box than about this has no inside."""
SLIVER = 1e-7
"""And one below this may have it only from rounding in the data."""


def is_flat(vertices: np.ndarray) -> np.ndarray:
    return _in_own_box(vertices)[2]


def fill(vertices: np.ndarray) -> np.ndarray:
    """How much of its bounding box a simplex fills, where one of a grid has 1."""
    return np.abs(np.linalg.det(_in_own_box(vertices)[0]))


def _in_own_box(vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges from the first corner, in units of the box's widths; those; and if it is flat."""
    by_corner = np.moveaxis(vertices, -2, 0)
    low, high = np.minimum.reduce(list(by_corner)), np.maximum.reduce(list(by_corner))
    size = np.maximum(-low, high)
    width = np.where(high - low > 1e-14 * size, high - low, np.inf)
    edges = (vertices[..., 1:, :] - vertices[..., :1, :]) / width[..., None, :]
    rounding = 1e-15 * (size / width).sum(axis=-1)
    return edges, width, np.abs(np.linalg.det(edges)) <= FLAT + rounding


def gradients(vertices: np.ndarray) -> np.ndarray:
    """How fast each corner's weight grows along each input, in the shape of ``vertices``.

    In a flat simplex, these are the weights of a point's projection onto it.
    """
    edges, width, flat = _in_own_box(vertices)
    inverse = np.linalg.inv(np.where(flat[..., None, None], np.eye(edges.shape[-1]), edges))
    inverse[flat] = np.linalg.pinv(edges[flat], rcond=10 * FLAT)
    others = np.swapaxes(inverse, -1, -2)
    found = np.concatenate([-others.sum(axis=-2, keepdims=True), others], axis=-2)
    found[np.abs(found) < 1e-14] = 0  # rounding, which would become a coefficient
    return found / width[..., None, :]


def weights(slopes: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Given the ``gradients``, at this offset from the first corner. Outside, one is negative."""
    found = np.einsum("...ck,...k->...c", slopes, offset)
    found[..., 0] += 1
    return found


def nearest_weights(offsets: np.ndarray) -> np.ndarray:
    """Weights for a point of each simplex near the origin. ``offsets`` may have any number of axes.

    It is the foot of the perpendicular, after the corners with a negative weight are left out.
    """
    used = np.ones(offsets.shape[:-1], dtype=bool)  # (simplices, corners), as is found
    for _ in range(offsets.shape[1]):
        even = used / used.sum(axis=1, keepdims=True)
        centre = np.einsum("sc,sck->sk", even, offsets)
        # By way of a corner, or the rounding of a distant centre would pass for a direction.
        edges = offsets - np.take_along_axis(offsets, used.argmax(axis=1)[:, None, None], axis=1)
        spokes = (edges - np.einsum("sc,sck->sk", even, edges)[:, None]) * used[..., None]
        found = even - np.einsum("sk,skc->sc", centre, np.linalg.pinv(spokes, rcond=1e-13))
        used &= found > np.where(found.min(axis=1) < 0, found.min(axis=1), -np.inf)[:, None]
    return found.clip(min=0) / found.clip(min=0).sum(axis=1, keepdims=True)
