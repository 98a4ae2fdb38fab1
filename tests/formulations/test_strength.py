"""Each formulation is as strong as its docstring says, and no stronger."""

import itertools

import linopy
import numpy as np
import pytest
from scipy.optimize import linprog

import pwl
from pwl.formulations import REGISTRY
from tests.support import GENERAL, rough_curve


def relaxation(method, segments, broken):
    """The curve's points, and the LP relaxation as a function from a cost to a vertex."""
    xs, ys = rough_curve(np.random.default_rng(segments), segments + broken)
    if broken:
        xs[2] = xs[1]
    m = linopy.Model()
    x, y = m.add_variables(name="x"), m.add_variables(name="y")
    pwl.add(m, pwl.Curve(xs, ys), x, y, method=method)
    a = m.matrices
    sign = np.where(a.sense == ">", -1, 1)
    rows, rhs, equal = a.A.toarray() * sign[:, None], a.b * sign, a.sense == "="
    bounds = np.column_stack([a.lb, a.ub])

    def vertex(cost):
        return linprog(
            cost, rows[~equal], rhs[~equal], rows[equal], rhs[equal], bounds, "highs-ds"
        ).x

    return np.column_stack([xs, ys]), a.vtypes != "C", vertex


SHAPES = list(itertools.product([3, 5, 6, 11], [False, True]))


@pytest.mark.slow
@pytest.mark.parametrize("method", GENERAL)
def test_sharp_means_the_convex_hull(method):
    excess = []
    for segments, broken in SHAPES:
        points, integer, vertex = relaxation(method, segments, broken)
        for angle in np.linspace(0, 2 * np.pi, 24, endpoint=False):
            cost = np.pad([np.cos(angle), np.sin(angle)], (0, len(integer) - 2))
            excess.append((points @ cost[:2]).min() - vertex(cost) @ cost)
    assert min(excess) > -1e-7
    assert (max(excess) < 1e-7) == (REGISTRY[method].facts["Strength"] in ("sharp", "ideal"))


@pytest.mark.slow
@pytest.mark.parametrize("method", [m for m in GENERAL if REGISTRY[m].facts["Integer"] != "0"])
def test_ideal_means_whole_vertices(method):
    rng, fractions = np.random.default_rng(0), []
    for segments, broken in SHAPES:
        _, integer, vertex = relaxation(method, segments, broken)
        for _ in range(30):
            values = vertex(rng.normal(size=len(integer)) * np.where(integer, 5, 1))[integer]
            fractions.append(np.abs(values - values.round()).max())
    assert (max(fractions) < 1e-7) == (REGISTRY[method].facts["Strength"] == "ideal")
