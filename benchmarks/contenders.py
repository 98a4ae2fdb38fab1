"""Who is timed. Each builds a problem and solves it on HiGHS with one thread and a gap of 1e-4."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import linopy
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import pwl
from benchmarks.problems import Problem

GAP = 1e-4
Answer = tuple[bool, float, float]
"""Whether it finished, the best objective and the bound."""


def with_pwl(problem: Problem, method: str) -> linopy.Model:
    def link(m: linopy.Model, xs: Any, ys: Any, x: Any, y: Any, **options: Any) -> None:
        f = pwl.Surface(xs, ys) if isinstance(xs, tuple) else pwl.Curve(xs, ys)
        pwl.add(m, f, x, y, method=method, **options)

    return problem.in_linopy(link)


def _plain_solve(m: linopy.Model, limit: float) -> Answer:
    _, condition = m.solve(
        "highs",
        io_api="direct",
        reformulate_sos=True,
        threads=1,
        mip_rel_gap=GAP,
        time_limit=limit,
        output_flag=False,
    )
    info = m.solver_model.getInfo()
    objective = info.objective_function_value
    return (
        condition == "optimal",
        objective,
        info.mip_dual_bound if info.mip_node_count >= 0 else objective,
    )


def named(method: str, problem: Problem, limit: float) -> Answer:
    return _plain_solve(with_pwl(problem, method), limit)


def by_hand(problem: Any, limit: float) -> Answer:
    return _plain_solve(problem.by_hand(), limit)


def pwl_solve(problem: Problem, limit: float) -> Answer:
    m = with_pwl(problem, "auto")
    result = pwl.solve(m, gap=GAP, time_limit=limit, threads=1, progress=False)
    return result.status == "optimal", result.objective, result.bound


def linopy_default(problem: Problem, limit: float) -> Answer:
    def link(m: linopy.Model, xs: Any, ys: Any, x: Any, y: Any, sense: str, active: Any) -> None:
        xs, ys = (linopy.breakpoints(v.rename(point="_breakpoint")) for v in (xs, ys))
        m.add_piecewise_formulation((x, xs), (y, ys, sense), active=active)

    return _plain_solve(problem.in_linopy(link), limit)


def pyomo(representation: str, problem: Any, limit: float) -> Answer:
    def link(index: Any, curves: dict[Any, Any], x: Any, y: Any, sense: str) -> Any:
        xs, ys = ({key: curve[axis].tolist() for key, curve in curves.items()} for axis in (0, 1))
        kind = {"==": "EQ", ">=": "LB"}[sense]
        return pyo.Piecewise(
            index, y, x, pw_pts=xs, f_rule=ys, pw_constr_type=kind, pw_repn=representation,
            warning_tol=-1.0,
        )  # fmt: skip

    result = Highs().solve(
        problem.in_pyomo(link),
        threads=1,
        rel_gap=GAP,
        time_limit=limit,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    finished = result.termination_condition.name == "convergenceCriteriaSatisfied"
    objective, bound = result.incumbent_objective, result.objective_bound
    return (
        finished,
        math.inf if objective is None else objective,
        -math.inf if bound is None else bound,
    )


PEERS = {
    "linopy": linopy_default,
    **{f"Pyomo {name}": partial(pyomo, name) for name in ("MC", "INC", "LOG")},
}
CONTENDERS: dict[str, Callable[[Problem, float], Answer]] = {
    "pwl.solve": pwl_solve,
    **PEERS,
    "by hand": by_hand,
    **{method: partial(named, method) for method in ("auto", *pwl.METHODS)},
}
