"""Labels in another order, or of another type, and points that are off by rounding."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pwl
from tests.support import FLEET, F, along, assert_pinned, every_method, linked

LINES = [0, 2, 4], [2000, 2500, 3000]
HEIGHTS = pd.DataFrame([[9, 6, 4], [8, 5, 3], [5, 3, 1]], LINES[0], [3000, 2500, 2000])
DAYS = pd.date_range("2030-02-01", periods=2, name="day")


@pytest.mark.parametrize("kind", [pd.DataFrame, xr.DataArray])
@pytest.mark.parametrize(
    "table",
    [
        HEIGHTS,
        HEIGHTS.T,
        HEIGHTS.iloc[[1, 2, 0]],
        HEIGHTS.rename(columns=str).T,
        HEIGHTS.rename(columns="{:,} rpm".format),
        HEIGHTS.set_axis(range(3000, 1999, -500), axis=1),
    ],
)
def test_a_labelled_table_is_read_by_label(kind, table):
    s = pwl.Surface(LINES, kind(table))
    assert [s(2, 3000), s(0, 2000), s(4, 2500)] == [8, 4, 3]


def test_a_table_whose_labels_are_not_the_grid():
    assert pwl.Surface(([2, 1, 0], LINES[1]), pd.DataFrame(HEIGHTS.values))(2, 2000) == 9
    with pytest.warns(pwl.DataWarning, match="read by position"):
        pwl.Surface(LINES, HEIGHTS.rename(columns=lambda rpm: rpm / 60))


def test_series_are_matched_by_label():
    x, y = pd.Series([0, 1, 3], list("abc")), pd.Series([9, 0, 5], list("cab"))
    assert pwl.Curve(x, y).y.values.tolist() == [0, 5, 9]
    assert pwl.Curve([0, 1, 3], {"x": x, "y": y})(1) == {"x": 1, "y": 5}
    assert pwl.Curve([0, 1, 3], pd.Series({3: 9, 0: 0, 1: 5}))(1) == 5
    assert pwl.Curve(pd.Series([0, 10, 20]), pd.Series([5, 3, 1], [20, 10, 0]))(0) == 1
    with pytest.warns(pwl.DataWarning, match="slopes has some labels of the points"):
        pwl.Curve.from_slopes(x, pd.Series({"b": 2, "a": 5}))
    assert pwl.Curve(x, y.reset_index(drop=True))(1) == 0
    s = pwl.Surface(LINES, HEIGHTS)
    assert s(pd.Series({"a": 0, "b": 4}), pd.Series({"b": 2000, "a": 3000})).tolist() == [9, 1]
    with pytest.raises(ValueError, match="one is repeated"):
        pwl.Curve(x.set_axis(list("aab")), y.set_axis(list("aba")))


def test_row_numbers_left_by_sorting_are_not_labels():
    offers = pd.DataFrame({"mw": [10, 5, 20], "price": [3, 1, 2]}).sort_values("price")
    assert pwl.Curve.from_slopes(pd.Series([0, *offers.mw.cumsum()]), offers.price)(35) == 75
    with pytest.warns(pwl.DataWarning, match="row numbers.*by position"):
        assert pwl.Curve([0, 1, 2], offers.mw)(0) == 5
    with pytest.warns(pwl.DataWarning, match="just numbered.*by position"):
        assert pwl.Surface(([0, 1, 2], [10, 20]), offers)(0, 10) == 5
    saved = pd.DataFrame(HEIGHTS.values, columns=["0", "1", "2"])
    assert pwl.Surface(([0, 1, 2], LINES[1]), saved)(0, 3000) == 4


def test_the_axes_of_a_square_table_are_told_by_name():
    a, b = pd.Index([0, 1], name="a"), pd.Index([0, 1], name="b")
    assert pwl.Surface((a, b), pd.DataFrame([[0, 1], [2, 3]], b, a))(1, 0) == 1


def test_intervals_match_the_labels_inside_them():
    assert by_day(pd.interval_range(0, 2))(along("day", [1, 1], [1.5, 0.5])).values.tolist() == [
        2,
        1,
    ]


def by_day(labels):
    table = pd.DataFrame({"day": pd.Index(labels).repeat(2), "x": [0, 1] * 2, "y": [0, 1, 0, 2]})
    return pwl.Curve.from_frame(table, "x", "y", "day")


@pytest.mark.parametrize(
    ("in_table", "in_model"),
    [
        (["2030-02-01", "2030-02-02"], DAYS),
        (["2030-02-01T00:00:00", " 2030-02-02 "], DAYS),
        (["01.02.2030", "02.02.2030"], DAYS),
        (["2/1/2030", "2/2/2030"], DAYS),
        (["1 Feb 2030", "2 Feb 2030"], DAYS),
        (["01-Feb-30", "02-Feb-30"], DAYS),
        (DAYS.date, DAYS),
        (DAYS.to_period(), DAYS),
        (DAYS, DAYS.strftime("%Y-%m-%d")),
        (DAYS, DAYS.tz_localize("UTC")),
        (DAYS, DAYS.tz_localize("Europe/Berlin")),
        (["2030-01-31 23:00Z", "2030-02-02 00:00+01:00"], DAYS.tz_localize("Europe/Berlin")),
        (["1", "2"], pd.Index([1, 2], name="day")),
        ([" Mon", "Tue "], pd.Index(["Mon", "Tue"], name="day")),
    ],
)
def test_labels_with_one_reading_are_matched(in_table, in_model):
    m = linopy.Model()
    x = m.add_variables(1, 1, [in_model[::-1]])
    y = m.add_variables(coords=x.coords)
    pwl.add(m, by_day(in_table), x, y)
    assert_pinned(m, y, [2, 1])


@pytest.mark.parametrize(
    ("in_table", "in_model", "message"),
    [
        (
            ["01/02/2030", "02/01/2030"],
            pd.to_datetime(["2030-01-02", "2030-02-01"]),
            "text.*dates.*more than one",
        ),
        (["01/02/2030", "01/03/2030"], pd.to_datetime(["2030-01-02"]), "more than one"),
        (["Monday", "Tuesday"], DAYS, "text.*dates with no time zone.*no reading"),
        (DAYS.tz_localize("UTC"), DAYS.shift(9), "with a time zone.*with no time zone"),
        (
            pd.date_range("2030", periods=2, freq="h"),
            pd.DatetimeIndex(["2030-01-01 01:00"], tz="CET"),
            "more than one",
        ),
    ],
)
def test_labels_with_no_single_reading_are_refused(in_table, in_model, message):
    with pytest.raises(ValueError, match=message):
        by_day(in_table)(along("day", [1] * len(in_model), in_model))


def test_a_padded_label_can_be_selected():
    assert FLEET.sel(unit=" B")(8) == 4


@every_method
@pytest.mark.parametrize(
    ("xs", "at"),
    [
        (np.float32([0, 60, 120.7]), 120.7),
        (np.float32([0, 60, 120.3]), float(np.float32(120.3))),
        (np.cumsum([0, 0.1, 0.7]), 0.8),
        (np.float32([120.7, 60, 0.1]), 0.1),
    ],
)
def test_an_end_point_off_by_rounding(method, xs, at):
    f = pwl.Curve(xs, [0, 5, 7])
    m, _, y, _ = linked(f, at, method=method)
    assert_pinned(m, y, 7)
    assert f(at) == pytest.approx(7)
    assert np.isnan(f(max(xs) * 1.0001))


def test_rounded_ends_of_tables_pieces_and_surfaces():
    single = np.float32([0, 120.7, 200.3])
    table = pd.DataFrame({"x": single[:2], "y": [0, 7]})
    assert pwl.Curve.from_frame(table, "x", "y")(120.7) == 7
    pieces = [[(single[0], 0), (single[1], 7)], [(single[1], 7), (single[2], 9)]]
    assert pwl.Curve.from_pieces(pieces)([120.7, 200.3]).tolist() == [7, 9]
    assert pwl.Curve.from_pieces([[(0, 0)], [(0.1 + 0.2, 4), (1, 5)]])(0.3) == 4
    assert pwl.Surface((single[:2], [0, 0.1 + 0.7]), [[0, 1], [2, 3]])(120.7, 0.8) == 3


def test_a_variable_is_pointed_to_add(m):
    for call in (F, lambda x: F(2 * x), lambda x: pwl.Surface(LINES, HEIGHTS)(x, 2000)):
        with pytest.raises(TypeError, match=r"pwl\.add\(model, f, x, y\)"):
            call(m["x"])


@every_method
def test_the_advice_for_a_path_that_folds_back_works(method):
    xs, ys = [0, 8, 3, 10], [0, 4, 7, 12]
    with pytest.raises(ValueError, match="sort the points.*parameter t.*two outputs"):
        pwl.Curve(xs, ys)
    m = linopy.Model()
    t, x, y = m.add_variables(), m.add_variables(3, 3), m.add_variables(5)
    pwl.add(m, pwl.Curve(range(len(xs)), {"x": xs, "y": ys}), t, {"x": x, "y": y}, method=method)
    assert_pinned(m, y, 7, atol=1e-5)


def test_an_argument_in_single_precision_reaches_the_end():
    f, at = pwl.Curve([0.7, 120.3], [1, 2]), np.float32([0.7, 120.3, 120.31])
    assert float(at[0]) < 0.7 and float(at[1]) > 120.3
    np.testing.assert_array_equal(f(at), [1, 2, np.nan])
    np.testing.assert_array_equal(f(xr.DataArray(at)), [1, 2, np.nan])
