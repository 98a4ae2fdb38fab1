"""Linear expressions over plain arrays, so that formulations read like their equations.

linopy's own arithmetic aligns labels at every step, which costs most of a build. Here labels are
matched once, beforehand. The first axis is the entity and the rest are index sets; unlike in
numpy, shapes are lined up from the left.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pwl.data.arrays import gather
from pwl.linopy_bridge.reading import Entries

Terms = tuple[np.ndarray, np.ndarray]
"""Coefficients and variable labels (-1 for none), summed along their last axis."""


def _widen(array: np.ndarray | float, ndim: int) -> np.ndarray:
    return np.reshape(array, np.shape(array) + (1,) * (ndim - np.ndim(array)))


def _widen_terms(array: np.ndarray, ndim: int) -> np.ndarray:
    return array.reshape(array.shape[:-1] + (1,) * (ndim + 1 - array.ndim) + array.shape[-1:])


@dataclass(frozen=True, eq=False)
class Linear:
    """An array of linear expressions."""

    terms: tuple[Terms, ...]
    constant: np.ndarray
    owners: frozenset[str] = frozenset()
    """The names of the model's variables that appear."""

    __array_ufunc__ = None  # make ``array * linear`` call __rmul__

    @classmethod
    def of(cls, value: Linear | np.ndarray | float) -> Linear:
        return value if isinstance(value, Linear) else cls((), np.atleast_1d(value).astype(float))

    @classmethod
    def of_entries(cls, entries: Entries, rows: np.ndarray) -> Linear:
        """The given rows of a user's variable or expression."""
        if not entries.labels.shape[1]:
            return cls.of(entries.constant[rows])
        whole = cls(((entries.coefficients, entries.labels),), entries.constant, entries.owners)
        return whole.pick(rows)

    @classmethod
    def variable(cls, labels: np.ndarray, name: str) -> Linear:
        one = _widen(1.0, labels.ndim + 1)
        return cls(((one, labels[..., None]),), _widen(0.0, labels.ndim), frozenset([name]))

    @property
    def shape(self) -> tuple[int, ...]:
        shapes = [array.shape[:-1] for terms in self.terms for array in terms]
        return np.broadcast_shapes(self.constant.shape, *shapes)

    @property
    def varies(self) -> np.ndarray:
        """Whether each expression has a variable."""
        live = [((labels >= 0) & (c != 0)).any(axis=-1) for c, labels in self.terms]
        return sum(live, np.zeros(self.shape, dtype=int)) > 0

    def _widened(self, ndim: int) -> Linear:
        terms = tuple((_widen_terms(c, ndim), _widen_terms(v, ndim)) for c, v in self.terms)
        return Linear(terms, _widen(self.constant, ndim), self.owners)

    def __add__(self, other: Linear | np.ndarray | float) -> Linear:
        other = Linear.of(other)
        ndim = max(self.constant.ndim, other.constant.ndim)
        a, b = self._widened(ndim), other._widened(ndim)
        return Linear(a.terms + b.terms, a.constant + b.constant, a.owners | b.owners)

    def __mul__(self, factor: np.ndarray | float) -> Linear:
        ndim = max(self.constant.ndim, np.ndim(factor))
        wide, factor = self._widened(ndim), _widen(factor, ndim)
        terms = tuple((c * factor[..., None], v) for c, v in wide.terms)
        constant = wide.constant * factor if wide.constant.any() else _widen(0.0, ndim)
        return Linear(terms, constant, self.owners)

    __rmul__ = __mul__

    def __sub__(self, other: Linear | np.ndarray | float) -> Linear:
        return self + Linear.of(other) * -1.0

    def __le__(self, other: Linear | float) -> Relation:
        return self.relate("<=", other)

    def __ge__(self, other: Linear | float) -> Relation:
        return self.relate(">=", other)

    def __eq__(self, other: Linear | np.ndarray | float) -> Relation:  # type: ignore[override]
        return self.relate("==", other)

    def relate(self, sense: str, other: Linear | np.ndarray | float) -> Relation:
        return Relation(self - other, sense, self.owners)

    def _map(self, move: Callable[[np.ndarray], np.ndarray]) -> Linear:
        """Apply an indexing operation to every array, each first broadcast to the full shape."""
        shape = self.shape

        def moved(array: np.ndarray) -> np.ndarray:
            if array.size == 1 and array.dtype.kind == "f":
                return array
            return move(np.broadcast_to(array, shape + array.shape[len(shape) :]))

        terms = tuple((moved(c), moved(v)) for c, v in self.terms)
        return Linear(terms, moved(self.constant), self.owners)

    def pick(self, entities: np.ndarray) -> Linear:
        return self._map(lambda array: array[entities])

    def __getitem__(self, members: slice) -> Linear:
        """A slice of the first index set."""
        return self._map(lambda array: array[:, members])

    def take(self, members: np.ndarray) -> Linear:
        """The given members of a variable's index set, for each entity; -1 takes nothing."""
        ((_, labels),) = self.terms
        (name,) = self.owners
        return Linear.variable(np.where(members < 0, -1, gather(labels[..., 0], members)), name)

    def stacked(self) -> Linear:
        """The same expressions behind a new first index set, to be summed once for each member."""
        terms = tuple((c[:, None], v[:, None]) for c, v in self.terms)
        return Linear(terms, self.constant[:, None], self.owners)

    def sum(self) -> Linear:
        """The sum over the last index set."""
        size = self.shape[-1]

        def merged(array: np.ndarray, width: int) -> np.ndarray:
            whole = np.broadcast_to(array, (*array.shape[:-2], size, width))
            return whole.reshape(*array.shape[:-2], size * width)

        terms = tuple((merged(c, v.shape[-1]), merged(v, v.shape[-1])) for c, v in self.terms)
        constant = np.broadcast_to(self.constant, (*self.constant.shape[:-1], size)).sum(axis=-1)
        return Linear(terms, constant, self.owners)

    def dense(self, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Coefficients, labels and constant as full arrays, with no zero terms."""
        wide = self._widened(len(shape))
        widths = [labels.shape[-1] for _, labels in wide.terms]
        dtype = np.result_type(np.int32, *(labels for _, labels in wide.terms))
        # Coefficients that are the same in every row are stored once.
        distinct = np.broadcast_shapes((1,) * len(shape), *(c.shape[:-1] for c, _ in wide.terms))
        coefficients = np.empty((*distinct, sum(widths)))
        labels = np.empty((*shape, sum(widths)), dtype=dtype)
        for (c, v), stop, width in zip(wide.terms, np.cumsum(widths), widths, strict=True):
            coefficients[..., stop - width : stop] = c
            labels[..., stop - width : stop] = v if c.all() else np.where(c == 0, -1, v)
        return np.broadcast_to(coefficients, labels.shape), labels, wide.constant

    def range(self, lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and greatest value of each expression, given the bounds of each label."""
        c, labels, constant = self.dense(self.shape)
        ends = [c * np.where(labels < 0, 0, bound[labels]) for bound in (lower, upper)]
        return np.minimum(*ends).sum(axis=-1) + constant, np.maximum(*ends).sum(axis=-1) + constant

    def value(self, solution: np.ndarray) -> np.ndarray:
        """The value of each expression, given the value of each variable label."""
        parts = [np.where(v < 0, 0, c * solution[v]).sum(axis=-1) for c, v in self.terms]
        return sum(parts, self.constant)


@dataclass(frozen=True, eq=False)
class Relation:
    """Rows ``difference (sense) 0``, remembering which variables were written on the left."""

    difference: Linear
    sense: str
    left: frozenset[str]
