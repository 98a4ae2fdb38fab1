"""Reading variables, expressions and rows as plain arrays."""

import zlib
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

import linopy
import numpy as np
import xarray as xr
from linopy.constants import SOS_BIG_M_ATTR, SOS_DIM_ATTR, SOS_TYPE_ATTR, TERM_DIM
from linopy.variables import ScalarVariable

from pwl.data.labels import Entities


class Entries(NamedTuple):
    """A variable or an expression, with one row an entity."""

    entities: Entities
    coefficients: np.ndarray
    labels: np.ndarray
    constant: np.ndarray
    owners: frozenset[str]
    """The names of the model's variables that appear."""
    present: np.ndarray
    """False where an entry is masked."""
    zero: np.ndarray
    """The masked entries that could as well be the constant 0."""


def read(model: linopy.Model, operand: object, name: str, or_data: bool = False) -> Entries:
    while isinstance(operand, ScalarVariable | linopy.expressions.ScalarLinearExpression):
        operand = operand.to_linexpr()
    if not isinstance(operand, linopy.Variable | linopy.LinearExpression):
        data = ", or else a number, Series or DataArray" * or_data
        raise TypeError(
            f"{name} must be a linopy variable or linear expression{data}, not "
            f"{type(operand).__name__}."
        )
    if operand.model is not model:
        raise ValueError(f"{name} belongs to another model. Use this model's own variables.")
    if isinstance(operand, linopy.Variable):
        entities, labels = Entities.of(operand.labels), operand.labels.values.reshape(-1, 1)
        coefficients, constant = np.ones((1, 1)), np.zeros(1)
        present = labels[:, 0] >= 0
        zero = np.zeros_like(present)
    else:
        entities = Entities.of(operand.vars, without=[TERM_DIM])
        labels = entities.flatten(operand.vars, (TERM_DIM,), name)
        coefficients = entities.flatten(operand.coeffs, (TERM_DIM,), name)
        constant = entities.flatten(operand.const, (), name)
        labels = np.where(np.isnan(coefficients), -1, labels)
        coefficients = np.where(labels < 0, 0, coefficients)
        if np.isinf(coefficients).any() or np.isinf(constant).any():
            raise ValueError(f"{name} has an infinite coefficient or constant. Make it finite.")
        # Only the v1 convention tells a masked entry (NaN) from the constant 0.
        v1, has_variable = linopy.options["semantics"] == "v1", np.any(labels >= 0, axis=1)
        zero = (constant == 0) & ~has_variable & (not v1)
        present = ~np.isnan(constant) if v1 else has_variable | ~(zero | np.isnan(constant))
        constant = np.nan_to_num(constant)
    owners = _owners(model, labels[labels >= 0], name)
    return Entries(entities, coefficients, labels, constant, owners, present, zero)


def _owners(model: linopy.Model, labels: np.ndarray, name: str) -> frozenset[str]:
    ranges = sorted((*variable.range, key) for key, variable in model.variables.items())
    block = np.searchsorted([start for start, _, _ in ranges], labels, side="right") - 1
    if (labels >= np.array([*(stop for _, stop, _ in ranges), 0])[block]).any():
        raise ValueError(f"{name} uses a variable that was removed from the model.")
    return frozenset(ranges[index][2] for index in np.flatnonzero(np.bincount(block)))


def by_label(model: linopy.Model, names: Iterable[str], field: str) -> np.ndarray:
    """``lower``, ``upper`` or ``solution`` of the named variables, indexed by label."""
    values = np.full(model._xCounter + 1, np.nan)
    for name in names:
        variable = model.variables[name]
        start, stop = variable.range
        values[start:stop] = getattr(variable, field).transpose(*variable.dims).values.ravel()
    return values


def bounds_by_label(model: linopy.Model, names: Collection[str]) -> tuple[np.ndarray, np.ndarray]:
    """Both bounds of the named variables, counting the 0 that a semi-continuous one can be."""
    lower = by_label(model, names, "lower")
    for variable in (model.variables[name] for name in names):
        if variable.attrs["semi_continuous"]:
            lower[slice(*variable.range)] = 0
    return lower, by_label(model, names, "upper")


def last_solution(model: linopy.Model) -> np.ndarray:
    """By label, even if the model has changed since; NaN for a variable that has none."""
    values = np.full(model._xCounter + 1, np.nan)
    for _, variable in model.variables.items():
        if "solution" in variable.data:
            found = variable.data["solution"].transpose(*variable.dims)
            values[slice(*variable.range)] = found.values.ravel()
    return values


def kind_of(variable: linopy.Variable) -> str:
    return next((kind for kind in ("binary", "integer") if variable.attrs[kind]), "continuous")


def is_integer(variable: linopy.Variable) -> bool:
    return kind_of(variable) != "continuous"


def sos_sets(variable: linopy.Variable) -> int:
    """How many special ordered sets the variable forms."""
    dim = variable.attrs.get(SOS_DIM_ATTR)
    return 0 if dim is None else int((variable.labels >= 0).any([dim]).sum())


def ordered_sets(model: linopy.Model) -> Iterator[tuple[Any, np.ndarray, Any]]:
    """For each variable that forms sets: their type, their labels with one row a set, and the
    most that a member is said to reach."""
    for _, variable in model.variables.items():
        if (dim := variable.attrs.get(SOS_DIM_ATTR)) is not None:
            labels = variable.labels.transpose(..., dim).values.reshape(-1, variable.sizes[dim])
            yield variable.attrs[SOS_TYPE_ATTR], labels, variable.attrs.get(SOS_BIG_M_ATTR, np.inf)


def locate(container: linopy.Variables | linopy.Constraints, label: int) -> tuple[str, int]:
    """The name of the variable or constraint that has a label, and the flat position in it."""
    name, item = next((n, i) for n, i in container.items() if i.range[0] <= label < i.range[1])
    return name, label - item.range[0]


def describe_entry(
    container: linopy.Variables | linopy.Constraints, label: int
) -> tuple[str, float]:
    """For messages: ``'demand' for hour=3``, and the ``scaling`` that the user gave that entry."""
    name, position = locate(container, label)
    item = container[name]
    scaling = item.scaling.transpose(*item.labels.dims).values.ravel()[position]
    return Entities.of(item.labels).describe(repr(name), position), float(scaling)


def has_solution(model: linopy.Model, names: Iterable[str]) -> bool:
    return model.status == "ok" and all("solution" in model.variables[n].data for n in names)


def row_arrays(constraint: linopy.constraints.ConstraintBase) -> xr.Dataset:
    """``labels``, ``coeffs``, ``vars``, ``sign`` and ``rhs``, however the rows are stored."""
    return constraint.mutable().data


def fingerprint(model: linopy.Model, variables: Iterable[str], constraints: Iterable[str]) -> int:
    """A checksum that changes when these variables or rows are edited, but not by a solve."""
    arrays = []
    for name in variables:
        variable = model.variables[name]
        kind = [is_integer(variable), variable.attrs["semi_continuous"], sos_sets(variable)]
        arrays += [variable.labels, variable.lower, variable.upper, variable.scaling, kind]
    for name in constraints:
        data = row_arrays(model.constraints[name])
        coefficients, labels, sign = (data[key].values for key in ("coeffs", "vars", "sign"))
        kept = (labels >= 0) & (np.abs(coefficients) > 1e-10)  # a solve drops the rest
        arrays += [coefficients[kept], labels[kept], data.labels, data.rhs]
        arrays += [sign == "<=", sign == ">="]
    checksum = 0
    for array in arrays:
        checksum = zlib.crc32(np.ascontiguousarray(array).data, checksum)
    return checksum
