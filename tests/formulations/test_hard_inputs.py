"""Inputs of the kinds that break piecewise tools, under every method and in both directions."""

import linopy
import numpy as np
import pytest

import pwl
from tests.support import (
    CONCAVE,
    CONVEX,
    GRID,
    UNEQUAL,
    C,
    V,
    X,
    Y,
    along,
    assert_pinned,
    every_method,
    extremes,
    is_feasible,
    linked,
    snapshot,
    switched,
)

NAMED_POINTS = [30, 10, 20]

PINNED = {
    "a line outside its segment": (pwl.Curve([0, 2, 4, 6], [1, 1, 5, 5]), 3, 3),
    "flat and collinear": (pwl.Curve([0, 2, 5, 9], [0, 10, 10, 10]), 7, 10),
    "one segment": (pwl.Curve([2, 6], [5, 13]), 3, 7),
    "one point": (pwl.Curve([4], [7]), 4, 7),
    "a repeated point": (pwl.Curve([0, 2, 2, 5], [0, 3, 3, 9]), 4, 7),
    "away from zero": (pwl.Curve([20, 50, 80], [100, 250, 460]), 35, 175),
    "unequal lengths": (UNEQUAL, along("unit", [25, 6], ["A", "B"]), [45, 3]),
    "labels in another order": (UNEQUAL, along("unit", [6, 25], ["B", "A"]), [3, 45]),
    "varying in time": (
        pwl.Curve(GRID, along("hour", [1, 1.5]) * along("point", CONVEX)),
        along("hour", [15, 15]),
        [20, 30],
    ),
    "point labels are names": (
        pwl.Curve(along("point", [0, 1, 2], NAMED_POINTS), along("point", [0, 4, 0], NAMED_POINTS)),
        1,
        4,
    ),
    "slopes": (pwl.Curve.from_slopes(GRID, [3, 2, 1]), 15, 40),
}


@every_method
@pytest.mark.parametrize("case", PINNED)
@pytest.mark.slow
def test_y_has_one_value(method, case):
    f, at, expected = PINNED[case]
    m, _, y, _ = linked(f, at, method=method)
    assert_pinned(m, y, expected)
    np.testing.assert_allclose(f(at), expected)


@every_method
@pytest.mark.parametrize(
    ("xs", "ys", "low", "high", "expected"),
    [
        ([0, 1, 2, 3, 4], [0, 4, 1, 2, 0], 1, 1, 4),
        (GRID[::-1], CONCAVE[::-1], 5, 5, 15),
        (GRID, CONCAVE, 15, 15, 40),
        ([0, 3, 6, 9], [0, 9, 36, 81], 6, 9, 36),
    ],
)
@pytest.mark.slow
def test_one_sided(method, xs, ys, low, high, expected):
    for sense, sign, direction in ((">=", 1, "min"), ("<=", -1, "max")):
        m, _, y, _ = linked(
            pwl.Curve(xs, sign * np.array(ys)), low, high, method=method, sense=sense
        )
        m.add_objective(y, sense=direction)
        assert pwl.solve(m).objective == pytest.approx(sign * expected)
        m.add_objective(-y, sense=direction, overwrite=True)
        assert pwl.solve(m).status == "unbounded"


@every_method
def test_a_flat_piece_leaves_x_free(method):
    m, x, y, _ = linked(PINNED["flat and collinear"][0], -99, 99, method=method)
    m.add_constraints(y == 10)
    np.testing.assert_allclose(extremes(m, x), [2, 9], atol=1e-6)


@every_method
def test_no_extrapolation(method):
    gap = pwl.Curve.from_pieces([[(0, 0)], [(10, 8), (50, 28)]])
    beyond_b = along("unit", [25, 9], ["A", "B"])
    for f, at in [
        (pwl.Curve([2, 6], [5, 13]), 7),
        (pwl.Curve([4], [7]), 3),
        (UNEQUAL, beyond_b),
        (gap, 5),
    ]:
        assert not is_feasible(linked(f, at, method=method)[0])


@every_method
@pytest.mark.parametrize("vertical", [False, True])
def test_a_jump(method, vertical):
    m, _, y, _ = linked(pwl.Curve([0, 3, 3, 5], [2, 2, 7, 7], vertical=vertical), 3, method=method)
    np.testing.assert_allclose(extremes(m, y), [2, 7], atol=1e-6)
    m.add_constraints(y == 4)
    assert is_feasible(m) == vertical


@every_method
@pytest.mark.parametrize("vertical", [False, True])
def test_a_curve_with_no_width(method, vertical):
    m, _, y, _ = linked(pwl.Curve([1] * 4, [2, -5, 9, 4], vertical=vertical), 1, method=method)
    np.testing.assert_allclose(extremes(m, y), [-5, 9], atol=1e-6)


@every_method
def test_on_or_off(method):
    f = pwl.Curve([10, 50], [8, 28])
    m, x, y, on, link = switched(f, method, -99, 99)
    m.add_constraints(on == 0)
    assert_pinned(m, x, 0)
    assert_pinned(m, y, 0)
    assert link.segment == 0
    m, _, y, *_ = switched(f, method, 30, 30)
    assert_pinned(m, y, 18)
    assert not is_feasible(switched(f, method, 5, 5)[0])


@every_method
def test_a_sum_of_switches_cannot_double_the_curve(method):
    m = linopy.Model()
    x, y = m.add_variables(name="x"), m.add_variables(name="y")
    modes = m.add_variables(coords=[along("mode", [0, 1]).indexes["mode"]], binary=True)
    pwl.add(m, pwl.Curve(X, Y), x, y, active=modes.sum(), method=method)
    np.testing.assert_allclose(extremes(m, x), [0, 10], atol=1e-6)


@every_method
@pytest.mark.parametrize("how", ["left out", "masked"])
def test_a_gate_that_misses_a_unit(method, how):
    m = linopy.Model()
    x = m.add_variables(along("unit", [0, 0], ["A", "B"]), name="x")
    y = m.add_variables(coords=x.coords, name="y")
    on = m.add_variables(coords=x.coords, binary=True, mask=x.lower.unit == "A")
    before = snapshot(m)
    with pytest.raises(ValueError, match="active has no entry for unit='B'"):
        pwl.add(m, V, x, y, active=on if how == "masked" else on.sel(unit=["A"]), method=method)
    assert snapshot(m) == before


@every_method
def test_several_outputs(method):
    m = linopy.Model()
    flow = m.add_variables(3, 3)
    y = {name: m.add_variables(name=name) for name in ("cost", "loss")}
    pwl.add(m, pwl.Curve([0, 2, 4], {"loss": [0, 1, 4], "cost": [0, 6, 8]}), flow, y, method=method)
    assert_pinned(m, y["loss"], 2.5)
    assert_pinned(m, y["cost"], 7)


@every_method
@pytest.mark.parametrize("sense", ["==", ">="])
def test_prices(method, sense):
    m, x, y, _ = linked(C, 0, 30, method=method, sense=sense)
    demand = m.add_constraints(x == 15)
    m.add_objective(y)
    pwl.solve(m, duals=True)
    assert float(demand.dual) == pytest.approx(2)
    m.add_objective(-y, sense="max", overwrite=True)
    pwl.solve(m, duals=True)
    assert float(demand.dual) == pytest.approx(-2)
