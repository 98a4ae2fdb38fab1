"""What a solve did besides take time: its nodes, its simplex iterations and its early bounds.

Not every contender reports these, so they are read off the HiGHS objects and the search's tree.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from highspy import Highs

from pwl.solving import search
from pwl.solving.search.branch_and_bound import Tree


@contextmanager
def of_one_mip() -> Iterator[dict[str, float]]:
    """For one call of HiGHS. The figures are filled in on leaving, so stop the clock before.

    ``first_bound`` is the LP relaxation of the model as it was built. ``root_bound`` is the last
    that HiGHS logs before it branches, and so has its presolve and cuts.
    """
    effort, solvers, run = {"root_bound": math.nan}, [], Highs.run

    def note_bound(event: Any) -> None:
        if event.data_out.mip_node_count == 0:
            effort["root_bound"] = event.data_out.mip_dual_bound

    def watched(highs: Highs) -> Any:
        solvers.append(highs)
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", True)
        highs.cbMipLogging.subscribe(note_bound)
        return run(highs)

    with patch.object(Highs, "run", watched):
        yield effort
    (highs,) = solvers
    info = highs.getInfo()
    effort |= {"nodes": max(info.mip_node_count, 0), "iterations": info.simplex_iteration_count}
    effort |= {"nonzeros": highs.getNumNz(), "first_bound": _relaxed_optimum(highs)}


def _relaxed_optimum(highs: Highs) -> float:
    relaxed = Highs()
    relaxed.silent()
    relaxed.setOptionValue("threads", 1)  # HiGHS keeps to the number that it first had
    relaxed.setOptionValue("solve_relaxation", True)
    relaxed.passModel(highs.getLp())
    relaxed.run()
    return relaxed.getObjectiveValue() if relaxed.getModelStatus().name == "kOptimal" else math.nan


@contextmanager
def of_the_search() -> Iterator[dict[str, float]]:
    """For ``pwl.solve``. ``nodes`` counts those of HiGHS, and ``own_nodes`` those of our tree.

    ``first_bound`` is the LP over the hulls, and ``root_bound`` that with the cuts at ramp limits.
    """
    effort: dict[str, float] = {"nodes": 0, "own_nodes": 0}
    run, process, at_root = Highs.run, Tree._process, search.at_root

    def counted_run(highs: Highs) -> Any:
        status = run(highs)
        effort["nodes"] += max(highs.getInfoValue("mip_node_count")[1], 0)
        return status

    def counted_process(*arguments: Any) -> Any:
        effort["own_nodes"] += 1
        return process(*arguments)

    def noted_root(solver: Any, *arguments: Any) -> Any:
        if whole := at_root(solver, *arguments):
            effort["root_bound"] = whole.root_bound * solver.to_user
            effort.setdefault("first_bound", effort["root_bound"])
        return whole

    with (
        patch.object(Highs, "run", counted_run),
        patch.object(Tree, "_process", counted_process),
        patch.object(search, "at_root", noted_root),
    ):
        yield effort
