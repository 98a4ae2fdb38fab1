"""What ``auto`` writes beyond the named methods."""

import pickle

import linopy
import numpy as np
import pandas as pd
import pytest

import pwl
from pwl.linking import groups
from tests.support import along, extremes, linked, padded, plain_solve, switched

WAVE = [0, 1, 2, 3, 4, 5, 6, 6, 7, 8], [0, 1, 3, 6, 7, 9, 12, 10, 10, 11]


@pytest.mark.parametrize(("sense", "sign"), [(">=", 1), ("<=", -1)])
def test_one_binary_lies_between_two_convex_runs(sense, sign):
    xs, ys = WAVE[0], sign * np.array(WAVE[1])
    at = np.arange(0.25, 8, 0.5)
    m, _, y, link = linked(pwl.Curve(xs, ys), along("case", at), sense=sense)
    assert (link.method, link.size.binary) == ("incr", 2 * len(at))
    m.add_constraints(sign * y <= 50)
    nearest, furthest = extremes(m, y, plain_solve)[::sign]
    np.testing.assert_allclose(nearest, np.interp(at, xs, ys), atol=1e-6)
    np.testing.assert_allclose(furthest, sign * 50)


def test_convex_runs_can_be_switched_off():
    m, x, _, on, _ = switched(pwl.Curve(np.add(WAVE[0], 1), WAVE[1]), "auto", 0, 9)
    link = pwl.add(m, pwl.Curve(np.add(WAVE[0], 1), WAVE[1]), x, sense=">=", active=on)
    m.add_constraints(on == 0)
    assert link.size.binary == 2
    assert extremes(m, x, plain_solve) == [0, 0]


def test_an_equation_and_a_named_method_keep_every_binary():
    assert linked(pwl.Curve(*WAVE), 1)[3].size.binary == 7
    assert linked(pwl.Curve(*WAVE), 1, sense=">=", method="incr")[3].size.binary == 7


def test_a_surface_with_no_full_grid_gets_a_logarithmic_number_of_binaries():
    holed = pwl.Surface((range(3), range(3)), [[0, 1, 0], [1, 3, 1], [np.nan, 1, 0]])
    m = linopy.Model()
    link = pwl.add(m, holed, (m.add_variables(0, 2), m.add_variables(0, 2)))
    assert (link.method, link.size.binary) == ("dlog", 3)


@pytest.fixture
def ragged(monkeypatch):
    """Forty short curves, of which every other is convex, and a long one in their midst."""
    monkeypatch.setattr(groups, "LARGE", 1000)
    long = np.linspace(0, 2, 201)
    curves = [([0, 1, 2], [0, [0.5, 3][k % 2], 4]) for k in range(40)]
    curves.insert(7, (long, np.sin(9 * long)))
    f = pwl.Curve(*(padded(part) for part in zip(*curves, strict=True)))
    m, at = linopy.Model(), np.random.default_rng(0).uniform(0, 2, (2, 41))
    x = m.add_variables(at, at, [pd.RangeIndex(2, name="hour"), f.x.indexes["unit"]], name="x")
    return m, f, x, np.transpose([np.interp(at[:, k], *curve) for k, curve in enumerate(curves)])


@pytest.mark.parametrize("solve", [plain_solve, pwl.solve])
def test_a_long_curve_does_not_pad_the_short_ones(ragged, solve):
    m, f, x, expected = ragged
    link = pwl.add(m, f, x, sense=">=", max_coefficients=10_000)
    assert sum(variable.size for variable in link.variables.values()) < 1000
    assert link.methods[0, 5:8].values.tolist() == ["mc", "lp", link.method]
    m.add_objective(link.y.sum())
    solve(m)
    np.testing.assert_allclose(link.y.solution, expected, atol=1e-6)
    assert (link.segment[:, 7] == np.ceil(100 * x.solution[:, 7])).all() and link.error.max() < 1e-6


def test_groups_print_pickle_and_leave(ragged):
    m, f, x, expected = ragged
    link = pwl.add(m, f, x, name="f")
    assert link.equations(hour=1, unit=7).startswith("x[1,7]:")
    assert "x[0,9] = lambda[0,9,1] + lambda[0,9,2]" in link.equations(hour=0, unit=9)
    assert link.variables["lambda_group2"].indexes["f_entity_group2"].tolist() == [7, 41 + 7]
    m.add_objective(link.y.sum())
    copy, _ = pickle.loads(pickle.dumps((m, link)))
    assert pwl.solve(copy).objective == pytest.approx(expected.sum())
    link.remove()
    assert (list(m.variables), list(m.constraints)) == (["x"], [])


def test_groups_leave_the_order_of_the_users_labels(ragged):
    _, f, _, _ = ragged
    names, m = [f"u{k}" for k in range(41)], linopy.Model()
    at = along("unit", np.linspace(0, 2, 41), names)
    f = pwl.Curve(f.x.assign_coords(unit=names), f.y.assign_coords(unit=names))
    m.add_objective(pwl.add(m, f, m.add_variables(at, at, name="x")).y.sum())
    pwl.solve(m)
    np.testing.assert_allclose(m.solution["x"].values, at.values)


def test_a_named_method_is_never_grouped(ragged):
    m, f, x, _ = ragged
    assert pwl.add(m, f, x, method="incr").variables["lambda"].shape == (2, 41, 200)
