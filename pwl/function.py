"""What curves and surfaces share: labels, named outputs, evaluation, and axes to draw on."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pwl.data.arrays import Arrays, first
from pwl.data.labels import Entities
from pwl.data.numeric import as_typed, floats, is_single_precision
from pwl.data.points import order_by_label
from pwl.geometry.mesh import Mesh
from pwl.typing import ArrayLike, Axes, Selection

Names = tuple[Hashable, ...] | None


class Function(ABC):
    """A family of piecewise linear functions, one an entity."""

    _noun: str
    _entities: Entities
    _outputs: Names

    @property
    def dims(self) -> tuple[Hashable, ...]:
        """The dimensions of the family; empty for a single function."""
        return self._entities.dims

    @property
    def outputs(self) -> tuple[Hashable, ...] | None:
        """The names of the outputs, or ``None`` for one without a name."""
        return self._outputs

    @property
    def _n_inputs(self) -> int:
        return 1

    @property
    @abstractmethod
    def _cell_counts(self) -> np.ndarray:
        """The number of segments or simplices of each entity; 0 where it has no function."""

    @abstractmethod
    def _mesh(self, rows: np.ndarray) -> Mesh:
        """The geometry of these entities."""

    @abstractmethod
    def _interpolate(self, rows: np.ndarray, *inputs: np.ndarray) -> Arrays:
        """Each output of entity ``rows[i]`` at ``inputs[...][i]``."""

    def _describe(self, row: int) -> str:
        return self._entities.describe(self._noun, row)

    def _by_output(self, values: list[Any]) -> Any:
        return dict(zip(self._outputs, values, strict=True)) if self._outputs else values[0]

    def _label(
        self, values: np.ndarray, dims: tuple[str, ...], name: str | None = None
    ) -> xr.DataArray:
        """A copy of ``values``, by entity and along ``dims``, which count from 1."""
        along = {dim: pd.RangeIndex(1, values.shape[k] + 1) for k, dim in enumerate(dims, 1)}
        return self._entities.extended(along).wrap(values.copy(), name)

    def _select(self, labels: Mapping[str, Selection]) -> tuple[Entities, np.ndarray]:
        picked = self._entities.select(labels)
        rows = picked.values.ravel()
        if not self._cell_counts[rows].any():
            raise ValueError(f"There are no points for {dict(labels)!r}. Check the labels.")
        return Entities.of(picked), rows

    def _summary(self, size: str) -> str:
        parts = [f"{dim}: {len(index)}" for dim, index in self._entities.indexes.items()]
        outputs = [f"outputs {', '.join(map(str, self._outputs))}"] if self._outputs else []
        return f"{type(self).__name__}({', '.join([*parts, size, *outputs])})"

    def _evaluate(self, given: Mapping[str, ArrayLike]) -> Any:
        series = {name: value for name, value in given.items() if isinstance(value, pd.Series)}
        for name, value in series.items():
            order = order_by_label(value.index, next(iter(series.values())).index, name)
            given = given if order is None else {**given, name: value.iloc[order]}
        inputs = {name: _numeric(value, name, bool(self.dims)) for name, value in given.items()}
        single = [is_single_precision(value) for value in given.values()]
        if self.dims or any(isinstance(value, xr.DataArray) for value in inputs.values()):
            return self._evaluate_by_label({n: _with_dims(v) for n, v in inputs.items()}, single)
        arrays = np.broadcast_arrays(*inputs.values())
        rows = np.zeros(arrays[0].size, dtype=np.intp)
        results = self._values_at(rows, [array.ravel() for array in arrays], single)
        shape = arrays[0].shape
        return self._by_output([y.reshape(shape) if shape else float(y[0]) for y in results])

    def _evaluate_by_label(self, inputs: Mapping[str, xr.DataArray], single: list[bool]) -> Any:
        given = {name: Entities.of(array) for name, array in inputs.items()}
        asked = Entities.common(given).with_levels_of(given.values())
        # A coordinate that has none of the family's labels only happens to have the same name.
        extra = [
            c for c in asked.extra if c.labels.isin(self._entities.indexes.get(c.name, [])).any()
        ]
        asked = replace(asked, extra=tuple(extra))
        own = {dim: i for dim, i in self._entities.indexes.items() if not asked.has(dim)}
        unlabelled = asked.unlabelled | (self._entities.unlabelled & set(own))
        entities = Entities({**own, **asked.indexes}, unlabelled, asked.extra)
        rows = entities.rows_in(self._entities, self._noun)
        if bad := first(rows < 0):
            raise ValueError(
                f"Cannot find {entities.describe(self._noun, *bad)}. Check the labels."
            )
        flat = [entities.flatten(array, (), name) for name, array in inputs.items()]
        return self._by_output([entities.wrap(y) for y in self._values_at(rows, flat, single)])

    def _values_at(self, rows: np.ndarray, inputs: Arrays, single: list[bool]) -> Arrays:
        """An input in ``single`` precision that is off the domain gets a second try, as typed."""
        results = self._interpolate(rows, *inputs)
        if any(single) and (off := np.isnan(results[0])).any():
            typed = [as_typed(v[off]) if s else v[off] for v, s in zip(inputs, single, strict=True)]
            for values, again in zip(results, self._interpolate(rows[off], *typed), strict=True):
                values[off] = again
        return results


def name_outputs(y: Any) -> tuple[Names, dict[str, Any]]:
    """The output names, and each output under the name that messages call it."""
    if not isinstance(y, Mapping):
        return None, {"y": y}
    if not y:
        raise ValueError("y names no outputs. Give at least one.")
    return tuple(y), {f"y[{name!r}]": values for name, values in y.items()}


def named_axes(ax: Axes | None, x: str, y: str) -> Axes:
    """``ax``, or new axes, with these names where it has none. Only drawing needs matplotlib."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("Plotting needs matplotlib: pip install matplotlib") from error
    ax = ax or plt.subplots()[1]
    ax.set(xlabel=ax.get_xlabel() or x, ylabel=ax.get_ylabel() or y)
    return ax


def _numeric(value: Any, name: str, family: bool) -> Any:
    if family and isinstance(value, pd.Series) and all(value.index.names):
        value = value.to_xarray()
    values = floats(value, lambda position: f"Entry {position + 1} of {name}")
    return value.copy(data=values, deep=False) if isinstance(value, xr.DataArray) else values


def _with_dims(value: np.ndarray | xr.DataArray) -> xr.DataArray:
    if isinstance(value, xr.DataArray):
        return value
    dims = ["sample"] if value.ndim == 1 else [f"sample_{axis}" for axis in range(value.ndim)]
    return xr.DataArray(value, dims=dims)
