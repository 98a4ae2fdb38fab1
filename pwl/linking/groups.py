"""Curves of very different lengths, linked in groups so that the short ones are not padded.

linopy holds a variable as a dense array, so one long curve makes room for as many points in all.
"""

import numpy as np

from pwl.curve import Curve
from pwl.linking.operands import Operands

# Groups are made if padding would multiply the segments by more than WASTE, to more than LARGE.
WASTE, LARGE = 8, 1_000_000


def is_ragged(operands: Operands) -> bool:
    counts = operands.f._cell_counts
    padded = operands.entities.size * counts.max()
    return isinstance(operands.f, Curve) and counts.max() > WASTE * counts.mean() and padded > LARGE


def by_length(operands: Operands) -> dict[int, np.ndarray]:
    """Positions among the linked entities, under the most segments that they have, rising.

    Empty if they would all be in one group.
    """
    counts = operands.f._cell_counts[operands.rows[operands.f._noun][operands.linked]]
    rank = np.floor(np.log(counts) / np.log(WASTE))
    groups = [np.flatnonzero(rank == each) for each in np.unique(rank)]
    return {int(counts[group].max()): group for group in groups if len(groups) > 1}
