"""Random small models, in exact numbers near 1 and with a unit for each column and row."""

import random
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from math import inf

import pwl

NAMED = [method for method in pwl.METHODS if method != "lp"]
SCALED = ["sos2", "cc", "dcc", "log", "dlog", "auto"]
FULL = 1_000_000
"""From this seed on, cases also have open ends, sizes, data, starts and other ways to be built."""


@dataclass
class Column:
    kind: str
    low: object = -inf
    high: object = inf
    unit: float = 1.0


@dataclass
class Row:
    terms: dict
    low: object
    high: object
    unit: float


@dataclass
class Curve:
    pieces: list
    vertical: bool
    sense: str
    x: int
    y: int
    switch: int | None
    scale: int | None = None
    open: tuple = (False, False)
    made_by: str = "pieces"

    @property
    def segments(self):
        found = [
            pair for piece in self.pieces for pair in pairwise(piece * (1 + (len(piece) == 1)))
        ]
        for before, after in pairwise(self.pieces):
            if self.vertical and before[-1][0] == after[0][0]:
                found.append((before[-1], after[0]))
        return found

    @property
    def endless(self):
        """Whether each segment runs on to the left, and to the right."""
        first, last = tuple(self.pieces[0][:2]), tuple(self.pieces[-1][-2:])
        return [(self.open[0] and s == first, self.open[1] and s == last) for s in self.segments]


@dataclass
class Case:
    method: str
    maximise: bool
    unit: float = 1.0
    cost: dict = field(default_factory=dict)
    columns: list = field(default_factory=list)
    curves: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    data: set = field(default_factory=set)
    """Fixed columns, which a link is given as numbers."""
    habits: set = field(default_factory=set)
    """Ways to write the links that do not change what they mean."""
    start: dict = field(default_factory=dict)

    def add(self, *column):
        self.columns.append(Column(*column))
        return len(self.columns) - 1


def random_case(seed):
    rng = random.Random(seed)
    case = Case(rng.choice(NAMED) if rng.random() < 0.4 else "auto", rng.random() < 0.5)
    decades, extreme = rng.choice([0, 3, 9, 9, 9]), rng.random() < 0.3

    def unit():
        return 10 ** rng.uniform(-decades, decades)

    case.unit, near = unit(), {}  # near: a point that the rows are built around
    sense, switched = rng.choice(["==", "==", ">=", "<="]), rng.random() < 0.3
    for _ in range(rng.choice([1, 2, 2, 3])):
        if rng.random() < 0.3:
            sense, switched = rng.choice(["==", ">=", "<="]), rng.random() < 0.3
        pieces, made_by = _random_pieces(rng), "pieces"
        if seed >= FULL:
            pieces, made_by = _in_bands(rng, pieces)
        at = rng.choice([point for piece in pieces for point in piece])
        if extreme and rng.random() < 0.7 and made_by in ("pieces", "wide"):
            at = _make_extreme(rng, pieces, at)
        x, y = (case.add("continuous", *_bounds(rng, value), unit()) for value in at)
        switch = case.add("integer", 0, 1) if switched else None
        case.curves.append(Curve(pieces, rng.random() < 0.2, sense, x, y, switch))
        near |= {x: at[0], y: at[1]} | ({switch: 1} if switched else {})
        if seed >= FULL:
            case.curves[-1].made_by = made_by
            _add_features(rng, case, near, unit, extreme)
    for _ in range(rng.choice([0, 1, 1, 2])):
        high = rng.choice([5, 20, inf, inf, 10**9])
        kind, low = rng.choice([("continuous", 0)] * 5 + [("continuous", -inf), ("semi", 2)])
        near[case.add(kind, low, high, unit())] = rng.randint(2, 4)
    if rng.random() < 0.35:
        count = case.add("integer", 0, rng.choice([1, 1, 3]))
        if rng.random() < 0.5:  # the user's own big M
            big_m = rng.choice([30, 10**6, 10**9] if extreme else [30])
            terms = {rng.choice(list(near)): 1, count: -big_m}
            case.rows.append(Row(terms, -inf, 0, unit()))
        near[count] = 1
    for _ in range(rng.choice([1, 1, 2, 3])):
        chosen = rng.sample(list(near), rng.randint(1, min(4, len(near))))
        terms = {j: rng.choice([-3, -2, -1, 1, 1, 1, 2]) for j in chosen}
        level = sum(a * near[j] for j, a in terms.items()) + Fraction(
            rng.choice([0, 0, 1, -1, 5, -7]), 2
        )
        case.rows.append(
            Row(terms, *rng.choice([(level, level), (level, inf), (-inf, level)]), unit())
        )
    case.cost = {j: rng.choice([-2, -1, 0, 1, 1, 2, 3]) for j in near}
    for curve in case.curves:  # mostly, press y against its curve
        if curve.sense != "==" and rng.random() < 0.85:
            case.cost[curve.y] = rng.randint(1, 3) * (1 if curve.sense == ">=" else -1)
    if seed >= FULL:
        case.habits = {h for h in ("y=None", "where", "level", "remove") if rng.random() < 0.25}
        share = rng.choice([0, 0.5, 1])
        case.start = {j: value for j, value in near.items() if rng.random() < share}
    return case


