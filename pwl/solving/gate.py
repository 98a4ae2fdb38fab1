"""The gate on the way out: whether a point is a solution of the user's own model.

A point is first moved inside its bounds and its integers are rounded. So those hold exactly, and
whatever a tolerance let through shows as a broken constraint, or as distance from a curve.
"""

from dataclasses import dataclass, replace

import numpy as np

from pwl.data.arrays import first
from pwl.link.solution import distances
from pwl.linopy_bridge.reading import describe_entry
from pwl.solving.bounds import with_forced
from pwl.solving.program import INTEGER, Outcome
from pwl.solving.translation import Translation

TOLERANCE = 1e-6
_ADVICE = "Bring its largest and smallest numbers nearer together, for example by a smaller big M."


@dataclass(frozen=True, eq=False)
class Checked:
    outcome: Outcome
    """With the tidied point, and its own objective."""
    fault: str = ""
    """Empty if it passed."""
    remark: str = ""
    """Of a link that is off its curve because the user edited it."""


def check(translation: Translation, outcome: Outcome) -> Checked:
    assert outcome.values is not None
    program = translation.program
    values = program.tidied(outcome.values) + 0.0
    magnifies = np.abs(program.rows.data) > 1e3
    if program.kinds.any() and (program.kinds[program.rows.indices[magnifies]] != INTEGER).any():
        broken = program.part(np.flatnonzero(program.excess(values) > 0), slice(None))
        values = with_forced(broken, values).tidied(values)
    tidy = replace(outcome, values=values, objective=program.objective(values))
    if bad := first(~np.isfinite(values) | (program.lower > program.upper + TOLERANCE)):
        return Checked(tidy, f"The variable {_column(translation, *bad)} is outside its bounds.")
    fault, remark = _off_curve(translation, values)
    fault = (
        fault
        or _broken_row(translation, values, outcome.values)
        or _broken_indicator(translation, values)
    )
    return Checked(tidy, fault, remark)


def _off_curve(translation: Translation, values: np.ndarray) -> tuple[str, str]:
    solution, remark = translation.by_label(values), ""
    for block, record in translation.record_of.items():
        least = translation.least_size.get(block, 1.0)
        error = distances(block.graph, solution, translation.details[block], least).min(axis=1)
        if error.max() > TOLERANCE:
            link = record.entities.describe(
                f"link {record.name!r}", block.graph.rows[error.argmax()]
            )
            miss = f"The solution of {link} is off the curve by {error.max():.2g} of its range"
            if translation.is_as_built(block):
                advice = "Move far points in, and widen very short segments and gaps."
                if block.graph.has_data_for_x[error.argmax()]:
                    advice += " Here x is data: if it is meant to be on a breakpoint, round it."
                return f"{miss}. {advice}", ""
            remark = f"{miss}, for the link was relaxed or edited."
    return "", remark


def _broken_row(translation: Translation, values: np.ndarray, raw: np.ndarray) -> str:
    program, m = translation.program, translation.matrices
    excess = program.excess(values)
    rows = np.flatnonzero(excess > 1e-11)
    size = abs(program.rows[rows]) @ np.abs(values)
    # A row that was scaled down is still held to the user's units, as far as a solver can.
    unit = np.maximum(size.clip(1e-5, 1e-3), translation.row_scale[rows]).clip(max=1)
    # The weights of a link matter less than its distance from the curve.
    allowed = TOLERANCE * unit + np.where(translation.in_links[rows], TOLERANCE, 1e-12) * size
    if not (excess[rows] > allowed).any():
        return ""
    row = rows[(excess[rows] / allowed).argmax()]
    if row >= len(m.clabels):
        column = translation.about[row - len(m.clabels)]
        name = _column(translation, column)
        return f"The variable {name} breaks its set, or is not semi-continuous. Lower its bound."
    name, scaling = describe_entry(translation.model.constraints, m.clabels[row])
    amount = excess[row] / translation.row_scale[row] / scaling
    fault = f"The constraint {name} is broken by {amount:.3g}"
    moved = np.abs(program.rows[[row]].toarray()[0] * (values - raw))
    if moved.max() > excess[row] / 2:
        column = int(moved.argmax())
        how = "rounded" if program.kinds[column] == INTEGER else "held to its bounds"
        fault += f" once {_column(translation, column)} is {how}"
    return f"{fault}. {_ADVICE}"


def _broken_indicator(translation: Translation, values: np.ndarray) -> str:
    m = translation.matrices
    if m.indicator_A is None:
        return ""
    own = (values / translation.column_scale)[: len(m.vlabels)]
    over, size = m.indicator_A @ own - m.indicator_b, abs(m.indicator_A) @ np.abs(own)
    excess = np.maximum(over * (m.indicator_sense != ">"), -over * (m.indicator_sense != "<"))
    if bad := first(
        (own[m.indicator_binvar] == m.indicator_binval) & (excess > TOLERANCE + 1e-12 * size)
    ):
        switch = _column(translation, m.indicator_binvar[bad])
        return f"An indicator constraint on {switch} is broken by {excess[bad]:.3g}. {_ADVICE}"
    return ""


def _column(translation: Translation, column: int) -> str:
    labels = translation.matrices.vlabels
    known = 0 <= column < len(labels)
    return describe_entry(translation.model.variables, labels[column])[0] if known else "of a set"
