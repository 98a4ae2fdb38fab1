"""What every formulation in the registry must do. A new one is picked up by itself."""

import math
import re

import linopy
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import pwl
from pwl.formulations import REGISTRY
from tests.support import (
    SCALED,
    along,
    assert_pinned,
    best_on_segments,
    every_method,
    is_feasible,
    linked,
    padded,
    plain_solve,
    rough_curve,
)


@every_method
@pytest.mark.parametrize("counts", [range(1, 7), range(7, 13), range(13, 18)], ids=str)
def test_y_is_pinned_to_the_interpolant(method, counts):
    rng = np.random.default_rng(counts.start)
    xs, ys = zip(*(rough_curve(rng, segments) for segments in counts), strict=True)
    at = np.array([[rng.uniform(x[0], x[-1]), rng.choice(x)] for x in xs])
    f = pwl.Curve(padded(xs), padded(ys))
    m, _, y, link = linked(f, xr.DataArray(at, [f.x.unit, ("draw", [0, 1])]), method=method)
    assert_pinned(m, y, [np.interp(*row) for row in zip(at, xs, ys, strict=True)])
    expected = [np.searchsorted(x, value) for x, value in zip(xs, at[:, 0], strict=True)]
    assert link.segment.sel(draw=0).values.tolist() == expected


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("segments", [1, 2, 5, 17])
def test_points_off_the_curve_are_infeasible(method, segments):
    rng = np.random.default_rng(segments)
    xs, ys = rough_curve(rng, segments)
    inside = rng.uniform(xs[0], xs[-1])
    for at, offset in [(inside, 0), (inside, 0.01), (inside, -0.01), (xs[-1] + 0.01, 0)]:
        m, _, y, _ = linked(pwl.Curve(xs, ys), at, method=method)
        m.add_constraints(y == np.interp(at, xs, ys) + offset)
        assert is_feasible(m) == (at == inside and offset == 0)


@pytest.mark.parametrize("method", pwl.METHODS)
@pytest.mark.parametrize("segments", range(1, 18))
def test_size_is_as_documented(method, segments):
    xs = np.arange(segments + 1.0) + 1
    m, *_, link = linked(
        pwl.Curve(xs, xs**2), 1, method=method, sense=">=" if method == "lp" else "=="
    )
    symbols = {"S": segments, "B": math.ceil(math.log2(segments))}
    facts, size = REGISTRY[method].facts, link.size
    documented = [
        eval(re.sub(r"(\d)([SB])", r"\1*\2", facts[key]), symbols)
        for key in ("Continuous", "Integer", "Rows")
    ]
    assert [size.continuous, size.binary + size.integer, size.rows] == documented
    assert m.matrices.A.shape == (size.rows, documented[0] + documented[1] + 2)
    assert m.matrices.A.nnz == size.nonzeros


@pytest.mark.parametrize("method", pwl.METHODS)
def test_the_size_limit_counts_about_right(method):
    xs = np.arange(200.0) + 1
    options = {"method": method, "sense": ">=" if method == "lp" else "=="}
    nonzeros = linked(pwl.Curve(xs, xs**2), 1, **options)[3].size.nonzeros
    linked(pwl.Curve(xs, xs**2), 1, max_coefficients=1.3 * nonzeros, **options)
    with pytest.raises(ValueError, match="max_coefficients"):
        linked(pwl.Curve(xs, xs**2), 1, max_coefficients=0.8 * nonzeros, **options)


@pytest.mark.parametrize("seed", range(5))
def test_big_m_constants_are_the_smallest(seed):
    xs, ys = rough_curve(np.random.default_rng(seed), 60)
    link = linked(pwl.Curve(xs, ys), 0, method="bigm_bin")[3]
    slopes = np.diff(ys) / np.diff(xs)
    residuals = ys - slopes[:, None] * xs
    np.testing.assert_allclose(link.constraints["y_lower"].rhs, residuals.min(axis=1), atol=1e-9)
    np.testing.assert_allclose(link.constraints["y_upper"].rhs, residuals.max(axis=1), atol=1e-9)


heights = st.integers(-6, 6)


@st.composite
def fleets(draw):
    """A few curves with jumps, gaps, lone points and repeats, each with its segments by hand."""
    vertical, names = draw(st.booleans()), draw(st.sampled_from([None, ("a", "b")]))
    curves, all_segments = {}, []
    for unit in range(draw(st.integers(1, 4))):
        steps = draw(st.lists(st.sampled_from([0, 1, 2, 3]), max_size=7))
        xs = draw(heights) + np.cumsum([0, *steps])
        points = [(x, *(draw(heights) for _ in names or "y")) for x in xs.tolist()]
        gaps = [] if names else [k for k, step in enumerate(steps) if step == 3]
        all_segments.append(
            [(point, point) for point in points]
            + [
                (points[k], points[k + 1])
                for k, step in enumerate(steps)
                if k not in gaps and (step or vertical)
            ]
        )
        direction = draw(st.sampled_from([1, -1])) if any(steps) else 1
        if gaps:
            pieces = [piece.tolist() for piece in np.split(np.array(points), np.add(gaps, 1))]
            curves[unit] = pwl.Curve.from_pieces(pieces[::direction], vertical=vertical)
        else:
            x, *ys = zip(*points[::direction], strict=True)
            y = dict(zip(names, ys, strict=True)) if names else ys[0]
            curves[unit] = pwl.Curve(x, y, vertical=vertical)
    return pwl.Curve.stack(curves, "unit"), all_segments


