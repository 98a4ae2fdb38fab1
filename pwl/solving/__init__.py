"""``pwl.solve``: solve a linopy model, using what is known of its curves."""

from __future__ import annotations

import math
import warnings

import linopy

from pwl.data.notices import ToleranceWarning
from pwl.data.numeric import number
from pwl.link.record import records
from pwl.link.solution import errors
from pwl.solving.on_highs import solve_on_highs
from pwl.solving.result import Result
from pwl.solving.solvers.others import solve_elsewhere

__all__ = ["Result", "ToleranceWarning", "solve"]

OFF_CURVE = 1e-6


def solve(
    model: linopy.Model,
    *,
    gap: float = 1e-4,
    time_limit: float | None = None,
    solver: str = "highs",
    duals: bool = False,
    progress: bool = True,
    **options: float | str,
) -> Result:
    """Solve ``model`` and leave each variable's ``.solution``, changing nothing else.

    On HiGHS, curves linked with ``method="auto"`` get a search of their own, which is exact to
    ``gap``. Links with a named method, surfaces, links whose variables you have used or edited,
    and copies of a model are solved as they were built. SOS sets are rewritten with binaries for
    a solver that lacks them.

    Parameters
    ----------
    gap
        Stop when the objective is proven within this share of the optimum.
    time_limit
        In seconds. The best point so far is returned, with its true gap.
    solver
        linopy's name for it.
    duals
        Fix the discrete choices, and leave the prices of the linear program that remains in
        each constraint's ``.dual``.
    progress
        On HiGHS, print the best objective and the bound to stderr every five seconds.
    options
        For the solver. A HiGHS option other than ``threads``, ``parallel``, ``random_seed``,
        ``output_flag`` and ``log_to_console`` turns the search off and leaves all to HiGHS.

    Warns
    -----
    ToleranceWarning
        If the solution is off a curve. ``Link.error`` shows where.

    Examples
    --------
    >>> m = linopy.Model()
    >>> mw, cost = m.add_variables(name="mw"), m.add_variables(name="cost")
    >>> _ = pwl.add(m, pwl.Curve([0, 10, 20, 30], [0, 30, 50, 60]), mw, cost)
    >>> demand = m.add_constraints(mw == 15)
    >>> m.add_objective(cost)
    >>> result = pwl.solve(m, duals=True)
    >>> result.status, round(result.objective, 6), round(float(demand.dual), 6)
    ('optimal', 40.0, 2.0)
    """
    if not isinstance(model, linopy.Model):
        raise TypeError(f"model must be a linopy.Model, not {type(model).__name__}.")
    if model.objective.expression.empty:
        raise ValueError("The model has no objective. Add one; 0 * x finds any feasible point.")
    gap = _not_negative(options.pop("mip_rel_gap", gap), "gap")
    seconds = math.inf if time_limit is None else _not_negative(time_limit, "time_limit")
    if solver == "highs" and model.is_linear and not len(model.indicator_constraints):
        result = solve_on_highs(model, gap, seconds, duals, progress, options)
    else:
        result = solve_elsewhere(model, solver, gap, seconds, duals, options)
    if not math.isnan(result.objective):
        _warn_if_off_curve(model)
    return result


def _not_negative(value: object, name: str) -> float:
    if (checked := number(value, name)) < 0:
        raise ValueError(f"{name} is {value}, but must be zero or more.")
    return checked


def _warn_if_off_curve(model: linopy.Model) -> None:
    for record in records(model):
        if record.blocks and all(block.is_in(model) for block in record.blocks):
            error = errors(model, record)
            if error.max() > OFF_CURVE:
                link = record.entities.describe(f"link {record.name!r}", int(error.argmax()))
                warnings.warn(
                    f"The solution of {link} is off the curve by {error.max():.2g} of its range. "
                    "Unless you relaxed the link, the solver's tolerances are the cause: use "
                    "method='auto', or units that bring the data nearer to 1.",
                    ToleranceWarning,
                    stacklevel=3,
                )
