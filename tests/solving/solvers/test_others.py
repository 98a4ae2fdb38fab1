"""SCIP and CBC; and for the solvers that cannot be installed freely, what linopy says of them."""

import math
from types import SimpleNamespace

import linopy
import numpy as np
import pytest

import pwl
from benchmarks import families
from pwl.linopy_bridge import solving as bridge
from tests.support import C, F, V, along, both_ways, built, linked, needs_cbc, snapshot

free_solvers = pytest.mark.parametrize("solver", ["scip", pytest.param("cbc", marks=needs_cbc)])
both_signs = pytest.mark.parametrize("sign", [1, -1])


def hard(sign, method="cc"):
    m = built(families.transport(8, 0, nodes=5), method)
    m.add_objective(
        sign * m.objective.expression, sense="min" if sign > 0 else "max", overwrite=True
    )
    return m


@pytest.fixture(scope="module")
def best():
    return pwl.solve(hard(1, "auto"), gap=0).objective


@free_solvers
@both_signs
@pytest.mark.parametrize("method", ["cc", "sos2"])
@pytest.mark.slow
def test_a_loose_gap_reports_the_solvers_own_bound(solver, sign, method, best):
    result = pwl.solve(hard(sign, method), solver=solver, gap=0.5)
    assert result.status == "optimal" and 1e-3 < result.gap <= 0.5
    assert 0.6 * best < sign * result.bound <= best <= sign * result.objective + 1e-6


@free_solvers
def test_a_model_of_integers_alone(solver):
    weights, values = np.random.default_rng(0).integers(20, 60, (2, 4, 30))
    m = linopy.Model()
    take = m.add_variables(0, 3, [along("item", values[0]).indexes["item"]], integer=True)
    for row in weights:
        m.add_constraints((along("item", row) * take).sum() <= 500)
    m.add_objective((along("item", values[0]) * take).sum(), sense="max")
    result, best = pwl.solve(m, solver=solver, gap=0.5), pwl.solve(m, gap=0).objective
    assert result.objective <= best <= result.bound < 1.5 * best and result.gap > 0


@free_solvers
@both_signs
def test_limits(solver, sign, best):
    m = hard(sign)
    option = {"scip": "limits/solutions", "cbc": "maxSolutions"}[solver]
    result = pwl.solve(m, solver=solver, **{option: 1})
    assert (
        result.status == "time_limit"
        and sign * result.bound <= best <= sign * result.objective + 1e-6
    )
    assert m.objective.value == pytest.approx(result.objective)
    result = pwl.solve(m, solver=solver, time_limit=0)
    assert (result.status, math.isnan(result.objective), m.status) == (
        "time_limit",
        True,
        "warning",
    )
    assert sign * result.bound <= best


@free_solvers
@pytest.mark.parametrize("f", [V, C])
def test_statuses(solver, f):
    m, x, y, _ = linked(f, 0, 50, sense=">=")
    m.add_objective(y, sense="max")
    before = snapshot(m)
    assert (pwl.solve(m, solver=solver).status, snapshot(m)) == ("unbounded", before)
    m.add_constraints(x >= 31)
    assert pwl.solve(m, solver=solver).status == "infeasible"


@free_solvers
@both_signs
def test_prices_are_true_or_absent(solver, sign):
    m, x, y, _ = linked(V, 0, 30, sense=">=")
    demand = m.add_constraints(x == 15)
    m.add_objective(sign * 1.25 * y, sense="min" if sign > 0 else "max")
    assert pwl.solve(m, solver=solver).gap == 0
    assert "dual" not in demand.data or float(demand.dual) == pytest.approx(sign * 2.5)
    pwl.solve(m, solver=solver, duals=True)
    assert float(demand.dual) == pytest.approx(sign * 2.5)


@free_solvers
@both_ways
@pytest.mark.filterwarnings("ignore:In the curve")
def test_awkward_numbers(solver, solve):
    m, _, y, _ = linked(pwl.Curve.from_slopes([0, 100, 500, 1e12], [0.3, 0.2, 0.1]), 300, np.inf)
    assert solve(m, y, solver=solver) == pytest.approx(70)
    m, x, y, _ = linked(pwl.Curve(F.x * 1e7, F.y * 1e-3), 0, np.inf)
    m.add_constraints(1e-12 * x >= 4e-5)
    assert solve(m, 1e-6 * y, solver=solver) == pytest.approx(4e-9, abs=0, rel=1e-6)


@free_solvers
def test_a_model_with_no_constraints(solver):
    m = linopy.Model()
    m.add_objective(m.add_variables(2, 3))
    assert pwl.solve(m, solver=solver).objective == pytest.approx(2)


CPLEX = SimpleNamespace(solution=SimpleNamespace(MIP=SimpleNamespace(get_best_objective=lambda: 5)))
XPRESS = SimpleNamespace(attributes=SimpleNamespace(bestbound=5))


@pytest.mark.parametrize(
    ("solver", "condition", "words", "handle", "has_point", "status", "bound"),
    [
        ("gurobi", "optimal", "2", None, True, "optimal", 5),
        ("gurobi", "optimal", "10", None, True, "time_limit", 5),
        ("gurobi", "time_limit", "9", None, False, "time_limit", 5),
        ("cplex", "optimal", "integer optimal, tolerance", CPLEX, True, "optimal", 5),
        ("cplex", "unknown", "solution limit exceeded", CPLEX, True, "time_limit", 5),
        (
            "cplex",
            "infeasible",
            "time limit exceeded, no integer solution",
            CPLEX,
            False,
            "time_limit",
            5,
        ),
        ("xpress", "optimal", "SolStatus.OPTIMAL", XPRESS, True, "optimal", 5),
        ("xpress", "unknown", "SolStatus.NOTFOUND", XPRESS, False, "time_limit", 5),
        ("copt", "optimal", "1", None, True, "optimal", -math.inf),
        ("copt", "unknown", "6", None, True, "time_limit", -math.inf),
        ("mosek", "unknown", "solsta.prim_feas", None, True, "time_limit", -math.inf),
    ],
)
def test_what_linopy_hands_back(
    solver, condition, words, handle, has_point, status, bound, monkeypatch
):
    m, _, y, _ = linked(F, 5)
    m.add_objective(y)
    pwl.solve(m)
    values = m.matrices.sol if has_point else np.array([])
    report = SimpleNamespace(dual_bound=5) if solver == "gurobi" else None
    reply = bridge.Reply(
        condition,
        words,
        values,
        np.array([]),
        SimpleNamespace(solver_model=handle, report=report),
        "",
    )
    monkeypatch.setattr(linopy, "available_solvers", [solver])
    monkeypatch.setattr(bridge, "run", lambda *_: reply)
    own_gap = {"gurobi": "MIPGap", "cplex": "mip.tolerances.mipgap", "xpress": "miprelstop"}
    options = {own_gap[solver]: 0.5} if solver in own_gap and status == "optimal" else {}
    result = pwl.solve(m, solver=solver, **options)
    assert (result.status, result.bound, math.isnan(result.objective)) == (
        status,
        bound,
        not has_point,
    )
