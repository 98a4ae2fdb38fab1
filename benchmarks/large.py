"""Time and memory of ``pwl.solve`` on large models: ``python -m benchmarks.large``.

Each run has a fresh process. ``megabytes`` is its peak, of which Python and the libraries, Pyomo
among them, took ``megabytes_before``. The year has real heat rates, and so needs the published
instances.
"""

import multiprocessing
import resource
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from tqdm import tqdm

import pwl
from benchmarks import families, published
from benchmarks.contenders import GAP, with_pwl
from benchmarks.problems import Problem
from benchmarks.schedule import SEEDS
from pwl.book.measurements import RESULTS

LIMIT = 60
MODELS: dict[str, Callable[[int], Problem]] = {
    "876 hours": partial(published.heat_rates, 30, hours=876),
    "8,760 hours": partial(published.heat_rates, 30, hours=8760),
    "1,000 segments": partial(families.valve_point, 1000, units=100),
    "10,000 segments": partial(families.valve_point, 10_000, units=100),
    "one long curve": partial(families.one_long_curve, 10_000),
}
SHORT_LIMITS = [("8,760 hours", limit) for limit in (2, 5, 8)]


def peak_megabytes() -> int:
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6)


def measure(name: str, limit: float, seed: int) -> dict[str, Any]:
    pwl.solve(with_pwl(families.valve_point(4, 0), "auto"))  # so that imports are not timed
    before, problem, start = peak_megabytes(), MODELS[name](seed), time.perf_counter()
    model, built = with_pwl(problem, "auto"), time.perf_counter()
    result = pwl.solve(model, gap=GAP, time_limit=limit, threads=1, progress=False)
    return {
        "model": name,
        "time_limit": limit,
        "seed": seed,
        "build": round(built - start, 2),
        "solve": round(time.perf_counter() - built, 2),
        "megabytes": peak_megabytes(),
        "megabytes_before": before,
        "status": result.status,
        "gap": result.gap,
    }


def main() -> None:
    cases = [*((name, LIMIT) for name in MODELS), *SHORT_LIMITS]
    cases = [case for case in cases if published.FOLDER.is_dir() or "hours" not in case[0]]
    runs = [(*case, seed) for seed in SEEDS for case in cases]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        table = pd.DataFrame([pool.apply(measure, run) for run in tqdm(runs, unit="run")])
    table.to_csv(RESULTS / "large.csv", index=False)
    print(table.to_string(index=False))


if __name__ == "__main__":
    main()
