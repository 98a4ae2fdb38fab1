"""What comes out of ``pwl.solve`` when a solver is wrong, or the numbers are against it."""

import math
from dataclasses import replace

import linopy
import numpy as np
import pytest

import pwl
from pwl.solving import attempts, careful
from pwl.solving.findings import Findings
from pwl.solving.program import Outcome
from pwl.solving.solvers.highs import Solver
from pwl.solving.translation import Translation
from tests.support import (
    UNITS,
    C,
    F,
    V,
    X,
    Y,
    along,
    both_ways,
    every_method,
    linked,
    plain_solve,
    snapshot,
    tariff,
)


@pytest.fixture
def no_repair(monkeypatch):
    monkeypatch.setattr(careful, "search", lambda *_: "inaccurate")
    monkeypatch.setattr(Solver, "finish", lambda *_, **__: Outcome("infeasible"))


def spoil(monkeypatch, change):
    """Have the solve of the model as built return ``change(outcome)``."""
    take = attempts._take
    monkeypatch.setattr(attempts, "_take", lambda h, outcome, f: take(h, change(outcome), f))


def moved(column, to):
    def change(outcome):
        values = outcome.values.copy()
        values[column] = to
        return replace(outcome, values=values)

    return change


def small_model():
    """Its columns are x, y, bought and count. The optimum is 40 + 2 + 3."""
    m, x, y, _ = linked(C, 15, method="cc")
    spare = m.add_variables(0, 9, [UNITS], name="bought")
    count = m.add_variables(0, 5, integer=True, name="count")
    m.add_constraints(spare >= 1, name="demand")
    m.add_constraints(spare.sum() <= 2 * count, name="trucks")
    m.add_objective(y + spare.sum() + 3 * count)
    return m


FAULTS = [
    (moved(1, 30), "link 'f' is off the curve by 0."),
    (moved(-2, 0.5), "constraint 'demand' for unit='B' is broken by 0.5"),
    (moved(-2, -3), "'demand' for unit='B' is broken by 1"),
    (moved(-1, 0.4), "'trucks' is broken by 2"),
    (moved(-1, math.nan), "'count' is outside its bounds"),
]


@pytest.mark.parametrize(("change", "message"), FAULTS)
def test_a_bad_point_is_repaired(change, message, monkeypatch):
    spoil(monkeypatch, change)
    result = pwl.solve(small_model())
    assert (result.status, result.objective, result.reason) == ("optimal", pytest.approx(45), "")


@pytest.mark.parametrize(("change", "message"), FAULTS)
def test_a_point_beyond_repair_is_named(change, message, monkeypatch, no_repair):
    spoil(monkeypatch, change)
    m = small_model()
    with pytest.warns(pwl.ToleranceWarning, match=message) as caught:
        result = pwl.solve(m)
    assert (result.status, result.gap, result.reason) == (
        "inaccurate",
        math.inf,
        str(caught[0].message),
    )
    assert (m.termination_condition, caught[0].filename) == ("imprecise", __file__)


def test_a_bad_point_at_a_limit_is_no_solution(monkeypatch, no_repair):
    spoil(monkeypatch, lambda outcome: replace(moved(1, 30)(outcome), status="time_limit"))
    m = small_model()
    result = pwl.solve(m)
    assert (result.status, math.isnan(result.objective), m.status) == (
        "time_limit",
        True,
        "warning",
    )


def test_a_bound_is_not_beaten_by_rounding_in_terms_that_cancel():
    m = linopy.Model()
    bought, sold = (m.add_variables(1, 1, name=name) for name in ("bought", "sold"))
    m.add_objective(bought - sold)
    translation = Translation(m)
    translation.program.cost[:] = 1e17, -1e17
    findings = Findings(translation, gap=1e-4, absolute_gap=0, duals=False)
    assert findings.offer(Outcome("optimal", values=np.ones(2)))
    findings.claim(1e6)
    assert not findings.settled
    findings.claim(np.spacing(1e17))
    assert (findings.settled, findings.bound) == (True, 0)


