"""Wide tables: one row a curve."""

from math import nan

import pandas as pd
import pytest
import xarray as xr

import pwl

P, C = ["p1", "p2", "p3"], ["c1", "c2", "c3"]
LONG = pd.DataFrame({"unit": list("AAABBC"), "p": [0, 6, 9, 1, 5, 4], "c": [0, 40, 70, 10, 18, 3]})


def wide(*rows, **options):
    table = pd.DataFrame(rows, columns=["unit", *P, *C])
    return pwl.Curve.from_frame(table, P, C, **{"by": "unit", **options})


def points(f, unit):
    f = f.sel(unit=unit)
    return list(zip(f.x.values, f.y.values, strict=True))


@pytest.mark.parametrize("pad", [nan, 0, "", " ", "0", None])
def test_the_same_curves_as_the_long_table(pad):
    f = wide(
        ["A", 0, 6, 9, 0, 40, 70],
        [None] * 7,
        ["B", 1, 5, pad, 10, 18, pad],
        ["C", 4, pad, pad, 3, pad, pad],
    )
    expected = pwl.Curve.from_frame(LONG, "p", "c", by="unit")
    xr.testing.assert_equal(f.x, expected.x)
    xr.testing.assert_equal(f.y, expected.y)


def test_the_index_several_outputs_and_open_ends():
    table = pd.DataFrame([[0, 6, 9, 0, 40, 70], [1, 5, 0, 10, 18, 0]], ["A", "B"], [*P, *C])
    outputs = {"cost": ["C1", "C2", "C3"], "same": P}
    f = pwl.Curve.from_frame(table.rename_axis("unit"), table.columns[:3], outputs, extend="right")
    assert f(10)["cost"].to_series().to_dict() == {"A": 80, "B": 28}
    assert pwl.Curve.from_frame(table[:1], P, C)(3) == 20


def test_zeros_that_continue_the_curve_are_a_point():
    f = wide(["falls", 9, 4, 0, 7, 5, 0], ["from below", -9, -4, 0, 7, 5, 0])
    assert points(f, "falls") == [(0, 0), (4, 5), (9, 7)]
    assert points(f, "from below") == [(-9, 7), (-4, 5), (0, 0)]
    with pytest.warns(pwl.DataWarning, match="unit='B'.*If they are padding"):
        wide(["A", 1, 5, 0, 10, 18, 0], ["B", -9, -4, 0, 7, 5, 0])
    with pytest.warns(pwl.DataWarning, match="unit='B'"):
        wide(["A", 9, 7, 4, 9, 6, 4], ["B", 8, 3, 0, 7, 3, 0])
    f = wide(["A", 1, 5, 6, 10, 18, 19], ["B", 9, 0, nan, 8, 0, nan])
    assert points(f, "B") == [(0, 0), (9, 8)]


@pytest.mark.parametrize(("name", "more"), [("All", []), ("Subtotal", [["C", 0, 1, 2, 0, 1, 2]])])
def test_a_row_of_totals_draws_a_warning(name, more):
    rows = ["A", 0, 6, 9, 0, 40, 70], ["B", 0, 5, 7, 9, 18, 20], [name, 0, 11, 16, 9, 58, 90]
    with pytest.warns(pwl.DataWarning, match="Row 2 .* total"):
        wide(*rows, *more)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wide(["A", 0, nan, 9, 0, nan, 7]), "unit='A', x is nan at point 2"),
        (lambda: wide(["A", 0, 6, 9, 0, 4, nan]), "y is nan at point 3"),
        (lambda: wide(["A", 1, 6, 0, 0, 4, 3]), "turns back at point 3"),
        (lambda: wide(["A", 0, 6, "9 MW", 0, 4, 5]), "Column 'p3', row 0"),
        (lambda: wide(*[["A", 0, 6, 9, 0, 4, 5]] * 2), "Row 1 is a second row for .*'A'"),
        (lambda: wide(*[["A", 0, 6, 9, 0, 4, 5]] * 2, by=None), "Name in by="),
        (lambda: pwl.Curve.from_frame(LONG, ["p"], "c"), "y must be a list of as many"),
        (lambda: pwl.Curve.from_frame(LONG, ["p"], ["c", "p"]), "y must be a list of as many"),
        (lambda: pwl.Curve.from_frame(LONG, "p", {"a": ["c"]}), "For a wide table"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
