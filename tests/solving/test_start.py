"""``pwl.solve(start=...)``."""

import linopy
import numpy as np
import pandas as pd
import pytest

import pwl
from benchmarks import families
from pwl.solving.clock import Clock
from tests.support import C, V, along, built, every_method, linked, snapshot, tariff

DAY = families.day(4, seed=0, units=5)
# Every unit at the same share of its range.
SHARE = (DAY.demand - DAY.mw[:, 0].sum()) / np.ptp(DAY.mw, axis=1).sum()
EVEN = DAY.mw[:, :1] + np.ptp(DAY.mw, axis=1)[:, None] * SHARE
EVEN_COST = sum(np.interp(*unit).sum() for unit in zip(EVEN, DAY.mw, DAY.cost, strict=True))


def market(method="auto", sign=1):
    """Three concave suppliers and a demand of 45: the least cost is 60 + 40."""
    m, x, y, link = linked(C, along("unit", [0, 0, 0]), along("unit", [30, 30, 30]), method=method)
    m.add_constraints(x.sum() == 45, name="demand")
    m.add_objective(sign * y.sum(), sense="min" if sign > 0 else "max")
    return m, link


@every_method
@pytest.mark.parametrize("sign", [1, -1])
def test_values_for_x_are_enough(method, sign):
    m, link = market(method, sign)
    result = pwl.solve(m, start={"x": [15, 10, 20]}, time_limit=0)
    assert result.status == "time_limit" and sign * result.objective <= 120 + 1e-9
    assert m["x"].solution.sum() == pytest.approx(45) and link.error.max() < 1e-9
    assert sign * pwl.solve(m, start=True).objective == pytest.approx(100)
    assert sign * pwl.solve(m, start=True, time_limit=0).objective == pytest.approx(100)


def test_with_no_time_and_no_start_there_is_no_point():
    assert np.isnan(pwl.solve(built(DAY), time_limit=0).objective)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_day(solver):
    m = built(DAY)
    result = pwl.solve(m, start={"mw": EVEN}, time_limit=0, solver=solver)
    assert result.objective <= EVEN_COST * (1 + 1e-9)
    best = pwl.solve(m.copy(), gap=0).objective
    assert pwl.solve(m, start=True, gap=0).objective == pytest.approx(best) and best < EVEN_COST


@pytest.mark.parametrize("method", ["auto", "sos2"])
@pytest.mark.parametrize(
    "start",
    [
        {},
        {"x": 15, "y": -1000},
        {"x": 99},
        {"x": [1, 2, 3]},
        {"x": [15, np.nan, np.nan]},
        {"x": pd.Series({2: 15, 7: 1})},
        {"y": 40},
        {"x": 15, "y": 41},
    ],
    ids=str,
)
def test_a_poor_start_does_not_change_the_answer(method, start):
    result = pwl.solve(market(method)[0], start=start)
    assert (result.status, result.objective) == ("optimal", pytest.approx(100))


@pytest.mark.parametrize(
    "start",
    [{"x": [30, 12, 0]}, {"x": [30, np.nan, np.nan]}, {"x": [30, 0, 0]}, {"x": [30, 30, np.nan]}],
)
def test_a_poor_start_is_mended_if_it_can_be(start):
    m, _ = market()
    assert 100 - 1e-6 <= pwl.solve(m, start=start, time_limit=0).objective <= 105 + 1e-6
    assert m["x"].solution.sum() == pytest.approx(45)


def test_the_last_solution_outlives_changes_to_the_model():
    m, link = market()
    assert pwl.solve(m, start=True).objective == pytest.approx(100)  # there is none yet
    link.remove()
    pwl.add(m, V, m["x"], m["y"], name="f")
    assert pwl.solve(m, start=True, time_limit=0).objective <= 60 + 20
    m.constraints["demand"].update(rhs=95)
    assert pwl.solve(m, start=True).status == "infeasible"


@every_method
def test_the_side_of_a_jump_and_the_switch_follow(method):
    m = linopy.Model()
    x = m.add_variables(0, along("lot", [400, 400, 400]), name="x")
    on = m.add_variables(coords=x.coords, binary=True, name="on")
    f = pwl.Curve.from_rates([0, 50, 150, 400], [10, 8, 7])
    y = pwl.add(m, f, x, active=on, method=method).y
    m.add_constraints(x.sum() == 200)
    m.add_objective(y.sum() + on.sum())
    assert pwl.solve(m, start={"x": [50, 0, 150]}, time_limit=0).objective <= 1452 + 1e-6


