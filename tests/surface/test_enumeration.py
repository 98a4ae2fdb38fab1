"""Random models on random surfaces, against an LP for each simplex.

To try more: python -m tests.surface.test_enumeration 0 5000
"""

import sys
import warnings

import linopy
import numpy as np
import pytest

import pwl
from tests.surface.oracle import KINDS, awkward_points, least, random_surface

ANY, ON_GRIDS = ["auto", "cc", "dcc", "mc", "dlog"], ["log", "zzi", "zzb"]
ON_CURVES = ["incr", "sos2", "bigm_bin"]


def check(seed):
    rng = np.random.default_rng(seed)
    kind, inputs = KINDS[seed % 6], rng.choice([1, 2, 2, 2, 3, 3, 3, 4])
    units = 10 ** (rng.uniform(-1, 1, inputs + 1) * rng.choice([0, 0, 3, 7]))
    sense, bend = rng.choice(["==", "==", ">=", "<="]), rng.choice([None, None, 1, -1, 0])
    heights = None if bend is None else lambda x: bend * (x**2).sum(axis=1) + x[:, 0]
    s, simplices = random_surface(rng, kind, inputs, heights=heights, units=units)

    at = rng.choice(awkward_points(rng, simplices, 1)[[0, 0, 1, 2]])
    roles = rng.choice(["free", "free", "fixed", "data"], inputs)
    data = {k: at[k] for k in np.flatnonzero(roles == "data")}
    if data and rng.random() < 0.2:  # just beside a grid line, say
        data = {k: v + rng.choice([-1, 1]) * 10.0 ** rng.uniform(-5, -3) for k, v in data.items()}
    fixed = {k: at[k] for k in np.flatnonzero(roles == "fixed")}
    is_curve = inputs - len(data) <= 1
    method = str(
        rng.choice(ANY + ["auto"] + ON_GRIDS * (kind in KINDS[:3]) + ON_CURVES * int(is_curve))
    )
    extra = rng.choice(["", "", "active", "data", "count"])
    extra = "" if extra == "count" and method not in ("auto", "cc", "dcc", "log", "dlog") else extra

    extra = "" if len(data) == inputs and extra != "active" else extra

    is_variable = np.append(roles != "data", True)
    cost, row = rng.integers(-2, 3, inputs + 1) * is_variable, rng.normal(size=inputs + 2)
    cost[-1] = {">=": 1, "<=": -1}.get(sense, rng.choice([-1, 1]))
    row[:-1] *= is_variable
    row[-2] *= sense == "=="
    row[-1] += row[:-1] @ simplices[0].mean(axis=0) + 1
    sizes = {"": [1], "active": [0, 1], "data": [2.5], "count": [0, 1, 2]}[extra]
    stretch = [simplices * np.where(is_variable, size, 1) for size in sizes]
    best = min(
        least(own, cost, fixed | data, row) + 0.3 * size
        if size
        else 0
        if row[-1] >= 0 and not any(fixed.values())
        else np.inf
        for own, size in zip(stretch, sizes, strict=True)
    )

    m = linopy.Model()
    variables = m.add_variables(coords=[range(inputs + 1)], name="v")
    size = m.add_variables(min(sizes), max(sizes), integer=extra != "data", name="size")
    x = [
        data[k] * units[k] if k in data else variables.isel(dim_0=k, drop=True)
        for k in range(inputs)
    ]
    options = {"active": {"active": size}, "data": {"scale": 2.5}, "count": {"scale": size}}.get(
        extra, {}
    )
    y = variables.isel(dim_0=-1, drop=True)
    try:
        link = pwl.add(m, s, x, y, method=method, sense=str(sense), **options)
    except ValueError as error:
        assert "has no value at" in str(error) and least(simplices, cost, data) == np.inf
        return "refused"
    for k, value in fixed.items():
        m.add_constraints(x[k] == value * units[k])
    m.add_constraints((variables * (row[:-1] / units)).sum() + 0 * size <= row[-1])
    sign = rng.choice([1, -1])
    objective = (variables * (cost / units)).sum() + 0.3 * size
    m.add_objective(int(sign) * objective, sense="min" if sign > 0 else "max")
    result = pwl.solve(m, gap=0)
    assert result.status == ("optimal" if best < np.inf else "infeasible"), result
    if best < np.inf:
        assert sign * result.objective == pytest.approx(best, abs=1e-5, rel=1e-5)
        assert link.error < 1e-6
        start = {
            "v": variables.solution.where(variables.coords["dim_0"] < inputs),
            "size": size.solution,
        }
        again = pwl.solve(m, start=start, time_limit=0)
        assert sign * again.objective == pytest.approx(best, abs=1e-5, rel=1e-5), "start lost"
    return link.method


@pytest.mark.parametrize("seed", range(12))
def test_a_random_model(seed):
    check(seed)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_start_far_above_a_sliver():
    assert check(1803) == "dlog"


@pytest.mark.slow
@pytest.mark.parametrize("start", range(12, 312, 50))
def test_more_random_models(start):
    assert len({check(seed) for seed in range(start, start + 50)}) > 5


if __name__ == "__main__":
    warnings.simplefilter("error")
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        try:
            check(seed)
        except Exception as error:
            print(seed, repr(error), flush=True)
