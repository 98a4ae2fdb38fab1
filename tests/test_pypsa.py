"""Curves inside real PyPSA networks, by the recipe on the API page."""

import doctest
import re
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import pwl
from tests.support import C, V

pytestmark = pytest.mark.filterwarnings(
    "ignore::FutureWarning", "ignore::DeprecationWarning", "ignore:numpy.ndarray size changed"
)


@pytest.fixture
def pypsa():
    import pypsa

    return pypsa


def town(pypsa, load, snapshots=None, backup=2.5):
    n = pypsa.Network()
    n.snapshots = range(len(load)) if snapshots is None else snapshots
    n.add("Bus", "grid")
    n.add("Load", "town", bus="grid", p_set=pd.Series(load, n.snapshots, dtype=float))
    n.add("Generator", "backup", bus="grid", p_nom=100, marginal_cost=backup)
    return n


def solve(n):
    assert pwl.solve(n.model, duals=True, gap=0).status == "optimal"
    n.optimize.assign_solution()
    n.optimize.assign_duals()
    n.optimize.post_processing()


def test_the_examples_on_the_api_page():
    page = Path(__file__).parents[1] / "book/7-reference/2-api.md"
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    test = doctest.DocTestParser().get_doctest(code, {"pwl": pwl}, "API", str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 10) == (0, True)


def test_a_committable_generator(pypsa):
    n = town(pypsa, [10, 30, 45], backup=4)
    n.snapshot_weightings["objective"] = 3
    n.add("Generator", "steam", bus="grid", p_nom=50, committable=True, stand_by_cost=5)
    m = n.optimize.create_model()
    p, on = (m[f"Generator-{name}"].sel(name="steam", drop=True) for name in ("p", "status"))
    fuel = pwl.add(m, pwl.Curve([20, 40, 50], [70, 110, 125]), p, active=on).y
    m.objective += (n.snapshot_weightings.objective * fuel).sum()
    solve(n)
    assert_allclose(n.generators_t.p["steam"], [0, 30, 45], atol=1e-9)
    assert_allclose(n.generators_t.status["steam"], [0, 1, 1])
    assert_allclose(n.buses_t.marginal_price["grid"], [4, 2, 1.5])
    assert n.objective == pytest.approx(3 * (40 + 95 + 122.5))
    assert n.statistics.opex().sum() == pytest.approx(3 * (40 + 5 + 5))  # it has no fuel


def test_relaxed_commitment_is_a_scale(pypsa):
    n = town(pypsa, [10, 45], backup=4)
    n.add("Generator", "steam", bus="grid", p_nom=50, committable=True)
    m = n.optimize.create_model(linearized_unit_commitment=True)
    p, on = (m[f"Generator-{name}"].sel(name="steam", drop=True) for name in ("p", "status"))
    f = pwl.Curve([20, 40, 50], [70, 110, 140])
    with pytest.raises(ValueError, match="relaxed commitment.*scale="):
        pwl.add(m, f, p, active=on)
    link = pwl.add(m, f, p, scale=on, sense=">=")
    m.objective += link.y.sum()
    solve(n)
    assert link.method == "lp" and n.objective == pytest.approx(110 / 4 + 125)
    assert_allclose(n.generators_t.status["steam"], [0.25, 1])
    assert_allclose(n.buses_t.marginal_price["grid"], [2.75, 3])


def test_an_extendable_link(pypsa):
    n = town(pypsa, [10, 30, 40], backup=99)
    n.add("Bus", "gas")
    n.add("Generator", "well", bus="gas", p_nom=100, marginal_cost=2)
    new = {"p_nom_extendable": True, "capital_cost": 5}
    n.add("Link", "plant", bus0="gas", bus1="grid", p_nom_max=100, **new)
    n.add("Link", "other", bus0="grid", bus1="gas", **new)
    n.add("Generator", "losses", bus="gas", p_nom=100, sign=-1)
    m = n.optimize.create_model()
    p, size = (m[f"Link-{name}"].sel(name="plant", drop=True) for name in ("p", "p_nom"))
    intake = p + m["Generator-p"].sel(name="losses", drop=True)
    f = pwl.Curve([0, 0.5, 1], [0, 0.7, 1.2])
    with pytest.raises(ValueError, match="Bound 'Link-p_nom'"):
        pwl.add(m, f, p, intake, scale=size)
    m["Link-p_nom"].update(upper=n.links.query("p_nom_extendable").p_nom_max)
    pwl.add(m, f, p, intake, scale=size)
    solve(n)
    assert n.links.p_nom_opt["plant"] == pytest.approx(40)
    assert_allclose(n.links_t.p1["plant"], [-10, -30, -40])
    assert_allclose(n.generators_t.p["well"], [14, 38, 48])
    assert_allclose(n.buses_t.marginal_price["grid"][:2], [2.8, 2])
    assert n.objective == pytest.approx(200 + 200)
    assert n.statistics.opex().sum() == pytest.approx(200)


@pytest.mark.parametrize("index", ["multiindex", "flat"])
def test_several_investment_periods(pypsa, index):
    n = town(pypsa, [5, 25, 15, 28], pd.MultiIndex.from_product([[2030, 2040], [0, 1]]))
    n.investment_periods = [2030, 2040]
    n.investment_period_weightings["objective"] = [10, 6]
    n.add("Generator", "steam", bus="grid", p_nom=30)
    with pypsa.option_context("optimization.model_snapshot_index", index):
        m = n.optimize.create_model(multi_investment_periods=True)
        p = m["Generator-p"].sel(name="steam", drop=True)
        fuel = pwl.add(m, pwl.Curve.stack({2040: V, 2030: C}, "period"), p).y
        weights = n.snapshot_weightings.objective.mul(
            n.investment_period_weightings.objective, level=0
        )
        m.objective += (xr.DataArray(weights.values, dims="snapshot") * fuel).sum()
        solve(n)
    assert_allclose(n.generators_t.p["steam"], [0, 25, 15, 20], atol=1e-9)
    assert_allclose(n.buses_t.marginal_price["grid"], [2.5, 1, 2, 2.5])
    assert n.objective == pytest.approx(10 * (12.5 + 55) + 6 * (20 + 30 + 20))


def test_pypsa_can_solve_the_model_itself(pypsa):
    n = town(pypsa, [5, 30])
    n.add("Generator", "steam", bus="grid", p_nom=30)
    m = n.optimize.create_model()
    m.objective += pwl.add(m, C, m["Generator-p"].sel(name="steam", drop=True)).y.sum()
    n.optimize.solve_model(solver_name="highs", output_flag=False)
    assert_allclose(n.generators_t.p["steam"], [0, 30], atol=1e-9)
