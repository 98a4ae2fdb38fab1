"""Open ends, and curves from bands: slopes, steps and rates."""

from math import inf, nan

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import pwl
from tests.support import along, padded, tariff

Curve = pwl.Curve


def test_an_open_last_tier():
    assert_allclose(tariff(inf)([-1, 0, 300, 500, 1e6, inf]), [nan, 0, 70, 110, 100_060, nan])
    assert tariff(inf).open_ends.to_series().to_dict() == {"left": False, "right": True}


@pytest.mark.parametrize("order", [1, -1])
def test_both_ends_open(order):
    f = Curve.from_slopes([-inf, 1, inf][::order], [-2, 3][::order], y0=7)
    assert_allclose(f([-50, 1, 1e9]), [109, 7, 3e9 + 4])


def test_a_slope_beside_a_great_height_keeps_its_digits():
    assert Curve.from_slopes([0, 1e-6, inf], [5e10, 0.02])(1e6) == pytest.approx(70_000, rel=1e-9)
    f = Curve.from_slopes([-inf, 0, 1e-9], [0.02, 0], y0=5e4)
    assert f(-1e4) == pytest.approx(49_800, rel=1e-9)


def test_y0_is_at_the_first_finite_point():
    f = Curve.from_slopes([-inf, 2, 5, 6], [1, -2, 4], y0=10)
    assert_allclose(f([-8, 2, 5, 6, 7]), [0, 10, 4, 8, nan])


@pytest.mark.parametrize(
    ("extend", "expected"),
    [(None, [nan, nan]), ("left", [-9, nan]), ("right", [nan, 19]), ("both", [-9, 19])],
)
@pytest.mark.parametrize("order", [1, -1])
def test_extend(extend, expected, order):
    f = Curve([0, 1, 2][::order], {"a": [0, 1, 3][::order], "b": [1, 1, 1]}, extend=extend)
    assert_allclose(f([-9, 10])["a"], expected)
    assert_allclose(f([-9, 10])["b"], np.array(expected) * 0 + 1)


def test_a_gap_stays_a_gap():
    f = Curve.from_pieces([[(0, 0)], [(10, 8), (20, 13)]], extend="right")
    assert_allclose(f([-1, 5, 110]), [nan, nan, 58])


def test_each_curve_of_a_family_has_its_own_ends():
    x, rates = padded([[0, 10, inf], [0, 5], [-inf, 0, 4]]), padded([[1, 2], [3], [-1, 1]])
    expected = [[nan, 4, 30], [nan, 12, nan], [3, 4, nan]]
    f = Curve.from_slopes(x, rates)
    assert_allclose(f([-3, 4, 20]), expected)
    again = Curve.stack({k: f.sel(unit=k) for k in (2, 0, 1)}, "unit").sel(unit=[0, 1, 2])
    assert_allclose(again([-3, 4, 20]), expected)
    assert "x from -inf to inf" in repr(f) and repr(f.sel(unit=0)).endswith("->)")


def test_steps_and_rates():
    edges, at = [0, 50, 150, 400], [0, 49, 50, 150, 400, 401]
    assert_allclose(Curve.from_steps(edges, [10, 8, 7])(at), [10, 10, 8, 7, 7, nan])
    assert_allclose(Curve.from_rates(edges, [10, 8, 7])(at), [0, 490, 400, 1050, 2800, nan])
    assert Curve.from_steps(edges, [1, 1, 2]).joined.values.tolist() == [1, 1, 0, 1, 0]
    assert Curve.from_steps(edges, [1, 3, 2], vertical=True).n_segments == 5


def test_a_family_of_rates():
    rates = along("segment", [10, 8]) * along("year", [1, 2], [2030, 2040])
    f = Curve.from_rates(padded([[0, 50, inf], [10, 20, 30]]), rates)
    assert_allclose(f([25, 100]).sel(year=2040), [[500, 1600], [400, nan]])
    ragged = Curve.from_steps(padded([[0, 1, inf], [0, 3]]), padded([[4, 5], [6]]))
    assert_allclose(ragged([2, 9]), [[5, 5], [6, nan]])


@pytest.mark.parametrize("side", ["both", "under", "over"])
def test_simplify_keeps_the_lines_of_open_ends(side):
    x = np.linspace(-3, 3, 61)
    f = Curve(x, x**2, extend="both")
    fewer, at = f.simplify(0.5, side=side), np.append(np.linspace(-5, 5, 201), [-1e6, 1e6])
    assert fewer.n_segments < 9 and np.abs(fewer(at) - f(at)).max() < 0.5 + 1e-6


def test_an_open_end_is_drawn_to_the_edge_and_does_not_stretch_the_axes():
    ax = tariff(inf).plot()
    curve, ray = ax.get_lines()
    assert list(curve.get_markevery()) == [0, 1, 2] and ax.get_xlim()[1] < 2000
    (x, y) = ray.get_xydata()[-1]
    assert x > 1e9 and y == pytest.approx(60 + 0.1 * x)
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Curve([0, 1], [0, 1], extend="rigth"), "Did you mean 'right'"),
        (lambda: Curve([0, 1], [0, 1], extend=True), "Choose from 'left'"),
        (lambda: Curve([0], [0], extend="left"), "left end is a lone point or a jump"),
        (lambda: Curve([0, 1, 1], [0, 1, 2], extend="both"), "right end is a lone point"),
        (lambda: Curve([0, 0, 1], [0, 1, 2], extend="left", vertical=True), "left end"),
        (lambda: Curve([0, inf], [0, 1]), "extend="),
        (lambda: Curve.from_slopes([-inf, inf], [1]), "Give a finite point"),
        (lambda: Curve.from_slopes([0, inf, 5], [1, 2]), "x is inf at point 2"),
        (lambda: Curve.from_slopes([0, 5, -inf], [1, 2]), "turns back"),
        (lambda: Curve.from_steps([0, 5, 9], [1, 2, 3]), "2 segments, but there are 3 values"),
        (lambda: Curve.from_steps([0], []), "a band needs two"),
        (lambda: Curve.from_rates([0, 9, 5], [1, 2]), "turns back"),
        (lambda: Curve.from_rates([0, 5, 9], [1, inf]), "rates is inf for segment 2"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()
