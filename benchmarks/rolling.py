"""What a start saves over a week of rolling daily models: ``python -m benchmarks.rolling``.

Each day plans 48 hours, of which the first 24 were planned the day before. Yesterday's output and
commitment in those hours are the start.
"""

import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from tqdm import tqdm

import pwl
from benchmarks import families
from benchmarks.problems import Dispatch
from pwl.book.measurements import RESULTS

DAYS, HORIZON, GAP, LIMIT = 7, 48, 1e-3, 10
SEEDS, METHODS = [100, 101], ["auto", "incr"]
FLEETS = {
    "independent hours": partial(families.day, 8, units=20),
    "ramps": partial(families.day_with_ramps, 4, units=10),
    "on/off": partial(families.day_on_off, 4, units=20),
}


def week(day: Dispatch, seed: int) -> Iterator[Dispatch]:
    """Each day's model. The load differs from day to day by up to 3%, and is known in advance."""
    noise = np.random.default_rng([seed, 2]).uniform(0.97, 1.03, (DAYS + 1, 24))
    load = (day.demand * noise).ravel()
    for today in range(DAYS):
        yield replace(day, demand=load[24 * today :][:HORIZON])


def overlap(model: linopy.Model) -> dict[str, xr.DataArray]:
    """The hours that tomorrow's model has too, under its labels for them."""
    plan = {name: model[name].solution for name in ("mw", "on") if name in model.variables}
    return {name: values.shift(hour=-24) for name, values in plan.items()}


def link(m: linopy.Model, xs: Any, ys: Any, x: Any, y: Any, **options: Any) -> None:
    pwl.add(m, pwl.Curve(xs, ys), x, y, **options)


def one_week(fleet: str, method: str, seed: int) -> Iterator[dict[str, Any]]:
    """Every day but the first is solved both ways, and then again from its own solution."""
    yesterday = None
    for today, problem in enumerate(week(FLEETS[fleet](seed), seed), start=1):
        m = problem.in_linopy(partial(link, method=method))
        starts = {"none": None} | ({"yesterday": yesterday, "own": True} if yesterday else {})
        for name, start in starts.items():
            before = time.perf_counter()
            result = pwl.solve(m, gap=GAP, time_limit=LIMIT, start=start, threads=1, progress=False)
            seconds = round(time.perf_counter() - before, 3)
            run = {"fleet": fleet, "method": method, "seed": seed, "day": today, "start": name}
            found = {key: getattr(result, key) for key in ("status", "objective", "bound")}
            yield run | found | {"seconds": seconds}
        yesterday = overlap(m)


def main() -> None:
    warnings.simplefilter("ignore")
    weeks = list(product(FLEETS, METHODS, SEEDS))
    table = pd.DataFrame([run for each in tqdm(weeks, unit="week") for run in one_week(*each)])
    for day, runs in table.groupby(["fleet", "seed", "day"]):
        if runs.bound.max() > runs.objective.min() * (1 + 1e-6):
            raise SystemExit(f"The runs disagree on {day}:\n{runs}")
    table.to_csv(RESULTS / "rolling.csv", index=False)


if __name__ == "__main__":
    main()
