"""A linked model is still an ordinary linopy model."""

import warnings

import highspy
import linopy
import numpy as np
import pandas as pd
import pytest

import pwl
from tests.support import F, assert_pinned, every_method
from tests.support import file_solve as plain_solve  # linopy's defaults are under test here

FLEET = pwl.Curve.stack({"A": F, "B": pwl.Curve([0, 4, 4, 8], [0, 1, 2, 6])}, "unit")


def fleet_model(method, index=None, **options):
    """Its optimum is 9 for each entry of ``index``."""
    m = linopy.Model(**options)
    coords = [FLEET.x.indexes["unit"], *([] if index is None else [index])]
    x, y = m.add_variables(5, 5, coords, name="x"), m.add_variables(coords=coords, name="y")
    link = pwl.add(m, FLEET, x, y, method=method)
    m.add_objective(y.sum(), sense="max")
    return m, link


@every_method
@pytest.mark.slow
def test_copy_and_netcdf(method, tmp_path):
    m, _ = fleet_model(method)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # from importing netCDF4
        m.to_netcdf(tmp_path / "model.nc")
    for other in (m.copy(), linopy.read_netcdf(tmp_path / "model.nc")):
        assert list(other.variables.sos) == list(m.variables.sos)
        assert pwl.solve(other).objective == pytest.approx(9)


@every_method
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files(method, suffix, tmp_path):
    m, link = fleet_model(method)
    if link.size.sos and suffix == "lp":
        assert "::" in m.to_file(tmp_path / "sets.lp").read_text()
    if link.size.sos:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", linopy.LinopySemanticsWarning)
            m.apply_sos_reformulation()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(m.to_file(tmp_path / f"model.{suffix}")))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(9)


@pytest.mark.slow
@every_method
@pytest.mark.parametrize(
    ("semantics", "options"),
    [("legacy", {}), ("v1", {}), ("v1", {"sparse": True}), ("v1", {"auto_mask": True})],
)
def test_conventions_and_storage(method, semantics, options):
    with linopy.options as settings:
        settings(semantics=semantics)
        m, link = fleet_model(method, **options)
        assert pwl.solve(m, duals=True).objective == pytest.approx(9)
        assert plain_solve(m) == "optimal" and m.objective.value == pytest.approx(9)
        assert link.size == fleet_model(method)[1].size
        assert "x[A]" in link.equations()


@every_method
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2030-03-31", periods=3, freq="h", tz="Europe/Berlin", name="time"),
        pd.Index([7, 8, 9], name="segment"),
        pd.Index([7, 8, 9], name="point"),
    ],
    ids=lambda index: index.name,
)
def test_coordinates(method, index):
    m, link = fleet_model(method, index)
    assert pwl.solve(m).objective == pytest.approx(27)
    assert link.segment.indexes[index.name].equals(index)


def test_curves_by_time_zone_match_the_same_instants():
    hours = pd.date_range("2030-01-01", periods=2, freq="h", tz="UTC", name="time")
    table = pd.DataFrame({"time": hours.repeat(2), "x": [0, 1, 0, 1], "y": [0, 1, 0, 2]})
    m = linopy.Model()
    x = m.add_variables(1, 1, [hours.tz_convert("Asia/Tokyo")[::-1]])
    y = m.add_variables(coords=x.coords)
    pwl.add(m, pwl.Curve.from_frame(table, "x", "y", "time"), x, y)
    assert_pinned(m, y, [2, 1])


def test_a_chunked_model():
    assert pwl.solve(fleet_model("auto", chunk=2)[0]).objective == pytest.approx(9)


def test_a_multi_index():
    index = pd.MultiIndex.from_product([[2030, 2040], [0, 1]], names=["year", "step"])
    index.name = "snapshot"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", linopy.LinopySemanticsWarning)  # v1 drops multi-indexes
        assert pwl.solve(fleet_model("auto", index)[0]).objective == pytest.approx(36)


def test_our_variables_and_rows_are_built_as_linopy_builds_them():
    """pwl skips add_variables and add_constraints, so a change in their output must show here."""
    m, link = fleet_model("cc")
    ours = link.variables["delta"]
    theirs = m.add_variables(coords=ours.coords, binary=True)
    row = m.add_constraints(theirs.sum(ours.dims[-1]) == 1)
    for mine, reference in ((ours.data, theirs.data), (link.constraints["choice"].data, row.data)):
        assert set(mine.attrs) == set(reference.attrs)
        assert set(mine) == set(reference)
        for key in reference:
            assert (mine[key].dims, mine[key].dtype) == (reference[key].dims, reference[key].dtype)


def test_links_of_different_sizes_do_not_clash():
    m = linopy.Model()
    x = m.add_variables(5, 5)
    for number, method in enumerate(pwl.METHODS[:-1]):
        grid = np.linspace(0, 10, number + 2)
        pwl.add(m, pwl.Curve(grid, 2 * grid), x, m.add_variables(name=f"y{number}"), method=method)
    m.add_objective(x)
    pwl.solve(m, duals=True)
    assert [float(m.solution[f"y{n}"]) for n in range(11)] == pytest.approx([10] * 11)
    assert len(m.dual) == len(m.constraints)
