"""The arguments of ``pwl.add``, checked and matched to each other by label."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, get_args

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from pwl.curve import Curve
from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.data.matching import suggest
from pwl.data.notices import warn
from pwl.function import Function
from pwl.linking.switch import read_switch, require_integers
from pwl.linopy_bridge.reading import read
from pwl.rows.algebra import Linear
from pwl.rows.graph import Axis, Graph
from pwl.typing import Operand, Sense


class Operands:
    """What ``pwl.add`` was given. It allocates nothing large until it is asked for entities."""

    def __init__(
        self,
        model: linopy.Model,
        f: Function,
        x: Any,
        y: Any,
        sense: Any,
        active: Operand | None,
        where: Any,
    ) -> None:
        self.f, self._model = f, model
        self._inputs, self._outputs = _inputs(f, x), _outputs(f, y, sense)
        given = self._inputs | self._outputs
        self._senses = {symbol: relation for symbol, (_, relation) in given.items()}
        self._entries = {symbol: read(model, value, symbol) for symbol, (value, _) in given.items()}
        self.entities = Entities.common({s: own.entities for s, own in self._entries.items()})
        self._active = None if active is None else read(model, active, "active")
        self._require_dims(f._entities, f._noun)
        if self._active:
            self._require_dims(self._active.entities, "active")
            require_integers(model, self._active)
        self._where = None if where is None else _flags(where, self.entities)
        if self._where is not None:
            self._require_dims(Entities.of(self._where), "where")
            for symbol, own in self._entries.items():
                self._entries[symbol] = own._replace(present=own.present | own.zero)

    @property
    def n_terms(self) -> int:
        """The most terms that the inputs and outputs of one entity can have."""
        return sum(entries.labels.shape[-1] for entries in self._entries.values())

    def _require_dims(self, other: Entities, name: str) -> None:
        for dim in other.dims:
            if dim not in self.entities.dims:
                raise ValueError(
                    f"The dimension {dim!r} of {name} is in neither x nor y, which have "
                    f"{self.entities.dims}. Add it to them, rename it, or pick one with .sel()."
                )

    @cached_property
    def _rows(self) -> dict[str, np.ndarray]:
        """For each input and output, ``f`` and ``active``: its entry for each entity."""
        given = {symbol: entries.entities for symbol, entries in self._entries.items()}
        given[self.f._noun] = self.f._entities
        given |= {"active": self._active.entities} if self._active else {}
        return {name: self.entities.rows_in(own, name) for name, own in given.items()}

    def unmasked(self) -> np.ndarray:
        """The entities that ``where`` allows, and that have every input and some output."""
        present = {symbol: own.present[self._rows[symbol]] for symbol, own in self._entries.items()}
        has_inputs = np.all([present[symbol] for symbol in self._inputs], axis=0)
        has_output = np.any([present[symbol] for symbol in self._outputs], axis=0)
        if self._where is None:
            self._warn_of_zeros()
            return np.flatnonzero(has_inputs & has_output)
        rows = self.entities.rows_in(Entities.of(self._where), "where")
        if bad := first(rows < 0):
            raise ValueError(f"{self.entities.describe('where has no entry', *bad)}. Give it one.")
        return np.flatnonzero(has_inputs & has_output & self._where.values.ravel()[rows])

    def _warn_of_zeros(self) -> None:
        """Warn where the constant 0 passes for a mask, and frees a variable on the other side."""
        for symbol, own in self._entries.items():
            if not own.zero.any():
                continue
            other_side = self._outputs if symbol in self._inputs else self._inputs
            live = [(self._entries[s].labels[self._rows[s]] >= 0).any(axis=1) for s in other_side]
            if bad := first(own.zero[self._rows[symbol]] & np.logical_or.reduce(live)):
                warn(
                    f"{self.entities.describe(symbol, *bad)} has no variable and is 0, so it "
                    "counts as masked and is not linked. Pass where=True to link it as the "
                    "constant 0, or a boolean array as where= to say which entries are linked."
                )

    def graph(self, chosen: np.ndarray) -> Graph[Any]:
        """The function and the operands of these entities, side by side."""

        def describe(noun: str, position: int) -> str:
            return self.entities.describe(noun, chosen[position])

        f_rows, on = self._rows[self.f._noun][chosen], Linear.of(1.0)
        if bad := first((f_rows < 0) | (self.f._cell_counts()[f_rows] == 0)):
            raise ValueError(
                f"Cannot find {describe(self.f._noun, *bad)}: its label is missing or it has no "
                "points. Add it, or mask or leave out that entry of x and y."
            )
        if self._active:
            on = read_switch(self._model, self._active, self._rows["active"][chosen], describe)
        mesh, axes = self.f._mesh(f_rows), []
        for (symbol, own), points in zip(self._entries.items(), mesh.coordinates, strict=True):
            rows = self._rows[symbol][chosen]
            expression = Linear.of_entries(own, rows)
            axes.append(Axis(symbol, expression, points, self._senses[symbol], own.present[rows]))
        return Graph.of(mesh, axes, on, chosen)


def _flags(where: Any, entities: Entities) -> xr.DataArray:
    """``where`` with dimensions; a plain array, or a Series with no name, has those of the link."""
    if isinstance(where, pd.Series) and where.dtype.kind == "b" and not where.hasnans:
        where = where.astype(bool)
    if isinstance(where, pd.Series) and all(where.index.names):
        where = xr.DataArray(where) if where.index.nlevels == 1 else where.to_xarray()
    elif isinstance(where, pd.DataFrame) and where.index.name and where.columns.name:
        where = xr.DataArray(where)
    elif not isinstance(where, xr.DataArray):
        if np.ndim(where) not in (0, len(entities.dims)) or isinstance(where, pd.DataFrame):
            raise ValueError(f"where needs names for its dimensions, from among {entities.dims}.")
        coords = [where.index] if isinstance(where, pd.Series) else None
        where = xr.DataArray(np.asarray(where), coords, entities.dims[: np.ndim(where)])
    if where.dtype != bool:
        raise TypeError(f"where must hold True and False, not values of type {where.dtype}.")
    return where


def _inputs(f: Function, x: Any) -> dict[str, tuple[Any, str]]:
    if isinstance(f, Curve):
        return {"x": (x, "==")}
    if not isinstance(x, tuple | list) or len(x) != 2:
        raise TypeError("A surface has two inputs. Pass them as a pair: pwl.add(m, s, (u, v), z).")
    return {"x1": (x[0], "=="), "x2": (x[1], "==")}


def _outputs(f: Function, y: Any, sense: Any) -> dict[str, tuple[Any, str]]:
    if f.outputs is None:
        if isinstance(y, Mapping) or isinstance(sense, Mapping):
            raise TypeError(f"y and sense cannot be dicts, for {f._noun} has no named outputs.")
        return {"y": (y, _sense(sense))}
    if not isinstance(y, Mapping):
        if len(f.outputs) > 1:
            raise TypeError(f"y must be a dict with a variable for each of {f.outputs}.")
        y = {f.outputs[0]: y}
    senses = sense if isinstance(sense, Mapping) else dict.fromkeys(f.outputs, sense)
    for argument, names in (("y", y), ("sense", senses)):
        for name in names:
            if name not in f.outputs:
                raise ValueError(
                    f"{argument} names {name!r}, which is not an output of {f._noun}. "
                    + suggest(name, f.outputs)
                )
    for name in f.outputs:
        if name not in y:
            raise ValueError(f"y has no variable for the output {name!r}. Give one for each.")
    return {f"y_{name}": (y[name], _sense(senses.get(name, "=="))) for name in f.outputs}


def _sense(sense: object) -> str:
    if not isinstance(sense, str) or sense not in get_args(Sense):
        raise ValueError(f"sense is {sense!r}, but must be '==', '>=' or '<='.")
    return "==" if sense == "=" else sense
