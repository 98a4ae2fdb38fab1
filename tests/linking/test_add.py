"""``pwl.add``: what it takes, and what it refuses."""

import tracemalloc

import linopy
import pandas as pd
import pytest
import xarray as xr

import pwl
from tests.support import (
    FLEET,
    UNITS,
    F,
    X,
    Y,
    along,
    assert_pinned,
    every_method,
    linked,
    plain_solve,
    snapshot,
)

TWO = pwl.Curve(X, {"cost": Y, "loss": X})


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda m: {"method": "logg"}, ValueError, "Did you mean 'log'"),
        (lambda m: {"method": None}, TypeError, "method must be"),
        (lambda m: {"sense": ">"}, ValueError, "sense is '>'"),
        (lambda m: {"f": (X, Y)}, TypeError, "must be a pwl.Curve"),
        (lambda m: {"x": "5"}, TypeError, "x must be a linopy variable"),
        (lambda m: {"y": m["y"] * m["y"]}, TypeError, "y must be a linopy variable"),
        (lambda m: {"x": linopy.Model().add_variables()}, ValueError, "another model"),
        (lambda m: {"y": m["y"].sel(unit=["A"])}, ValueError, "x has unit='B' but y does not"),
        (lambda m: {"f": FLEET.sel(unit=["A"])}, ValueError, "curve for unit='B'"),
        (lambda m: {"f": pwl.Curve.stack({1: F}, "hour")}, ValueError, "'hour'.*neither x nor y"),
        (lambda m: {"f": TWO}, TypeError, "y must be a dict"),
        (lambda m: {"f": TWO, "y": {"cost": m["y"]}}, ValueError, "output 'loss'"),
        (lambda m: {"f": TWO, "y": {"cots": m["y"]}}, ValueError, "Did you mean 'cost'"),
        (lambda m: {"y": {"cost": m["y"]}}, TypeError, "no named outputs"),
        (lambda m: {"active": m["x"]}, ValueError, "'x' is continuous"),
        (lambda m: {"active": m["count"]}, ValueError, "from 0 to 3"),
        (lambda m: {"active": 0.5 * m["on"]}, ValueError, "other than 0 and 1"),
        (lambda m: {"active": "on"}, TypeError, "active must be a linopy variable"),
        (lambda m: {"method": "log", "name": "taken"}, ValueError, "'taken_link1'"),
        (lambda m: {"name": 3}, TypeError, "name must be a string"),
        (lambda m: {"method": "lp"}, ValueError, "would not be exact"),
        (lambda m: {"max_coefficients": 10}, ValueError, "over the limit of 10"),
    ],
)
def test_a_refused_call_leaves_the_model_alone(m, change, error, message):
    before = snapshot(m)
    with pytest.raises(error, match=message):
        pwl.add(m, **{"f": F, "x": m["x"], "y": m["y"], **change(m)})
    assert snapshot(m) == before
    pwl.add(m, F, m["x"], m["y"])
    assert_pinned(m, m["y"], 6)


def test_a_huge_link_is_refused_before_allocating():
    m = linopy.Model()
    x, y = (m.add_variables(coords=[pd.RangeIndex(30_000, name=dim)]) for dim in "ab")
    tracemalloc.start()
    with pytest.raises(ValueError, match="900,000,000 entities"):
        pwl.add(m, F, x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_names(m):
    assert [pwl.add(m, F, m["x"], m["y"]).name for _ in "12"] == ["curve0", "curve1"]
    assert pwl.add(m, F, m["x"], m["y"], method="Incremental", name="f").method == "incr"
    with pytest.raises(ValueError, match="already has a link called 'f'"):
        pwl.add(m, F, m["x"], m["y"], name="f")


def test_a_masked_entry_needs_no_curve(m):
    x = m.add_variables(5, 5, [UNITS], mask=along("unit", [True, False], UNITS))
    link = pwl.add(m, FLEET.sel(unit=["A"]), x, m["y"], method="cc")
    assert link.size == linked(F, 5, method="cc")[3].size
    assert pwl.add(m, F, x.sel(unit=["B"]), m["y"].sel(unit=["B"])).size.rows == 0


@every_method
def test_a_constant_entry_is_evaluated_under_v1(method):
    with linopy.options as options:
        options(semantics="v1")
        m = linopy.Model()
        x, y = m.add_variables(2, 2, [UNITS]), m.add_variables(coords=[UNITS])
        pwl.add(m, F, x.to_linexpr().shift(unit=1).fillna(5), y, method=method)
        assert_pinned(m, y, [6, 4])
        with pytest.raises(ValueError, match="constant that is off the curve"):
            pwl.add(m, pwl.Curve([0, 3], [0, 1]), x.to_linexpr().shift(unit=1).fillna(5), y)


@every_method
def test_x_and_y_may_share_a_variable(method):
    m = linopy.Model()
    x = m.add_variables(4, 10, name="x")
    pwl.add(m, F, x, x + 1, method=method)  # f(x) = x + 1 at x = 5 and x = 6.8
    m.add_objective(x, sense="max")
    assert (plain_solve(m), float(x.solution)) == ("optimal", pytest.approx(6.8))


def test_single_entries_of_variables(m):
    pwl.add(m, F, m["x"].at["A"], 2 * m["y"].at["A"])
    pwl.add(m, F, m["x"].sel(unit="B"), m["y"].sel(unit="B"))
    assert_pinned(m, m["y"], [3, 6])


def test_labels_are_checked_even_when_every_entry_is_masked(m):
    x = m.add_variables(coords=[UNITS], mask=along("unit", [False, False], UNITS))
    three = pwl.Curve(X, xr.DataArray([Y] * 3, dims=("unit", "point")))
    with pytest.raises(ValueError, match="the curve has 3 entries along 'unit'"):
        pwl.add(m, three, x, m["y"])
    with pytest.raises(ValueError, match="active has the label unit='A' twice"):
        pwl.add(m, F, x, m["y"], active=m["on"].isel(unit=[0, 0, 1]))
