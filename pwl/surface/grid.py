"""From what a user gives to a surface's tidy form: rising grid lines, and a table an output."""

from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from pwl.data.arrays import Arrays, first, gather
from pwl.data.labels import Entities
from pwl.data.notices import warn
from pwl.data.numeric import call_elementwise, floats, is_single_precision, labelled
from pwl.data.points import (
    BY_POSITION,
    Namer,
    are_shuffled_row_numbers,
    as_numbers,
    check_values,
    order_by_value,
    rising_order,
    widen_ends,
)
from pwl.typing import ArrayLike, Heights

GRID = ("point1", "point2")


def read_grid(
    x: Sequence[ArrayLike], outputs: Mapping[str, Heights]
) -> tuple[Entities, Arrays, dict[str, np.ndarray]]:
    """The grid lines and each output's table, with one row an entity, matched by label."""
    lines = [labelled(x[0], "x1", "point"), labelled(x[1], "x2", "point")]
    along = [_grid_dim(lines[0], lines[1], "x1"), _grid_dim(lines[1], lines[0], "x2")]
    lines = [a.rename({old: new}) for a, old, new in zip(lines, along, GRID, strict=True)]
    lines = [
        a if isinstance(v, xr.DataArray) else a.drop_vars(GRID, errors="ignore")
        for a, v in zip(lines, x, strict=True)
    ]
    by_label = any(isinstance(line, xr.DataArray) for line in x)
    names = [getattr(line, "name", None) for line in x]
    tables = {
        name: _table(_upright(z, names), name, lines, along, by_label)
        for name, z in outputs.items()
    }

    given = {"x1": lines[0], "x2": lines[1], **tables}
    entities = Entities.common({name: Entities.of(a, GRID) for name, a in given.items()})
    axes = [entities.flatten(lines[0], GRID[:1], "x1"), entities.flatten(lines[1], GRID[1:], "x2")]
    axes = [
        widen_ends(a) if is_single_precision(v) and a.size else a
        for a, v in zip(axes, x, strict=True)
    ]
    return entities, axes, {name: entities.flatten(z, GRID, name) for name, z in tables.items()}


def tidy_grid(
    axes: Arrays, tables: Mapping[str, np.ndarray], surface: Namer
) -> tuple[Arrays, Arrays]:
    """The same, checked, and with both axes rising."""
    x1, x2 = axes
    i, j = _check_axis(x1, "x1", surface), _check_axis(x2, "x2", surface)
    on_grid = ~np.isnan(x1)[:, :, None] & ~np.isnan(x2)[:, None, :]
    for name, values in tables.items():
        if bad := first(on_grid & ~np.isfinite(values)):
            raise ValueError(
                f"In {surface(bad[0])}, {name} is {values[bad]} at x1 = {x1[bad[0], bad[1]]:g}, "
                f"x2 = {x2[bad[0], bad[2]]:g}. Every grid point needs a finite value: fill it in "
                "or trim the grid."
            )
    rising = np.arange(len(x1))[:, None, None], i[:, :, None], j[:, None, :]
    return [gather(x1, i), gather(x2, j)], [values[rising] for values in tables.values()]


def _check_axis(lines: np.ndarray, name: str, surface: Namer) -> np.ndarray:
    """Refuse bad grid lines, and return the order that makes them rise."""
    count = check_values({name: lines}, surface)
    order = rising_order(lines, count, surface, name)
    if bad := first(count == 1):
        raise ValueError(
            f"In {surface(*bad)}, {name} has one grid line. Give at least two, or use a Curve of "
            "the other input."
        )
    if bad := first(np.diff(lines) == 0):
        raise ValueError(
            f"In {surface(bad[0])}, {name} = {lines[bad]:g} is repeated at point {bad[1] + 2}. "
            "A surface has no jumps: drop the repeated grid line."
        )
    return np.indices(lines.shape)[1] if order is None else order


def _grid_dim(line: xr.DataArray, other: xr.DataArray, name: str) -> Hashable:
    if "point" in line.dims:
        return "point"
    own = [dim for dim in line.dims if dim not in other.dims]
    if not own:
        raise ValueError(f"{name} has no dimension of its own to run along. Call that one 'point'.")
    return own[-1]


def _upright(z: Heights, names: list[Hashable]) -> Heights:
    """``z``, turned if its rows are named as the second input and its columns as the first."""
    if isinstance(z, pd.DataFrame) and names == [z.columns.name, z.index.name] != names[::-1]:
        return z.T
    return z


