"""The optimum of a small case, by trying every segment and every integer, in exact fractions.

It uses neither ``pwl`` nor a solver.
"""

import itertools
from fractions import Fraction
from math import inf


def optimum(case, ease=0):
    """The least objective, ``inf`` if infeasible, or ``-inf``. Each row gives way by ``ease``."""
    choices = [_pieces_of_curve(curve, case.columns) for curve in case.curves]
    on_curves = {j for curve in case.curves for j in (curve.x, curve.y, curve.switch, curve.scale)}
    choices += [_pieces_of_column(j, c) for j, c in enumerate(case.columns) if j not in on_curves]
    rows = [(row.terms, row.low - ease, row.high + ease) for row in case.rows]
    for j in on_curves - {None}:
        give = ease * (j not in case.data)
        rows.append(({j: 1}, case.columns[j].low - give, case.columns[j].high + give))
    return min(_least(case.cost, rows, pieces) for pieces in itertools.product(*choices))


# A piece is a point, and directions in which it may move, each up to some length.


def _pieces_of_curve(curve, columns):
    free = {"==": [], ">=": [({curve.y: 1}, inf)], "<=": [({curve.y: -1}, inf)]}[curve.sense]
    x, y, on, s, pieces = curve.x, curve.y, curve.switch, curve.scale, []
    if s is not None and columns[s].kind != "integer" and columns[s].low < columns[s].high:
        pieces += [] if on is None else [({}, [({s: 1}, inf), *free])]
        for ends in curve.segments:  # a cone, spanned by the two ends at a size of 1
            pieces.append(({on: 1}, [*(({x: u, y: v, s: 1}, inf) for u, v in ends), *free]))
        return pieces
    sizes = [1] if s is None else [columns[s].low] if columns[s].kind != "integer" else range(4)
    for size in sizes:
        pieces += [] if on is None else [({s: size}, free)]
        for ((x0, y0), (x1, y1)), (left, right) in zip(curve.segments, curve.endless, strict=True):
            along = {x: size * (x1 - x0), y: size * (y1 - y0)}
            moves = [(along, inf if right else 1), *free]
            moves += [({j: -a for j, a in along.items()}, inf)] * left
            pieces.append(({x: size * x0, y: size * y0, on: 1, s: size}, moves))
    return pieces


def _pieces_of_column(j, column):
    if column.kind == "integer":
        return [({j: value}, []) for value in range(column.low, column.high + 1)]
    if column.low == -inf:
        return [({}, [({j: 1}, column.high), ({j: -1}, inf)])]
    stretch = {j: column.low}, [({j: 1}, column.high - column.low)]
    return [stretch, ({}, [])] if column.kind == "semi" else [stretch]


def _least(cost, rows, pieces):
    point = {j: value for start, _ in pieces for j, value in start.items()}
    moves = [move for _, directions in pieces for move in directions]

    def dot(terms, vector):
        return sum(a * vector.get(j, 0) for j, a in terms.items())

    at_most = []
    for terms, low, high in rows:
        slopes, here = [dot(terms, direction) for direction, _ in moves], dot(terms, point)
        for sign, limit in ((1, high - here), (-1, here - low)):
            reach = [sign * a * length for a, (_, length) in zip(slopes, moves, strict=True) if a]
            if sum(r for r in reach if r < 0) > limit:
                return inf
            if sum(r for r in reach if r > 0) > limit:
                at_most.append([*(sign * a for a in slopes), limit])
    for k, (_, length) in enumerate(moves):
        if length < inf:
            at_most.append([*(int(i == k) for i in range(len(moves))), length])
    return dot(cost, point) + simplex([dot(cost, direction) for direction, _ in moves], at_most)


def simplex(cost, at_most):
    """The least ``cost . t`` with ``t >= 0`` and ``row[:-1] . t <= row[-1]``, by Bland's rule."""
    n, m = len(cost), len(at_most)
    # Each line reads: basic = last - sum(line[k] * nonbasic[k]). Column n eases every row.
    table = [[*map(Fraction, row[:-1]), Fraction(-1), Fraction(row[-1])] for row in at_most]
    table += [[*(-Fraction(c) for c in cost), 0, 0], [0] * n + [Fraction(-1), 0]]
    nonbasic, basic = [*range(1, n + 1), 0], list(range(n + 1, n + m + 1))

    def pivot(i, k):
        line = table[i] = [a / table[i][k] for a in (*table[i][:k], 1, *table[i][k + 1 :])]
        for other in table:
            if other is not line and (factor := other[k]):
                other[k] = 0
                other[:] = [a - factor * b if b else a for a, b in zip(other, line, strict=True)]
        basic[i], nonbasic[k] = nonbasic[k], basic[i]

    def minimise(goal):
        while gains := [(v, k) for k, v in enumerate(nonbasic) if v and table[goal][k] > 0]:
            k = min(gains)[1]
            steps = [(table[i][-1] / table[i][k], basic[i], i) for i in range(m) if table[i][k] > 0]
            if not steps:
                return -inf
            pivot(min(steps)[2], k)
        return table[goal][-1]

    if m and (worst := min((table[i][-1], i) for i in range(m)))[0] < 0:
        pivot(worst[1], n)
        if minimise(m + 1) > 0:
            return inf
    return minimise(m)