@pytest.mark.slow
@every_method
@settings(max_examples=25)
@given(
    fleet=fleets(),
    senses=st.lists(st.sampled_from(["==", ">=", "<="]), min_size=2, max_size=2),
    switched=st.booleans(),
    expressions=st.booleans(),
    masked=st.booleans(),
    plain=st.booleans(),
    seed=st.integers(0, 10**6),
)
def test_every_option_against_enumeration(
    method, fleet, senses, switched, expressions, masked, plain, seed
):
    f, segments = fleet
    rng, names, hours = np.random.default_rng(seed), f.outputs or ("y",), 3
    grid = xr.DataArray(np.zeros((len(segments), hours)), [f.x.unit, ("hour", range(hours))])
    ends = np.array([rng.choice([s[0][0] for s in own], hours) for own in segments])
    low, high = (ends + sign * rng.choice([0, 0.5, 1.25], grid.shape) for sign in (-1, 1))
    low = np.where(rng.random(grid.shape) < 0.3, np.minimum(low, 0), low)
    direction = rng.normal(size=(1 + len(names), *grid.shape))
    for output, sense in enumerate(senses[: len(names)], start=1):
        direction[output] *= {"==": 1, ">=": 1, "<=": -1}[sense] * (
            1 if sense == "==" else np.sign(direction[output])
        )
    fee = rng.normal(size=grid.shape) * 3 * switched
    live = (rng.random(grid.shape) < 0.7) | (not masked)
    live[0, 0] = True

    with linopy.options as options:
        options(semantics="v1")
        m = linopy.Model()
        scale, shift = (2, 1) if expressions else (1, 0)
        mask = grid.copy(data=live)
        x = m.add_variables((grid + low - shift) / scale, (grid + high - shift) / scale, mask=mask)
        ys = [m.add_variables(coords=grid.coords, mask=mask) for _ in names]
        on = m.add_variables(coords=grid.coords, binary=True) if switched else None
        wrapped = [scale * v + shift if expressions else v for v in (x, *ys)]
        link = pwl.add(
            m,
            f,
            wrapped[0],
            dict(zip(names, wrapped[1:], strict=True)) if f.outputs else wrapped[1],
            sense=dict(zip(names, senses, strict=True)) if f.outputs else senses[0],
            active=1 - on if switched and expressions else on,
            method=method,
        )
        terms = [(grid.copy(data=d) * v).sum() for d, v in zip(direction, (x, *ys), strict=True)]
        objective = scale * sum(terms[1:], terms[0])
        if switched:
            objective += (grid.copy(data=(-fee if expressions else fee) * live) * on).sum()
        m.add_objective(objective)
        assert (plain_solve(m) if plain else pwl.solve(m, gap=0).status) == "optimal"

    expected = 0.0
    for unit, hour in zip(*np.nonzero(live), strict=True):
        window = low[unit, hour], high[unit, hour]
        best = best_on_segments(segments[unit], direction[:, unit, hour], window) + fee[unit, hour]
        best = min(best, 0) if switched and window[0] <= 0 <= window[1] else best
        expected += best - expressions * (direction[:, unit, hour].sum() + fee[unit, hour])
    assert m.objective.value == pytest.approx(expected, abs=1e-4)
    assert link.error.max() < 1e-5
    for item in (*link.variables.values(), *link.constraints.values()):
        assert (item.labels.values[~live] == -1).all()


def opened(f, segments, rng):
    """The fleet with some ends open, and its segments with those ends far out."""
    curves, far_out = {}, []
    for unit, own in enumerate(segments):
        one, own = f.sel(unit=unit), list(own)
        x, ends = one.x.values, []
        points = np.transpose([x, *(one.y.values() if f.outputs else [one.y])])
        for side, inner, end, start in (("left", 1, 0, 0), ("right", -2, -1, -2)):
            if len(x) > 1 and x[inner] != x[end] and one.joined[start] and rng.random() < 0.6:
                own.append((points[end], points[end] + 100 * (points[end] - points[inner])))
                ends.append(side)
        extend = "both" if len(ends) == 2 else next(iter(ends), None)
        curves[unit] = pwl.Curve._of(
            one._entities, f.outputs, (one._coordinates, one._joined), extend
        )
        far_out.append(own)
    return pwl.Curve.stack(curves, "unit"), far_out


