"""Reading curves from tables."""

import io

import numpy as np
import pandas as pd
import pytest

from pwl import Curve, DataWarning

NAN, AB = np.nan, ["A", "B"]
CSV = "unit,mw,cost\nA,10,30\nB,0,0\nA,0,0\nA,20,50\nB,8,4\n"
TABLE = pd.read_csv(io.StringIO(CSV))


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.convert_dtypes(),
        TABLE.astype("category"),
        TABLE.astype(object),
        TABLE.astype(str),
        TABLE.assign(mw=" " + TABLE.mw.astype(str) + " "),
        TABLE.set_index("unit"),
        TABLE.rename(columns=str.upper),
        TABLE.rename(columns=" {} ".format),
        TABLE.rename(columns=str.title).set_index("Unit"),
        pd.read_csv(io.StringIO(CSV.replace("A,20", "A ,20").replace("B,8", "\xa0B,8"))),
        pd.read_csv(io.BytesIO(CSV.encode("utf-8-sig")), encoding="latin-1"),
        TABLE.astype({"unit": pd.CategoricalDtype(["Z", "B", "A"])}),
        pd.concat([TABLE, TABLE]),
        pd.read_csv(io.StringIO(CSV.replace("B,0", ",,\nB,0") + ",,\n")),
        pd.read_csv(io.StringIO(CSV + ", ,\n"), dtype=str, keep_default_na=False),
        pd.read_csv(io.StringIO(CSV + ",,\nB,,\n")).convert_dtypes(),
    ],
)
def test_tables_as_people_load_them(table):
    f = Curve.from_frame(table, x="mw", y="cost", by="unit")
    assert f.x.unit.values.tolist() == AB
    np.testing.assert_array_equal(f.x, [[0, 10, 20], [0, 8, NAN]])
    np.testing.assert_array_equal(f.y, [[0, 30, 50], [0, 4, NAN]])


def test_tables_with_several_keys_and_outputs():
    table = pd.concat([TABLE.assign(hour=1), TABLE.query("unit == 'A'").assign(hour=2, cost=7)])
    f = Curve.from_frame(table.assign(co2=1), x="mw", y=["cost", "co2"], by=["unit", "hour"])
    np.testing.assert_array_equal(f(4)["cost"], [[12, 7], [2, NAN]])


def test_rows_of_a_curve_with_a_jump_keep_their_order():
    table = pd.DataFrame({"x": [5, 3, 3, 0], "y": [7, 7, 2, 2]})
    assert Curve.from_frame(table, x="x", y="y")([1, 4]).tolist() == [2, 7]
    with pytest.raises(ValueError, match="turns back"):
        Curve.from_frame(table.iloc[[1, 0, 2, 3]], x="x", y="y")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A,20", 'A,"1,5"', "Column 'mw', row 3, is '1,5'"),
        ("A,20", "A,1_5", "not a number"),
        ("A,20,50", "A,20,", r"unit='A', y is nan at point 3 \(x = 20\)"),
        ("A,0,0", "A,,", "unit='A', x is nan at point 2"),
        ("A,20", ",20", "Column 'unit', row 3, is blank"),
        ("mw", "mwh", "Did you mean 'mwh'"),
        ("unit,mw", "MW,Mw", "any of the columns"),
        (",", ";", "use sep=';'"),
        (",", "\t", r"use sep='\\t'"),
        ("unit", "Heat rates,,\nunit", "use skiprows="),
        ("unit", "Heat rates\nunit", "use skiprows="),
        ("B,", "NA,", "keep_default_na=False"),
        (CSV[13:], "", "no points"),
    ],
)
def test_bad_tables(old, new, message):
    with pytest.raises(ValueError, match=message):
        Curve.from_frame(pd.read_csv(io.StringIO(CSV.replace(old, new))), "mw", "cost", "unit")


def read(text, by="unit"):
    return Curve.from_frame(pd.read_csv(io.StringIO(text)), "mw", "cost", by)


def test_a_file_in_another_encoding():
    with pytest.raises(ValueError, match="encoding='utf-16'"):
        Curve.from_frame(
            pd.read_csv(io.BytesIO(CSV.encode("utf-16")), encoding="cp1252"), "mw", "cost"
        )
    table = pd.read_csv(io.BytesIO(CSV.replace("cost", "coût").encode()), encoding="latin-1")
    with pytest.raises(ValueError, match="encoding='utf-8'"):
        Curve.from_frame(table, "mw", "coût")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Alpha", "alpha"),
        ("Alpha", "Alpha."),
        ("Unit 1", "Unit  1"),
        ("Z\u00fcrich", "Zu\u0308rich"),
        ("2030-01-15", "1/15/2030"),
    ],
)
def test_one_label_spelled_two_ways(one, other):
    with pytest.warns(DataWarning, match="two curves") as caught:
        read(CSV.replace("A,20", f"{other},20").replace("A,", f"{one},"))
    assert all(repr(label) in str(caught[0].message) for label in (one, other))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "labels", [("1.1", "11"), ("-1", "1"), ("A-1", "A+1"), ("Total Energies", "All hours")]
)
def test_labels_that_are_not_twins_or_totals(labels):
    assert read(CSV.replace("A,", f"u{labels[0]},").replace("B,", f"{labels[1]},"))(
        4
    ).values.tolist() == [12, 2]


@pytest.mark.parametrize(
    "row", ["Total,38,84", "TOTAL:,,84", "Grand total,38,84", "Average,7.6,16.8", ",Total,84"]
)
def test_a_row_of_totals_is_no_curve(row):
    with pytest.warns(DataWarning, match="Left out the totals in row 5"):
        assert read(CSV + row)(4).to_series().to_dict() == {"A": 12, "B": 2}


def test_subtotals():
    text = "unit,mw,cost\nA,10,30\nA,20,50\nA Total,30,80\nB,0,0\nB,8,4\nB Total,8,4\n"
    with pytest.warns(DataWarning, match="row 2, 5"):
        assert read(text).x.unit.values.tolist() == AB
    with pytest.warns(DataWarning, match="Row 2 of the table is the sum"):
        read(text.replace(" Total", " yhteensä"))


def test_a_row_of_totals_is_no_point():
    text = "note,mw,cost\nlow,10,30\nmid,20,50\nhigh,30,60\nTotal,60,140\n"
    with pytest.warns(DataWarning, match="Left out the totals in row 3"):
        assert read(text, by=None).x.values.tolist() == [10, 20, 30]
    with pytest.warns(DataWarning, match="Row 3 of the table is the sum"):
        read(text.replace("Total", ""), by=None)
    assert read("mw,cost\n0,0\n10,1\n20,4\n30,5\n", by=None).n_segments == 3