def _table(
    z: Heights, name: str, lines: list[xr.DataArray], along: list[Hashable], by_label: bool
) -> xr.DataArray:
    """One output as a DataArray over ``point1``, ``point2`` and any entities."""
    if callable(z):
        return _tabulate(z, lines, by_label)
    values = floats(z, lambda position: f"Entry {position + 1} of {name}")
    if values.ndim < 2 or (values.ndim > 2 and not isinstance(z, xr.DataArray)):
        raise ValueError(
            f"{name} has the shape {values.shape}. Give a function, a table with a row for each "
            "x1 and a column for each x2, or a DataArray for several surfaces."
        )
    if isinstance(z, xr.DataArray):
        taken = {*along, *lines[0].dims, *lines[1].dims}
        spare = [dim for dim in z.dims if dim not in taken]
        dims = [dim if dim in z.dims or not spare else spare.pop() for dim in along[::-1]][::-1]
        if dims[0] == dims[1] or not set(dims) <= set(z.dims):
            raise ValueError(
                f"{name} has the dimensions {z.dims}, but needs one for each of x1 and x2 "
                f"({along[0]!r} and {along[1]!r}). Rename them to match."
            )
        table = z.copy(data=values, deep=False).rename(dict(zip(dims, GRID, strict=True)))
        by_name = dims == along
    else:
        labels = [axis.to_flat_index() for axis in z.axes] if isinstance(z, pd.DataFrame) else []
        coords = {dim: axis.rename(dim) for dim, axis in zip(GRID, labels, strict=False)}
        table, by_name = xr.DataArray(values, coords, GRID), False
    table = _match_grid_lines(table, name, lines, by_name, are_shuffled_row_numbers(z))
    for number, (line, dim) in enumerate(zip(lines, GRID, strict=True), start=1):
        if table.sizes[dim] != line.sizes[dim]:
            raise ValueError(
                f"x{number} has {line.sizes[dim]} grid lines but {name} has {table.sizes[dim]} "
                "values along it. Give a row for each x1 and a column for each x2."
            )
        if dim in table.indexes and dim in line.indexes and isinstance(z, xr.DataArray):
            Entities.common({f"x{number}": Entities.of(line), name: Entities.of(table)})
            table = table.sel({dim: line.indexes[dim]})
    return table


def _match_grid_lines(
    table: xr.DataArray, name: str, lines: list[xr.DataArray], by_name: bool, shuffled: bool
) -> xr.DataArray:
    """The table turned and ordered as the grid is, where its labels are the grid lines."""
    shared = []  # the lines of each axis, if all surfaces have the same
    for dim, line in zip(GRID, lines, strict=True):
        rows = line.transpose(..., dim).values.reshape(-1, line.sizes[dim])
        shared.append(rows[0] if (rows == rows[0]).all() else np.zeros(0))
    orders, turned = (
        [
            order_by_value(table.indexes.get(dim), line)
            for dim, line in zip(dims, shared, strict=True)
        ]
        for dims in (GRID, GRID[::-1])
    )
    upright, across = (sum(order is not None for order in found) for found in (orders, turned))
    if across > upright and not by_name:
        if across == 2 or table.sizes[GRID[0]] != table.sizes[GRID[1]]:
            table, orders = table.rename(dict(zip(GRID, GRID[::-1], strict=True))), turned
        elif not _counts(table.indexes[GRID[turned[0] is not None]]):
            warn(f"{name} has the grid lines of one input along the other's axis. {BY_POSITION}")
    elif shuffled and orders[0] is not None and orders[1] is None:
        warn(f"The rows of {name} may be labelled by x1, or just numbered. {BY_POSITION}")
        orders[0] = None
    for number, (dim, points, order) in enumerate(zip(GRID, shared, orders, strict=True)):
        labels = table.indexes.get(dim)
        if labels is None or (by_name and dim in lines[number].indexes):
            continue
        if order is not None:
            table = table.isel({dim: order}).drop_vars(dim)
            continue
        only_count = len(labels) != len(points) or _counts(labels) or (shuffled and number == 0)
        if not only_count and (np.diff(as_numbers(labels)) * np.diff(points) < 0).any():
            warn(
                f"Along x{number + 1}, {name} has the labels {labels.tolist()}, which are not the "
                f"grid lines and run in another order. {BY_POSITION}"
            )
    return table


def _counts(labels: pd.Index) -> bool:
    numbers = as_numbers(labels)
    return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())


def _tabulate(
    fn: Callable[..., ArrayLike], lines: list[xr.DataArray], by_label: bool
) -> xr.DataArray:
    Entities.common({"x1": Entities.of(lines[0]), "x2": Entities.of(lines[1])})
    u, v = xr.broadcast(*lines)
    if by_label:  # so that the function can use parameters that vary by entity
        try:
            with np.errstate(all="ignore"):
                result = fn(u, v)
        except (TypeError, ValueError):
            result = None
        if isinstance(result, xr.DataArray):
            # xarray arithmetic drops the labels that a parameter lacks, without a word.
            Entities.common({"the grid": Entities.of(u), "the function": Entities.of(result)})
            return xr.broadcast(labelled(result, "y", "point"), u)[0]
    on_grid = ~np.isnan(u.values) & ~np.isnan(v.values)
    values = np.full(u.shape, np.nan)
    values[on_grid] = call_elementwise(fn, u.values[on_grid], v.values[on_grid])
    return u.copy(data=values)
