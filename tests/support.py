"""Small models, and oracles that share no code with ``pwl``."""

import os
import warnings
from functools import partial

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pwl
from benchmarks import published
from pwl.formulations import REGISTRY

X, Y = [1, 3, 6, 10], [6, 2, 8, 7]
F = pwl.Curve(X, Y)
UNITS = pd.Index(["A", "B"], name="unit")
FLEET = pwl.Curve.stack({"A": F, "B": pwl.Curve([0, 8], [0, 4])}, "unit")
BAND = {"both": (-1, 1), "under": (-1, 0), "over": (0, 1)}
GENERAL = [method for method in pwl.METHODS if method != "lp"]
SCALED = [*(m for m in GENERAL if REGISTRY[m].takes_scale), "auto"]
every_method = pytest.mark.parametrize("method", [*GENERAL, "auto"])
needs_cbc = pytest.mark.skipif(
    "cbc" not in linopy.available_solvers and not os.environ.get("PWL_REQUIRE_CBC"),
    reason="CBC is not installed",
)
needs_data = pytest.mark.skipif(
    not published.FOLDER.is_dir(), reason="PWL_DATA does not name a folder of published instances"
)


def along(dim, values, labels=None):
    labels = range(len(values)) if labels is None else labels
    return xr.DataArray(np.asarray(values), [pd.Index(labels, name=dim)])


def padded(rows, dim="unit", labels=None):
    """Sequences of any lengths as a DataArray by ``dim`` and point."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return xr.DataArray(table, {dim: labels or range(len(rows))}, (dim, "point"))


GRID, CONVEX, CONCAVE = [0, 10, 20, 30], [0, 10, 30, 60], [0, 30, 50, 60]
V, C = pwl.Curve(GRID, CONVEX), pwl.Curve(GRID, CONCAVE)
UNEQUAL = pwl.Curve(
    padded([GRID, [0, 8]], labels=["A", "B"]), padded([CONVEX, [0, 4]], labels=["A", "B"])
)


FEE_ON_A_PRICE = pwl.Curve([0, 49999.99, 5e4, 1e6], [0, 49999.99, 50100, 1000100])
LOG = pwl.Curve(10.0 ** np.arange(-10, 1), np.log(10.0 ** np.arange(-10, 1)))


def tariff(far, rates=(0.3, 0.2, 0.1)):
    return pwl.Curve.from_slopes([0, 100, 500, far], rates)


def threshold(below):
    return pwl.Curve.from_pieces([[(0, 0), (below, 0)], [(50000, 100), (1e6, 100)]])


def file_solve(model, **options):
    """linopy and HiGHS alone, with nothing from ``pwl.solve``, through an LP file as by default."""
    options = {"output_flag": False, "mip_rel_gap": 0, "progress": False, **options}
    with warnings.catch_warnings():
        if len(model.variables.sos):  # linopy's rewrite of a masked set trips its own notice
            warnings.simplefilter("ignore", linopy.LinopySemanticsWarning)
        return model.solve("highs", reformulate_sos=True, **options)[1]


def plain_solve(model, **options):
    """The same in half the time, without the file or the tidying that it needs."""
    untidied = {"sanitize_zeros": False, "sanitize_infinities": False}
    return file_solve(model, io_api="direct", set_names=False, **untidied, **options)


def exact_solve(model):
    return pwl.solve(model, gap=0).status


def _least(model, cost, sign, **options):
    model.add_objective(sign * cost, sense="min" if sign > 0 else "max", overwrite=True)
    result = pwl.solve(model, **options)
    assert result.status == "optimal" and result.gap <= 1e-4 + 1e-9
    return sign * result.objective


both_ways = pytest.mark.parametrize(
    "solve", [partial(_least, sign=1), partial(_least, sign=-1)], ids=["min", "max"]
)
"""``solve(model, cost)`` is the least cost, found by minimising it or maximising its negative."""


def linked(f, lower, upper=None, **options):
    """A model with x between bounds, y free, and the two linked."""
    m = linopy.Model()
    x = m.add_variables(lower, lower if upper is None else upper, name="x")
    y = m.add_variables(coords=x.coords, name="y")
    return m, x, y, pwl.add(m, f, x, y, name="f", **options)


def switched(f, method, low, high, coords=None):
    m = linopy.Model()
    x, y = m.add_variables(low, high, coords, name="x"), m.add_variables(coords=coords, name="y")
    on = m.add_variables(coords=coords, binary=True, name="on")
    return m, x, y, on, pwl.add(m, f, x, y, active=on, method=method)


def built(problem, method="auto"):
    def link(m, xs, ys, x, y, **options):
        pwl.add(m, pwl.Curve(xs, ys), x, y, method=method, **options)

    return problem.in_linopy(link)


def extremes(model, variable, solve=exact_solve):
    """The least and greatest value of each entry, for a model whose entities are independent."""
    found = []
    for sense in ("min", "max"):
        model.add_objective(variable.sum(), sense=sense, overwrite=True)
        assert solve(model) == "optimal"
        found.append(variable.solution.values.copy())
    return found


def assert_pinned(model, variable, expected, solve=exact_solve, atol=1e-6):
    for values in extremes(model, variable, solve):
        np.testing.assert_allclose(values, expected, rtol=0, atol=atol)


def is_feasible(model):
    model.add_objective(0 * model.variables["x"].sum(), overwrite=True)
    return {"optimal": True, "infeasible": False}[pwl.solve(model).status]


def snapshot(model):
    m = model.matrices
    arrays = m.lb, m.ub, m.vtypes, m.b, m.sense, m.c, [] if m.A is None else m.A.toarray()
    names = list(model.variables), list(model.constraints), list(model.variables.sos)
    return names, model.shape, [np.asarray(array).tolist() for array in arrays]


def rough_curve(rng, segments):
    return np.cumsum(rng.uniform(0.3, 2, segments + 1)) - 4, rng.uniform(-5, 5, segments + 1)


def best_on_segments(segments, direction, window):
    """The least of ``direction . point`` over segments, with x kept inside ``window``."""
    best = np.inf
    for start, end in np.asarray(segments, dtype=float):
        shares = [0.0, 1.0]
        if end[0] != start[0]:
            shares += [(edge - start[0]) / (end[0] - start[0]) for edge in window]
        for share in shares:
            point = start + share * (end - start)
            if 0 <= share <= 1 and window[0] - 1e-9 <= point[0] <= window[1] + 1e-9:
                best = min(best, float(np.dot(direction, point)))
    return best