@pytest.mark.parametrize("bound", [44, 46])
def test_optimal_needs_a_bound_that_meets_the_gap_and_that_no_point_beats(bound, monkeypatch):
    spoil(monkeypatch, lambda outcome: replace(outcome, bound=bound))
    assert pwl.solve(small_model()).bound == pytest.approx(45, rel=1e-4)
    monkeypatch.setattr(careful, "search", lambda *_: "inaccurate")
    with pytest.warns(pwl.ToleranceWarning, match="feasible, but could not be proven"):
        result = pwl.solve(small_model())
    assert (result.status, result.bound) == ("inaccurate", 44 if bound == 44 else -math.inf)


def test_the_fallback_cannot_lose_the_point_that_the_search_found(monkeypatch):
    m, _, y, _ = linked(F, 2, 7)
    m.add_objective(y)
    find, solve = attempts.find_optimum, Solver.solve
    monkeypatch.setattr(attempts, "find_optimum", lambda *given: (find(*given)[0], 1.0))
    monkeypatch.setattr(careful, "search", lambda *_: "inaccurate")

    def worst(highs, findings):
        program = findings.translation.program
        found = solve(highs, replace(program, cost=-program.cost))
        return attempts._take(highs, replace(found, objective=8, bound=1.5), findings)

    monkeypatch.setattr(attempts, "_as_built", worst)
    with pytest.warns(pwl.ToleranceWarning):
        result = pwl.solve(m)
    assert (result.status, result.objective, result.bound) == ("inaccurate", pytest.approx(2), 1.5)


@every_method
@both_ways
def test_rounding_in_bound_propagation(method, solve):
    m = linopy.Model()
    a, b = m.add_variables(0, 8692012.1), m.add_variables(0, 8453772.7)
    x, y = m.add_variables(), m.add_variables()
    m.add_constraints(a + b + x == 17145784.8)
    pwl.add(m, pwl.Curve.from_pieces([[(0, 0)], [(1e6, 500), (5e6, 900)]]), x, y, method=method)
    assert solve(m, y) == pytest.approx(0, abs=1e-6)


@every_method
@both_ways
def test_costs_below_the_dual_tolerance(method, solve):
    m = linopy.Model()
    u, v, x, y = m.add_variables(0, 3e6), m.add_variables(), m.add_variables(), m.add_variables()
    pwl.add(m, pwl.Curve([0, 4e6, 5e6, 9e6], [0, 0.1, 0.115, 0.115]), u, v, sense="<=")
    xs, ys = np.array([[0, 3, 4, 8, 12, 15, 16, 19, 22], [0, 2, 6, 6, 1, 6, 6, 7, 2]])
    pwl.add(m, pwl.Curve(1e6 * xs, 0.01 * ys), x, y, method=method)
    m.add_constraints(x >= 15e6)
    m.add_constraints(u + x <= 16e6)
    assert solve(m, -1e-8 * u - v - 3 * y) == pytest.approx(-0.215)


@every_method
@pytest.mark.parametrize("sign", [1, -1])
def test_a_tiny_cost_can_make_a_model_unbounded(method, sign):
    f = pwl.Curve(1e7 * np.array([1, 4, 5, 7, 11, 13]), [0.05, 0.035, 0.03, 0.03, 0.13, 0.19])
    m, x, y, _ = linked(f, -np.inf, np.inf, method=method)
    objective = 3 * y - 2e-9 * x - 1e-9 * m.add_variables(0)
    m.add_objective(sign * objective, sense="min" if sign > 0 else "max")
    assert pwl.solve(m).status == "unbounded"


@every_method
@both_ways
@pytest.mark.parametrize("most", [1e6, np.inf])
@pytest.mark.slow
def test_a_semi_continuous_variable_above_1e5(method, solve, most):
    m = linopy.Model()
    x, y, buy = (
        m.add_variables(10, most, semi_continuous=True),
        m.add_variables(),
        m.add_variables(0),
    )
    pwl.add(m, pwl.Curve([0, 1e5, 5e5, 1e6], [0, 3e5, 4e5, 4.5e5]), x, y, method=method)
    m.add_constraints(x + buy == 8e5)
    assert solve(m, y + 2 * buy) == pytest.approx(430_000)


