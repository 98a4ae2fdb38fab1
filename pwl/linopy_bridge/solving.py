"""Handing a model to a solver, and storing the answer on it."""

import contextlib
import logging
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import linopy
import numpy as np
from linopy.config import LinopySemanticsWarning
from linopy.constants import Result, Solution, Status
from linopy.constraints import CSRConstraint
from linopy.solver_capabilities import SolverFeature, solver_supports
from linopy.solvers import Highs, Solver

Labelled = tuple[np.ndarray, np.ndarray]
"""Labels of variables or rows, and a value for each."""


class Reply(NamedTuple):
    """All that linopy hands back from a solver."""

    condition: str
    """linopy's word for how it ended."""
    words: str
    """The solver's own."""
    values: np.ndarray
    """By label, as the solver saw them. Empty if there are none; they need not be feasible."""
    duals: np.ndarray
    solver: Solver
    log: str


def scaled_copy(
    model: linopy.Model, columns: Labelled, rows: Labelled, objective: float
) -> linopy.Model:
    """A copy that linopy will write with these further factors on it."""
    copy = model.copy(deep=False)
    copy.objective.scaling = model.objective.scaling * objective
    for items, labelled, size in (
        (copy.variables, columns, model._xCounter),
        (copy.constraints, rows, model._cCounter),
    ):
        by_label = np.nan_to_num(_spread(labelled, size + 1), nan=1)
        for _, item in items.items():
            if isinstance(item, CSRConstraint):
                item._scaling = item._scaling * by_label[item.active_labels()]
            elif ((factors := by_label[item.labels.values]) != 1).any():
                item.data["scaling"] = item.scaling.variable * item.labels.variable.copy(
                    data=factors
                )
    return copy


def run(copy: linopy.Model, name: str, options: Callable[[], dict[str, Any]], log: bool) -> Reply:
    """Solve a copy. ``options`` is asked once the file is written, when less time is left."""
    with _quiet(), tempfile.TemporaryDirectory() as folder:
        if len(copy.variables.sos) and not solver_supports(name, SolverFeature.SOS_CONSTRAINTS):
            for _, variable in copy.variables.sos.items():  # the rewrite needs labels on every axis
                missing = {
                    d: variable.labels.get_index(d)
                    for d in variable.dims
                    if d not in variable.indexes
                }
                variable._data = variable.data.assign_coords(missing)
            copy.apply_sos_reformulation()
        copy.constraints.sanitize_infinities()
        files = {key: Path(folder, key) for key in ("solution.sol", "model.lp", "log")}
        solver = Solver.from_name(name, copy, problem_fn=files["model.lp"], progress=False)
        solver.options = options()
        solver.safe_get_solution = _any_solution  # type: ignore[method-assign]
        needs_file = not solver_supports(name, SolverFeature.SOLUTION_FILE_NOT_NEEDED)
        result = solver.solve(
            solution_fn=files["solution.sol"] if needs_file else None,
            log_fn=files["log"] if log else None,
        )
        found = result.solution or Solution()
        condition, words = result.status.termination_condition.value, result.status.legacy_status
        return Reply(
            condition,
            str(words),
            found.primal,
            found.dual,
            solver,
            files["log"].read_text() if log else "",
        )


def _any_solution(status: Status, func: Callable[[], Solution]) -> Solution:
    """linopy goes by the status: it asks for a point that is not there, or ignores one that is."""
    try:
        return func()
    except Exception:  # each solver has its own way to say that it has none
        return Solution()


def highs_holding(model: linopy.Model, highs: Any) -> Solver:
    """What ``model.solve`` would have left in ``model.solver``, for ``compute_infeasibilities``."""
    solver = Highs(model=model, io_api="direct")
    solver.solver_model = highs
    return solver


def store(
    model: linopy.Model,
    status: str,
    objective: float,
    primal: Labelled | None,
    dual: Labelled | None,
) -> None:
    """Leave a result on the model as ``model.solve`` would. Values are the solver's, scaled."""
    solution = Solution(_spread(primal, model._xCounter), _spread(dual, model._cCounter), objective)
    condition = "imprecise" if status == "inaccurate" else status
    model.reset_solution()
    model.solver = None
    with _quiet():
        model.assign_result(
            Result(Status.process("ok" if primal else "warning", condition), solution)
        )


def _spread(labelled: Labelled | None, size: int) -> np.ndarray:
    if labelled is None:
        return np.array([])
    full = np.full(size, np.nan)
    full[labelled[0]] = labelled[1]
    return full


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Hush linopy's log of a status that we return, and a warning about its own SOS rewrite.

    That rewrite is right on masked variables, though it trips linopy's notice about them.
    """
    loggers = [logging.getLogger(f"linopy.{name}") for name in ("constants", "solvers")]
    before = [logger.disabled for logger in loggers]
    try:
        for logger in loggers:
            logger.disabled = True
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LinopySemanticsWarning)
            yield
    finally:
        for logger, disabled in zip(loggers, before, strict=True):
            logger.disabled = disabled
