"""``pwl.solve`` with edited models, other solvers and bad options, and at its limits."""

import _thread
import itertools
import math
import threading

import highspy
import linopy
import pandas as pd
import pytest

import pwl
from benchmarks import families
from pwl.solving import clock
from pwl.solving.solvers.highs import Solver, SolverError
from tests.support import F, built, linked, plain_solve, snapshot


def test_edits_to_a_link_are_respected():
    def edited(edit):
        m, _, y, link = linked(F, 2, 5)
        m.add_objective(y)
        edit(m, link)
        reference = m.copy()
        assert plain_solve(reference) == "optimal"
        assert pwl.solve(m).objective == pytest.approx(reference.objective.value)
        return reference.objective.value

    def shut(m, link):
        m.add_constraints(link.variables["delta"].isel({link.variables["delta"].dims[0]: 0}) == 0)

    def charge(m, link):
        m.objective = m.objective.expression + 9 * link.variables["delta"].sum()

    assert edited(shut) == pytest.approx(2)
    assert edited(charge) >= 2
    with pytest.warns(pwl.ToleranceWarning):
        assert edited(lambda m, link: link.constraints["y"].update(rhs=-50)) < 0


def test_semi_continuous_variables():
    m = linopy.Model()
    x, y = m.add_variables(4, 9, semi_continuous=True), m.add_variables()
    pwl.add(m, F, x, y)
    m.add_objective(y)
    assert pwl.solve(m, duals=True).objective == pytest.approx(4)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("method", ["auto", "sos2"])
def test_statuses_and_prices(solver, method):
    m, x, y, link = linked(F, 0, 20, method=method, sense=">=")
    demand = m.add_constraints(x == 5)
    m.add_objective(y)
    before, result = snapshot(m), pwl.solve(m, solver=solver, duals=True, time_limit=60)
    assert (result.status, link.segment, snapshot(m)) == ("optimal", 2, before)
    assert [result.objective, result.bound, float(demand.dual)] == pytest.approx(
        [6, 6, 2], rel=1e-4
    )
    m.add_objective(-y, overwrite=True)
    assert pwl.solve(m, solver=solver).status == "unbounded"
    m.add_constraints(x >= 11)
    result = pwl.solve(m, solver=solver)
    assert result.status == "infeasible" and math.isnan(result.objective)
    with pytest.raises(ValueError, match="no solution"):
        _ = link.segment


def test_a_quadratic_objective():
    m, x, y, _ = linked(pwl.Curve([0, 1, 4], [0, 0, 3]), 0, 4, sense=">=")
    m.add_objective(x * x - 5 * x + y)
    assert pwl.solve(m).objective == pytest.approx(-5, abs=1e-5)


@pytest.mark.parametrize("ticks", [0, 3, 30, 200])
def test_a_limit_returns_the_best_point_and_a_true_gap(ticks, monkeypatch):
    problem = families.transport(8, 0, nodes=6)
    optimum = pwl.solve(built(problem), gap=0).objective
    looks = itertools.count()  # time passes only when someone looks
    monkeypatch.setattr(clock.Clock, "remaining", property(
        lambda self: 99.0 if next(looks) < ticks else 0.0
    ))  # fmt: skip
    m = built(problem)
    result = pwl.solve(m, time_limit=99)
    assert result.bound <= optimum + 1e-7
    if ticks == 0:
        assert (result.status, result.gap, m.status) == ("time_limit", math.inf, "warning")
    else:
        assert result.objective >= optimum - 1e-7
        assert float(m["cost"].solution.sum()) == pytest.approx(result.objective)
        assert result.gap == pytest.approx(1 - result.bound / result.objective, abs=1e-7)
        assert result.status == ("time_limit" if result.gap > 1e-4 else "optimal")


@pytest.mark.parametrize("method", ["auto", "incr"])
def test_ctrl_c_leaves_the_model_as_it_was(method, monkeypatch):
    m, calls = built(families.transport(16, 0), method), itertools.count()
    before = snapshot(m)
    monkeypatch.setattr(clock.Clock, "report", lambda *_: next(calls) or _thread.interrupt_main())
    with pytest.raises(KeyboardInterrupt):
        pwl.solve(m)
    assert (snapshot(m), m.status) == (before, "initialized")