@both_ways
@pytest.mark.parametrize("hours", [1, 24])
def test_a_big_m_of_the_users_own(solve, hours):
    demand = along("hour", np.linspace(3, 27, hours))
    m, x, y, _ = linked(C, 0 * demand, 30)
    bought, contract = (
        m.add_variables(0, coords=x.coords),
        m.add_variables(binary=True, coords=x.coords),
    )
    m.add_constraints(bought <= 1e9 * contract)
    m.add_constraints(x + bought >= demand)
    best = np.minimum(np.interp(demand, [0, 10, 20, 30], [0, 30, 50, 60]), 20 + demand)
    assert solve(m, (y + bought + 20 * contract).sum()) == pytest.approx(
        float(best.sum()), rel=1e-4
    )


@pytest.mark.parametrize("speck", [1e-20, 1e-14, 1e-6])
@pytest.mark.parametrize("count", [2, 24])
@pytest.mark.parametrize("end", ["lower", "upper"])
def test_a_tiny_limit_is_not_the_unit_of_its_variable(speck, count, end):
    limits = {"lower": np.zeros(count), "upper": np.full(count, 30.0)}
    limits[end][0] = speck
    m, x, y, _ = linked(C, *(along("k", v) for v in limits.values()))
    bought = m.add_variables(0, coords=x.coords)
    m.add_constraints(x + bought == 40)
    m.add_objective((y + 5 * bought).sum())
    result = pwl.solve(m)
    assert result.objective == pytest.approx(110 * count + 90 * (end == "upper"))
    assert result.status == "optimal"
    assert count == 2 or not Translation(m).fragile  # many curves keep the fast search


def test_many_fixed_charges_with_a_billion_for_no_limit():
    demand = along("hour", 20 + 10 * np.sin(np.arange(200)))
    with pytest.warns(pwl.ToleranceWarning):
        m, x, y, _ = linked(pwl.Curve([0, 0, 1e9], [0, 20, 20 + 1e9]), 0 * demand, 30)
    bought = m.add_variables(0, coords=x.coords)
    m.add_constraints(x + bought == demand)
    m.add_objective((y + 2.3 * bought).sum())
    result = pwl.solve(m)
    best = np.minimum(20 + demand, 2.3 * demand).sum()
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(best), rel=1e-4))


@pytest.mark.parametrize("method", ["sos2", "cc", "log", "mc", "incr"])
@pytest.mark.parametrize("far", [1e8, 1e12])
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_copy_of_a_model_with_a_far_point(method, far, solver):
    with pytest.warns(pwl.ToleranceWarning):
        m, x, y, _ = linked(tariff(far), 0, np.inf, method=method)
    m.add_constraints(x >= 300)
    m.add_objective(y)
    result = pwl.solve(m.copy(), solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(70))


@pytest.mark.parametrize(("shift", "unit"), [(1e6, 1), (3e6, 1), (1e7, 1), (0, 1e-9), (0, 1e9)])
def test_a_formulation_written_by_hand(shift, unit):
    m = linopy.Model()
    x, y = m.add_variables(), m.add_variables()
    w, on = [m.add_variables(0, 1) for _ in X], [m.add_variables(binary=True) for _ in X[1:]]
    m.add_constraints(sum((shift + unit * a) * weight for a, weight in zip(X, w, strict=True)) == x)
    m.add_constraints(sum(b * weight for b, weight in zip(Y, w, strict=True)) == y)
    for row in (sum(w) == 1, sum(on) == 1, x == shift + 5 * unit):
        m.add_constraints(row)
    for k, weight in enumerate(w):
        m.add_constraints(weight <= sum(on[max(k - 1, 0) : k + 1]))
    m.add_objective(y, sense="max")
    assert pwl.solve(m).objective == pytest.approx(6, rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "cc"])
def test_a_model_that_holds_only_within_the_tolerance(method):
    m, x, y, _ = linked(C, 0, 30, method=method)
    m.add_constraints(x + m.add_variables(0, 1) >= 31 + 5e-8)
    m.add_objective(y)
    result = pwl.solve(m)
    assert (result.status, result.objective) == ("optimal", pytest.approx(60))


def test_the_relaxation_can_still_be_asked_for():
    m, _, y, _ = linked(C, 15)
    m.add_objective(y)
    with pytest.warns(pwl.ToleranceWarning, match="relaxed"):
        assert pwl.solve(m, solve_relaxation=True).objective == pytest.approx(30)


