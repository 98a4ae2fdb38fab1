"""Solving through linopy, for solvers other than HiGHS."""

import contextlib
import math
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import linopy
import numpy as np

from pwl.linopy_bridge import solving as bridge
from pwl.solving.clock import Clock
from pwl.solving.program import Outcome
from pwl.solving.translation import Translation
from pwl.typing import Status

# What each solver calls its relative gap and its time limit.
_OPTION_NAMES = {
    "scip": ("limits/gap", "limits/time"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "xpress": ("MIPRELSTOP", "TIMELIMIT"),
    "cbc": ("ratioGap", "seconds"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "scip": {"display/verblevel": 0},
    "cbc": {"timeMode": "elapsed", "increment": 1e-7},
}
# The options, under any solver's name for them, that are in the units of the objective.
_ABSOLUTE_GAP = re.compile(r"abs_?(mip)?gap|gapabs|absstop|allowablegap", re.IGNORECASE)
_CUTOFF = re.compile(r"cutoff|obj_cut|(obj|bd)stop|limits/(primal|dual)$", re.IGNORECASE)
# Where linopy has no word for how a solver ended, or the wrong one, the solver's own words decide.
_IN_OWN_WORDS: dict[str, dict[str, str]] = {
    "cbc": {
        "^Stopped": "time_limit",
        "nfeasible": "infeasible",
        "^Unbounded": "infeasible_or_unbounded",
    },
    "cplex": {"limit": "time_limit"},
    "gurobi": {"^(6|10|16|17)$": "time_limit"},  # cutoff, solutions, work and memory
    "copt": {"^6$": "time_limit", "^10$": "user_interrupt"},  # nodes
    "xpress": {"NOTFOUND|^0$": "time_limit"},
    "mosek": {r"\.(unknown|prim_feas)$": "time_limit"},
}
_STATUS: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible_or_unbounded": "unbounded",  # which is always checked by looking for a point
    **dict.fromkeys(["time_limit", "iteration_limit", "terminated_by_limit"], "time_limit"),
}


class OtherSolver:
    """A solver with the user's options, of which its own name for the gap overrides ``gap``."""

    def __init__(self, name: str, clock: Clock, gap: float, options: Mapping[str, Any]) -> None:
        usable = [known for known in _OPTION_NAMES if known in linopy.available_solvers]
        if name not in usable:
            raise ValueError(
                f"pwl.solve cannot use the solver {name!r}; here it can use "
                f"{', '.join(['highs', *usable])}. Install it, or call model.solve yourself."
            )
        self.name, self._clock, self._options = name, clock, dict(options)
        own = [key for key in options if key.lower() == _OPTION_NAMES[name][0].lower()]
        self.gap = float(self._options.pop(own[0])) if own else gap
        self.last: Any = None
        """linopy's handle on the last solve."""

    def absolute_gap(self, to_user: float) -> float:
        given = [v / abs(to_user) for k, v in self._options.items() if _ABSOLUTE_GAP.search(k)]
        return max([*given, 1e-6])  # the usual default

    def solve(self, translation: Translation) -> Outcome:
        """Solve a copy, so that the model is only touched to store the answer."""
        program, m, scale = translation.program, translation.matrices, translation.objective_scale
        columns = m.vlabels, translation.column_scale[: len(m.vlabels)]
        rows = m.clabels, translation.row_scale[: len(m.clabels)]
        copy = bridge.scaled_copy(translation.model, columns, rows, abs(scale))
        if not program.cost.any() and program.hessian is None:
            copy.objective.expression = 0 * copy.objective.expression
        is_cbc, sign = self.name == "cbc", math.copysign(1, scale)
        try:
            reply = bridge.run(
                copy, self.name, partial(self._settings, translation.to_user), is_cbc
            )
        except Exception as error:
            if "error in LP solver" not in str(error):  # SCIP's only sign of numerical trouble
                raise
            return Outcome("inaccurate")
        self.last, status = reply.solver, self._status(reply)

        values = reply.values[m.vlabels] if len(reply.values) else None
        if status in ("infeasible", "unbounded"):
            return Outcome(status)
        # SCIP and Gurobi branch on a quadratic objective that is not convex.
        searched = program.kinds.any() or (
            program.hessian is not None and self.name in ("scip", "gurobi")
        )
        bound = _bound(self.name, reply) if searched else None
        bound = -np.inf if bound is None or not abs(bound) < 1e20 else sign * bound
        if values is None or "no integer solution" in reply.words:
            return Outcome(status, bound=bound)
        values = translation.completed(np.nan_to_num(values))  # a file omits an unused column
        objective, duals = program.objective(values), None
        if status == "optimal" and (not searched or reply.words.startswith("Optimal -")):
            bound = objective  # it is convex, or CBC has searched its whole tree
        # SCIP's prices are those of its presolved problem.
        if status == "optimal" and not program.kinds.any() and self.name != "scip":
            duals = sign * reply.duals[m.clabels] if len(reply.duals) else None
        return Outcome(status, objective, bound, values, duals)

    def _settings(self, to_user: float) -> dict[str, Any]:
        gap_name, time_name = _OPTION_NAMES[self.name]
        # Some divide by the larger of the objective and the bound.
        settings = {
            gap_name: self.gap / (1 + self.gap) if self.gap < math.inf else 1,
            **_DEFAULTS.get(self.name, {}),
        }
        for key, value in self._options.items():
            in_objective = _ABSOLUTE_GAP.search(key) or _CUTOFF.search(key)
            settings[key] = value / abs(to_user) if in_objective else value
        self._clock.reserve()  # the solver does not count the time that it takes to read the file
        seconds = self._clock.remaining
        return settings | ({time_name: seconds} if seconds < math.inf else {})

    def _status(self, reply: bridge.Reply) -> Status:
        meanings = _IN_OWN_WORDS.get(self.name, {}).items()
        said = [meaning for words, meaning in meanings if re.search(words, reply.words)]
        condition = said[0] if said else reply.condition
        if condition == "user_interrupt":
            raise KeyboardInterrupt
        if condition == "infeasible" and any(map(_CUTOFF.search, self._options)):
            return "time_limit"  # there may be worse points than the cutoff
        return _STATUS.get(condition, "inaccurate")


def _bound(name: str, reply: bridge.Reply) -> float | None:
    """The bound on a MIP that the solver reports. linopy closes COPT before it can be asked."""
    handle, report = reply.solver.solver_model, reply.solver.report
    if name == "cbc":  # its log rounds the bound to three decimals
        found = re.search(r"^(Lower|Upper) bound: +(\S+)", reply.log, re.MULTILINE)
        return found and float(found[2]) + (-5e-4 if found[1] == "Lower" else 5e-4)
    with contextlib.suppress(Exception):  # each has its own way to say that it has none
        if name == "scip":
            return handle.getDualbound()
        if name == "cplex":
            return handle.solution.MIP.get_best_objective()
        if name == "xpress":
            return handle.attributes.bestbound
    return report.dual_bound if report else None
