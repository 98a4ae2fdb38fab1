"""What the attempts at a model have shown so far, and the verdict that follows.

Invariants: the best point has passed the gate. A bound counts only while no such point beats it.
"""

from dataclasses import replace

import numpy as np

from pwl.solving.gate import Checked, check
from pwl.solving.program import Outcome
from pwl.solving.result import ABSOLUTE_GAP
from pwl.solving.translation import Translation
from pwl.typing import Status


class Findings:
    def __init__(
        self, translation: Translation, gap: float, absolute_gap: float, duals: bool
    ) -> None:
        self.translation, self.gap, self.duals = translation, gap, duals
        self.absolute_gap = max(absolute_gap, ABSOLUTE_GAP)
        self.best: Checked | None = None
        self.rejected: Checked | None = None
        self.last_resort: Outcome | None = None
        """A point that holds only within the tolerances, in case no better one is found."""
        self.doubtful_start: Outcome | None = None
        """Likewise a start, which counts only if the model is not settled without it."""
        self.trouble = ""
        """Why a solver gave up."""
        self.vouched = np.inf
        """The objective of a point that a solver called optimal, though it gave no bound."""
        self._terms = 0.0  # the size of those in the best point's objective, which may cancel
        self._bounds: list[float] = []

    @property
    def objective(self) -> float:
        return self.best.outcome.objective if self.best else np.inf

    @property
    def point(self) -> np.ndarray | None:
        return self.best.outcome.values if self.best else None

    @property
    def bound(self) -> float:
        """Infinite if the model is infeasible."""
        ceiling = self.objective + 1e-6 * (1 + abs(self.objective)) + 1e-15 * self._terms
        bound = max((b for b in self._bounds if b <= ceiling), default=-np.inf)
        return self.objective if bound >= self.objective - 1e-14 * self._terms else bound

    @property
    def cutoff(self) -> float:
        """A bound this high meets the gap."""
        if not self.best:
            return np.inf
        absolute_gap = self.absolute_gap
        if self.translation.fragile and absolute_gap == ABSOLUTE_GAP and self._terms:
            # A far point may have shrunk the whole objective to less than that.
            absolute_gap *= min(max(self._terms, 1 / abs(self.translation.to_user)), 1)
        return self.objective - max((self.gap + 1e-9) * abs(self.objective), absolute_gap)

    @property
    def priced(self) -> bool:
        """False if duals were asked for, and the best point has none."""
        return not (self.duals and self.best and self.best.outcome.duals is None)

    @property
    def settled(self) -> bool:
        vouched = abs(self.objective - self.vouched) <= 1e-6 * (1 + abs(self.objective)) < np.inf
        return (self.bound >= self.cutoff or vouched) and self.priced

    def offer(self, outcome: Outcome) -> bool:
        """Whether a point passes the gate. It is kept if it is the best."""
        if outcome.values is None:
            return False
        checked = check(self.translation, outcome)
        if checked.fault:
            self.rejected = checked
            return False
        # Prices are worth a rounding error in the objective.
        prices = [c is not None and c.outcome.duals is not None for c in (checked, self.best)]
        allowance = (
            self.duals * (prices[0] - prices[1]) * 1e-6 * (1 + abs(checked.outcome.objective))
        )
        if checked.outcome.objective - allowance < self.objective:
            self.best = checked
            self._terms = np.abs(self.translation.program.cost * outcome.values).sum()
        return True

    def claim(self, bound: float, overrules: bool = False) -> None:
        self._bounds = [bound] if overrules else [*self._bounds, bound]

    def verdict(self, at_limit: bool) -> tuple[Outcome, str]:
        """The outcome to report, and what to warn of."""
        if self.bound == np.inf:
            return Outcome("infeasible"), ""
        if self.best and (self.settled or at_limit):
            status: Status = "optimal" if self.settled else "time_limit"
            return replace(self.best.outcome, status=status, bound=self.bound), self.best.remark
        if at_limit:
            return Outcome("time_limit", bound=self.bound), ""
        cause = self.rejected.fault if self.rejected else self.trouble
        cause = cause or "Move far points in, and make big Ms and very large bounds smaller."
        if self.best:
            lack = "priced" if self.bound >= self.cutoff else "proven optimal"
            reason = f"The solution is feasible, but could not be {lack}. "
            reason += f"A better point failed: {cause}" if self.rejected else cause
            return replace(self.best.outcome, status="inaccurate", bound=self.bound), reason
        shown = self.rejected.outcome if self.rejected else Outcome("inaccurate")
        # With no solution to its name, the solver is not believed about a bound either.
        return replace(shown, status="inaccurate", bound=-np.inf, duals=None), cause
