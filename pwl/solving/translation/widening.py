"""Noticing that a bound was widened after a link was built on it."""

import re

import linopy
import numpy as np

from pwl.data.arrays import first
from pwl.linopy_bridge.reading import describe_entry
from pwl.rows import limits
from pwl.solving.bounds import RowsAtMost
from pwl.solving.program import Program

Ranges = dict[re.Match[str], tuple[int, int]]


def built_on(model: linopy.Model) -> Ranges:
    """The range of labels of each constraint in which a link records a bound."""
    names = (limits.NAME.fullmatch(str(name)) for name in model.constraints)
    return {name: model.constraints[name.string].range for name in names if name}


def refuse_widened_bounds(
    model: linopy.Model, recorded: Ranges, program: Program, labels: np.ndarray
) -> None:
    """A link's limits must cut off nothing that the bounds allow. ``labels`` are the rows'."""
    for limit, (start, end) in recorded.items():
        own = np.flatnonzero((start <= labels) & (labels < end))
        rows = RowsAtMost(program.rows[own], program.row_lower[own], program.row_upper[own])
        ends = np.where(rows.positive, program.upper[rows.column], program.lower[rows.column])
        terms = rows.coefficient * ends
        most, size = (np.bincount(rows.row, v, len(rows.limit)) for v in (terms, np.abs(terms)))
        if bad := first((most == np.inf) | (most > rows.limit + 1e-12 * size)):
            row = describe_entry(model.constraints, labels[own[bad]])[0]
            raise ValueError(
                f"The bounds of {limit['symbol']} were widened after the link {limit['link']!r} "
                f"was built on them: its constraint {row} would cut off what they now allow. Call "
                "link.remove() and add it again, or set the widest bounds before you link."
            )
