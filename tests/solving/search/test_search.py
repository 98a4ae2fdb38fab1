"""The search, against plain solves, with the fall-back to HiGHS ruled out."""

import linopy
import numpy as np
import pytest

import pwl
from benchmarks import families
from pwl.linking import choice
from pwl.solving import attempts, search
from pwl.solving.search import branch_and_bound, presolve
from pwl.solving.solvers.highs import Solver
from tests.solving.search.models import assert_as_a_plain_solve, hulls_of, random_models
from tests.support import F, built, linked, padded, plain_solve


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(s, marks=pytest.mark.slow) for s in range(30, 75))]
)
def test_against_a_plain_solve(seed, no_fallback, monkeypatch):
    if seed % 5 == 1:
        monkeypatch.setattr(search, "MOST_VIOLATED_FOR_TREE", 0)
    if seed % 5 == 2:
        monkeypatch.setattr(branch_and_bound, "PATIENCE", 2)
    if seed % 5 == 3:  # as if it were large
        monkeypatch.setattr(presolve, "BUNDLE", 10)
        monkeypatch.setattr(attempts, "CHEAP_LP", 0)
        monkeypatch.setattr(branch_and_bound, "FEW_POINTS", 1)
        monkeypatch.setattr(search, "LEAST_NODES", 1)
    assert_as_a_plain_solve(*random_models(seed), gap=[0, 1e-4, 0.05][seed % 3])


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (families.transport(4, 0, nodes=5), "mc"),
        (families.transport(16, 1, nodes=4), "mc"),
        (families.transport_with_jumps(2, 0), "mc"),
        (families.valve_point(128, 0, units=6), "log"),
        (families.day(3, 0, units=3), "incr"),
        (families.fixed_charge(4, 0), "mc"),
        (families.plant_location(2, 0, plants=3, towns=4), "mc"),
        (families.reservoirs(4, 0, dams=2), "incr"),
    ],
)
@pytest.mark.slow
def test_benchmark_families(problem, method, no_fallback):
    reference = built(problem, method)
    assert plain_solve(reference) == "optimal"
    result = pwl.solve(built(problem), gap=1e-7)
    assert result.objective == pytest.approx(reference.objective.value, rel=1e-6)


def test_user_scaling_is_undone(no_fallback):
    m = linopy.Model()
    x, y = m.add_variables(scaling=10), m.add_variables(scaling=0.5)
    pwl.add(m, F, x, y)
    demand = m.add_constraints(x == 5, scaling=4)
    m.add_objective(y, scaling=8)
    result = pwl.solve(m, duals=True)
    found = [result.objective, result.bound, float(x.solution), float(demand.dual)]
    assert found == pytest.approx([6, 6, 5, 2], rel=1e-4)


def test_long_curves_are_searched_on_a_few_points_first(no_fallback, monkeypatch):
    problem, sizes, load = families.valve_point(4000, 1, units=2), [], Solver.load
    monkeypatch.setattr(branch_and_bound, "FEW_POINTS", 20)
    monkeypatch.setattr(
        Solver, "load", lambda s, p, **o: sizes.append(len(p.cost)) or load(s, p, **o)
    )
    (xs, other), (ys, other_cost), demand = problem.mw, problem.cost, problem.demand[0]
    at = np.append(xs, demand - other)  # one of the two is at a breakpoint
    ends = {"left": np.inf, "right": np.inf}
    best = (np.interp(at, xs, ys, **ends) + np.interp(demand - at, other, other_cost, **ends)).min()
    assert pwl.solve(built(problem), gap=1e-9).objective == pytest.approx(best, rel=1e-8)
    assert sizes[2] < 50  # after the root and its rounding


@pytest.mark.parametrize("switched", [False, True])
@pytest.mark.parametrize("method", ["incr", "mc", "log"])
def test_a_large_model_is_finished_without_its_lp(method, switched, no_fallback, monkeypatch):
    monkeypatch.setattr(attempts, "CHEAP_LP", 0)
    monkeypatch.setattr(choice, "_for_curves", lambda graph: (method, "it is being tested"))
    f = pwl.Curve(padded([[1, 3, 3, 6, 10], [2, 4, 8]]), padded([[6, 2, 4, 8, 7], [1, 5, 6]]))
    m = linopy.Model()
    x, on = (
        m.add_variables(coords=[f.x.indexes["unit"]], binary=binary) for binary in (False, True)
    )
    link = pwl.add(m, f, x, active=on if switched else None)
    m.add_constraints(x.sum() == 6.5)
    m.add_objective(link.y.sum())
    columns, load = [], Solver.load
    monkeypatch.setattr(
        Solver, "load", lambda s, p, **o: columns.append(p.rows.shape) or load(s, p, **o)
    )
    # With both on: 3 and 3.5, at 2 + 4. With one off: 6.5 on the second, at 5.625.
    assert pwl.solve(m, gap=0).objective == pytest.approx(5.625 if switched else 6)
    assert m.matrices.A.shape not in columns


def test_an_input_that_is_always_0_may_lie_in_another_part():
    m = linopy.Model()
    x, other = (m.add_variables(name=name) for name in ("x", "other"))
    jump = pwl.add(m, pwl.Curve([0, 0], [1, 2]), x).y
    m.add_objective(jump + pwl.add(m, F, other).y)
    hulls = hulls_of(m)
    hulls.program.rows.eliminate_zeros()
    of_row, of_column = hulls.program.components()
    together = of_row[hulls.functions.convexity_row]
    rows, columns = (np.flatnonzero(np.isin(of, together)) for of in (of_row, of_column))
    functions = hulls.component(rows, columns, np.arange(2)).functions
    assert functions.x_row[0] == functions.convexity_row[0] and functions.x_columns[0, 0] == -1
    assert rows[functions.x_row[1]] == hulls.functions.x_row[1]


def test_a_model_that_only_its_hull_can_satisfy(no_fallback):
    m, _, y, _ = linked(pwl.Curve([0, 1, 2, 3], [0, 3, 1, 5]), 0, 3)
    m.add_constraints(m["x"] == 1)
    m.add_constraints(y <= 2)
    m.add_objective(y)
    assert pwl.solve(m).status == "infeasible"
