"""A case as a linopy model, in its units."""

from math import inf

import linopy
import numpy as np
import pandas as pd
import xarray as xr

import pwl
from pwl.data.labels import Entities
from pwl.linopy_bridge.writing import add_rows, add_variable
from pwl.solving.translation import FEW_CURVES


def in_linopy(case):
    """The model, and functions that read its solution and make a start, in the case's units."""
    m, units = linopy.Model(), np.array([column.unit for column in case.columns])
    labels, variables = np.zeros(len(units), dtype=np.int32), {}
    # The bridge writes variables and rows as linopy does, in a fifth of the time.
    for kind in ("continuous", "integer", "semi"):
        if own := [j for j, column in enumerate(case.columns) if column.kind == kind]:
            ends = [[float(case.columns[j].low), float(case.columns[j].high)] for j in own]
            grid, everywhere = Entities({kind: pd.Index(own)}), np.ones(len(own), dtype=bool)
            labels[own] = add_variable(
                m, kind, grid, np.transpose(ends) * units[own], kind, everywhere
            )
            variables[kind] = m.variables[kind]
            variables[kind].attrs["semi_continuous"] = kind == "semi"

    def in_units(terms, unit):
        return np.array([float(terms.get(j, 0)) for j in range(len(units))]) * unit / units

    for number, row in enumerate(case.rows):
        sense = "==" if row.low == row.high else "<=" if row.low == -inf else ">="
        level = np.array([float(row.high if sense == "<=" else row.low) * row.unit])
        terms = in_units(row.terms, row.unit), labels
        add_rows(m, f"row{number}", Entities({}), terms, sense, level, np.ones(1, dtype=bool))
    cost = in_units(case.cost, -case.unit if case.maximise else case.unit)
    objective = xr.Dataset({"coeffs": ("_term", cost), "vars": ("_term", labels), "const": 0.0})
    m.add_objective(linopy.LinearExpression(objective, m), sense="max" if case.maximise else "min")

    def operand(columns, level):
        if columns[0] is None:
            return None
        if columns[0] in case.data:
            return xr.DataArray(
                [float(case.columns[j].low) * units[j] for j in columns], dims="curve"
            )
        kind = case.columns[columns[0]].kind
        chosen = variables[kind].data.sel({kind: columns}).drop_vars(kind).rename({kind: "curve"})
        return linopy.Variable(chosen.assign_coords(level), m, kind, skip_broadcast=True)

    fleets = {}
    for curve in case.curves:
        columns = curve.x, curve.switch, curve.scale
        kinds = [None if j is None else j in case.data or case.columns[j].kind for j in columns]
        fleets.setdefault((curve.sense, *kinds), []).append(curve)
    for fleet in fleets.values():
        _link(m, case, fleet, operand, units)

    def solution():
        return np.concatenate([v.solution.values for v in variables.values()])[labels] / units

    def start(values):
        full = np.array([float(values.get(j, np.nan)) for j in range(len(units))]) * units
        return {kind: full[v.indexes[kind]] for kind, v in variables.items()}

    return m, solution, start


def crowd(m):
    """Add idle curves, to deny the model the care that a few get. Return a start for them."""
    x = m.add_variables(0, 3, [pd.RangeIndex(FEW_CURVES, name="bystander")], name="crowd")
    pwl.add(m, pwl.Curve([0, 1, 2, 3], [0, 2, 1, 3]), x, name="bystanders")
    return {x.name: np.zeros(FEW_CURVES)}


def _link(m, case, fleet, operand, units):
    curves, options, level = [_in_pwl(curve, units) for curve in fleet], {}, {}
    if "where" in case.habits:  # one more entry, which would spoil the first if it were linked
        options["where"] = np.arange(len(fleet) + 1) < len(fleet)
        fleet, curves = [*fleet, fleet[0]], [*curves, pwl.Curve([77], [77])]
    f = pwl.Curve.stack(dict(enumerate(curves)), "curve")
    if "level" in case.habits:
        level = {"kind": ("curve", range(len(fleet)))}
        f = pwl.Curve.stack(dict(reversed(list(enumerate(curves)))), "kind")
    x, y, active, scale = (
        operand([getattr(curve, part) for curve in fleet], level)
        for part in ("x", "y", "switch", "scale")
    )
    options |= {"sense": fleet[0].sense, "name": f"f{fleet[0].x}", "active": active, "scale": scale}
    if "remove" in case.habits:
        pwl.add(m, pwl.Curve([70, 71, 73], [0, 5, 6]), y, name=options["name"]).remove()
    if "y=None" not in case.habits:
        pwl.add(m, f, x, y, method=case.method, **options)
        return
    x = x.assign_coords(level) if isinstance(x, xr.DataArray) else x
    made = pwl.add(m, f, x, method=case.method, **options).y.labels.values
    terms = np.array([[1.0, -1.0]] * len(made)), np.transpose([made, y.labels.values])
    add_rows(
        m,
        f"same{fleet[0].x}",
        Entities.of(y.labels).along("curve"),
        terms,
        "==",
        np.zeros(1),
        made >= 0,
    )


def _in_pwl(curve, units):
    unit = units[[curve.x, curve.y]] / (1 if curve.scale is None else units[curve.scale])
    pieces = [np.array(piece, dtype=float) * unit for piece in curve.pieces]
    extend = [None, "left", "right", "both"][curve.open[0] + 2 * curve.open[1]]
    is_line = all(curve.open) and len(curve.segments) == 1  # which has no finite edge
    if curve.made_by == "pieces" or is_line or (curve.made_by == "wide" and len(pieces) > 1):
        return pwl.Curve.from_pieces(pieces, vertical=curve.vertical, extend=extend)
    x, y = np.concatenate(pieces).T
    if curve.made_by == "wide":
        table = pd.DataFrame([[*x, np.nan, *y, np.nan]])
        return pwl.Curve.from_frame(table, *np.split(table.columns.values, 2), extend=extend)
    edges = np.unique(x)
    edges[[0, -1]] = np.where(curve.open, [-np.inf, np.inf], edges[[0, -1]])
    if curve.made_by == "steps":
        return pwl.Curve.from_steps(edges, y[::2], vertical=curve.vertical)
    if curve.made_by == "rates":
        return pwl.Curve.from_rates(edges, np.diff(y)[::2] / np.diff(x)[::2])
    return pwl.Curve.from_slopes(edges, np.diff(y) / np.diff(x), y[int(curve.open[0])])
