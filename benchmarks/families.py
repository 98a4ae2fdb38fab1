"""Seeded generators of benchmark problems. Each takes a size and a seed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from benchmarks.problems import (
    Dispatch,
    FixedCharge,
    PlantLocation,
    Reservoirs,
    Transport,
    TwoCommodities,
)


def _network(rng: np.random.Generator, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    supply = rng.integers(8, 30, nodes)
    demand = 4 + rng.multinomial(supply.sum() - 4 * nodes, rng.dirichlet(np.full(nodes, 6.0)))
    return supply.astype(float), demand.astype(float)


def transport(segments: int, seed: int, nodes: int = 8) -> Transport:
    """Concave arc costs, by the recipe of Vielma, Ahmed and Nemhauser (2010)."""
    rng = np.random.default_rng(seed)
    supply, demand = _network(rng, nodes)
    quarters = np.sort(rng.uniform(size=(nodes, nodes, 5)))
    quarters[..., 0], quarters[..., -1] = 0, 1
    share = np.apply_along_axis(
        lambda cuts: np.interp(np.linspace(0, 4, segments + 1), range(5), cuts), -1, quarters
    )
    flow = share * np.minimum.outer(supply, demand)[..., None]
    slopes = -np.sort(-rng.uniform(0.001, 2, (nodes, nodes, segments)))
    cost = np.cumsum(np.pad(slopes * np.diff(flow), ((0, 0), (0, 0), (1, 0))), axis=-1)
    return Transport(supply, demand, flow, cost)


def transport_with_jumps(segments: int, seed: int) -> Transport:
    """The same on 5 x 5, with a jump of 10 to 50 on leaving each breakpoint, zero included."""
    smooth = transport(segments, seed, nodes=5)
    jumps = np.random.default_rng([seed, 1]).uniform(10, 50, smooth.cost[..., 1:].shape)
    flow, cost = (np.repeat(v, 2, axis=-1)[..., :-1] for v in (smooth.flow, smooth.cost))
    cost[..., 1:] += np.repeat(jumps.cumsum(axis=-1), 2, axis=-1)
    return replace(smooth, flow=flow, cost=cost)


def fixed_charge(nodes: int, seed: int) -> FixedCharge:
    """An arc costs 50 to 250 to open, and then 1 to 10 a unit."""
    rng = np.random.default_rng(seed)
    supply, demand = _network(rng, nodes)
    charge, price = (rng.integers(*span, (nodes, nodes)) for span in [(50, 251), (1, 11)])
    return FixedCharge.of(supply, demand, charge, price)


def plant_location(segments: int, seed: int, plants: int = 10, towns: int = 18) -> PlantLocation:
    """Haulage costs the distance times a root of the load. A third of the plants would do."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(10, 50, towns).astype(float)
    capacity = np.round(rng.uniform(2, 4, plants) * demand.sum() / plants)
    distance = np.linalg.norm(
        rng.uniform(size=(plants, 1, 2)) - rng.uniform(size=(towns, 2)), axis=2
    )
    flow = np.minimum.outer(capacity, demand)[..., None] * np.linspace(0, 1, segments + 1)
    cost = 40 * (0.1 + distance[..., None]) * flow ** rng.uniform(0.5, 0.7, (plants, towns, 1))
    return PlantLocation(capacity, rng.uniform(15, 25, plants) * capacity**0.5, demand, flow, cost)


def valve_point(segments: int, seed: int, units: int = 20) -> Dispatch:
    """One hour of units whose cost is a parabola plus a rectified sine, on an even grid."""
    rng = np.random.default_rng(seed)

    def draw(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, (units, 1))

    low = draw(30, 120)
    mw = low + draw(120, 450) * np.linspace(0, 1, segments + 1)
    ripple = np.abs(draw(100, 300) * np.sin(draw(0.035, 0.085) * (mw - low)))
    cost = draw(100, 600) + draw(7, 9) * mw + draw(0.0003, 0.005) * mw**2 + ripple
    return Dispatch(mw, cost, np.array([0.4 * low.sum() + 0.6 * mw[:, -1].sum()]))


def one_long_curve(units: int, seed: int, points: int = 1000) -> Dispatch:
    """One hour of units with 3 points each, and one more unit with ``points``."""
    short, long = valve_point(2, seed, units), valve_point(points - 1, seed + 1, 1)
    mw, cost = np.full((2, units + 1, points), np.nan)
    mw[:-1, :3], cost[:-1, :3], mw[-1], cost[-1] = short.mw, short.cost, long.mw, long.cost
    return Dispatch(mw, cost, short.demand + long.demand)


