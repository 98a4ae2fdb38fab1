"""Time the contenders of ``benchmarks.schedule``: ``python -m benchmarks.solving``.

Each run is added to ``unfinished.csv``, so an interrupted benchmark resumes where it stopped.
When all are done and their optima agree, the file replaces the results in ``pwl/book/results``.
"""

from __future__ import annotations

import argparse
import gc
import json
import logging
import os
import platform
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from benchmarks import effort, families, published, schedule
from benchmarks.contenders import CONTENDERS, GAP, PEERS
from benchmarks.schedule import Run
from pwl.book.measurements import RESULTS

UNFINISHED = Path(__file__).parent / "unfinished.csv"
# Pyomo's MC takes no jumps, and its LOG only a power of two of segments.
REFUSALS = "step function", "(2^n)+1"
COUNTS = ["nodes", "own_nodes", "iterations", "nonzeros"]
COLUMNS = [*Run._fields, "time_limit", "status", "seconds", "objective", "bound"]
COLUMNS += ["first_bound", "root_bound", *COUNTS]


def time_one(run: Run, limit: float) -> dict[str, Any]:
    problem = run.problem()
    watch = effort.of_the_search if run.contender == "pwl.solve" else effort.of_one_mip
    gc.collect()
    try:
        with watch() as work:
            start = time.perf_counter()
            finished, objective, bound = CONTENDERS[run.contender](problem, limit)
            seconds = round(time.perf_counter() - start, 3)
    except ValueError as error:
        if not any(words in str(error) for words in REFUSALS):
            raise
        return {"status": "refused"}
    if not finished and seconds < 0.9 * limit:  # Pyomo swallows Ctrl-C
        raise SystemExit(f"{run} was interrupted, or failed. It is not recorded.")
    status = "optimal" if finished else "time_limit"
    return {"status": status, "seconds": seconds, "objective": objective, "bound": bound, **work}


def disagreements(table: pd.DataFrame) -> pd.DataFrame:
    """The runs whose bound passes someone's solution, or whose optimum is outside the gap."""
    best = table.groupby(["family", "segments", "seed"]).objective.transform("min")
    bound = table[["bound", "first_bound", "root_bound"]].max(axis=1)
    is_off = (table.status == "optimal") & (table.objective > best + 1.01 * GAP * best.abs())
    return table[is_off | (bound > best + 1e-6 * best.abs())]


def machine(limit: float) -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return {
        "processor": names[0] if names else platform.processor(),
        "cores": os.cpu_count(),
        "system": platform.system(),
        "python": platform.python_version(),
        **{name: version(name) for name in ("pwl", "linopy", "highspy", "pyomo", "numpy")},
        "time_limit": limit,
    }


def save(rows: list[dict[str, Any]], path: Path) -> None:
    """In one step, so that an interruption cannot cut the file short."""
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(COUNTS, "Int64"))
    table.to_csv(draft := path.with_suffix(".part"), index=False, float_format="%.10g")
    draft.replace(path)


def earlier_runs(limit: float, again: list[str]) -> dict[Run, dict[str, Any]]:
    """Those of an unfinished benchmark. To time some contenders ``again``, those of the record."""
    if UNFINISHED.exists():
        path, setting, remedy = UNFINISHED, UNFINISHED.with_suffix(".json"), "Delete it"
    elif again:
        path, setting = RESULTS / "solving.csv", RESULTS / "machine.json"
        remedy = "Leave out --again"
    else:
        return {}
    if not setting.exists() or json.loads(setting.read_text()) != machine(limit):
        raise SystemExit(
            f"{path} is of another machine, time limit or versions. {remedy} to start anew."
        )
    kept = (row for row in pd.read_csv(path).to_dict("records") if row["contender"] not in again)
    return {Run(*(row[field] for field in Run._fields)): row for row in kept}


def record(runs: list[Run], limit: float, again: list[str]) -> None:
    done = earlier_runs(limit, again)
    setting = UNFINISHED.with_suffix(".json")
    setting.write_text(json.dumps(machine(limit), indent=2) + "\n")
    left = [run for run in runs if run not in done]
    for run in (bar := tqdm(left, initial=len(runs) - len(left), total=len(runs), unit="run")):
        bar.set_postfix_str(f"{run.family} {run.segments}: {run.contender}")
        done[run] = {**run._asdict(), "time_limit": limit, **time_one(run, limit)}
        save(list(done.values()), UNFINISHED)

    rows = [done[run] for run in runs]
    if len(wrong := disagreements(pd.DataFrame(rows, columns=COLUMNS))):
        raise SystemExit(f"These runs disagree with the others:\n{wrong.to_string()}")
    save(rows, RESULTS / "solving.csv")
    setting.replace(RESULTS / "machine.json")
    UNFINISHED.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds a solve")
    parser.add_argument(
        "--again",
        nargs="+",
        default=[],
        choices=CONTENDERS,
        metavar="CONTENDER",
        help="time these anew and keep the other results; to resume, leave this out",
    )
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.ERROR)
    for contender in ("pwl.solve", *PEERS, "sos2"):  # so that imports are not timed
        CONTENDERS[contender](families.transport(4, 0, nodes=2), options.time_limit)
    record(list(schedule.runs(published.FOLDER.is_dir())), options.time_limit, options.again)


if __name__ == "__main__":
    main()
