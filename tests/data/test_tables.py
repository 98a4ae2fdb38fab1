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


@pytest.mark.parametrize(
    "twins", [("2030-02-01", "01.02.2030"), ("1/2/2030", "01/02/2030"), ("1", "01")]
)
def test_one_date_or_number_spelled_two_ways(twins):
    with pytest.warns(DataWarning, match="two curves"):
        Curve.from_frame(pd.DataFrame({"day": twins, "x": [0, 1], "y": [0, 1]}), "x", "y", "day")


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
        ("St John's", "St John\u2019s"),
        ("A-1", "A\u20131"),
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
    ("rows", "by", "row"),
    [
        ("A,10,30|A,20,50|B,0,0|B,8,4|Total,38,84", "unit", 4),
        ("A,10,30|A,20,50|B,0,0|B,8,4|Total (MW),38,4", "unit", 4),
        ("A,10,30|A,20,50|B,0,0|B,8,4|Yhteensä,38,85", "unit", 4),
        ("A,10,30|A,20,50|Average,15,40|B,0,0|B,8,4|Average,4,2", "unit", 2),
        ("A,1,.14|A,2,.24|A Total,3,.4|B,1,.14|B,3,.54|B Total,4,.7", "unit", 2),
        ("A yht.,35,101|A,5,1|A,10,30|A,20,70|B,0,0|B,8,4", "unit", 0),
        ("low,10,30|mid,20,50|Total,30,80", None, 2),
        ("low,10,30|mid,20,50|,30,80", None, 2),
        (",0,0|,10.4,30.24|,20.3,70.44|,33,99.14|,63.7,199.8", None, 4),
    ],
)
def test_a_row_of_totals_draws_a_warning(rows, by, row):
    with pytest.warns(DataWarning, match=f"Row {row} of the table looks like a total"):
        read("unit,mw,cost\n" + rows.replace("|", "\n"), by)


@pytest.mark.parametrize(
    ("row", "message"), [(",38,84", "if it is a total"), ("A,Total,84", "'Total'")]
)
def test_a_row_of_totals_that_cannot_be_a_point(row, message):
    with pytest.raises(ValueError, match=message):
        read(CSV + row)


@pytest.mark.parametrize(
    ("rows", "by"),
    [
        ("low,10,30|average,22,50|high,40,120", None),
        (",0,0|,20,2|,30,3|,50,5", None),
        ("Oise,0,0|Oise,100,50|Total,0,0|Total,100,50|Total,200,70", "unit"),
        ("G1_11,0,0|G1_11,1,1|G11_1,0,0|G11_1,2,1", "unit"),
    ],
)
def test_rows_that_only_resemble_totals_or_twins(rows, by):
    assert read("unit,mw,cost\n" + rows.replace("|", "\n"), by).x.count() == rows.count("|") + 1


def test_unused_columns_may_hold_anything():
    table = TABLE.assign(raw=[b"\xff"] * 5, lists=[[1]] * 5)
    assert Curve.from_frame(table, "mw", "cost", "unit")(4).values.tolist() == [12, 2]


def test_one_column_cannot_stand_for_two_names():
    with pytest.raises(ValueError, match="can only mean one column"):
        Curve.from_frame(TABLE, "mw", "MW", "unit")