def test_sizes_surfaces_and_far_points():
    m = linopy.Model()
    x, s = m.add_variables(0, name="x"), m.add_variables(0, 9, integer=True, name="s")
    surface = pwl.Surface(([0, 20, 40], [0, 1]), lambda u, v: u * u + v)
    with pytest.warns(pwl.ToleranceWarning):
        far = pwl.add(m, tariff(1e12), 20 * x).y
    m.add_constraints(x >= 30)
    m.add_objective(pwl.add(m, C, x, scale=s).y + pwl.add(m, surface, (x, 1)).y + far)
    result = pwl.solve(m, start={"x": 30, "s": 2}, time_limit=0)
    assert result.objective <= 80 + 1001 + 120 + 1e-6


@pytest.mark.parametrize(
    ("f", "sense", "bend", "at", "worth"),
    [
        (C, "==", -0.2, [30, 29, 1], 122 - 348.4),
        (pwl.Curve([0, 10, 10, 30], [0, 30, 50, 60]), ">=", 0.01, [10] * 3, 93),
    ],
)
def test_a_quadratic_objective(f, sense, bend, at, worth):
    m, x, y, _ = linked(f, along("unit", [0] * 3), along("unit", [30] * 3), sense=sense)
    y.update(lower=0, upper=1000)
    total = m.add_constraints(x.sum() == sum(at))
    m.add_objective(y.sum() + bend * (x * x).sum())
    assert pwl.solve(m, solver="scip", start={"x": at}, time_limit=0).objective <= worth + 1e-6
    if bend < 0:  # HiGHS cannot price it, and the start must not pretend to
        with pytest.warns(pwl.ToleranceWarning, match="could not be priced"):
            pwl.solve(m, solver="scip", start=True, duals=True)
        assert "dual" not in total.data


def test_a_start_that_leaves_a_hard_problem_gets_no_more_than_its_share_of_time(monkeypatch):
    m, allowed, allowing = linopy.Model(), [], Clock.allowing
    monkeypatch.setattr(Clock, "allowing", lambda c, s: allowed.append(s) or allowing(c, s))
    x, buy = m.add_variables(name="x"), m.add_variables(binary=True, coords=[range(5)])
    pwl.add(m, C, x, (np.array([3, 5, 11, 17, 29]) * buy).sum())
    m.add_objective(x, sense="max")
    assert pwl.solve(m, start={"x": 9}, time_limit=40).objective == pytest.approx(30)
    assert max(allowed) <= 10


def test_prices_are_not_lost():
    m, _ = market()
    pwl.solve(m, start={"x": [30, 15, 0]}, duals=True)
    assert m.constraints["demand"].dual == pytest.approx(2)
    m, x, y, _ = linked(V, 0, 30, sense=">=")
    demand = m.add_constraints(x == 15)
    m.add_objective(y)
    assert pwl.solve(m, start={"x": 15}, time_limit=0).objective == pytest.approx(20)
    assert pwl.solve(m, start=True).status == "optimal" and demand.dual == pytest.approx(2)


def test_a_start_cannot_pass_off_a_point_that_holds_only_by_a_tolerance():
    m, link = market()
    m.add_constraints(m["x"].sum() >= 45 + 5e-7)
    m.add_constraints(m["x"].sum() <= 45 - 5e-7)
    assert pwl.solve(m, start={"x": 15}).status == pwl.solve(m).status


@pytest.mark.parametrize(
    ("start", "error", "message"),
    [
        ({"X": 1}, ValueError, "no such variable. Did you mean 'x'"),
        ({"x": [1, 2]}, ValueError, "start for 'x' has 2 entries along 'unit'"),
        ({"x": along("hour", [1])}, ValueError, "dimension 'hour'"),
        ({"x": [1, np.inf, 2]}, ValueError, "'x' for unit=1 is infinite"),
        ({"x": "high"}, ValueError, "'high', which is not a number"),
        ({"x": [[1, 2], [3]]}, ValueError, "rows of unequal length"),
        ({"x": linopy.Model().add_variables()}, TypeError, "Try its .solution"),
        ([15, 15, 15], TypeError, "start must be True, or a dict"),
    ],
)
def test_bad_input_leaves_the_last_solution(start, error, message):
    m, _ = market()
    pwl.solve(m)
    before = snapshot(m)
    with pytest.raises(error, match=message):
        pwl.solve(m, start=start)
    assert snapshot(m) == before and m["y"].solution.sum() == pytest.approx(100)
