"""``pwl.add``: from a function and some variables to rows in a model."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, cast

import linopy

from pwl.codes import bit_count
from pwl.curve import Curve
from pwl.data.matching import suggest
from pwl.data.numeric import number
from pwl.formulations import ALIASES, REGISTRY
from pwl.function import Function
from pwl.link import Link
from pwl.link.record import Record, records
from pwl.linking.caution import warn_if_fragile
from pwl.linking.choice import choose_blocks
from pwl.linking.groups import by_length, is_ragged
from pwl.linking.operands import Operands
from pwl.linking.perspective import Sizes
from pwl.linking.shapes import Shapes
from pwl.linking.switch import hold_to_0_or_1
from pwl.linopy_bridge.writing import all_or_nothing
from pwl.rows.builder import Builder
from pwl.rows.pen import Additions, Pen
from pwl.surface import Surface
from pwl.typing import ArrayLike, Data, Method, Operand, Sense


def add(
    model: linopy.Model,
    f: Curve | Surface,
    x: Operand | Data | Sequence[Operand | Data],
    y: Operand | Mapping[Any, Operand | None] | None = None,
    *,
    method: Method = "auto",
    sense: Sense | Mapping[Any, Sense] = "==",
    active: Operand | Data | None = None,
    scale: Operand | Data | None = None,
    where: ArrayLike | None = None,
    name: str | None = None,
    max_coefficients: float = 200_000_000,
) -> Link:
    """Constrain ``y`` to ``f(x)``, and ``x`` to the domain of ``f``.

    The arguments are matched to each other by label. A dimension of one may also be a level of the
    MultiIndex of ``x`` or ``y``, or one of their coordinates, such as the year of each hour.
    A masked entry gets no variables or rows, and an entry that is only a constant is linked as
    that constant. A call that fails leaves the model as it was.

    An open end of ``f`` costs nothing under ``lp`` with no switch. Otherwise it is cut at the
    bounds of ``x``, which must be finite. :func:`solve` refuses a model in which such a bound, or
    that of ``scale``, has been widened since; ``model.solve`` would solve the narrower problem.

    Parameters
    ----------
    model, f
        A linopy model, and a :class:`Curve` or :class:`Surface`.
    x
        A variable, a linear expression or data; a tuple of them for a surface. Data is a number,
        or a Series, DataFrame or DataArray with no NaN where it is linked. An input of a surface
        that is data is a condition, such as a temperature: each entity is linked to the slice at
        its value, and ``active`` and ``scale`` act only on that slice.
    y
        A variable or linear expression, or a dict of them for named outputs. ``None``, for all or
        for some, creates them with the labels of ``x``: see :attr:`Link.y`.
    method
        One of :data:`METHODS`, in any letter case, or ``"auto"``: that adds no integers for
        the entities where ``lp`` is exact, and picks one formulation for the rest. Under an
        inequality it may do with one binary for each convex run, and if a few curves of a large
        family are far longer than the rest, it links those apart. A surface takes
        ``cc``, ``dcc``, ``mc``, ``dlog`` and ``lp``; a grid with no holes also takes ``log``,
        ``zzi`` and ``zzb``; and a slice that is a curve takes them all.
    sense
        ``"=="``, ``">="`` or ``"<="``, read as ``y >= f(x)``. A dict sets it for each output;
        those it leaves out get ``"=="``.
    active
        A binary variable, an expression of binaries that is then held to 0 or 1, or data. Where it
        is 0, ``x`` is 0 and ``f(x)`` counts as 0.
    scale
        A size ``s >= 0``, of which ``f`` is one unit: ``y = s f(x / s)``, and ``s = 0`` gives the
        origin. An integer counts identical units that share the load equally. Data suits every
        method. A variable or an expression needs ``sos2``, ``cc``, ``dcc``, ``log``, ``dlog``,
        ``lp`` or ``auto``, a function with no open end or far point, and an upper bound, as
        tight as you can make it. Only ``lp`` with no switch needs no bound.
    where
        Booleans, matched by label, that say which entries are linked. Under linopy's legacy
        arithmetic, the constant 0 in an expression looks like a masked entry. It is linked if
        ``where`` says so; with no ``where`` it is not, and draws a :class:`DataWarning`.
        There a masked variable plus a constant is that constant: leave it out with ``where``.
    name
        The prefix of the new variables, rows and dimensions; by default ``curve0``,
        ``curve1`` and so on.
    max_coefficients
        Refuse, before building anything, a link estimated to need more nonzeros than this.

    Warns
    -----
    ToleranceWarning
        If ``f`` has a far point, a step too short for its rise, or values beyond 1e15; or if
        the bound of ``scale`` looks like "no limit".
        :func:`solve` can usually cope with these, but ``model.solve`` cannot.

    Examples
    --------
    >>> m = linopy.Model()
    >>> x, y = m.add_variables(5, 5, name="x"), m.add_variables(name="y")
    >>> link = pwl.add(m, pwl.Curve([1, 3, 6, 10], [6, 2, 8, 7]), x, y, method="log")
    >>> m.add_objective(y, sense="max")
    >>> round(pwl.solve(m).objective, 6), int(link.segment)
    (6.0, 2)

    An open last tier, with the output created:

    >>> m = linopy.Model()
    >>> kwh = m.add_variables(300, 5000, name="kwh")
    >>> tariff = pwl.Curve.from_slopes([0, 100, 500, inf], [0.3, 0.2, 0.1])
    >>> m.add_objective(pwl.add(m, tariff, kwh).y)
    >>> round(pwl.solve(m).objective, 6)
    70.0

    How many of four engines should share 120 MW?

    >>> m = linopy.Model()
    >>> running = m.add_variables(0, 4, integer=True, name="running")
    >>> engine = pwl.Curve([20, 40, 50], [70, 110, 140])
    >>> m.add_objective(pwl.add(m, engine, 120, scale=running).y)
    >>> round(pwl.solve(m).objective, 6), int(running.solution)
    (330.0, 3)

    A curve for each year, matched by a coordinate, for the hours whose load is known:

    >>> years = {"year": ("hour", [2030, 2040, 2040])}
    >>> load = xr.DataArray([4, 8, np.nan], years, "hour")
    >>> old, new = (pwl.Curve([0, 10], [0, top]) for top in (30, 20))
    >>> m = linopy.Model()
    >>> f = pwl.Curve.stack({2030: old, 2040: new}, "year")
    >>> pwl.add(m, f, load, where=load.notnull()).equations()
    y_line[0,1]:  y[0] = 12
    y_line[1,1]:  y[1] = 16

    A heat pump's power, by load and by a temperature that is known for each hour:

    >>> pump = pwl.Surface(([0, 8], [-10, 10]), [[0, 0], [4, 2]])
    >>> celsius = xr.DataArray([-10, 0], dims="hour")
    >>> m = linopy.Model()
    >>> heat = m.add_variables(6, 6, name="heat")
    >>> power = pwl.add(m, pump, (heat, celsius)).y
    >>> m.add_objective(power.sum())
    >>> pwl.solve(m).status, power.solution.values.round(6)
    ('optimal', array([3., 2.]))
    """
    if not isinstance(model, linopy.Model):
        raise TypeError(f"model must be a linopy.Model, not {type(model).__name__}.")
    if not isinstance(f, Function):
        raise TypeError(f"f must be a pwl.Curve or pwl.Surface, not {type(f).__name__}.")
    method, name = _method(method), _name(model, name)
    operands = Operands(model, f, x, y, sense, active=active, scale=scale, where=where)
    check_size = partial(
        _check_size, operands, method, number(max_coefficients, "max_coefficients")
    )
    # A slice has about this root of its surface's simplices. It is counted again once it is made.
    unknown = max(sum(not operands.is_data(name) for name in operands.inputs), 1)
    groups = {}
    if method == "auto" and is_ragged(operands):
        check_size([(operands.entities.size, 1)], 1)  # before anything is made for each entity
        groups = by_length(operands)
    longest = round(f._cell_counts.max() ** (unknown / f._n_inputs))
    arrays = [(len(positions), cells) for cells, positions in groups.items()]
    check_size(arrays or [(operands.entities.size, longest)], unknown)
    entities, shared = operands.entities, Additions()
    pen = partial(Pen, model, name, entities, added=shared)
    with all_or_nothing(model):
        outputs = operands.create_outputs(pen(operands.linked))
        sizes = Sizes(operands, pen(operands.linked))
        shapes = Shapes(operands, sizes.can_be_on, method != "auto" and REGISTRY[method].needs_grid)
        if isinstance(f, Surface):
            check_size([(entities.size, shapes.most_cells)], len(shapes.inputs))
        blocks, reason = choose_blocks(operands, sizes, shapes, method, list(groups.values()))
        for block in blocks:
            warn_if_fragile(block, entities, f._noun)
        for block in blocks:
            REGISTRY[block.method].build(Builder(model, name, entities, block))
            guard, suffix = pen(block.graph.rows), "_lp" * (block.method == "lp") + block.group
            if block.graph.on.terms:
                hold_to_0_or_1(model, guard, block.graph.on, suffix)
            for limit in block.graph.limits:
                limit.write(guard, suffix)
            if method == "auto" and block.method != "lp" and not block.graph.is_sized:
                block.fingerprint = block.checksum(model)
    method = blocks[-1].method if blocks else "lp" if method == "auto" else method
    record = Record(name, method, reason, entities, blocks, shared, shapes.known)
    # A link whose parts were removed by hand must not take the new ones for its own.
    records(model)[:] = [*(other for other in records(model) if other.name != name), record]
    return Link(model, f, outputs, record)


def _method(method: object) -> Method:
    if not isinstance(method, str):
        raise TypeError(f"method must be a name such as 'auto' or 'log', not {method!r}.")
    key = cast(Method, ALIASES.get(method.lower(), method.lower()))
    if key != "auto" and key not in REGISTRY:
        raise ValueError(f"There is no method {method!r}. {suggest(method, [*REGISTRY, 'auto'])}")
    return key


def _name(model: linopy.Model, name: object) -> str:
    links = {r.name for r in records(model) if r.holds_name(model)}
    if name is None:
        taken = links | {str(n).split("_")[0] for n in (*model.variables, *model.constraints)}
        return next(n for n in (f"curve{i}" for i in itertools.count()) if n not in taken)
    if not isinstance(name, str) or not name:
        raise TypeError(f"name must be a string that is not empty, not {name!r}.")
    if name in links:
        raise ValueError(f"The model already has a link called {name!r}. Choose another name.")
    return name


def _check_size(
    operands: Operands, method: Method, limit: float, arrays: list[tuple[int, int]], inputs: int
) -> None:
    """``arrays`` has numbers of entities, and the most cells, to which linopy pads them all."""
    entry = REGISTRY["incr" if method == "auto" else method]
    estimate = 0
    for count, cells in arrays:
        a_cell = entry.nonzeros + entry.more_a_bit * int(bit_count(cells))
        a_cell += 2 * (len(operands.f.outputs or "y") - 1)
        a_cell *= max((inputs + 1) ** 2 // 8, 1)  # more corners, each in more rows
        estimate += count * (cells * a_cell + operands.n_terms)
    if estimate > limit:
        raise ValueError(
            f"{operands.entities.size:,} entities with up to {cells:,} segments or simplices "
            f"need about {estimate:,} coefficients with {method!r}, over the limit of "
            f"{limit:,.0f}. Use fewer points (Curve.simplify), or raise max_coefficients."
        )
