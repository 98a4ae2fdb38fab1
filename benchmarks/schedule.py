"""Who is timed on what.

In the *contest* everyone runs on everything, at sizes that most can finish. The *hard* cases are
larger or published. They set ``pwl.solve`` against a few rivals, the same for every instance.
The *borderline* cases have curves of middling length, where the choice of ``auto`` is least clear.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import pwl
from benchmarks import families, published
from benchmarks.contenders import PEERS
from benchmarks.problems import Problem
from pwl.formulations import REGISTRY

# Seeds below 100 are for tuning, and for choosing sizes, so that these stay a fair test.
SEEDS = range(100, 105)

GENERAL = [method for method in pwl.METHODS if method != "lp"]
ON_CURVES = ["pwl.solve", *PEERS, "auto", *GENERAL]
ON_GRIDS = ["pwl.solve", "auto", *(method for method in GENERAL if REGISTRY[method].surface)]
ON_MESHES = [name for name in ON_GRIDS if name not in GENERAL or not REGISTRY[name].needs_grid]
CHOICES = ["mc", "incr", "log"]
RIVALS = ["pwl.solve", "linopy", *CHOICES]


@dataclass(frozen=True)
class Family:
    generate: Callable[[int, int], Problem]
    """From a number of segments and a seed."""
    segments: Sequence[int]
    contenders: Sequence[str] = tuple(ON_CURVES)
    seeds: Sequence[int] = SEEDS
    """For published instances, their numbers."""
    needs_data: bool = False


def _real(fleet: Callable[[int, int], Problem], units: int, who: Sequence[str]) -> Family:
    return Family(lambda _, seed: fleet(units, seed), [4], who, needs_data=True)


def _reservoirs(hours: int, who: Sequence[str]) -> Family:
    return Family(lambda segments, seed: families.reservoirs(hours, seed, 3, segments), [12], who)


def _shrinking(generate: Callable[[int, int, int], Problem], sizes: dict[int, int]) -> Family:
    """With fewer curves as they get longer. ``sizes`` is by number of segments."""
    return Family(lambda segments, seed: generate(segments, seed, sizes[segments]), list(sizes))


CONTEST = {
    "transport": _shrinking(families.transport, {4: 6, 16: 5, 64: 4}),
    "transport with jumps": Family(families.transport_with_jumps, [4]),
    "fixed charge": Family(
        lambda _, seed: families.fixed_charge(9, seed), [1], [*ON_CURVES, "by hand"]
    ),
    "plant location": Family(families.plant_location, [4]),
    "valve point": _shrinking(families.valve_point, {16: 20, 64: 20, 256: 10}),
    "day": Family(partial(families.day, units=10), [8]),
    "day with >=": Family(partial(families.day_with_inequality, units=10), [8]),
    "day with ramps": Family(partial(families.day_with_ramps, units=6), [4]),
    "day on/off": Family(partial(families.day_on_off, units=6), [4]),
    "real units with ramps": _real(published.heat_rates_with_ramps, 6, ON_CURVES),
    "real units on/off": _real(published.heat_rates_on_off, 8, ON_CURVES),
    "reservoirs": _reservoirs(12, ON_CURVES),
    "convex fleet": Family(families.convex_fleet, [8], [*ON_CURVES, "lp"]),
    "two commodities": Family(partial(families.two_commodities, nodes=4), [4, 8], ON_GRIDS),
    "two commodities, no grid": Family(families.two_commodities_with_a_hole, [4, 12], ON_MESHES),
}
HARD = {
    "40 real units with ramps": _real(published.heat_rates_with_ramps, 40, RIVALS),
    "14 real units on/off": _real(published.heat_rates_on_off, 14, RIVALS),
    "20 real units on/off": _real(published.heat_rates_on_off, 20, RIVALS),
    "reservoirs for 24 hours": _reservoirs(24, RIVALS),
    "reservoirs for 72 hours": _reservoirs(72, RIVALS),
    "published transport": Family(published.transport, [8], RIVALS, range(1, 6), True),
    "published valve point": Family(published.valve_point, [256], RIVALS, [13, 40], True),
    "published fixed charge": Family(
        lambda _, number: published.fixed_charge(published.fixed_charge_names()[number - 1]),
        [1],
        ["pwl.solve", "by hand"],
        range(1, 15),
        True,
    ),
    "published two commodities": Family(
        published.two_commodities, [4], ON_GRIDS, range(1, 6), True
    ),
}
BORDERLINE = {
    "day of longer curves": Family(partial(families.day, units=3), [48], CHOICES),
    "reservoirs with longer curves": Family(
        lambda segments, seed: families.reservoirs(5, seed, 3, segments), [48], CHOICES
    ),
    "valve point of other lengths": Family(families.valve_point, [40, 80], CHOICES),
}
FAMILIES = CONTEST | HARD | BORDERLINE


class Run(NamedTuple):
    family: str
    segments: int
    seed: int
    contender: str

    def problem(self) -> Problem:
        return FAMILIES[self.family].generate(self.segments, self.seed)


def runs(has_data: bool) -> Iterator[Run]:
    """An instance's contenders run back to back, so a slow hour of the machine slows them all."""
    for name, family in FAMILIES.items():
        if has_data or not family.needs_data:
            for segments in family.segments:
                for seed in family.seeds:
                    yield from (Run(name, segments, seed, who) for who in family.contenders)
