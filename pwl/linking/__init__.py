"""``pwl.add``: from a function and some variables to rows in a model."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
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
from pwl.linking.operands import Operands
from pwl.linking.switch import switch_range
from pwl.linopy_bridge.writing import all_or_nothing
from pwl.rows.builder import Block, Builder
from pwl.surface import Surface
from pwl.typing import ArrayLike, Method, Operand, Sense


def add(
    model: linopy.Model,
    f: Curve | Surface,
    x: Operand | Sequence[Operand],
    y: Operand | Mapping[Any, Operand],
    *,
    method: Method = "auto",
    sense: Sense | Mapping[Any, Sense] = "==",
    active: Operand | None = None,
    where: ArrayLike | None = None,
    name: str | None = None,
    max_coefficients: float = 200_000_000,
) -> Link:
    """Constrain ``y`` to ``f(x)``, and ``x`` to the domain of ``f``.

    A call that fails leaves the model as it was.

    Parameters
    ----------
    model, f
        A linopy model, and a :class:`Curve` or :class:`Surface`.
    x, y
        Variables or linear expressions, matched to each other and to ``f`` by label. ``x`` is a
        pair for a surface, and ``y`` a dict for named outputs. A masked entry gets no variables
        or rows, and an entry that is only a constant is linked as that constant.
    method
        One of :data:`METHODS`, in any letter case, or ``"auto"``: that adds no integers for
        the entities where ``lp`` is exact, and picks one formulation for the rest.
    sense
        ``"=="``, ``">="`` or ``"<="``, read as ``y >= f(x)``. A dict sets it for each output;
        those it leaves out get ``"=="``.
    active
        A binary variable, or an expression of binaries that is then held to 0 or 1. Where it
        is 0, ``x`` is 0 and ``f(x)`` counts as 0.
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
        If ``f`` has a far point, a step too short for its rise, or values beyond 1e15.
        :func:`solve` can usually cope with these, but ``model.solve`` cannot.

    Examples
    --------
    >>> m = linopy.Model()
    >>> x, y = m.add_variables(5, 5, name="x"), m.add_variables(name="y")
    >>> link = pwl.add(m, pwl.Curve([1, 3, 6, 10], [6, 2, 8, 7]), x, y, method="log")
    >>> m.add_objective(y, sense="max")
    >>> round(pwl.solve(m).objective, 6), int(link.segment)
    (6.0, 2)
    """
    if not isinstance(model, linopy.Model):
        raise TypeError(f"model must be a linopy.Model, not {type(model).__name__}.")
    if not isinstance(f, Function):
        raise TypeError(f"f must be a pwl.Curve or pwl.Surface, not {type(f).__name__}.")
    method, name = _method(method, f), _name(model, name)
    operands = Operands(model, f, x, y, sense, active, where)
    _check_size(operands, method, number(max_coefficients, "max_coefficients"))
    blocks, reason = choose_blocks(operands, method)
    for block in blocks:
        warn_if_fragile(block, operands.entities, f._noun)
    with all_or_nothing(model):
        for block in blocks:
            _build(model, name, operands, block)
            if method == "auto" and block.method != "lp" and isinstance(f, Curve):
                block.fingerprint = block.checksum(model)
    method = blocks[-1].method if blocks else "lp" if method == "auto" else method
    record = Record(name, method, reason, operands.entities, blocks)
    records(model).append(record)
    return Link(model, f, record)


def _method(method: object, f: Function) -> Method:
    if not isinstance(method, str):
        raise TypeError(f"method must be a name such as 'auto' or 'log', not {method!r}.")
    key = cast(Method, ALIASES.get(method.lower(), method.lower()))
    if key != "auto" and key not in REGISTRY:
        raise ValueError(f"There is no method {method!r}. {suggest(method, [*REGISTRY, 'auto'])}")
    if isinstance(f, Surface) and key != "auto" and not REGISTRY[key].surface:
        usable = [name for name, entry in REGISTRY.items() if entry.surface]
        raise ValueError(
            f"The method {key!r} does not apply to a surface. Use {', '.join(usable)} or auto."
        )
    return key


def _name(model: linopy.Model, name: object) -> str:
    links = {r.name for r in records(model) if any(block.is_in(model) for block in r.blocks)}
    if name is None:
        taken = links | {str(n).split("_")[0] for n in (*model.variables, *model.constraints)}
        return next(n for n in (f"curve{i}" for i in itertools.count()) if n not in taken)
    if not isinstance(name, str) or not name:
        raise TypeError(f"name must be a string that is not empty, not {name!r}.")
    if name in links:
        raise ValueError(f"The model already has a link called {name!r}. Choose another name.")
    return name


def _check_size(operands: Operands, method: Method, limit: float) -> None:
    """linopy pads every entity to the longest, so that is the one to count."""
    cells = int(operands.f._cell_counts().max())
    entry = REGISTRY["incr" if method == "auto" else method]
    a_cell = entry.nonzeros + entry.more_a_bit * int(bit_count(cells))
    a_cell += 2 * (len(operands.f.outputs or "y") - 1)
    estimate = operands.entities.size * (cells * a_cell + operands.n_terms)
    if estimate > limit:
        raise ValueError(
            f"{operands.entities.size:,} entities with up to {cells:,} segments or triangles "
            f"need about {estimate:,} coefficients with {method!r}, over the limit of "
            f"{limit:,.0f}. Use fewer points (Curve.simplify), or raise max_coefficients."
        )


def _build(model: linopy.Model, name: str, operands: Operands, block: Block[Any]) -> None:
    builder = Builder(model, name, operands.entities, block)
    REGISTRY[block.method].build(builder)
    if builder.on.terms:  # a sum of binaries could reach 2 or -1, if only after its bounds change
        low, high, _ = switch_range(model, builder.on, declared=True)
        suffix = "_lp" if block.method == "lp" else ""
        builder.add("active_max" + suffix, builder.on <= 1, where=high > 1)
        builder.add("active_min" + suffix, builder.on >= 0, where=low < 0)
