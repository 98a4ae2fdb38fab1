"""The polyline with the fewest segments through a tube (Imai and Iri, 1986).

The tube has a floor and a ceiling, both polylines over the same x. Each segment is pushed as far
as any line can see. Where the view ends, that line closes a *window* across the tube, and the
next segment may start anywhere on the window. Breakpoints need not lie on the tube's middle.
"""

import math

import numpy as np

from pwl.data.arrays import ratio
from pwl.data.labels import require_choice
from pwl.data.numeric import number
from pwl.typing import Side

Line = tuple[float, float, float]
"""A point (x, y) on the line, and its slope."""

_SIDES = {"both": (-1, 1), "under": (-1, 0), "over": (0, 1)}


def offsets(side: Side) -> tuple[int, int]:
    """How many tolerances the floor and the ceiling lie from the function."""
    require_choice(side, _SIDES, "side")
    return _SIDES[side]


def fewest_segments(
    x: np.ndarray, floor: np.ndarray, ceiling: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Breakpoints of the shortest chain between ``floor`` and ``ceiling``; x rises strictly."""
    lines, windows = _lines(x.tolist(), floor.tolist(), ceiling.tolist())
    x0, y0, slope = np.array(lines).T
    start, stop = np.array(windows).reshape(-1, 2).T
    apart = (y0[:-1] + slope[:-1] * (stop - x0[:-1])) - (y0[1:] + slope[1:] * (stop - x0[1:]))
    meet = stop + ratio(apart, np.diff(slope))
    knots = np.concatenate([x[:1], meet.clip(start, stop), x[-1:]])
    # Read each height off the flatter of its two lines, where rounding in x matters least.
    after = np.concatenate([[0], np.abs(slope[1:]) < np.abs(slope[:-1]), [0]]).astype(int)
    line = np.maximum(np.arange(len(knots)) - 1, 0) + after
    heights = y0[line] + slope[line] * (knots - x0[line])
    distinct = np.concatenate([[True], knots[1:] > np.maximum.accumulate(knots)[:-1]])
    return knots[distinct], heights[distinct]


class _Wall:
    """The floor, or the ceiling turned upside down, as far as the current segment has come.

    It keeps the wall's convex hull, and the steepest line that clears this wall and stays under
    the opposite one. That line rests on ``hull[pivot]`` and touches the opposite wall at ``touch``.
    """

    __slots__ = ("hull", "pivot", "slope", "touch")

    def __init__(self, points: list[tuple[float, float]]) -> None:
        self.hull: list[tuple[float, float]] = []
        self.pivot, self.slope, self.touch = 0, math.inf, (0, 0.0, 0.0)
        for point in points:
            self.push(*point)

    def push(self, x: float, y: float) -> None:
        hull = self.hull
        while len(hull) > self.pivot + 1:
            (ax, ay), (bx, by) = hull[-2], hull[-1]
            if (by - ay) * (x - ax) > (y - ay) * (bx - ax):
                break
            hull.pop()
        hull.append((x, y))

    def height(self, x: float) -> float:
        px, py = self.hull[self.pivot]
        return py + self.slope * (x - px)

    def duck_under(self, index: int, x: float, y: float) -> None:
        """Tilt the steepest line down, to pass through a point of the opposite wall."""
        hull, pivot = self.hull, self.pivot
        slope = (y - hull[pivot][1]) / (x - hull[pivot][0])
        while pivot + 1 < len(hull):
            flatter = (y - hull[pivot + 1][1]) / (x - hull[pivot + 1][0])
            if flatter > slope:
                break
            pivot, slope = pivot + 1, flatter
        self.pivot, self.slope, self.touch = pivot, slope, (index + 1, x, -y)

    def line(self, sign: int) -> Line:
        x, y = self.hull[self.pivot]
        return x, sign * y, sign * self.slope


def _lines(
    x: list[float], floor: list[float], ceiling: list[float]
) -> tuple[list[Line], list[tuple[float, float]]]:
    """The line of each segment, and the stretch of x in which it meets the next."""
    heights = floor, [-y for y in ceiling]
    walls = [_Wall([(x[0], heights[0][0])]), _Wall([(x[0], heights[1][0])])]
    lines, windows = [], []
    for i in range(1, len(x)):
        at, low, high = x[i], floor[i], ceiling[i]
        top, bottom = walls[0].height(at), -walls[1].height(at)
        if low > top or high < bottom:
            side = 0 if low > top else 1
            lines.append(walls[side].line(1 - 2 * side))
            windows.append(_open_window(walls, side, x, heights, i))
            top, bottom = walls[0].height(at), -walls[1].height(at)
        if high < top:
            walls[0].duck_under(i, at, high)
        if low > bottom:
            walls[1].duck_under(i, at, -low)
            walls[0].push(at, low)
        if high < top:
            walls[1].push(at, -high)
    # Any line between the two extremes would do for the last segment.
    middle = (walls[0].height(x[-1]) - walls[1].height(x[-1])) / 2
    lines.append((x[-1], middle, (walls[0].slope - walls[1].slope) / 2))
    return lines, windows


def _open_window(
    walls: list[_Wall], side: int, x: list[float], heights: tuple[list[float], ...], i: int
) -> tuple[float, float]:
    """Restart both walls behind the line that ran into wall ``side`` just before ``x[i]``."""
    hit, own, opposite = walls[side], heights[side], heights[1 - side]
    clear, blocked = max(hit.height(x[i - 1]) - own[i - 1], 0), own[i] - hit.height(x[i])
    stop = x[i - 1] + (x[i] - x[i - 1]) * clear / (clear + blocked)
    stop = min(stop, math.nextafter(x[i], -math.inf))
    after, start, height = hit.touch
    other = _Wall([(start, height), *zip(x[after:i], opposite[after:i], strict=True)])
    other.slope, other.touch = -hit.slope, (i, stop, hit.height(stop))
    walls[side], walls[1 - side] = _Wall([(stop, hit.height(stop))]), other
    return start, stop


def simplify_points(
    x: np.ndarray, y: np.ndarray, joined: np.ndarray, is_open: np.ndarray, tol: float, side: Side
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One padded curve, with each stretch between jumps and gaps simplified on its own."""
    tol = number(tol, "tol")
    if not 0 < tol < math.inf:
        raise ValueError(f"tol is {tol:g}, but must be a finite number above zero.")
    below, above = (tol * offset for offset in offsets(side))
    count = int((~np.isnan(x)).sum())
    if not count:
        return x[:1], y[:1], joined[:1]
    slack = 4 * np.finfo(float).eps * (np.abs(y[:count]).max() + above - below)  # so ties pass
    cuts = np.flatnonzero(~joined[: count - 1] | (np.diff(x[:count]) == 0)) + 1
    room = np.ones(count)  # none at an open end, where any other slope would part from it at last
    room[:2] *= not is_open[0]
    room[-2:] *= not is_open[1]
    floor, ceiling = y[:count] + room * below - slack, y[:count] + room * above + slack
    pieces = []
    for piece in np.split(np.arange(count), cuts):
        xs, ys = x[piece], y[piece]
        if len(piece) > 2:
            fewer = fewest_segments(xs, floor[piece], ceiling[piece])
            xs, ys = fewer if len(fewer[0]) < len(xs) else (xs, ys)
        pieces.append((xs, ys, np.append(np.ones(len(xs) - 1, dtype=bool), joined[piece[-1]])))
    xs, ys, links = (np.concatenate(part) for part in zip(*pieces, strict=True))
    return xs, ys, links
