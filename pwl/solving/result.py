"""What ``pwl.solve`` returns, and how its gap is measured."""

import math
from dataclasses import dataclass, field
from typing import Self

from pwl.typing import Status

# Differences in the objective below this are taken for rounding.
ABSOLUTE_GAP = 1e-7


def relative_gap(objective: float, bound: float) -> float:
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    if objective - bound <= ABSOLUTE_GAP:
        return 0.0
    return (objective - bound) / abs(objective) if objective else math.inf


@dataclass(frozen=True)
class Result:
    """What :func:`solve` found."""

    status: Status
    """``"optimal"``, ``"infeasible"``, ``"unbounded"``, ``"time_limit"`` for any limit, or
    ``"inaccurate"`` if the numbers defeated the solver: then ``reason`` says where."""
    objective: float
    """Of the best point found; NaN if there is none."""
    bound: float
    """No solution is better than this. NaN if infeasible; infinite if nothing is proven."""
    gap: float
    """``|objective - bound| / |objective|``; 0 if they agree to 1e-7, infinite with no point."""
    reason: str = field(default="", compare=False)
    """What is at fault, if the result is inaccurate, or a curve makes the model infeasible."""

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in vars(self).items() if value != "")
        return f"Result({', '.join(shown)})"

    @classmethod
    def of(
        cls, status: Status, objective: float, bound: float, to_user: float, reason: str
    ) -> Self:
        """From the values of a minimisation, which ``to_user`` converts to the user's."""
        return cls(
            status,
            float(objective * to_user) + 0.0 if objective < math.inf else math.nan,
            math.nan if status == "infeasible" else float(bound * to_user) + 0.0,
            float(relative_gap(objective, bound)),
            reason,
        )
