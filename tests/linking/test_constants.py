"""Entries that are constants, ``where``, and switches whose bounds change."""

import linopy
import pandas as pd
import pytest
import xarray as xr

import pwl
from tests.support import UNITS, F, along, every_method, snapshot

CHARGING = pwl.Curve([0, 5, 5, 8, 8, 20], [3, 3, 2, 2, 1, 1])
pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def storage(first_level, sense="max", **options):
    m, hours = linopy.Model(), [pd.RangeIndex(3, name="t")]
    level, charge = m.add_variables(0, 20, hours), m.add_variables(0, 10, hours)
    before = (1 * level).shift(t=1).fillna(first_level)
    m.add_constraints(level - before - charge == 0)
    pwl.add(m, CHARGING, before, charge, sense="<=", **options)
    m.add_objective((1 if sense == "max" else -1) * charge.sum(), sense=sense)
    return abs(pwl.solve(m).objective)


@every_method
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.slow
def test_a_first_hour_that_is_a_constant(method, sense):
    assert storage(6, sense, method=method) == pytest.approx(2 + 2 + 1)
    assert storage(0, sense, method=method, where=True) == pytest.approx(3 + 3 + 2)


def test_the_constant_zero_stays_masked_and_warns():
    with pytest.warns(pwl.DataWarning, match="x for t=0 has no variable.*where="):
        assert storage(0) == pytest.approx(10 + 1 + 1)
    assert storage(0, where=along("t", [False, True, True])) == pytest.approx(12)


def test_an_entry_masked_on_both_sides_draws_no_warning():
    m, mask = linopy.Model(), along("unit", [True, False], UNITS)
    x, y = m.add_variables(coords=[UNITS], mask=mask), m.add_variables(coords=[UNITS], mask=mask)
    assert pwl.add(m, F, 2 * x, 2 * y).methods.values.tolist() == ["incr", ""]


@pytest.mark.parametrize(
    "where",
    [
        along("unit", [False, True], ["B", "A"]),
        pd.Series({"B": False, "A": True}),
        pd.Series([True, False], UNITS),
        [True, False],
    ],
)
def test_where_picks_entries(m, where):
    link = pwl.add(m, F, m["x"], m["y"], where=where)
    assert link.methods.values.tolist() == ["incr", ""]


@pytest.mark.parametrize(
    ("where", "error", "message"),
    [
        (along("unit", [True], ["A"]), ValueError, "where has no entry for unit='B'"),
        (along("hour", [True]), ValueError, "'hour' of where"),
        (xr.DataArray([1.0, 0.0], [UNITS]), TypeError, "True and False"),
        ([[True]], ValueError, "names for its dimensions"),
    ],
)
def test_a_bad_where_leaves_the_model_alone(m, where, error, message):
    before = snapshot(m)
    with pytest.raises(error, match=message):
        pwl.add(m, F, m["x"], m["y"], where=where)
    assert snapshot(m) == before


@every_method
@pytest.mark.parametrize("kind", ["binary", "integer"])
def test_a_switch_whose_bounds_are_widened_after_linking(method, kind):
    m = linopy.Model()
    x, y = m.add_variables(), m.add_variables()
    a, b = m.add_variables(binary=True), m.add_variables(0, 1, **{kind: True})
    b.update(upper=0)
    f = pwl.Curve([1, 2, 3, 4], [1, 3, 2, 5])
    pwl.add(m, f, x, y, active=a + b if kind == "binary" else b, method=method)
    b.update(upper=1 if kind == "binary" else 2)
    for sign, sense in ((1, "max"), (-1, "min")):
        m.add_objective(sign * y, sense=sense, overwrite=True)
        assert pwl.solve(m).objective == pytest.approx(5 * sign)
