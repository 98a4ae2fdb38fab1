"""What ``pwl.add`` returns: a view of the new variables and rows, and of the solution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import linopy
import numpy as np
import xarray as xr

from pwl.curve import Curve
from pwl.link.equations import Equations, write_rows
from pwl.link.plot import are_curves, draw_slices, mark_solution
from pwl.link.record import Record, records
from pwl.link.solution import chosen_cells, errors
from pwl.linopy_bridge.reading import kind_of, row_arrays, sos_sets
from pwl.surface import Surface
from pwl.typing import Axes, Method, Selection


@dataclass(frozen=True)
class Size:
    """What a link added to the model, masked entries not counted."""

    continuous: int
    """Continuous variables."""
    binary: int
    """Binary variables."""
    integer: int
    """General integers, apart from the binaries."""
    rows: int
    """Constraints, not counting the bounds of variables."""
    nonzeros: int
    """Coefficients in those rows."""
    sos: int
    """Special ordered sets."""


class Link:
    """The variables and rows that tie ``y`` to ``f(x)``. :func:`add` makes it.

    Examples
    --------
    >>> m = linopy.Model()
    >>> x, y = m.add_variables(name="x"), m.add_variables(name="y")
    >>> link = pwl.add(m, pwl.Curve([0, 1, 3], [0, 4, 5]), x, y, method="incr")
    >>> link.equations()
    x:           x = lambda[1] + 2 lambda[2]
    y:           y = 4 lambda[1] + lambda[2]
    started[1]:  lambda[2] <= delta[1]
    full[1]:     delta[1] <= lambda[1]
    >>> link.size
    Size(continuous=2, binary=1, integer=0, rows=4, nonzeros=10, sos=0)
    """

    def __init__(self, model: linopy.Model, f: Curve | Surface, y: Any, record: Record) -> None:
        self._model, self._f, self._y, self._record = model, f, y, record

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "records": records(self._model)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Tell ``pwl.solve`` of all the links of the model's copy."""
        known = records(state["_model"])
        known += [record for record in state.pop("records") if record not in known]
        vars(self).update(state)

    @property
    def name(self) -> str:
        """The prefix of this link's names in the model, as in ``f_lambda`` and ``f_point``."""
        return self._record.name

    @property
    def y(self) -> linopy.Variable | Any:
        """The output, as it was given or as :func:`add` created it; a dict for named outputs."""
        self._require_in_model()
        return self._y

    @property
    def method(self) -> Method:
        """The formulation; if ``auto`` used several, the last that is not ``lp``."""
        return self._record.method

    @property
    def reason(self) -> str:
        """Why that method was used."""
        return self._record.reason

    @property
    def methods(self) -> xr.DataArray:
        """The formulation of each entity; empty where it is masked."""
        names = np.full(self._record.entities.size, "", dtype=object)
        for block in self._record.blocks:
            names[block.graph.rows] = block.method
        return self._record.entities.wrap(names, "method")

    @property
    def variables(self) -> Mapping[str, linopy.Variable]:
        """The new variables by symbol. One with no entries, as δ for one segment, is left out.

        Where ``auto`` has grouped curves by length, the symbols of each group end in ``_group1``
        and so on. They run along the positions of its entities, counted from 0 in C order.
        """
        parts = self._current.additions
        return {
            s + b.group: self._model.variables[n] for b in parts for s, n in b.variables.items()
        }

    @property
    def constraints(self) -> Mapping[str, linopy.ConstraintBase]:
        """The new constraints by symbol."""
        parts = self._current.additions
        return {
            s + b.group: self._model.constraints[n] for b in parts for s, n in b.constraints.items()
        }

    @property
    def size(self) -> Size:
        """How many variables, rows, nonzeros and sets the link added."""
        count = {"continuous": 0, "binary": 0, "integer": 0}
        for variable in self.variables.values():
            count[kind_of(variable)] += int((variable.labels.values >= 0).sum())
        rows = [row_arrays(constraint) for constraint in self.constraints.values()]
        return Size(
            **count,
            rows=sum(int((data.labels.values >= 0).sum()) for data in rows),
            nonzeros=sum(int((data.vars.values >= 0).sum()) for data in rows),
            sos=sum(sos_sets(variable) for variable in self.variables.values()),
        )

    def equations(self, max_rows: int = 200, **labels: Selection) -> Equations:
        """The rows as the model holds them, as text; ``labels`` pick entities, as ``unit="A"``."""
        return write_rows(self._model, self._current, max_rows, labels)

    @property
    def segment(self) -> xr.DataArray:
        """After a solve, the segment or simplex of each entity, from 1; 0 if off or masked.

        Where an input of a surface was sliced away, it counts along that entity's slice.
        """
        return self._record.entities.wrap(chosen_cells(self._model, self._current), "segment")

    @property
    def error(self) -> xr.DataArray:
        """After a solve, each entity's distance from the function, or the side ``sense`` allows.

        Each coordinate is measured as a share of its range, and the largest counts, so 1e-6
        means a millionth of the curve's width or height. Far points are left out of that range,
        and it shrinks for a step too short for its rise, and near the start of a range over 10,000,
        so that none of these can hide an error. Where a curve's x is data, y is measured at that x.
        It is 0 for a masked entity.
        """
        return self._record.entities.wrap(errors(self._model, self._current), "error")

    def plot(self, ax: Axes | None = None, **labels: Selection) -> Axes:
        """After a solve, draw the solution on the function, per unit of any ``scale``.

        ``labels`` pick entities. A surface is drawn if it has two inputs, or its slices are curves.
        """
        solution = self._current.solution(self._model)
        entities = self._record.entities.select(labels).values
        is_map = self._f._n_inputs == 2
        if isinstance(self._f, Surface) and not is_map and are_curves(self._record):
            ax = draw_slices(ax, self._record, entities)
        else:
            ax = self._f.sel(**{dim: labels[dim] for dim in labels if dim in self._f.dims}).plot(ax)
        mark_solution(ax, self._record, solution, entities, is_map)
        return ax

    def remove(self) -> None:
        """Take out of the model all that the link added, and free its name.

        An output that the link created goes too, and so leaves the objective. If a constraint or
        named expression uses one of the link's variables, nothing is removed, and the error
        names it.

        >>> m = linopy.Model()
        >>> x, y = m.add_variables(15, 15, name="x"), m.add_variables(name="y")
        >>> m.add_objective(y)
        >>> for cost in ([0, 30, 50, 60], [0, 10, 30, 60]):
        ...     link = pwl.add(m, pwl.Curve([0, 10, 20, 30], cost), x, y, name="tariff")
        ...     print(round(pwl.solve(m).objective, 6))
        ...     link.remove()
        40.0
        20.0
        """
        self._current.remove_from(self._model)

    @property
    def _current(self) -> Record:
        self._require_in_model()
        return self._record

    def _require_in_model(self) -> None:
        """Once it is removed, its names in the model may be another link's."""
        if self._record not in records(self._model):
            raise ValueError(f"The link {self.name!r} was removed from its model. Add it again.")

    def __repr__(self) -> str:
        if self._record not in records(self._model):
            return f"Link({self.name!r}, removed)"
        size = self.size
        return (
            f"Link({self.name!r}, {self.method}: {size.continuous} continuous, "
            f"{size.binary + size.integer} integer, {size.rows} rows; {self.reason})"
        )