def test_ctrl_c_does_not_wait_for_a_solver_that_cannot_be_stopped(monkeypatch):
    released, ended = threading.Event(), threading.Event()

    def deaf(*_, **__):
        if not released.is_set():  # a failed solve is tried again
            _thread.interrupt_main()
        released.wait(60)
        ended.set()
        raise SolverError

    m, _, y, _ = linked(F, 5, method="cc")
    m.add_objective(y)
    monkeypatch.setattr(Solver, "solve", deaf)
    at_exit = []
    monkeypatch.setattr(clock.atexit, "register", lambda *call: at_exit.append(call))
    with pytest.raises(KeyboardInterrupt):
        pwl.solve(m)
    assert not ended.is_set()
    released.set()
    ((join, seconds),) = at_exit  # Python aborts if it ends under HiGHS
    join(seconds)
    assert ended.is_set()


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("stage", ["translation", "solver"])
def test_with_no_point_in_sight_the_limit_waits_for_nothing(stage, sense, monkeypatch):
    released, ended, late = threading.Event(), threading.Event(), [stage == "translation"]

    def deaf(*_, **__):
        late[0] = True
        released.wait(60)
        ended.set()
        raise SolverError

    m, _, y, _ = linked(F, 5, method="cc")
    m.add_objective(y, sense=sense)
    pwl.solve(m)
    monkeypatch.setattr(Solver, "solve", deaf)
    monkeypatch.setattr(clock.Clock, "elapsed", property(lambda self: 131.0 * late[0]))
    result = pwl.solve(m, time_limit=100, progress=False)
    assert not ended.is_set()
    released.set()
    assert (result.status, result.bound) == (
        "time_limit",
        -math.inf if sense == "min" else math.inf,
    )
    assert math.isnan(result.objective) and m.status == "warning"


def test_a_point_that_highs_has_not_yet_returned_is_waited_for(monkeypatch):
    late, run, seen = [False], highspy.Highs.run, threading.Event()

    def slow(highs):
        highs.cbMipInterrupt.clear()  # which does not fire in its first LP
        run(highs)
        late[0] = True
        seen.wait(60)

    def elapsed(self):
        if late[0]:
            seen.set()
        return 131.0 * late[0]

    m = built(families.transport(4, 0, nodes=3), "mc")
    optimum = pwl.solve(m).objective
    monkeypatch.setattr(highspy.Highs, "run", slow)
    monkeypatch.setattr(clock.Clock, "elapsed", property(elapsed))
    assert pwl.solve(m, time_limit=100, progress=False).objective == pytest.approx(optimum)


def test_a_start_is_waited_for_however_late(monkeypatch):
    m, _, y, _ = linked(F, 5, method="cc")
    m.add_objective(y)
    monkeypatch.setattr(clock.Clock, "elapsed", 131.0)
    assert pwl.solve(m, time_limit=100, start={"x": 5}, progress=False).objective == pytest.approx(
        6
    )


def test_one_curve_in_a_large_model_takes_one_solve(monkeypatch):
    m, x, y, _ = linked(F, 0, 10)
    others = m.add_variables(0, 1, [pd.RangeIndex(600, name="k")])
    m.add_constraints(x + others.sum() == 605)
    m.add_objective(y)
    limits, run = [], highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda h: limits.append(h.getOptions().time_limit) or run(h)
    )
    assert pwl.solve(m, time_limit=50).objective == pytest.approx(6)
    assert len(limits) == 1 and limits[0] < 50


def test_progress(monkeypatch, capfd):
    monkeypatch.setattr(clock, "PROGRESS_EVERY", 0)
    m = built(families.transport(16, 0))
    pwl.solve(m, time_limit=0.3, progress=False)
    assert capfd.readouterr() == ("", "")
    pwl.solve(m, time_limit=0.3)
    assert "bound" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -1}, "gap is -1"),
        ({"time_limit": math.nan}, "time_limit is NaN"),
        ({"solver": "hihgs"}, "can use highs"),
        ({"thread": 1}, "Did you mean 'threads'"),
        ({"presolve": "sometimes"}, "does not accept"),
    ],
)
def test_bad_options(options, message):
    m, _, y, _ = linked(F, 5)
    with pytest.raises(ValueError, match="no objective"):
        pwl.solve(m)
    m.add_objective(y)
    with pytest.raises(ValueError, match=message):
        pwl.solve(m, **options)