@pytest.mark.parametrize("kind", [1, 2])
def test_a_set_of_the_users_own_with_no_bound(kind):
    m = linopy.Model()
    w = m.add_variables(0, coords=[along("k", [0] * 3).indexes["k"]])
    m.add_sos_constraints(w, kind, "k")
    m.add_constraints(w <= along("k", [5, 1, 4]))
    m.add_objective(w.sum(), sense="max")
    assert pwl.solve(m).objective == pytest.approx(4 + kind)


@pytest.mark.parametrize("method", ["auto", "log", "sos2"])
def test_a_link_that_the_user_relaxed_is_not_repaired(method):
    m, _, y, link = linked(C, 15, method=method)
    if method == "sos2":
        m.remove_sos_constraints(link.variables["lambda"])
    else:
        link.variables["delta"].relax()
    m.add_objective(y)
    with pytest.warns(pwl.ToleranceWarning, match="relaxed or edited"):
        result = pwl.solve(m)
    assert (result.status, result.objective) == ("optimal", pytest.approx(30))


@every_method
@pytest.mark.parametrize("by", ["bounds", "constraint"])
def test_an_input_that_cannot_reach_its_curve_is_named(method, by):
    least = along("unit", [1, 1], UNITS) * along("hour", [5, 5])
    least.loc["B", 1] = 35
    m, x, y, _ = linked(V, least * (by == "bounds"), 50, method=method)
    m.add_constraints(x >= least * (by == "constraint"))
    m.add_objective(y.sum())
    result = pwl.solve(m)
    assert result.status == "infeasible" and result.reason in repr(result)
    assert result.reason == (
        "In link 'f' for unit='B', hour=1, the bounds and constraints hold x between 35 and 50, "
        "but the curve runs from 0 to 30."
    )


def test_other_reasons_for_infeasibility():
    def reason(f, low, high, least_y=-np.inf):
        m, _, y, _ = linked(f, low, high)
        y.update(lower=least_y)
        m.add_objective(y)
        return pwl.solve(m).reason

    assert "gap there" in reason(pwl.Curve.from_pieces([[(0, 0)], [(10, 8), (50, 28)]]), 3, 4)
    assert "hold y between 70 and inf, but the curve runs from 0 to 60" in reason(V, 0, 30, 70)
    assert reason(V, 0, 10, 20) == ""


@pytest.mark.parametrize("method", ["auto", "cc", "sos2"])
def test_compute_infeasibilities(method):
    m, x, y, _ = linked(C, 0, 30, method=method)
    z = m.add_variables(0, 5)
    rows = m.add_constraints(x + z >= 9), m.add_constraints(x - z <= -2), m.add_constraints(y >= 0)
    m.add_objective(y)
    before = snapshot(m)
    assert (pwl.solve(m).status, snapshot(m)) == ("infeasible", before)
    assert m.compute_infeasibilities() == [int(row.labels) for row in rows[:2]]
    assert plain_solve(m) == "infeasible"


@every_method
@pytest.mark.filterwarnings("ignore::pwl.ToleranceWarning")
@pytest.mark.parametrize("top", [1e6, 1e9, 1e12])
def test_data_does_not_creep_up_a_wall(method, top):
    m = linopy.Model()
    y = pwl.add(m, pwl.Curve([1, 6, 8], [4, -22, top]), 6.0, method=method).y
    m.add_objective(y)
    assert (pwl.solve(m).status, y.solution) == ("optimal", pytest.approx(-22))
    m.add_constraints(y >= -21.75)
    assert pwl.solve(m).status in ("infeasible", "inaccurate")


STEP = pwl.Curve([0, 1000, 1000, 10_000], [0, 100, 500, 900])


@every_method
@pytest.mark.parametrize("past", [1e-6, 1e-9])
def test_data_just_past_a_jump_is_not_taken_for_the_jump(method, past, recwarn):
    m = linopy.Model()
    m.add_objective(pwl.add(m, STEP, 1000 + past, method=method).y)
    result = pwl.solve(m)
    assert result.objective == pytest.approx(500)
    assert result.status == "optimal" or "x is data" in str(recwarn.pop().message)


@pytest.mark.parametrize(
    ("x", "least"), [(1000, 100), (np.nextafter(1000, 2000), 100), (10_000 + 1e-9, 900)]
)
def test_data_may_miss_a_jump_by_rounding_or_an_end_by_a_tolerance(x, least):
    m = linopy.Model()
    m.add_objective(pwl.add(m, STEP, x).y)
    result = pwl.solve(m)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least))
