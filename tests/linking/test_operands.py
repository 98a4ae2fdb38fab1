"""Outputs that the link creates, data as operands, and labels matched by a level."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pwl
from tests.support import (
    FLEET,
    UNITS,
    C,
    F,
    V,
    X,
    Y,
    along,
    assert_pinned,
    every_method,
    snapshot,
)

BY_PERIOD = pwl.Curve.stack({2040: V, 2050: V, 2030: C}, "period")
SNAPSHOTS = pd.MultiIndex.from_tuples([(2030, 0), (2030, 1), (2040, 2)], names=["period", "step"])
SNAPSHOTS.name = "snapshot"
multi_index = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")  # v1 drops them


def test_the_output_is_created_with_the_labels_of_x(m):
    link = pwl.add(m, FLEET, m["x"], name="f")
    assert link.y.name == "f_y" and link.y.indexes["unit"].equals(UNITS)
    assert_pinned(m, link.y, [6, 2.5])
    given = 2 * m["y"]
    assert pwl.add(m, F, m["x"], given).y is given


def test_named_outputs_are_created_where_they_are_not_given(m):
    two = pwl.Curve(X, {"cost": Y, "same": X})
    made = pwl.add(m, two, m["x"]).y
    mixed = pwl.add(m, two, m["x"], {"same": m["y"], "cost": None}).y
    assert list(made) == list(mixed) == ["cost", "same"] and mixed["same"].name == "y"
    for y, expected in [(made["cost"], 6), (mixed["cost"], 6), (mixed["same"], 5)]:
        assert_pinned(m, y, expected)


@pytest.mark.parametrize("where", [[True, False], [False, False]])
def test_a_created_output_is_masked_where_nothing_is_linked(m, where):
    assert (pwl.add(m, F, m["x"], where=where).y.labels >= 0).values.tolist() == where


def test_the_name_of_a_created_output_must_be_free(m):
    m.add_variables(name="f_y")
    with pytest.raises(ValueError, match="already has a 'f_y'"):
        pwl.add(m, F, m["x"], name="f")


@every_method
def test_x_as_data(m, method):
    at = pd.Series([0, 5, 99], pd.Index(["B", "A", "elsewhere"], name="unit"))
    link = pwl.add(m, FLEET, at, m["y"], method=method)
    assert_pinned(m, m["y"], [6, 0])
    assert link.error.max() < 1e-9 and link.segment.values.tolist() == [2, 1]


@pytest.mark.parametrize(
    "x",
    [
        5,
        np.float32(5),
        pd.Series([5, 5], ["B", "A"]),
        xr.DataArray([5, 5], dims="unit"),
        pd.DataFrame(5, pd.Index([1], name="hour"), UNITS).loc[1],
    ],
    ids=type,
)
def test_the_forms_of_data(m, x):
    pwl.add(m, FLEET, x, m["y"])
    assert_pinned(m, m["y"], [6, 2.5])


def test_data_gives_its_labels_to_a_created_output():
    m = linopy.Model()
    table = pd.DataFrame([[5, 8], [1, 4]], pd.Index([7, 8], name="hour"), UNITS)
    link = pwl.add(m, FLEET, table)
    assert_pinned(m, link.y, [[6, 4], [6, 2]])
    assert link.equations(hour=7, unit="A").startswith("x[7,A]:")
    assert "4 = 2 lambda[7,A,1]" in link.equations(hour=7, unit="A")


def test_data_with_no_labels_gives_an_output_that_can_be_summed():
    m = linopy.Model()
    assert_pinned(m, pwl.add(m, F, xr.DataArray([5, 1], dims="hour")).y, [6, 6])


def test_one_input_of_a_surface_is_data():
    m = linopy.Model()
    load = m.add_variables(1, 1, [UNITS], name="load")
    surface = pwl.Surface(([0, 2], [0, 10]), lambda u, v: 3 * u + v)
    link = pwl.add(m, surface, (load, along("hour", [0, 4, 10])))
    assert_pinned(m, link.y, [[3, 7, 13]] * 2)


@every_method
@pytest.mark.parametrize(
    "active", [pd.Series([False, True], ["B", "A"]), along("unit", [1, 0], UNITS)]
)
def test_active_as_data(m, method, active):
    m["x"].update(lower=along("unit", [5, -9], UNITS))
    link = pwl.add(m, F, m["x"], m["y"], active=active, method=method)
    assert_pinned(m, m["y"] + m["x"], [11, 0])
    assert link.segment.values.tolist() == [2, 0]
    assert (link.methods.sel(unit="B") == "lp") == (method == "auto")


def test_active_is_a_constant_in_some_entries(m):
    m["x"].update(lower=0)
    before = (1 * m["on"]).shift(unit=1).fillna(0)
    with pytest.raises(ValueError, match="active has no entry for unit='A'.*where=True"):
        pwl.add(m, F, m["x"], m["y"], active=before)
    pwl.add(m, F, m["x"], m["y"], active=before, where=True)
    m.add_objective(m["y"].sum(), sense="max")
    assert pwl.solve(m).objective == pytest.approx(6)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"x": pd.Series([5, np.nan], UNITS)}, ValueError, "x has no entry for unit='B'"),
        ({"x": pd.Series([5], UNITS[:1])}, ValueError, "x has no entry for unit='B'"),
        ({"x": np.inf}, ValueError, "x for unit='A' is infinite"),
        ({"x": along("hour", [5])}, ValueError, "'hour' of x is in none of the variables"),
        ({"x": pd.Series(["5", "a"], UNITS)}, ValueError, "'a', which is not a number"),
        ({"x": [5, 5]}, TypeError, "or else a number, Series or DataArray, not list"),
        ({"x": 50, "f": V, "sense": ">="}, ValueError, "constant that is off the curve"),
        ({"y": 5}, TypeError, "y must be a linopy variable"),
        ({"active": 0.5}, ValueError, "other than 0 and 1"),
    ],
)
def test_bad_data(m, change, error, message):
    before = snapshot(m)
    with pytest.raises(error, match=message):
        pwl.add(m, **{"f": F, "x": m["x"], "y": m["y"], **change})
    assert snapshot(m) == before


def test_nan_may_be_left_out(m):
    at = pd.Series([5, np.nan], UNITS)
    assert pwl.add(m, F, at, m["y"], where=at.notna()).methods.values.tolist() == ["incr", ""]


def by_level(kind):
    m = linopy.Model()
    if kind == "index":
        return m, m.add_variables(15, 15, [SNAPSHOTS], name="x")
    at = along("snapshot", [15, 15, 15]).assign_coords(period=("snapshot", [2030, 2030, 2040]))
    return m, m.add_variables(at, at, name="x")


@multi_index
@every_method
@pytest.mark.parametrize("kind", ["index", "coordinate"])
def test_curves_by_period(method, kind):
    m, x = by_level(kind)
    link = pwl.add(m, BY_PERIOD, x, method=method)
    assert_pinned(m, link.y, [40, 40, 20])
    assert BY_PERIOD(x.solution).values.tolist() == [40, 40, 20]
    assert link.y.coords["period"].values.tolist() == [2030, 2030, 2040]


@multi_index
@pytest.mark.parametrize("kind", ["index", "coordinate"])
def test_other_arguments_by_period(kind):
    m, x = by_level(kind)
    size = m.add_variables(*[along("period", [1, 3], [2040, 2030])] * 2, name="size")
    link = pwl.add(m, C, 1 * x, scale=size, active=along("period", [1, 1], [2030, 2040]))
    assert_pinned(m, link.y, [45, 45, 40])
    assert link.equations(period=2040).count("convexity") == 1
    later = pwl.add(m, C, x, where=along("period", [False, True], [2030, 2040]))
    assert (later.methods != "").values.tolist() == [False, False, True]
    with pytest.raises(ValueError, match="Cannot find the curve for snapshot="):
        pwl.add(m, BY_PERIOD.sel(period=[2030]), x)


@multi_index
def test_a_series_with_the_same_multi_index():
    m, x = by_level("index")
    sizes = pd.Series([1, 3, 0.5], SNAPSHOTS.set_names(["period", "step"]))[::-1]
    assert_pinned(m, pwl.add(m, C, x, scale=sizes).y, [40, 45, 30])


@multi_index
@pytest.mark.parametrize("kind", ["index", "coordinate"])
def test_a_variable_by_period(kind):
    m, hourly = by_level(kind)
    at = along("period", [15, 25], [2040, 2030])
    x, y = m.add_variables(at, at), m.add_variables(hourly.lower - 15)
    pwl.add(m, BY_PERIOD, x, y)
    assert_pinned(m, y, [55, 55, 20])
    with pytest.raises(ValueError, match="x has no entry for snapshot="):
        pwl.add(m, C, x.sel(period=[2030]), y)


def test_the_levels_of_data():
    m, x = by_level("coordinate")
    y = m.add_variables(along("snapshot", [0, 0, 0]))
    pwl.add(m, BY_PERIOD, x.lower.assign_coords(lower=("snapshot", [1, 2, 3])), y)
    assert_pinned(m, y, [40, 40, 20])
    plane = pwl.Surface(([0, 20], [0, 20]), np.add)
    pair = (
        x.lower.assign_coords(lower=("snapshot", [1, 2, 3])),
        along("period", [1, 2], [2030, 2040]),
    )
    for inputs in (pair, pair[::-1]):
        assert_pinned(m, pwl.add(m, plane, inputs).y, [16, 16, 17])


def test_a_coordinate_that_only_shares_its_name_is_not_matched():
    at = along("sample", [5, 6]).assign_coords(unit=("sample", ["MW", "MW"]))
    assert FLEET(at).values.tolist() == [[6, 8], [2.5, 3]]


def test_data_that_is_off_by_rounding(m):
    f, nearly = pwl.Curve([0, 0.1, 0.3], [0, 1, 15]), pd.Series([1 - 1e-12, 1e-12], UNITS)
    at = pd.Series([0.3, 0], UNITS, dtype="float32")
    pwl.add(m, f, at, m["y"], sense=">=", active=nearly, scale=nearly - 2e-12 + 3e-12 * nearly)
    m.add_objective(m["y"].sum())
    assert pwl.solve(m).objective == pytest.approx(15)


def test_a_level_on_which_x_and_y_disagree_is_not_used():
    m, x = by_level("coordinate")
    y = m.add_variables(x.lower.assign_coords(period=("snapshot", [2040] * 3)), name="y")
    with pytest.raises(ValueError, match="dimension 'period' of the curve"):
        pwl.add(m, BY_PERIOD, x, y)


@multi_index
def test_prices_along_a_multi_index_survive_solving_again():
    m, x = by_level("index")
    link = pwl.add(m, V, x, sense=">=")
    m.add_objective((along("snapshot", [1, 2, 3]).values * link.y).sum())
    for _ in range(2):
        pwl.solve(m)
        prices = link.constraints["y_line"].dual.transpose("snapshot", ...)
        np.testing.assert_allclose(prices, [[0, 1, 0], [0, 2, 0], [0, 3, 0]])
