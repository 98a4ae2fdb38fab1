"""``active``: an expression that must be 0 or 1."""

from collections.abc import Callable

import linopy
import numpy as np

from pwl.data.arrays import first
from pwl.linopy_bridge.reading import Entries, by_label, is_integer, kind_of
from pwl.rows.algebra import Linear


def require_integers(model: linopy.Model, active: Entries) -> None:
    for name in sorted(active.owners):
        if not is_integer(model.variables[name]):
            raise ValueError(
                f"active must be 0 or 1, but the variable {name!r} is continuous. Declare it "
                "with binary=True; you can relax it after linking."
            )


def read_switch(
    model: linopy.Model, active: Entries, rows: np.ndarray, describe: Callable[[str, int], str]
) -> Linear:
    """These rows of ``active``, of which -1 is one that it lacks."""
    if bad := first((rows < 0) | ~active.present[rows]):
        raise ValueError(
            f"{describe('active has no entry', *bad)}. Give every entity a switch (one fixed at 1 "
            "is always on), or link the others in a separate call."
        )
    switch = Linear.of_entries(active, rows)
    low, high, unit_steps = switch_range(model, switch)
    several = (active.labels[rows] >= 0).sum(axis=1) > 1
    fits = np.where(several, (low <= 1) & (high >= 0), (low >= 0) & (high <= 1))
    if bad := first(~(fits & unit_steps)):
        raise ValueError(
            f"{describe('active', *bad)} can take values other than 0 and 1, from {low[bad]:g} to "
            f"{high[bad]:g}. Use a binary, or a sum of binaries."
        )
    return switch


def switch_range(
    model: linopy.Model, switch: Linear, declared: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The bounds on ``active``, and whether it moves in steps of one from a whole number.

    ``declared`` asks for bounds that hold however those of the variables are changed.
    """
    c, labels, constant = switch.dense(switch.shape)
    c = np.where(labels < 0, 0, c)
    bounds = [by_label(model, switch.owners, field)[labels] for field in ("lower", "upper")]
    if declared:
        binaries = [name for name in switch.owners if kind_of(model.variables[name]) == "binary"]
        is_binary = ~np.isnan(by_label(model, binaries, "lower")[labels])
        bounds = [np.where(is_binary, 0, -np.inf), np.where(is_binary, 1, np.inf)]
    ends = [c * np.where(c == 0, 0, bound) for bound in bounds]
    unit_steps = np.isin(c, (-1, 0, 1)).all(axis=1) & (constant % 1 == 0)
    low, high = np.minimum(*ends).sum(axis=1), np.maximum(*ends).sum(axis=1)
    return low + constant, high + constant, unit_steps