def daily_swing(rng: np.random.Generator, hours: int) -> np.ndarray:
    """From about -1 at three in the morning to about 1 in the afternoon."""
    return rng.uniform(-0.1, 0.1, hours) - np.cos((np.arange(hours) - 3) * np.pi / 12)


def day(segments: int, seed: int, units: int = 30) -> Dispatch:
    """24 hours of units whose marginal cost wanders up and down by a fifth."""
    rng = np.random.default_rng(seed)
    high = rng.uniform(100, 500, (units, 1))
    mw = high * (1 - rng.uniform(0.55, 0.7, (units, 1)) * np.linspace(1, 0, segments + 1))
    price = rng.uniform(20, 35, (units, 1))
    slopes = price * rng.uniform(0.8, 1.2, (units, segments))
    cost = np.cumsum(np.hstack([1.15 * price * mw[:, :1], slopes * np.diff(mw)]), axis=1)
    return Dispatch(mw, cost, (0.68 + 0.2 * daily_swing(rng, 24)) * high.sum())


def day_with_inequality(segments: int, seed: int, units: int = 30) -> Dispatch:
    """The same, linked with ``>=``."""
    return replace(day(segments, seed, units), sense=">=")


def day_with_ramps(segments: int, seed: int, units: int = 30) -> Dispatch:
    """The same, and output may change by 30% of capacity an hour."""
    problem = day(segments, seed, units)
    return replace(problem, ramp=0.3 * problem.mw[:, -1])


def day_on_off(segments: int, seed: int, units: int = 10) -> Dispatch:
    """Units without ramps that may be off; a start costs an hour at minimum output."""
    problem = day(segments, seed, units)
    return replace(problem, start_cost=problem.cost[:, 0])


def convex_fleet(segments: int, seed: int) -> Dispatch:
    """A day of 200 units with rising marginal costs, linked with ``>=``."""
    problem = day(segments, seed, units=200)
    slopes = np.sort(np.diff(problem.cost) / np.diff(problem.mw))
    cost = np.cumsum(np.hstack([problem.cost[:, :1], slopes * np.diff(problem.mw)]), axis=1)
    return replace(problem, cost=cost, sense=">=")


def reservoirs(hours: int, seed: int, dams: int = 3, segments: int = 12) -> Reservoirs:
    """Each dam has three turbines, so its power rises in three waves. It stores a few hours."""
    rng = np.random.default_rng(seed)
    most, share = rng.uniform(80, 140, (dams, 1)), np.linspace(0, 1, segments + 1)
    waves = rng.uniform(0.025, 0.045, (dams, 1)) * np.sin(5.5 * np.pi * share)
    power = most * rng.uniform(0.5, 1.2, (dams, 1)) * (share - 0.12 * share**2 - waves)
    inflow = np.where(np.arange(dams) == 0, rng.uniform(35, 50), rng.uniform(3, 10, dams))
    price = 50 + 15 * daily_swing(rng, hours) + rng.normal(0, 3, hours)
    return Reservoirs(most * share, power, most[:, 0] * rng.uniform(2, 5, dams), inflow, price)


def two_commodities(segments: int, seed: int, nodes: int = 5) -> TwoCommodities:
    """Two goods on one network; an arc's cost is concave in a random mix of the two."""
    rng = np.random.default_rng(seed)
    supply, demand = _network(rng, nodes)
    lines = np.minimum.outer(supply, demand)[..., None] * np.linspace(0, 1, segments + 1)
    price, mix, power = (
        rng.uniform(*span, (nodes, nodes, 1, 1)) for span in [(1, 3), (0.3, 0.7), (0.4, 0.8)]
    )
    load = np.hypot(mix * lines[..., :, None], (1 - mix) * lines[..., None, :])
    return TwoCommodities(supply, demand, lines, lines, price * load**power)


def two_commodities_with_a_hole(segments: int, seed: int, nodes: int = 3) -> TwoCommodities:
    """No arc can be full of the first good alone, so the grid lacks a corner."""
    problem = two_commodities(segments, seed, nodes)
    problem.cost[..., -1, 0] = np.nan
    return problem