def _in_bands(rng, pieces):
    """Perhaps a curve of another constructor, on the same edges."""
    made_by = rng.choice(["pieces", "pieces", "pieces", "slopes", "wide", "steps", "rates"])
    bands = list(pairwise(sorted({x for piece in pieces for x, _ in piece})))
    if bands and made_by in ("steps", "rates"):
        values = rng.sample(range(-3, 5), len(bands))
        power = int(made_by == "rates")
        return [
            [(x, v * x**power) for x in band] for band, v in zip(bands, values, strict=True)
        ], made_by
    return pieces, made_by if bands and len(pieces) == 1 else "pieces"


def _add_features(rng, case, near, unit, extreme):
    """Give the last curve a size, open ends, or data for an operand."""
    curve, kind = case.curves[-1], rng.choice([None, None, "data", "integer", "size", "size"])
    x, y = case.columns[curve.x], case.columns[curve.y]
    curve.vertical &= curve.made_by != "rates"
    is_lp = _is_lp(case, curve)
    if kind and (kind == "data" or case.method in SCALED):
        size = rng.choice([0, 1, 2, 3] if kind == "integer" else [0, Fraction(1, 4), 1, 2, 3])
        highs = [3, 8, *[inf] * is_lp, *[10**5, 10**9] * extreme]
        ends = {
            "data": (size, size),
            "integer": (0, 3),
            "size": (rng.choice([0, size]), rng.choice(highs)),
        }
        column = (
            ("integer", *ends[kind]) if kind == "integer" else ("continuous", *ends[kind], unit())
        )
        curve.scale = case.add(*column)
        case.data |= {curve.scale} if kind == "data" else set()
        near |= {curve.x: size * near[curve.x], curve.y: size * near[curve.y], curve.scale: size}
        (x.low, x.high), (y.low, y.high) = _bounds(rng, near[curve.x]), _bounds(rng, near[curve.y])
    if curve.scale is None or kind == "data":
        ends = curve.pieces[0], curve.pieces[-1]
        curve.open = tuple(len(piece) > 1 and rng.random() < 0.4 for piece in ends)
        reach = rng.choice([4, 30, *[10**9] * extreme])
        if curve.open[0]:
            x.low = -inf if is_lp and rng.random() < 0.7 else near[curve.x] - reach
        if curve.open[1]:
            x.high = inf if is_lp and rng.random() < 0.7 else near[curve.x] + reach
    if rng.random() < 0.15:
        x.low = x.high = near[curve.x]
        case.data.add(curve.x)
    if curve.switch is not None and rng.random() < 0.25 and curve.x not in case.data:
        switch = case.columns[curve.switch]
        switch.low = switch.high = near[curve.switch] = rng.choice([0, 1, 1])
        case.data.add(curve.switch)


def _is_lp(case, curve):
    """Whether the link needs no bounds."""
    slopes = [Fraction(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(curve.pieces[0])]
    bends = [after - before for before, after in pairwise(slopes)]
    allowed = {">=": (0, inf), "<=": (-inf, 0), "==": (0, 0)}[curve.sense]
    is_simple = case.method == "auto" and curve.switch is None and len(curve.pieces) == 1
    return is_simple and all(allowed[0] <= bend <= allowed[1] for bend in bends)


def _bounds(rng, value):
    if rng.random() < 0.6:
        return -inf, inf
    return value - rng.choice([0, 1, 4, inf]), value + rng.choice(
        [0, Fraction(3, 2), 5, 10**9, inf]
    )


def _random_pieces(rng):
    x, y, bend = rng.randint(-3, 3), rng.randint(-5, 5), rng.choice([None, None, 1, -1])
    pieces, slope = [[(x, y)]], rng.randint(-2, 2)
    for _ in range(rng.choice([0, 1, 2, 2, 3, 3, 4])):
        step, kind = (
            rng.randint(1, 5),
            rng.choice(["segment"] * (12 if bend else 4) + ["jump", "gap"]),
        )
        x += 0 if kind == "jump" else step
        slope += (bend or 0) * rng.randint(0, 2)
        y += slope * step if bend and kind == "segment" else rng.choice([-5, -3, -1, 0, 1, 2, 4])
        if kind == "segment":
            pieces[-1].append((x, y))
        elif kind == "gap" or (len(pieces[-1]) > 1 and y != pieces[-1][-1][1]):
            pieces.append([(x, y)])
    return pieces


def _make_extreme(rng, pieces, at):
    """Add a far point, a very short step, or a large offset. Return where ``at`` has gone."""
    (x0, y0), (x, y), far = pieces[0][0], pieces[-1][-1], 10 ** rng.randint(5, 12)
    kind = rng.choice(["right"] * 4 + ["left", "high", "short", "offset"])
    slope = rng.choice([-1, Fraction(-1, 10), 0, Fraction(1, 10), 1, 2, Fraction(3, far)])
    if kind == "right":
        pieces[-1].append((far, y + slope * (far - x)))
    elif kind == "left":
        pieces[0].insert(0, (-far, y0 - slope * (far + x0)))
    elif kind == "high":
        pieces[-1].append((x + 2, rng.choice([far, -far])))
    elif kind == "short":
        start = x + Fraction(1, 10 ** rng.randint(4, 7)), y + rng.choice([-4, 4])
        pieces.append([start, (x + 3, y + 1)])
        return rng.choice([start, (x, y), at])
    else:
        offset = 10 ** rng.randint(3, 6)
        pieces[:] = [[(x + offset, y) for x, y in piece] for piece in pieces]
        return at[0] + offset, at[1]
    return at
