"""HiGHS's own options and log, and quadratic objectives."""

import math
import re

import linopy
import numpy as np
import pytest

import pwl
from benchmarks import families
from tests.support import V, along, built, linked, snapshot


def profit(unit):
    """A maximisation that takes HiGHS some branching, and its optimum."""
    m = built(families.transport(4, 0, nodes=4), "mc")
    m.add_objective(-unit * m.objective.expression, sense="max", overwrite=True)
    return m, pwl.solve(m, gap=0).objective


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_options_are_in_the_users_terms(unit):
    m, best = profit(unit)
    assert pwl.solve(m, objective_bound=1.5 * best).objective == pytest.approx(
        best, rel=1e-4, abs=0
    )
    beyond = pwl.solve(m, objective_bound=0.9 * best)
    assert beyond.status == "time_limit" and beyond.bound >= best
    early = pwl.solve(m, objective_target=2 * best)
    assert early.status == "time_limit" and 2 * best <= early.objective <= best <= early.bound
    loose = pwl.solve(m, gap=0, mip_abs_gap=-0.3 * best)
    assert loose.status == "optimal" and 0 < loose.bound - loose.objective <= -0.3 * best
    assert pwl.solve(m, gap=0, mip_abs_gap=-1e-6 * best).gap <= 1e-6


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_the_log_is_in_the_users_terms(unit, capfd, tmp_path):
    m, best = profit(unit)
    pwl.solve(m, gap=0, log_file=str(tmp_path / "log"))
    for log in (capfd.readouterr().out, (tmp_path / "log").read_text()):
        (primal,) = re.findall(r"Primal bound +(\S+)", log)
        last_node = re.findall(r"100.00% +(\S+) +(\S+)", log)[-1]
        assert [float(v) for v in (primal, *last_node)] == pytest.approx(
            [best] * 3, rel=1e-6, abs=0
        )


@pytest.mark.parametrize("algorithm", ["ipm", "simplex"])
def test_highs_own_option_called_solver(algorithm, capfd):
    m, x, y, _ = linked(V, along("k", [0, 0]), 30, sense=">=")
    m.add_constraints(x.sum() == 25)
    m.add_objective(-y.sum(), sense="max")
    result = pwl.solve(m, solver=algorithm, presolve="off", output_flag=True)
    log = capfd.readouterr().out
    assert (result.objective, "IPX" in log or "HiPO" in log) == (
        pytest.approx(-30),
        algorithm == "ipm",
    )
    assert re.search(r"Objective value +: +-30", log)


def test_a_quadratic_objective_for_curves():
    def model(sense):
        m, x, y, _ = linked(V, 0, 30, sense=sense)
        z = m.add_variables()
        m.add_constraints(x + z == 25, name="demand")
        m.add_objective(y + 0.1 * z * z)
        return m

    m = model("==")
    before = snapshot(m)
    with pytest.raises(ValueError, match="sense='>='.*SCIP"):
        pwl.solve(m)
    assert (snapshot(m), m.status) == (before, "initialized")
    for m, solver in ((model(">="), "highs"), (model("=="), "scip")):
        assert pwl.solve(m, solver=solver, duals=True).objective == pytest.approx(30, rel=1e-4)
        assert float(m.constraints["demand"].dual) == pytest.approx(2, rel=1e-4)


def test_a_quadratic_objective_at_the_time_limit():
    m, x, y, _ = linked(V, along("k", np.zeros(400)), 30, sense=">=")
    m.add_constraints(x.sum() == 5000)
    m.add_objective((x * x).sum() + y.sum())
    result = pwl.solve(m, time_limit=0)
    assert (result.status, math.isnan(result.objective), m.status) == (
        "time_limit",
        True,
        "warning",
    )


@pytest.mark.parametrize("mixed", [1, 2, 3])
def test_an_objective_that_is_not_convex_is_left_to_scip(mixed):
    m = linopy.Model()
    x, y = m.add_variables(-2, 2), m.add_variables(-3, 3)
    m.add_constraints(x + y <= 4)
    m.add_objective(x * x + mixed * x * y + y * y)
    if mixed <= 2:
        assert pwl.solve(m).objective == pytest.approx(0, abs=1e-6)
        return
    with pytest.raises(ValueError, match="not convex.*SCIP"):
        pwl.solve(m)
    result = pwl.solve(m, solver="scip", gap=5)
    assert result.bound <= -5 + 1e-5 and result.objective >= -5 - 1e-5
