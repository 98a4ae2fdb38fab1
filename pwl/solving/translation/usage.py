"""The units of a link's axes, judged by how the model uses them.

Nothing in a curve from 0 to 1e9 shows whether it is in watts, or means "no limit". The bounds and
constraints on it do.
"""

from typing import Any

import numpy as np
from scipy import sparse

from pwl.geometry.resolution import FINEST
from pwl.rows.graph import Axis, Graph
from pwl.rows.scaling import SMALL
from pwl.solving.program import Program, by_row
from pwl.solving.translation.units import SPECK, limits


class Limits:
    """The bounds and right-hand sides that bear on each column."""

    def __init__(self, user: Program) -> None:
        rows = user.rows.tocoo()
        of_rows = np.array(limits(user.row_lower, user.row_upper))[:, rows.row] / np.abs(rows.data)
        ends = np.abs([user.lower, user.upper])
        self._column = np.concatenate([rows.col, *[np.arange(len(user.cost))] * 2])
        self._size = np.concatenate([of_rows[1], *np.where(ends > SPECK, ends, np.nan)])
        self._demand = np.nan_to_num(limits(user.lower, user.upper)[0])
        np.fmax.at(self._demand, rows.col, of_rows[0])

    def asked_of(self, sizes: sparse.csr_array, reach: np.ndarray) -> np.ndarray:
        """For each expression, its largest demand, or cap short of ``reach``; NaN if none."""
        most, largest = np.zeros(sizes.shape[1]), self._demand.copy()
        most[sizes.indices] = np.repeat(reach, np.diff(sizes.indptr)) / sizes.data
        within = self._size < most[self._column]
        np.maximum.at(largest, self._column[within], self._size[within])
        found = by_row(np.maximum, sizes, sizes.data * largest[sizes.indices], 0)
        return np.where(found > 0, found, np.nan)

    def least(self, sizes: sparse.csr_array) -> np.ndarray:
        """For each expression, the smallest limit of any kind; NaN if none."""
        smallest = np.full(sizes.shape[1], np.nan)
        np.fmin.at(smallest, self._column, self._size)
        return by_row(np.fmin, sizes, sizes.data * smallest[sizes.indices], np.nan)


class AxisInUse:
    """What the model asks of one axis of a link. Every array is by entity, with NaN for none.

    ``sizes`` has the sizes of the coefficients of the axis's expression. With ``few`` curves in
    the model, extra care costs nothing.
    """

    def __init__(
        self, graph: Graph[Any], axis: Axis, sizes: sparse.csr_array, limits: Limits, few: bool
    ) -> None:
        self._axis, self._sizes, self._limits = axis, sizes, limits
        is_level, bare = axis.is_level & (axis.origin == 0), is_bare(graph)
        self.detail = self._own_detail(is_level, graph.can_be_on)
        """The unit that the curve itself suggests."""
        self.asked = limits.asked_of(sizes, 0.99 * self.detail)
        """The unit that the model suggests."""
        self._tiny_limits_count = few | bare
        if not few and bare.any():
            self._tiny_limits_count &= self._has_only_tiny_limits()
        counts = self._shows_scale(self.asked)
        if (may_hide_scale := few | bare | graph.fragile).any():
            least = np.where(may_hide_scale, self._least_sign(), np.nan)
            # The largest demand must stay within the solver's reach.
            self.asked = np.fmin(self.asked, np.maximum(least, 1e-6 * np.nan_to_num(self.asked)))
            counts |= least < FINEST * self.detail
        self.share = np.where(counts & ~is_level, self.asked / self.detail, np.nan)
        """How much of ``detail`` is asked, where that is a sign of the unit."""

    def shrunk(self, share: np.ndarray) -> np.ndarray:
        """The unit, if the model asks only this ``share`` of some axis of the curve."""
        in_step = share.clip(min=1e-7) * self.detail * np.isnan(self.asked)
        nearest = np.abs(self._axis.points).min(axis=1)
        return np.minimum(self.detail, np.fmax(np.maximum(in_step, nearest), self.asked))

    def _own_detail(self, is_level: np.ndarray, can_be_on: np.ndarray) -> np.ndarray:
        axis = self._axis
        detail = np.where(is_level, np.abs(axis.points[:, 0]) / 100, axis.detail)
        is_zero = (detail == 0) & (np.diff(self._sizes.indptr) == 1)
        if axis.sense == "==" and is_zero.any():
            least = self._limits.least(self._sizes)  # all that shows the unit of what is held to 0
            detail = np.where(is_zero & (least < SMALL), least, detail)
        return np.where(axis.present & can_be_on & (detail > 0), detail, np.nan)

    def _has_only_tiny_limits(self) -> bool:
        """On the whole link. They are then all there is to go by: a ray's length is a stand-in."""
        largest = self._limits.asked_of(self._sizes, np.full(len(self.detail), np.inf))
        return not (largest >= SMALL * self._axis.factor).any()

    def _shows_scale(self, limit: np.ndarray) -> np.ndarray:
        """An ordinary limit on a vast curve does; a tiny one is most often harmless."""
        is_vast = self.detail >= 1e6 * self._axis.factor
        return self._tiny_limits_count | (is_vast & (limit >= SMALL * self._axis.factor))

    def _least_sign(self) -> np.ndarray:
        """The least limit if it shows the scale, or the point nearest to zero if that is less."""
        points, limit = self._axis.points, self._limits.least(self._sizes)
        nearest = np.abs(points).min(axis=1, where=points != 0, initial=np.inf)
        return np.fmin(
            np.where(self._shows_scale(limit), limit, np.nan),
            np.where(nearest > 1e-13 * self.detail, nearest, np.nan),
        )


def as_used(
    graph: Graph[Any], sizes: list[sparse.csr_array], limits: Limits, few: bool
) -> tuple[list[np.ndarray], bool]:
    """The unit of each axis, by entity; and whether one dwarfs all that the model asks of it."""
    axes = [AxisInUse(graph, *each, limits, few) for each in zip(graph.axes, sizes, strict=True)]
    share = np.fmin.reduce([axis.share for axis in axes])  # (entities,)
    if not (dwarfed := share < FINEST).any():
        return [axis.detail for axis in axes], False
    return [np.where(dwarfed, axis.shrunk(share), axis.detail) for axis in axes], True


def is_bare(graph: Graph[Any]) -> np.ndarray:
    """Whether each entity is a curve with no point between its ends, unless next to zero."""
    if len(graph.inputs) > 1:
        return np.zeros(len(graph.rows), dtype=bool)
    x = graph.inputs[0].points
    first, last = x[:, :1], x[:, -1:]
    return ((x == first) | (x == last) | (np.abs(x) < FINEST * (last - first))).all(axis=1)
