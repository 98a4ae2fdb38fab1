"""The pen a formulation writes with: it turns variables and rows into labelled linopy ones."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import Generic, Literal

import linopy
import numpy as np

from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.geometry.mesh import IndexSet
from pwl.linopy_bridge.reading import fingerprint
from pwl.linopy_bridge.writing import add_rows, add_variable
from pwl.rows.algebra import Linear, Relation
from pwl.rows.graph import Graph, M
from pwl.typing import Method

Bounds = tuple[np.ndarray | float, np.ndarray | float]
Code = Callable[[np.ndarray], np.ndarray]
"""From a column of chosen cells, counted from 0, to the values of a discrete variable. It must
pickle, so it cannot be a lambda."""


@dataclass(eq=False)
class Block(Generic[M]):
    """What one formulation added for some entities. It holds no reference to the model."""

    method: Method
    graph: Graph[M]
    variables: dict[str, str] = field(default_factory=dict)
    constraints: dict[str, str] = field(default_factory=dict)
    left_sides: dict[str, frozenset[str]] = field(default_factory=dict)
    codes: list[tuple[np.ndarray, Code]] = field(default_factory=list)
    """The labels of each discrete variable, and the values it takes for a chosen cell."""
    sets: list[tuple[np.ndarray, str]] = field(default_factory=list)
    """The labels of each special ordered set, and the name of the index set that it runs over."""
    fingerprint: int | None = None
    """Set if ``auto`` chose the method: the search may then replace it, while it is as built."""

    @property
    def is_discrete(self) -> bool:
        return self.method != "lp" or bool(self.graph.on.terms)

    def is_in(self, model: linopy.Model) -> bool:
        variables = {*self.variables.values(), *self.graph.owners}
        return all(name in model.variables.data for name in variables) and all(
            name in model.constraints.data for name in self.constraints.values()
        )

    def checksum(self, model: linopy.Model) -> int:
        # The rows that hold a switch to 0 or 1 are not the formulation's.
        rows = [
            name for symbol, name in self.constraints.items() if not symbol.startswith("active_")
        ]
        return fingerprint(model, self.variables.values(), rows)


class Builder(Generic[M]):
    """Adds one formulation's variables and rows, masked wherever an entity has no such member.

    ``on`` is 1, or the user's ``active``. Writing every constant as a multiple of it makes a
    formulation collapse to the origin when the switch is off.
    """

    def __init__(self, model: linopy.Model, name: str, entities: Entities, block: Block[M]) -> None:
        self._model, self._name, self._entities, self._block = model, name, entities, block
        self.graph = block.graph
        self.mesh, self.on = self.graph.mesh, self.graph.on

    def continuous(
        self, symbol: str, *over: IndexSet, bounds: Bounds = (0, 1), where: np.ndarray | None = None
    ) -> Linear:
        return self._variable(symbol, over, "continuous", bounds, where=where)

    def binary(self, symbol: str, over: IndexSet, code: Code) -> Linear:
        return self._variable(symbol, (over,), "binary", (0, 1), code=code)

    def integer(self, symbol: str, over: IndexSet, code: Code, upper: np.ndarray) -> Linear:
        return self._variable(symbol, (over,), "integer", (0, upper), code=code)

    def sos(self, symbol: str, over: IndexSet, kind: Literal[1, 2]) -> None:
        """Declare a variable, already added, to be a special ordered set along ``over``."""
        if symbol in self._block.variables and over.size > 1:
            variable = self._model.variables[self._block.variables[symbol]]
            self._model.add_sos_constraints(variable, kind, self._dim(over))
            labels = variable.labels.values.reshape(-1, over.size)[self.graph.rows]
            self._block.sets.append((labels, over.name))

    def tie(self, value: Callable[[np.ndarray], Linear]) -> None:
        """Relate every input and output to ``value`` of its coordinates at the points."""
        for axis in self.graph.axes:
            rows = axis.expression.relate(axis.sense, value(axis.points))
            self.add(axis.symbol, rows, where=axis.present)

    def add(
        self, symbol: str, rows: Relation, *over: IndexSet, where: np.ndarray | None = None
    ) -> None:
        mask = self._mask(over, where)
        if not mask.any():
            return
        coefficients, labels, constant = rows.difference.dense(mask.shape)
        rhs = np.broadcast_to(0.0 - constant, mask.shape)
        if labels.min(initial=0) < 0 or not labels.size:
            empty = mask & (labels < 0).all(axis=-1)
            self._refuse_impossible(symbol, rows.sense, rhs, empty)
            mask &= ~empty
        if not mask.any():
            return
        if not mask.all():
            labels[~mask] = -1
        name = self._claim(symbol, self._model.constraints.data)
        terms = self._spread(coefficients, 0), self._spread(labels, -1)
        rhs, mask = self._spread(rhs, 0), self._spread(mask, False)
        add_rows(self._model, name, self._grid(over), terms, rows.sense, rhs, mask)
        self._block.constraints[symbol] = name
        self._block.left_sides[symbol] = rows.left

    def _variable(
        self,
        symbol: str,
        over: tuple[IndexSet, ...],
        kind: str,
        bounds: Bounds,
        where: np.ndarray | None = None,
        code: Code | None = None,
    ) -> Linear:
        mask, grid = self._mask(over, where), self._grid(over)
        name = self._claim(symbol, self._model.variables.data)
        if not mask.any():
            return Linear.variable(np.full(mask.shape, -1, dtype=np.int32), name)
        lower, upper = (
            self._spread(np.broadcast_to(np.asarray(bound, dtype=float), mask.shape), 0)
            for bound in bounds
        )
        everywhere = self._spread(mask, False)
        labels = add_variable(self._model, name, grid, (lower, upper), kind, everywhere)
        labels = labels.reshape(everywhere.shape)
        labels = labels if len(labels) == len(mask) else labels[self.graph.rows]
        self._block.variables[symbol] = name
        if code:
            self._block.codes.append((labels, code))
        return Linear.variable(labels, name)

    def _mask(self, over: tuple[IndexSet, ...], where: np.ndarray | None) -> np.ndarray:
        mask = np.ones((len(self.graph.rows), *(index.size for index in over)), dtype=bool)
        for axis, index in enumerate(over, start=1):
            mask &= np.expand_dims(index.mask, [a for a in range(1, mask.ndim) if a != axis])
        if where is not None:
            mask &= np.expand_dims(where, list(range(where.ndim, mask.ndim)))
        return mask

    def _spread(self, values: np.ndarray, fill: float) -> np.ndarray:
        """From this block's entities to all of the link's."""
        if len(values) == self._entities.size:
            return values
        full = np.full((self._entities.size, *values.shape[1:]), fill, dtype=values.dtype)
        full[self.graph.rows] = values
        return full

    def _dim(self, index: IndexSet) -> str:
        return f"{self._name}_{index.name}"

    def _grid(self, over: tuple[IndexSet, ...]) -> Entities:
        extra = {self._dim(index): index.labels for index in over}
        for dim in set(extra) & set(self._entities.dims):
            raise ValueError(f"x or y already has a dimension {dim!r}. Give the link another name.")
        return self._entities.extended(extra)

    def _claim(self, symbol: str, taken: Container[str]) -> str:
        name = f"{self._name}_{symbol}"
        if name in taken:
            raise ValueError(f"The model already has a {name!r}. Give the link another name.")
        return name

    def _refuse_impossible(
        self, symbol: str, sense: str, rhs: np.ndarray, empty: np.ndarray
    ) -> None:
        """linopy drops a row with no variables, even one that says 0 >= 1."""
        excess = {"<=": -rhs, ">=": rhs, "==": np.abs(rhs)}[sense]
        if bad := first(empty & (excess > 1e-9)):
            link = self._entities.describe("the link", self.graph.rows[bad[0]])
            raise ValueError(
                f"In {link}, row {symbol!r} has no variables and cannot hold: x or y is a "
                "constant that is off the curve. Correct it or mask that entry."
            )
