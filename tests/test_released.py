"""Programs and pickles made with a released version keep working."""

import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest

import pwl
from tests.support import assert_pinned, linked

PATHS = """
    pwl.approximation.approximate pwl.codes.binary_code pwl.codes.gray_code pwl.codes.incidence
    pwl.codes.power_expansion pwl.codes.zigzag_code pwl.curve.Curve pwl.link.Link pwl.link.Size
    pwl.linking.add pwl.solving.Result pwl.solving.result.Result pwl.solving.ToleranceWarning
    pwl.solving.solve pwl.surface.Surface pwl.DataWarning
""".split()  # noqa: SIM905


@pytest.mark.parametrize("path", PATHS)
def test_a_public_name_keeps_its_import_path(path):
    module, name = path.rsplit(".", 1)
    assert pkgutil.resolve_name(f"{module}:{name}") is getattr(pwl, name)


def test_every_public_name_has_its_path_listed():
    assert set(pwl.__all__) == {"METHODS", *(path.rsplit(".", 1)[1] for path in PATHS)}


def test_pickles_made_by_commit_eae66b3():
    stored = pickle.loads((Path(__file__).parent / "released.pickle").read_bytes())
    f = stored["curve"]
    np.testing.assert_array_equal(f.x, [[0, 3, 3, 5], [0, 8, np.nan, np.nan]])
    assert f(4)["cost"].to_series().to_dict() == {"A": 8, "B": 2}
    m, _, y, _ = linked(f.sel(unit="A"), 4)
    assert_pinned(m, y, 8)
    assert stored["surface"](0.5, 1) == 1
    assert stored["result"] == pwl.Result("optimal", 4.5, 4.5, 0)
    assert stored["size"] == pwl.Size(2, 1, 0, 4, 10, 0)
    assert "x = lambda[1] + 2 lambda[2]" in stored["equations"]
