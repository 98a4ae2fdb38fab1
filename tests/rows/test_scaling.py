"""Data far from 1, under every method."""

import numpy as np
import pytest

import pwl
from tests.support import X, Y, along, assert_pinned, every_method, exact_solve, file_solve, linked


@pytest.mark.slow
@every_method
@pytest.mark.parametrize(
    ("shift", "x_scale", "y_shift", "y_scale"),
    [
        (1e6, 1, 0, 1),
        (0, 1, 0, 1e9),
        (0, 1e-6, 0, 1),
        (0, 1e9, 0, 1e-6),
        (-1e9, 1, 1e9, 1),
        (0, 1e6, 0, 2e-3),
    ],
)
@pytest.mark.parametrize("solve", [file_solve, exact_solve])
def test_scales(method, shift, x_scale, y_shift, y_scale, solve):
    f = pwl.Curve(np.array(X) * x_scale + shift, np.array(Y) * y_scale + y_shift)
    m, _, y, link = linked(f, 5 * x_scale + shift, method=method)
    assert_pinned(m, y, 6 * y_scale + y_shift, solve, atol=6e-6 * y_scale)
    assert link.error < 1e-6


@every_method
@pytest.mark.parametrize(("x_scale", "y_scale"), [(1e-9, 1e-9), (1e9, 1e12), (1e-7, 1e9)])
def test_scales_when_the_solver_chooses_x(method, x_scale, y_scale):
    f = pwl.Curve(np.array(X) * x_scale, np.array(Y) * y_scale)
    m, x, y, _ = linked(f, along("unit", [-np.inf] * 2), np.inf, method=method)
    demand = m.add_constraints(x.sum() == 7 * x_scale)
    m.add_objective(y.sum())
    result = pwl.solve(m, duals=True)
    assert result.objective == pytest.approx(6 * y_scale, rel=1e-6, abs=0)  # at x = 3 and 4
    assert float(demand.dual) == pytest.approx(2 * y_scale / x_scale, rel=1e-6, abs=0)


@every_method
@pytest.mark.parametrize("x_scale", [1e-6, 1e6, 1e9])
def test_scaling_keeps_a_small_cost_beside_a_large_penalty(method, x_scale):
    f = pwl.Curve(np.array(X) * x_scale, Y)
    m, _, y, _ = linked(f, 0, np.inf, method=method)
    m.add_objective(y + 1e6 * m.add_variables(0, 1))
    assert pwl.solve(m).objective == pytest.approx(2)
