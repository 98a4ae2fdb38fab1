"""The search, against plain solves, with the fall-back to HiGHS ruled out."""

import linopy
import numpy as np
import pytest

import pwl
from benchmarks import families
from pwl.solving import attempts, search
from pwl.solving.search import branch_and_bound
from tests.support import F, along, built, padded, plain_solve, rough_curve, snapshot


def random_models(seed):
    """Two links, coupling rows, and a random mix of everything that could trip a shortcut.

    The model comes twice: linked by ``auto``, and by ``dcc`` for reference.
    """
    rng, m = np.random.default_rng(seed), linopy.Model()
    sign, objective, xs, ys, links = rng.choice([1, -1]), [], [], [], []
    switched = rng.random() < 0.3
    for _ in range(2):
        curves = [rough_curve(rng, rng.integers(1, 9)) for _ in range(rng.integers(2, 6))]
        for x, y in curves:
            if len(x) > 3 and rng.random() < 0.3:
                x[2] = x[1]
            if rng.random() < 0.3:
                y[:] = np.round(rng.choice([1, -1]) * x**2 / 4)
        f = pwl.Curve(
            *(padded(part) for part in zip(*curves, strict=True)), vertical=rng.random() < 0.3
        )
        x = m.add_variables(coords=[f.x.indexes["unit"]], integer=bool(rng.random() < 0.1))
        y = m.add_variables(rng.choice([-30, -3.5]), 30, x.coords)
        on = m.add_variables(coords=x.coords, binary=True) if switched else None
        links.append((f, x, y, rng.choice(["==", "==", ">=", "<="]), on))
        middle = np.array([rng.uniform(x[0], x[-1]) for x, _ in curves])
        for _ in range(rng.integers(1, 3)):
            weights = rng.choice([-1, 1, 1, 2], len(curves))
            row = (along("unit", weights) * x).sum()
            m.add_constraints(row, rng.choice(["=", "=", "<="]), weights @ middle)
        objective.append((along("unit", rng.choice([1, 1, 2, 0, -1], len(curves))) * y).sum())
        objective.append((along("unit", rng.normal(size=len(curves))) * x).sum())
        xs.append(x), ys.append(y)
    if rng.random() < 0.5:
        m.add_constraints(xs[0].sum() - xs[1].sum() <= rng.normal() * 3)
    if rng.random() < 0.4:
        m.add_constraints(ys[0].sum() + ys[1].sum() == rng.normal() * 3)
    if rng.random() < 0.2:
        count = m.add_variables(0, 5, integer=True)
        m.add_constraints(2 * count >= 1)
        objective.append(1 * count)
    m.add_objective(sign * sum(objective[1:], objective[0]), sense="min" if sign > 0 else "max")
    reference = m.copy()
    for f, x, y, sense, on in links:
        pwl.add(m, f, x, y, sense=sense, active=on)
        x, y, on = (None if v is None else reference[v.name] for v in (x, y, on))
        pwl.add(reference, f, x, y, method="dcc", sense=sense, active=on)
    return m, reference, sign


@pytest.fixture
def no_fallback(monkeypatch):
    """The fall-back would hide a fault in the search, so allow it only to confirm infeasibility."""
    as_built = attempts._as_built

    def checked(*arguments):
        assert as_built(*arguments) == "infeasible"
        return "infeasible"

    monkeypatch.setattr(attempts, "_as_built", checked)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [*range(30), *(pytest.param(s, marks=pytest.mark.slow) for s in range(30, 75))]
)
def test_against_a_plain_solve(seed, no_fallback, monkeypatch):
    if seed % 5 == 1:
        monkeypatch.setattr(search, "MOST_VIOLATED_FOR_TREE", 0)
    if seed % 5 == 2:
        monkeypatch.setattr(branch_and_bound, "PATIENCE", 2)
    m, reference, sign = random_models(seed)
    gap = [0, 1e-4, 0.05][seed % 3]
    before, result = snapshot(m), pwl.solve(m, gap=gap)
    assert result.status == plain_solve(reference)
    assert snapshot(m) == before
    if result.status == "optimal":
        best, a = reference.objective.value, m.matrices
        assert sign * result.bound <= sign * best + 1e-4
        assert abs(result.objective - best) <= gap * abs(result.objective) + 1e-4
        assert result.gap <= gap + 1e-9
        assert a.c @ a.sol == pytest.approx(result.objective, abs=1e-7) == m.objective.value
        excess = a.A @ a.sol - a.b
        assert (excess[a.sense != ">"] < 1e-6).all() and (excess[a.sense != "<"] > -1e-6).all()
        np.testing.assert_allclose(a.sol[a.vtypes != "C"] % 1, 0)


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (families.transport(4, 0, nodes=5), "mc"),
        (families.transport(16, 1, nodes=4), "mc"),
        (families.transport_with_jumps(2, 0), "mc"),
        (families.valve_point(128, 0, units=6), "log"),
        (families.day(3, 0, units=3), "incr"),
    ],
)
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
