"""Making, evaluating and showing curves, and the input that is refused."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pwl
from pwl import Curve
from tests.support import X, Y, along, padded, rough_curve

NAN = np.nan


@pytest.mark.parametrize("segments", [1, 2, 3, 7, 8, 100])
def test_evaluation_matches_numpy(segments):
    rng = np.random.default_rng(segments)
    xs, ys = rough_curve(rng, segments)
    at = np.concatenate([xs, rng.uniform(xs[0] - 1, xs[-1] + 1, 200), [NAN, np.inf, -np.inf]])
    for f in (Curve(xs, ys), Curve(xs[::-1], ys[::-1])):
        np.testing.assert_allclose(f(at), np.interp(at, xs, ys, NAN, NAN))


def test_jumps_take_the_right_hand_value():
    for vertical in (False, True):
        for step in (1, -1):
            f = Curve([0, 0, 3, 3, 5, 5][::step], [9, 2, 2, 7, 7, 1][::step], vertical=vertical)
            assert f([0, 1, 3, 5]).tolist() == [2, 2, 7, 1]


def test_the_result_has_the_form_of_the_input():
    f = Curve(X, {"a": Y, "b": X})
    assert f(5) == {"a": 6.0, "b": 5.0}
    assert f(np.full((2, 3), 5))["a"].shape == (2, 3)
    xr.testing.assert_equal(f(along("t", [1, 5]))["b"], along("t", [1.0, 5.0]))
    family = Curve.stack({"A": Curve(X, Y), "B": Curve([0, 8], [0, 4])}, "unit")
    assert family(pd.Series({"B": 2, "A": 5}).rename_axis("unit")).values.tolist() == [1, 6]
    assert family([1, 6]).values.tolist() == [[6, 8], [0.5, 3]]
    assert family.n_segments.values.tolist() == [3, 1]
    assert family.sel(unit="B").x.values.tolist() == [0, 8]
    with pytest.raises(ValueError, match="unit='Z'"):
        family(along("unit", [1], ["Z"]))


def test_a_curve_does_not_share_memory_with_its_input():
    xs, ys = np.array(X, float), along("point", np.array(Y, float))
    f = Curve(xs, ys)
    xs[:], ys[:], f.y.values[:] = 0, 0, 0
    assert f(5) == 6


def test_dimensions_and_points_are_matched_by_label():
    xs = padded([[0, 1], [0, 2]], labels=["A", "B"]).assign_coords(point=["lo", "hi"])
    ys = padded([[6, 0], [5, 0]], labels=["B", "A"]).assign_coords(point=["hi", "lo"])
    assert Curve(xs, ys.T)(1).values.tolist() == [5, 3]


def test_slopes_by_unit():
    slopes = padded([[1, 2], [3]]).rename(point="segment")
    f = Curve.from_slopes(padded([[0, 1, 2], [4, 2]]), slopes, y0=along("unit", [10, 20]))
    assert f(2).values.tolist() == [13, 14]


def test_pieces_that_touch():
    assert Curve.from_pieces([[(1, 1), (2, 3)], [(0, 0), (1, 1)]]).joined.values.tolist() == [
        1,
        1,
        0,
    ]
    assert Curve.from_pieces([[(0, 0), (1, 1)], [(1, 2), (2, 3)]]).n_segments == 2


def test_repr_is_short():
    assert repr(Curve([0, 3, 3], [2, 2, 7])) == "Curve(2 segments: (0, 2) (3, 2) | (3, 7))"
    assert len(repr(Curve(range(9999), range(9999)))) < 100
    family = Curve(padded([X, X[:2]]), padded([Y, Y[:2]]))
    assert repr(family) == "Curve(unit: 2, 1 to 3 segments, x from 1 to 10)"


def test_plot_lifts_the_pen_at_a_gap():
    ax = Curve.from_pieces([[(0, 0)], [(10, 8), (50, 28)]]).plot()
    np.testing.assert_array_equal(ax.lines[0].get_xdata(), [0, NAN, 10, 50, NAN])
    plt.close()


AB = ["A", "B"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Curve([0, 1, 2, 4], [-np.inf, 0, 0.7, 1.4]), r"-inf at point 1 \(x = 0\)"),
        (lambda: Curve([0, NAN, 2], [0, NAN, 2]), "x is nan at point 2"),
        (lambda: Curve([0, 1, 2], [0, 1, None]), "y is nan at point 3"),
        (lambda: Curve(X, padded([Y, [1, NAN, 2, 3]], labels=AB)), "unit='B'.*point 2"),
        (lambda: Curve(X, {"a": Y, "b": [1, 2, NAN, 4]}), r"y\['b'\] is nan at point 3"),
        (lambda: Curve([0, 5, 3, 8], Y), "turns back at point 3"),
        (lambda: Curve(X, Y[:3]), "4 points but y has 3"),
        (lambda: Curve([], []), "no points"),
        (lambda: Curve(X, {}), "no outputs"),
        (lambda: Curve([X, X], [Y, Y]), "flat sequence"),
        (lambda: Curve(["0", "1,5"], [0, 1]), "point 2 is '1,5'"),
        (lambda: Curve(along("k", X), Y), "none is called 'point'"),
        (lambda: Curve(padded([X, X], labels=AB), padded([Y], labels=["A"])), "unit='B'"),
        (lambda: Curve.from_slopes([0, 1, 2], [1, 2, 3]), "2 segments, but there are 3 slopes"),
        (lambda: Curve.from_slopes([0, 1, 2], [1]), "one slope a segment"),
        (lambda: Curve.from_slopes([0, 1, 2], [1, np.inf]), "slopes is inf for segment 2"),
        (lambda: Curve.from_pieces([[(0, 0), (5, 1)], [(4, 0), (6, 1)]]), "1 and 2 overlap"),
        (lambda: Curve.from_pieces([(0, 0), (5, 1)]), "Piece 1 must be a list of"),
        (lambda: Curve.from_pieces([[(0, 0)], [(1, NAN)]]), "Piece 2"),
        (lambda: Curve.from_pieces([]), "no pieces"),
        (lambda: Curve.stack({1: Curve(X, Y), 2: Curve(X, {"a": Y})}, "u"), "same outputs"),
        (lambda: Curve(X, padded([Y])).sel(units=0), "Did you mean 'unit'"),
        (lambda: pwl.gray_code(0), "at least 1"),
    ],
)
def test_bad_values(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("x", [5, "1234", {1, 2}, None, pd.date_range("2030", periods=4), [1j] * 4])
def test_bad_types(x):
    with pytest.raises(TypeError, match="^x "):
        Curve(x, Y)
