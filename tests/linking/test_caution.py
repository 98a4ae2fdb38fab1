"""The warnings that far points, very short steps and vast values draw as they are linked."""

import numpy as np
import pytest

import pwl
from tests.support import (
    FEE_ON_A_PRICE,
    LOG,
    along,
    every_method,
    file_solve,
    linked,
    snapshot,
    tariff,
    threshold,
)


@every_method
@pytest.mark.parametrize(
    ("f", "message"),
    [
        (tariff(1e8), r"point 4 \(x = 1e\+08\) dwarfs.*move it in"),
        (pwl.Curve([0, 10, 20, 21], [0, 5, 8, 1e9]), r"point 4 \(y = 1e\+09\)"),
        (pwl.Curve.from_slopes([0, 100, 1e8, 5e8, 1e9], [4, 3, 2, 1]), "within 100 of each other"),
        (FEE_ON_A_PRICE, "x = 49999.99 to 50000"),
        (LOG, r"from point 1 to 2 \(x = 1e-10 to 1e-09\) is too short"),
        (threshold(49999.99), r"x = 49999.99 to 50000.*width of at least 100,"),
        (pwl.Curve(1.8e18 + 3.6e12 * np.arange(3), [1, 3, 2]), r"x reaches 1.8.*e\+18"),
    ],
)
def test_the_warning_comes_before_anything_is_built(m, method, f, message):
    before = snapshot(m)
    with pytest.raises(pwl.ToleranceWarning, match=message):
        pwl.add(m, f, m["x"], m["y"], method=method)
    assert snapshot(m) == before


@every_method
@pytest.mark.parametrize(
    ("f", "at", "least"), [(tariff(5e3), 300, 70), (threshold(49900), 50000, 100)]
)
@pytest.mark.slow
def test_the_remedies_work_in_a_plain_solve(method, f, at, least):
    m, _, y, _ = linked(f, at, method=method)
    m.add_objective(y)
    assert (file_solve(m), m.objective.value) == ("optimal", pytest.approx(least))


def test_lines_to_a_far_point_need_no_warning():
    m, _, y, _ = linked(tariff(1e12, (0.1, 0.2, 0.3)), 300, sense=">=")
    m.add_objective(y)
    assert (file_solve(m), m.objective.value) == ("optimal", pytest.approx(50))


@pytest.mark.parametrize("fn", [np.sin, np.square, np.tanh, lambda x: np.exp(-(x**2))])
@pytest.mark.parametrize("count", [3, 21, 2001])
def test_ordinary_curves_draw_no_warning(fn, count):
    xs = np.linspace(-2 * np.pi, 2 * np.pi, count)
    assert linked(pwl.Curve(xs, fn(xs)), 1, method="incr")[3].size.continuous == count - 1


def test_a_short_curve_beside_a_far_point_draws_no_warning_from_numpy():
    f = pwl.Curve.stack({"far": tariff(1e8), "short": pwl.Curve([0, 1], [0, 1])}, "unit")
    with pytest.warns(pwl.ToleranceWarning) as caught:
        linked(f, along("unit", [0, 0], ["far", "short"]))
    assert {warning.category for warning in caught} == {pwl.ToleranceWarning}
