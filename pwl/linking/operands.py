"""The arguments of ``pwl.add``, matched to each other by label."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import linopy
import numpy as np

from pwl.data.arrays import first
from pwl.data.labels import Entities
from pwl.data.notices import warn
from pwl.function import Function
from pwl.linking import arguments
from pwl.linopy_bridge.reading import Entries, read
from pwl.rows.algebra import Linear
from pwl.rows.pen import Pen


class Operands:
    """What ``pwl.add`` was given. It allocates nothing large until it is asked for entities."""

    def __init__(
        self, model: linopy.Model, f: Function, x: Any, y: Any, sense: Any, **optional: Any
    ) -> None:
        """``optional`` has ``active``, ``scale`` and ``where``."""
        self.f, self.model, self._y = f, model, y
        self.inputs = arguments.inputs(f, x)
        self.outputs, senses = arguments.outputs(f, y, sense)
        self.senses = dict.fromkeys(self.inputs, "==") | senses
        self.entries: dict[str, Entries] = {}
        """By symbol: the inputs and outputs, and whichever of ``optional`` were given."""
        self.entities = self._read_axes()
        for name, value in optional.items():
            if value is not None and name == "where":
                self.entries[name] = arguments.read_flags(value, self.entities)
            elif value is not None:
                self.entries[name] = self._read(value, name, self.entities)
        self._require_dims()
        if "where" in self.entries:
            for name, own in self.entries.items():
                self.entries[name] = own._replace(present=own.present | own.zero)

    def _require_dims(self) -> None:
        for name, entities in self._labels.items():
            for dim in (dim for dim in entities.dims if not self.entities.has(dim)):
                among = "none of the variables" if name in self.inputs else "neither x nor y"
                raise ValueError(
                    f"The dimension {dim!r} of {name} is in {among}, which have "
                    f"{self.entities.dims}. Add it to them, rename it, or pick one with .sel()."
                )

    def _read(self, value: Any, name: str, link: Entities) -> Entries:
        if arguments.is_data(value):
            return arguments.read_data(value, name, link)
        return read(self.model, value, name, or_data=True)

    def _read_axes(self) -> Entities:
        """The link has the dimensions of its variables; with no output given, of its data too."""
        data = {name: value for name, value in self.inputs.items() if arguments.is_data(value)}
        given = {name: value for name, value in self.outputs.items() if value is not None}
        for name, value in (self.inputs | given).items():
            if name not in data:
                self.entries[name] = read(self.model, value, name, or_data=name in self.inputs)
        spanning = {name: own.entities for name, own in self.entries.items()}
        link = Entities.spanning(spanning)
        for name, value in data.items():
            self.entries[name] = own = self._read(value, name, link)
            if not given and not all(map(link.has, own.entities.dims)):
                spanning[name] = own.entities
        operands = [own.entities for own in self.entries.values()]
        return replace(Entities.spanning(spanning), extra=()).with_levels_of(operands)

    @property
    def _labels(self) -> dict[str, Entities]:
        return {self.f._noun: self.f._entities} | {n: e.entities for n, e in self.entries.items()}

    @property
    def n_terms(self) -> int:
        """The most terms that the inputs and outputs of one entity can have."""
        known = self.entries
        return sum(known[s].labels.shape[-1] if s in known else 1 for s in self.senses)

    @cached_property
    def rows(self) -> dict[str, np.ndarray]:
        """For ``f`` and each of the entries: its row for each entity, or -1."""
        return {name: self.entities.rows_in(own, name) for name, own in self._labels.items()}

    def describer(self, chosen: np.ndarray) -> Callable[[str, int], str]:
        return lambda noun, position: self.entities.describe(noun, chosen[position])

    def is_data(self, name: str) -> bool:
        return not self.entries[name].labels.shape[1]

    def present(self, name: str) -> np.ndarray:
        return self.entries[name].present[self.rows[name]] & (self.rows[name] >= 0)

    def expression(self, name: str, chosen: np.ndarray) -> Linear:
        return Linear.of_entries(self.entries[name], self.rows[name][chosen])

    @cached_property
    def linked(self) -> np.ndarray:
        """The entities that ``where`` allows, and that have every input and some output."""
        if not self.entities.size:
            return np.zeros(0, dtype=np.intp)
        variables = [n for n in self.senses if n in self.entries and not self.is_data(n)]
        for name in variables:  # one that is matched by a level could lack a label
            if bad := first(self.rows[name] < 0):
                entry = self.entities.describe(f"{name} has no entry", *bad)
                raise ValueError(f"{entry}. Give it one.")
        wanted = np.ones(self.entities.size, dtype=bool)
        if all(name in self.entries for name in self.outputs):
            wanted = np.any([self.present(name) for name in self.outputs], axis=0)
        for name in self.inputs:
            wanted &= self.is_data(name) or self.present(name)
        if "where" in self.entries:
            if bad := first(~self.present("where")):
                where = self.entities.describe("where has no entry", *bad)
                raise ValueError(f"{where}. Give it one.")
            wanted &= self.entries["where"].constant[self.rows["where"]] > 0
        else:
            self._warn_of_zeros()
        linked = np.flatnonzero(wanted)
        self._require_entries(linked)
        return linked

    def _require_entries(self, linked: np.ndarray) -> None:
        describe, noun = self.describer(linked), self.f._noun
        f_rows = self.rows[noun][linked]
        if bad := first((f_rows < 0) | (self.f._cell_counts[f_rows] == 0)):
            raise ValueError(
                f"Cannot find {describe(noun, *bad)}: its label is missing or it has no "
                "points. Add it, or mask or leave out that entry of x and y."
            )
        for name in self.entries:
            if name not in self.outputs and (bad := first(~self.present(name)[linked])):
                raise ValueError(
                    f"{describe(f'{name} has no entry', *bad)}: its label is missing, or it is NaN "
                    "or masked. Give every entity one, or leave this one out with where=. If it "
                    "is the constant 0 in an expression, pass where=True."
                )
        for name in filter(self.is_data, self.entries):
            if bad := first(np.isinf(self.expression(name, linked).constant)):
                raise ValueError(f"{describe(name, *bad)} is infinite. Give a finite number.")

    def _warn_of_zeros(self) -> None:
        """Warn where the constant 0 passes for a mask, and frees a variable on the other side."""
        for name in self.senses:
            if name not in self.entries or not self.entries[name].zero.any():
                continue
            other_side = self.outputs if name in self.inputs else self.inputs
            live = [self._is_live(other) for other in other_side]
            if bad := first(self.entries[name].zero[self.rows[name]] & np.logical_or.reduce(live)):
                warn(
                    f"{self.entities.describe(name, *bad)} has no variable and is 0, so it "
                    "counts as masked and is not linked. Pass where=True to link it as the "
                    "constant 0, or a boolean array as where= to say which entries are linked."
                )

    def _is_live(self, name: str) -> np.ndarray:
        """Whether each entity has a variable there, or would have if it were linked."""
        if name not in self.entries or self.is_data(name):
            return np.ones(self.entities.size, dtype=bool)
        return (self.entries[name].labels[self.rows[name]] >= 0).any(axis=1)

    def create_outputs(self, pen: Pen) -> Any:
        """Add those that were not given, and return ``y`` in the form that it was given in."""
        for name, value in self.outputs.items():
            if value is None:
                self.outputs[name] = pen.free(name)
                self.entries[name] = read(self.model, self.outputs[name], name)
                self.rows[name] = np.arange(self.entities.size)
        if self._y is None or isinstance(self._y, Mapping):
            return self.f._by_output(list(self.outputs.values()))
        return self._y
