"""The right answer, in spite of far points and very short steps."""

import linopy
import numpy as np
import pytest

import pwl
from tests.support import (
    FEE_ON_A_PRICE,
    LOG,
    along,
    both_ways,
    every_method,
    linked,
    switched,
    tariff,
    threshold,
)

pytestmark = pytest.mark.filterwarnings("ignore:In the (curve|surface):pwl.ToleranceWarning")


@every_method
@both_ways
def test_a_far_last_point(method, solve):
    m, x, y, link = linked(
        pwl.Curve.stack({k: tariff(10.0**k) for k in (8, 9, 12)}, "k"),
        along("k", [0] * 3, [8, 9, 12]),
        np.inf,
        method=method,
    )
    demand = m.add_constraints(x >= 300)
    assert solve(m, y.sum(), duals=True) == pytest.approx(3 * 70)
    np.testing.assert_allclose(
        [y.solution, abs(demand.dual), link.segment], [[70] * 3, [0.2] * 3, [2] * 3]
    )


@every_method
@pytest.mark.parametrize("far", [1e12, 1e30])
def test_a_solution_on_the_long_segment(method, far):
    m, _, y, link = linked(tariff(far), 700, 2e9, method=method)
    for sense, expected in (("min", 130), ("max", 2e8 + 60)):
        m.add_objective(y, sense=sense, overwrite=True)
        assert pwl.solve(m, gap=0).objective == pytest.approx(expected, rel=1e-9)
        assert link.error < 1e-6


@every_method
@both_ways
def test_a_far_point_with_a_switch(method, solve):
    m, _, y, on, _ = switched(pwl.Curve([0, 10, 20, 1e8], [41, 61, 71, 7e8]), method, 8, 8)
    assert (solve(m, y), float(on.solution)) == (pytest.approx(57), 1)


@both_ways
@pytest.mark.parametrize("sense", ["==", ">="])
def test_a_straight_line_to_1e9_with_a_switch(solve, sense):
    m = linopy.Model()
    x, y, on = m.add_variables(8), m.add_variables(), m.add_variables(binary=True)
    pwl.add(m, pwl.Curve([0, 1e9], [0, 2e9]), x, y, active=on, sense=sense)
    assert solve(m, y + 40 * on) == pytest.approx(56)


@both_ways
@pytest.mark.parametrize("rates", [(0.3, 0.2, 0.1), (0.3, 0.1, 0.4), (0.1, 0.2, 0.3)])
def test_a_far_point_hides_no_bend_from_auto(solve, rates):
    m, _, y, link = linked(tariff(1e12, rates), 300, np.inf, sense=">=")
    assert solve(m, y) == pytest.approx(100 * rates[0] + 200 * rates[1])
    assert (link.method == "lp") == (rates[0] == 0.1)


def test_many_hours_with_a_far_point():
    demand = along("hour", np.random.default_rng(0).uniform(20, 700, 200))
    m, x, y, _ = linked(tariff(1e9), 0 * demand, np.inf)
    m.add_constraints(x >= demand)
    m.add_objective(y.sum())
    result, best = pwl.solve(m), np.interp(demand, [0, 100, 500, 1500], [0, 30, 110, 210]).sum()
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-4))


@every_method
@both_ways
def test_a_steep_end(method, solve):
    m, _, y, _ = linked(LOG, along("k", [1e-10, 1e-8, 0.5]), method=method)
    solve(m, y.sum())
    np.testing.assert_allclose(y.solution, [-23.0259, -18.4207, -1.2792], atol=1e-4)


@every_method
@both_ways
def test_a_threshold_written_as_just_below(method, solve):
    m, _, y, _ = linked(threshold(49999.99), 50000, method=method)
    assert solve(m, y) == pytest.approx(100)
    m, _, y, _ = linked(FEE_ON_A_PRICE, 50000, np.inf, method=method)
    assert solve(m, y) == pytest.approx(50100)


@pytest.mark.parametrize("method", ["auto", "log", "mc"])
def test_a_surface_with_a_far_grid_line(method):
    m = linopy.Model()
    u, v, z = m.add_variables(300), m.add_variables(1, 1), m.add_variables()
    heights = np.add.outer([0, 30, 110, 1e8 + 60], [0, 2])
    pwl.add(m, pwl.Surface(([0, 100, 500, 1e9], [0, 2]), heights), (u, v), z, method=method)
    m.add_objective(z)
    assert pwl.solve(m).objective == pytest.approx(71)


def test_a_far_point_cannot_hide_an_error():
    m, _, y, link = linked(tariff(1e12), 300)
    m.add_objective(y)
    pwl.solve(m)
    y.solution = y.solution - 4
    assert link.error > 0.01


def test_a_timestamp():
    m, _, y, _ = linked(pwl.Curve(1.8e18 + 3.6e12 * np.arange(3), [1, 3, 2]), 1.8e18 + 1.8e12)
    m.add_objective(y)
    assert pwl.solve(m).objective == pytest.approx(2)