@pytest.mark.slow
@every_method
@settings(max_examples=20)
@given(
    fleet=fleets(),
    sense=st.sampled_from(["==", ">="]),
    size_is=st.sampled_from(["data", "a count", "continuous"]),
    switch_is=st.sampled_from([None, "data", "a binary"]),
    plain=st.booleans(),
    seed=st.integers(0, 10**6),
)
def test_sizes_open_ends_and_data_against_enumeration(
    method, fleet, sense, size_is, switch_is, plain, seed
):
    """The outputs are created, ``where`` leaves some out, and the curves are matched by a level."""
    (f, segments), rng, count = fleet, np.random.default_rng(seed), 6
    if size_is == "data":
        f, segments = opened(f, segments, rng)
    unit = rng.integers(len(segments), size=count)
    grid = along("slot", np.zeros(count)).assign_coords(unit=("slot", unit))
    size = rng.choice([0, 1, 2, 3] if size_is == "a count" else [0, 0.25, 1, 2.5], count)
    is_on = rng.random(count) < (0.7 if switch_is == "data" else 1)
    at = np.array([rng.choice([s[0][0] for s in segments[k]]) for k in unit]) * size * is_on
    low, high = (at + sign * rng.choice([0, 0.5, 12], count) for sign in (-1, 1))
    direction, fee = rng.normal(size=(1 + len(f.outputs or "y"), count)), rng.normal(size=count)
    direction[1:] = np.abs(direction[1:]) if sense == ">=" else direction[1:]
    live = (rng.random(count) < 0.8) | (np.arange(count) == 0)

    with linopy.options as options:
        options(semantics="v1")
        m = linopy.Model()
        x, scale, active = m.add_variables(grid + low, grid + high), grid + size, None
        objective = ((grid + direction[0] * live) * x).sum()
        if size_is != "data":
            scale = m.add_variables(grid, 3, integer=size_is == "a count")
        if size_is == "continuous":
            m.add_constraints(scale == grid + size)
        if switch_is == "a binary":
            active = m.add_variables(grid, grid + 1, binary=True)
            objective += ((grid + fee * live) * active).sum()
        arguments = {"scale": scale, "active": grid + is_on if switch_is == "data" else active}
        if size_is != "data" and method not in SCALED:
            with pytest.raises(ValueError, match="cannot take a variable as scale"):
                pwl.add(m, f, x, method=method, **arguments)
            return
        link = pwl.add(m, f, x, sense=sense, method=method, where=live, **arguments)
        for y, d in zip(link.y.values() if f.outputs else [link.y], direction[1:], strict=True):
            objective += ((grid + d) * y).sum()
        m.add_objective(objective)
        assert (plain_solve(m) if plain else pwl.solve(m, gap=0).status) == "optimal"

    expected = 0.0
    for k in np.flatnonzero(live):
        sizes, window = range(4) if size_is == "a count" else [size[k]], (low[k], high[k])
        shapes = [s * is_on[k] * np.array(segments[unit[k]], dtype=float) for s in sizes]
        best = best_on_segments(np.concatenate(shapes), direction[:, k], window)
        if switch_is == "a binary":
            best = min(best + fee[k], 0 if low[k] <= 0 <= high[k] else np.inf)
        expected += best
    assert m.objective.value == pytest.approx(expected, abs=1e-4)
    assert link.error.max() < 1e-5 and link.equations()


@pytest.mark.parametrize("method", ["lp", "auto"])
@pytest.mark.parametrize(("sense", "bend"), [(">=", 1), ("<=", -1), ("==", 0)])
@pytest.mark.parametrize("switched", [False, True])
def test_lp_is_exact_where_it_is_accepted(method, sense, bend, switched):
    rng = np.random.default_rng(0)
    xs = [rough_curve(rng, segments)[0] for segments in range(9)]
    ys = [bend * x**2 + 0.3 * x + 1 for x in xs]
    on = np.arange(9) % 3 != 1 if switched else np.ones(9, dtype=bool)
    at = np.array([rng.uniform(x[0], x[-1]) for x in xs]) * on
    m = linopy.Model()
    x = m.add_variables(along("unit", at), along("unit", at))
    y = m.add_variables(coords=x.coords)
    switch = m.add_variables(along("unit", on * 1), along("unit", on * 1), binary=True)
    f = pwl.Curve(padded(xs), padded(ys))
    link = pwl.add(m, f, x, y, method=method, sense=sense, active=switch if switched else None)
    m.add_objective(y.sum(), sense="max" if sense == "<=" else "min")
    assert (plain_solve(m), link.method, dict(link.variables)) == ("optimal", "lp", {})
    expected = [np.interp(*row) for row in zip(at, xs, ys, strict=True)] * on
    np.testing.assert_allclose(y.solution, expected, atol=1e-7)
