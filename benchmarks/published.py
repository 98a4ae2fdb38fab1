"""Published instances, which are not distributed here.

They are read from the folder that ``PWL_DATA`` names, or else from ``benchmarks/data``. It holds
CSV files; the readers below show their columns.
"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.families import daily_swing
from benchmarks.problems import Dispatch, FixedCharge, Transport, TwoCommodities

FOLDER = Path(os.environ.get("PWL_DATA", Path(__file__).parent / "data"))


def table(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv")


def transport(segments: int, network: int) -> Transport:
    """The 10 x 10 instances of Vielma, Ahmed and Nemhauser (2010)."""
    nodes = table("transport_1d_nodes").query(f"network == {network}")
    arcs = table(f"transport_1d_k{segments}").query(f"network == {network}")
    arcs = arcs.sort_values(["source", "sink", "point"])
    flow, cost = (arcs[c].to_numpy(float).reshape(10, 10, -1) for c in ("flow", "cost"))
    return Transport(nodes.supply.to_numpy(float), nodes.demand.to_numpy(float), flow, cost)


def two_commodities(segments: int, network: int) -> TwoCommodities:
    """Their 5 x 5 instances with two commodities."""
    nodes = table("transport_2d_nodes").query(f"k == {segments} and network == {network}")
    arcs = table(f"transport_2d_k{segments}").query(f"network == {network}")
    arcs = arcs.sort_values(["source", "sink", "x", "y"])
    shape = (5, 5, segments + 1, segments + 1)
    x, y, cost = (arcs[column].to_numpy(float).reshape(shape) for column in ("x", "y", "cost"))
    supply, demand = nodes.supply.to_numpy(float), nodes.demand.to_numpy(float)
    return TwoCommodities(supply, demand, x[..., 0], y[..., 0, :], cost)


def fixed_charge_names() -> list[str]:
    return sorted(set(table("fixed_charge_nodes").instance))


def fixed_charge(name: str) -> FixedCharge:
    """An instance of Mittelmann's set, such as ``ran10x10a``."""
    nodes = table("fixed_charge_nodes").query(f"instance == '{name}'").sort_values("node")
    arcs = table("fixed_charge_arcs").query(f"instance == '{name}'").sort_values(["source", "sink"])
    supply, demand = (nodes.amount[nodes.kind == k].to_numpy(float) for k in ("source", "sink"))
    charge, price = (
        arcs[column].to_numpy(float).reshape(len(supply), -1)
        for column in ("fixed_cost", "unit_cost")
    )
    return FixedCharge.of(supply, demand, charge, price)


def heat_rates(units: int, seed: int, hours: int = 24) -> Dispatch:
    """A random fleet of real thermal units, from RTS-GMLC's tables, that burns the least fuel."""
    rng = np.random.default_rng(seed)
    fleet = table("us_unit_heat_rates").sample(units, random_state=rng)
    mw = np.linspace(fleet.mw_min, fleet.mw_max, 5, axis=1)
    low, high = mw[:, 0].sum(), mw[:, -1].sum()
    demand = low + (0.5 + 0.35 * daily_swing(rng, hours)) * (high - low)
    return Dispatch(mw, mw * fleet.filter(like="hr_").to_numpy(), demand)


def heat_rates_with_ramps(units: int, seed: int) -> Dispatch:
    """Output may change by 15% of capacity an hour."""
    problem = heat_rates(units, seed)
    return replace(problem, ramp=0.15 * problem.mw[:, -1])


def heat_rates_on_off(units: int, seed: int) -> Dispatch:
    """A start costs an hour at minimum output, and the reserve is a tenth."""
    problem = heat_rates(units, seed)
    load = 0.6 + 0.25 * daily_swing(np.random.default_rng([seed, 1]), 24)
    demand = load * problem.mw[:, -1].sum()
    return replace(problem, demand=demand, start_cost=problem.cost[:, 0], reserve=0.1)


def valve_cost(unit: pd.Series, mw: np.ndarray) -> np.ndarray:
    ripple = np.abs(unit.valve_amp * np.sin(unit.valve_freq * (unit.p_min - mw)))
    return unit.const + unit.lin * mw + unit.quad * mw**2 + ripple


def valve_point(segments: int, units: int) -> Dispatch:
    """The 13-unit system at 1,800 MW or the 40-unit one at 10,500 MW, on an even grid."""
    fleet = [unit for _, unit in table(f"valve_point_{units}").iterrows()]
    mw = np.array([np.linspace(unit.p_min, unit.p_max, segments + 1) for unit in fleet])
    cost = np.array([valve_cost(unit, row) for unit, row in zip(fleet, mw, strict=True)])
    return Dispatch(mw, cost, np.array([{13: 1800.0, 40: 10500.0}[units]]))
