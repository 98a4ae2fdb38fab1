"""Comparing ``pwl.solve`` with the oracle. Run as a module, it tries a range of seeds.

python -m tests.solving.differential.judge 0 100000
"""

import gc
import math
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial

import pwl
from tests.solving.differential.cases import FULL, random_case
from tests.solving.differential.models import crowd, in_linopy
from tests.solving.differential.oracle import optimum

TOLERANCE = 1e-5
"""In the case's own units, where the detail of its curves is about 1."""


def judge(seed, solver="highs", crowded=None):
    """The status if the result is right; ``"inaccurate"``; or ``"WRONG: "`` and why.

    It is ``"start lost"`` if the optimum, given as a start with no time to solve, is not returned;
    and ``"refused"`` for a far point with a variable size. Unless told, half the seeds are
    ``crowded``, with each gap.
    """
    crowded = seed % 8 < 4 if crowded is None else crowded
    case, gap = random_case(seed), [1e-4, 0, 1e-4, 0.05][seed % 4]
    for column in case.columns:
        if column.kind == "semi" and solver != "highs":  # which linopy would refuse
            column.kind = "continuous"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            model, solution, start = in_linopy(case)
        except ValueError as error:
            if "far point, which a variable scale cannot take" not in str(error):
                raise
            return "refused"
        bystanders = crowd(model) if crowded else {}
        caught.clear()
        result = pwl.solve(model, gap=gap, solver=solver, start=start(case.start), progress=False)
    if [w.category for w in caught] != [pwl.ToleranceWarning] * (result.status == "inaccurate"):
        return f"WRONG: {result.status} with the warnings {[str(w.message) for w in caught]}"
    to_case = (-1 if case.maximise else 1) / case.unit
    objective, bound, best = result.objective * to_case, result.bound * to_case, optimum(case)
    slack = TOLERANCE * (1 + abs(best)) if math.isfinite(best) else 0

    def eased():
        """A point that is feasible only within the tolerance is as good an answer."""
        return optimum(case, ease=Fraction(1, 10**6))

    faults = {"bound": bound > best + slack}
    if result.status == "optimal":
        point = solution()
        cost = [float(a) * point[j] for j, a in case.cost.items()]
        faults |= {
            "point": not is_feasible(case, point),
            "objective": abs(sum(cost) - objective) > 1e-9 * (1 + sum(map(abs, cost))),
            "too good": objective < best - slack
            and objective < eased() - TOLERANCE * (1 + abs(objective)),
            "gap": not objective - bound <= gap * abs(objective) + TOLERANCE * (1 + abs(objective)),
        }
    elif result.status != "inaccurate":
        claimed = {"infeasible": math.inf, "unbounded": -math.inf}.get(result.status)
        faults["status"] = best != claimed and not (claimed == -math.inf == eased())
    if wrong := [name for name, fault in faults.items() if fault]:
        return f"WRONG: {wrong}, {result.status} at {objective}, bound {bound}, for {float(best)}"
    # A point that beats the optimum leans on the tolerance, and need not be found again.
    if seed >= FULL and result.status == "optimal" and objective >= best - slack:
        decided = {j for curve in case.curves for j in (curve.y, curve.switch)}
        kept = start({j: value for j, value in enumerate(point) if j not in decided})
        with warnings.catch_warnings(action="ignore", category=pwl.ToleranceWarning):
            again = pwl.solve(model, gap=0, start=kept | bystanders, time_limit=0)
        if not again.objective * to_case <= objective + TOLERANCE * (1 + abs(objective)):
            return "start lost"
        if not is_feasible(case, solution()):
            return "WRONG: the point made from a start"
    return result.status


def is_feasible(case, point):
    def within(low, value, high, size):
        return low - TOLERANCE - 1e-11 * size <= value <= high + TOLERANCE + 1e-11 * size

    for column, value in zip(case.columns, point, strict=True):
        if not (
            within(column.low, value, column.high, abs(value))
            or (column.kind == "semi" and abs(value) < TOLERANCE)
        ):
            return False
        if column.kind == "integer" and value % 1:
            return False
    for row in case.rows:
        terms = [float(a) * point[j] for j, a in row.terms.items()]
        if not within(row.low, sum(terms), row.high, sum(map(abs, terms))):
            return False
    for curve in case.curves:
        x, y = Fraction(point[curve.x]), Fraction(point[curve.y])
        is_off = curve.switch is not None and not point[curve.switch]
        near = TOLERANCE + 1e-10 * abs(x)

        def heights(start, end, x=x, near=near):
            """The least and greatest y that the segment takes near x."""
            (x0, y0), (x1, y1) = start, end
            ends = [min(max(x + side * Fraction(near), x0), x1) for side in (-1, 1)]
            return sorted(
                [y0 + (y1 - y0) * (at - x0) / (x1 - x0) for at in ends] if x0 < x1 else [y0, y1]
            )

        sizes = [0 if is_off else 1 if curve.scale is None else point[curve.scale]]
        if not (
            is_off or curve.scale is None or curve.scale in case.data
        ):  # it has a tolerance too
            fits = [x / u for piece in curve.pieces for u, _ in piece if u]
            sizes += [size for size in fits if abs(size - sizes[0]) <= TOLERANCE]
        segments = [segment for size in sizes for segment in _segments(curve, size)]
        bands = [heights(a, b) for a, b in segments if a[0] - near <= x <= b[0] + near]
        below, above = (math.inf if curve.sense == sense else 0 for sense in ("<=", ">="))
        if not any(within(low - below, y, high + above, 10 * abs(y)) for low, high in bands):
            return False
    return True


def _segments(curve, size):
    """At this size, and with open ends very far out."""
    found = []
    for (a, b), (left, right) in zip(curve.segments, curve.endless, strict=True):
        shares = -(10**30) * left, 1 + 10**30 * right
        found.append(
            [
                [Fraction(size) * (u + t * (v - u)) for u, v in zip(a, b, strict=True)]
                for t in shares
            ]
        )
    return found


def _guarded(seed, solver):
    try:
        return judge(seed, solver)
    except Exception as error:
        return f"WRONG: raised {error!r}"


if __name__ == "__main__":
    seeds, tally = range(int(sys.argv[1]), int(sys.argv[2])), Counter()
    gc.freeze()
    with ProcessPoolExecutor() as pool:
        verdicts = pool.map(partial(_guarded, solver=[*sys.argv, "highs"][3]), seeds, chunksize=20)
        for seed, verdict in zip(seeds, verdicts, strict=True):
            tally[verdict.split(":")[0]] += 1
            if verdict.startswith(("WRONG", "inaccurate", "start")):
                print(seed, verdict, flush=True)
    print(dict(tally))
    sys.exit("WRONG" in tally)
