"""The benchmark measures what it says, resumes, and records nothing that is in doubt."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from benchmarks import families, schedule, solving
from benchmarks.schedule import Family, Run

RUNS = [Run("small", 4, seed, who) for seed in (0, 1) for who in ("pwl.solve", "mc")]


@pytest.fixture(autouse=True)
def small(monkeypatch):
    family = Family(lambda segments, seed: families.transport(segments, seed, nodes=3), [4])
    monkeypatch.setitem(schedule.FAMILIES, "small", family)


@pytest.fixture
def timed(monkeypatch, tmp_path):
    """The runs that have been timed, by a stand-in, with the results kept in ``tmp_path``."""
    calls = []

    def time_one(run, limit):
        calls.append(run)
        return {"status": "optimal", "seconds": len(calls), "objective": -5.0, "bound": -5.0}

    monkeypatch.setattr(solving, "time_one", time_one)
    monkeypatch.setattr(solving, "RESULTS", tmp_path)
    monkeypatch.setattr(solving, "UNFINISHED", tmp_path / "unfinished.csv")
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("contender", ["pwl.solve", "cc", "Pyomo INC"])
def test_the_first_bound_is_that_of_the_chords(contender):
    run = Run("small", 4, 0, contender)
    p, each, ones = run.problem(), np.eye(3), np.ones(3)
    balance = np.vstack([np.kron(each, ones), np.kron(ones, each)])
    chords = linprog(
        (p.cost[..., -1] / p.flow[..., -1]).ravel(), A_eq=balance, b_eq=[*p.supply, *p.demand]
    )
    with ThreadPoolExecutor(1) as fresh:  # HiGHS keeps to the number of threads that it first had
        row = fresh.submit(solving.time_one, run, 60).result()
    assert row["status"] == "optimal" and row["first_bound"] == pytest.approx(chords.fun)
    assert chords.fun - 1e-6 <= row["root_bound"] <= row["objective"] + 1e-6
    assert chords.fun < 0.99 * row["objective"] and row["nodes"] + row.get("own_nodes", 0) >= 1


def test_it_resumes_where_it_was_interrupted(timed, monkeypatch, tmp_path):
    time_one = solving.time_one

    def interrupted(run, limit):
        if run == RUNS[2]:
            raise KeyboardInterrupt
        return time_one(run, limit)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(solving, "time_one", interrupted)
        solving.record(RUNS, 60, [])
    assert not (tmp_path / "solving.csv").exists()
    with pytest.raises(SystemExit, match="time limit"):
        solving.record(RUNS, 30, [])
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="another machine"):
        patch.setattr(solving.os, "cpu_count", lambda: 1000)
        solving.record(RUNS, 60, [])
    solving.record(RUNS, 60, [])
    assert timed == RUNS and not solving.UNFINISHED.exists()
    assert pd.read_csv(tmp_path / "solving.csv").seconds.tolist() == [1, 2, 3, 4]


def test_one_contender_can_be_timed_again(timed, tmp_path):
    solving.record(RUNS, 60, [])
    solving.record(RUNS, 60, ["pwl.solve"])
    assert pd.read_csv(tmp_path / "solving.csv").seconds.tolist() == [5, 2, 6, 4]
    (tmp_path / "machine.json").write_text("{}")
    with pytest.raises(SystemExit, match="another machine"):
        solving.record(RUNS, 60, ["pwl.solve"])


@pytest.mark.parametrize("fault", [{"objective": -4.99}, {"bound": -4.99}, {"first_bound": -4.99}])
def test_a_run_that_disagrees_stops_the_record(timed, monkeypatch, tmp_path, fault):
    right = solving.time_one
    monkeypatch.setattr(
        solving,
        "time_one",
        lambda run, limit: right(run, limit) | (fault if run == RUNS[1] else {}),
    )
    with pytest.raises(SystemExit, match="disagree"):
        solving.record(RUNS, 60, [])
    assert not (tmp_path / "solving.csv").exists()


def test_a_run_that_ends_early_with_no_optimum_is_not_recorded(monkeypatch, tmp_path):
    monkeypatch.setattr(solving, "UNFINISHED", tmp_path / "unfinished.csv")
    monkeypatch.setitem(solving.CONTENDERS, "pwl.solve", lambda *_: (False, np.inf, -np.inf))
    with pytest.raises(SystemExit, match="interrupted, or failed"):
        solving.record(RUNS, 60, [])
    assert not solving.UNFINISHED.exists()


def test_the_contest_has_five_fresh_seeds():
    for family in schedule.CONTEST.values():
        assert len(set(family.seeds)) >= 5 and min(family.seeds) >= 100
