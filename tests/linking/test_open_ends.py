"""Linking a curve that runs on for ever."""

from math import inf

import linopy
import numpy as np
import pytest

import pwl
from tests.support import (
    along,
    assert_pinned,
    both_ways,
    every_method,
    linked,
    plain_solve,
    snapshot,
    switched,
    tariff,
)

PENALTY = pwl.Curve.from_slopes([-inf, 1, inf], [-2, 3])


@every_method
@both_ways
def test_an_open_last_tier(method, solve):
    m, _, y, link = linked(tariff(inf), 300, 5000, method=method)
    assert (solve(m, y), solve(m, -y)) == pytest.approx((70, -560))
    assert link.error < 1e-9 and link.segment == 3


@every_method
@both_ways
@pytest.mark.parametrize("end", [400, inf])
def test_an_all_units_discount(method, solve, end):
    m, x, y, _ = linked(pwl.Curve.from_rates([0, 50, 150, end], [10, 8, 7]), 45, 400, method=method)
    assert (solve(m, y), x.solution) == pytest.approx((400, 50))


@pytest.mark.parametrize("method", ["auto", "lp"])
@both_ways
@pytest.mark.parametrize(("at", "cost"), [(-50, 102), (1, 0), (1e12, 3e12 - 3)])
def test_a_convex_curve_needs_no_bound(method, solve, at, cost):
    m, x, y, link = linked(PENALTY, -inf, inf, sense=">=", method=method)
    m.add_constraints(x == at)
    assert link.equations() == "y_line[1]:  y >= 2 - 2 x\ny_line[2]:  y >= -3 + 3 x"
    assert solve(m, y) == pytest.approx(cost, rel=1e-12) and link.error < 1e-9
    assert link.segment == 1 + (at > 1)


def test_an_open_end_can_make_the_model_unbounded():
    m, x, y, _ = linked(PENALTY, -inf, inf, sense=">=")
    m.add_objective(y - 4 * x)
    assert pwl.solve(m).status == "unbounded"


def test_a_slight_bend_before_an_open_end_is_not_taken_for_convex():
    f = pwl.Curve.from_slopes([0, 1, inf], [1, 1 - 1e-10])
    with pytest.raises(ValueError, match="finite upper bound"):
        linked(f, 0, inf, sense=">=")


def test_only_the_curves_that_need_a_bound_are_cut():
    f = pwl.Curve.stack({0: PENALTY, 1: tariff(inf)}, "unit")
    m, x, y, link = linked(f, along("unit", [-inf, 0]), along("unit", [inf, 2000]), sense=">=")
    m.add_constraints(x == along("unit", [-5000, 2000]))
    m.add_objective(y.sum())
    assert pwl.solve(m).objective == pytest.approx(10_002 + 260)
    assert link.methods[0] == "lp" and link.methods[1] != "lp"


def test_the_bounds_of_an_expression():
    m = linopy.Model()
    a, b = m.add_variables(0, 3000, name="a"), m.add_variables(-1000, 5, name="b")
    y = pwl.add(m, tariff(inf), a - 2 * b + 100).y
    m.add_objective(y, sense="max")
    assert plain_solve(m) == "optimal" and y.solution == pytest.approx(570)


@pytest.mark.parametrize("method", ["lp", "log"])
def test_a_switch_holds_an_open_curve_to_the_origin(method):
    m, x, y, _ = linked(PENALTY, -30, 40, sense=">=")
    on = m.add_variables(binary=True, name="on")
    z = pwl.add(m, PENALTY, x, sense=">=", active=on, method=method).y
    for fee, best in [(0, -43), (100, 0)]:
        m.add_objective(z - 4 * x + fee * on, overwrite=True)
        assert pwl.solve(m).objective == pytest.approx(best)


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        (tariff(inf), {}, "unit='A' is open to the right, so x needs a finite upper bound.*'y'"),
        (PENALTY, {"sense": ">=", "method": "log"}, "open to the left.*finite lower bound"),
        (PENALTY, {"sense": ">=", "active": "on"}, "active must be able to hold x to 0"),
        (PENALTY, {"sense": ">=", "scale": "count"}, "open end, which a variable scale cannot"),
    ],
)
def test_a_refusal_names_the_bound(m, f, options, message):
    before = snapshot(m)
    options = {k: m[v] if k in ("active", "scale") else v for k, v in options.items()}
    with pytest.raises(ValueError, match=message):
        pwl.add(m, f, m["y"], **options)
    assert snapshot(m) == before


@every_method
def test_a_bound_that_is_widened_later_is_noticed(method):
    m, x, y, _, link = switched(tariff(inf), method, 0, 5000)
    m.add_objective(y, sense="max")
    x.update(lower=-7, upper=4000)
    assert pwl.solve(m).objective == pytest.approx(460)
    x.update(upper=6000)
    for model in (m, m.copy()):
        with pytest.raises(ValueError, match="x were widened.*'curve0'.*link.remove"):
            pwl.solve(model)
    link.remove()
    pwl.add(m, tariff(inf), x, y, method=method)
    assert pwl.solve(m).objective == pytest.approx(660)


def test_a_widened_bound_is_noticed_in_a_model_read_from_a_file(tmp_path):
    m, _, y, _ = linked(PENALTY, along("hour", [-9, -9]), along("hour", [9, 9]))
    m.add_objective(y.sum(), sense="max")
    m.to_netcdf(tmp_path / "model.nc")
    m = linopy.read_netcdf(tmp_path / "model.nc")
    assert pwl.solve(m).objective == pytest.approx(48)
    m["x"].update(lower=along("hour", [-9, -inf]))
    with pytest.raises(ValueError, match="'f_x_built_above' for hour=1"):
        pwl.solve(m)


def test_a_size_and_a_switch_that_are_data():
    x = along("hour", [3000.0, 0, 0])
    options = {"scale": along("hour", [2, 0, 2]), "active": along("hour", [True, True, False])}
    m, _, y, link = linked(tariff(inf), x, x + np.array([0, inf, inf]), **options)
    assert_pinned(m, y, [2 * 210, 0, 0])
    assert link.segment.values.tolist() == [3, 0, 0]


def test_the_closed_end_is_blamed_for_infeasibility():
    m, _, y, _ = linked(tariff(inf, rates=(0.1, 0.2, 0.3)), -9, -2, sense=">=")
    m.add_objective(y)
    assert "between -9 and -2, but the curve runs from 0 to inf" in pwl.solve(m).reason
