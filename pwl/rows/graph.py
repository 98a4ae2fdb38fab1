"""The graph of a function, tied to the expressions that must lie on it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

import numpy as np

from pwl.geometry.mesh import Mesh
from pwl.geometry.resolution import FINEST, near_range, rise_within, steep_steps
from pwl.rows.algebra import Linear
from pwl.rows.limits import Limit
from pwl.rows.scaling import extent, origin_and_factor

M = TypeVar("M", bound=Mesh, covariant=True)


@dataclass(frozen=True, eq=False)
class Axis:
    """An input or output, and its value at each point."""

    symbol: str
    expression: Linear
    points: np.ndarray
    sense: str
    present: np.ndarray
    """False where it is masked."""
    factor: np.ndarray = field(default_factory=lambda: np.ones(1))
    """What the user's units were multiplied by."""
    origin: np.ndarray = field(default_factory=lambda: np.zeros(1))
    """What was subtracted from them first."""
    given: Linear | None = None
    """The expression in the user's units, once it has been rescaled."""
    near: np.ndarray = field(default_factory=lambda: np.full(1, np.inf))
    """The range without far points; infinite if there are none."""
    shortest: np.ndarray = field(default_factory=lambda: np.full(1, np.inf))
    """The shortest of the input's steps that are too short for their rise; infinite if none is."""

    def rescaled(self, size: Linear, reach: np.ndarray) -> Self:
        """From the user's units to ones that suit a solver."""
        points, expression = self.points, self.expression
        origin, factor = origin_and_factor(points, self.near, reach)
        if origin.any():
            points, expression = points - origin[:, None], expression - origin * size
        if (factor != 1).any():
            points, expression = points * factor[:, None], expression * factor
        lengths = {"near": self.near * factor, "shortest": self.shortest * factor}
        return replace(
            self,
            expression=expression,
            points=points,
            factor=factor,
            origin=origin,
            given=self.expression,
            **lengths,
        )

    @property
    def unscaled(self) -> Linear:
        """The expression in the user's units."""
        return self.given or self.expression

    @property
    def original(self) -> np.ndarray:
        """The points in the user's units."""
        return self.points / self.factor[:, None] + self.origin[:, None]

    @property
    def magnitude(self) -> np.ndarray:
        """The size of the data before the shift, which sets their rounding error."""
        return np.abs(self.original).max(axis=1) * self.factor

    @property
    def is_level(self) -> np.ndarray:
        return (self.points[:, 0] == self.points.T).all(axis=0)

    @cached_property
    def unit(self) -> np.ndarray:
        return extent(self.points)

    @property
    def has_far_points(self) -> np.ndarray:
        """Whether they leave the rest at the mercy of a solver's tolerances."""
        known = np.isfinite(self.near)
        return self.near < FINEST * self.unit if known.any() else known

    @cached_property
    def detail(self) -> np.ndarray:
        """The length of which a millionth does not matter: for most functions, the range."""
        detail = np.minimum(self.unit, self.near)
        if np.isfinite(self.shortest).any():  # within what floating point can tell apart
            step = np.diff(self.points) <= 2 * self.shortest[:, None]
            step &= np.diff(self.points) > 0
            at = np.abs(self.points[:, 1:]).min(axis=1, where=step, initial=np.inf)
            detail = np.minimum(detail, np.maximum(1e4 * self.shortest, 1e-6 * at))
        return detail

    def shortfall(self, excess: np.ndarray) -> np.ndarray:
        """How far ``excess``, the expression less the function, is from what the sense allows."""
        if self.sense == "==":
            return np.abs(excess)
        return np.maximum(excess if self.sense == "<=" else -excess, 0)


@dataclass(frozen=True, eq=False)
class Perspective:
    """How large a copy of the function is linked: ``stretch * size`` times its own size."""

    on: Linear
    """0 or 1."""
    size: Linear
    """A variable from 0 to ``most``, which is 0 when ``on`` is; or else ``on`` itself."""
    most: np.ndarray
    stretch: np.ndarray
    """The part that is data, and is already in the points."""
    scale: Linear
    """What ``size`` must equal when ``on`` is 1."""

    @property
    def is_sized(self) -> bool:
        """Whether the size is a variable of its own."""
        return self.size is not self.on

    @cached_property
    def can_be_on(self) -> np.ndarray:
        return self.on.varies | (self.on.constant != 0)

    @property
    def is_switched(self) -> bool:
        return bool(self.on.terms) or not self.on.constant.all()


@dataclass(frozen=True, eq=False)
class Graph(Perspective, Generic[M]):
    """Some entities of a link: their geometry, inputs, outputs, switch and size."""

    mesh: M
    axes: list[Axis]
    rows: np.ndarray
    """Where these entities stand among all of the link's."""
    limits: list[Limit]

    @classmethod
    def of(
        cls, mesh: Any, axes: list[Axis], view: Perspective, rows: np.ndarray, limits: list[Limit]
    ) -> Self:
        """The graph with its axes, and the mesh's coordinates too, in units that suit a solver."""
        inputs, can_vanish = mesh.n_inputs, bool(view.on.terms)
        if not mesh.is_plain:
            near = [near_range(axis.points, mesh.points.mask, can_vanish) for axis in axes]
            axes = [replace(axis, near=own) for axis, own in zip(axes, near, strict=True)]
            axes = _with_steps(*axes) if inputs == 1 else axes
        outermost = [0, -1] if inputs == 1 else slice(None)  # a curve is sorted
        ends = [np.abs(axis.points[:, outermost].T).max(axis=0) for axis in axes[:inputs]]
        reach = np.max(
            [np.minimum(end, a.near) for end, a in zip(ends, axes, strict=False)], axis=0
        )
        axes = [axis.rescaled(view.size, reach * (k >= inputs)) for k, axis in enumerate(axes)]
        mesh.coordinates = [axis.points for axis in axes]
        return cls(
            view.on, view.size, view.most, view.stretch, view.scale, mesh, axes, rows, limits
        )

    @property
    def is_one_of_segments(self) -> bool:
        """Whether each entity is on one of its finite segments, or off, as the searches assume."""
        return len(self.inputs) == 1 and not (self.is_sized or self.mesh.endless.any())

    @cached_property
    def has_data_for_x(self) -> np.ndarray:
        """The entities on a curve at a place that is known before the solve."""
        varies = self.inputs[0].unscaled.varies | self.is_sized | (len(self.inputs) > 1)
        return np.broadcast_to(~varies, self.rows.shape)

    @property
    def inputs(self) -> list[Axis]:
        return self.axes[: self.mesh.n_inputs]

    @property
    def outputs(self) -> list[Axis]:
        return self.axes[self.mesh.n_inputs :]

    @property
    def owners(self) -> frozenset[str]:
        parts = [self.size, self.scale, *(axis.expression for axis in self.axes)]
        return self.on.owners.union(*(part.owners for part in parts))

    @property
    def fragile(self) -> np.ndarray:
        """The entities with detail that a solver's tolerances could wipe out."""
        flags = [a.has_far_points | np.isfinite(a.shortest) for a in self.axes]
        return np.any([flag & a.present for flag, a in zip(flags, self.axes, strict=True)], axis=0)


def _with_steps(x: Axis, *outputs: Axis) -> list[Axis]:
    """A curve's axes, told what its input's far points and short steps mean for each."""
    ys, far, shortest = list(outputs), np.isfinite(x.near), x.shortest
    if far.any():
        rises = [np.where(far, rise_within(x.points, y.points, x.near), np.inf) for y in ys]
        ys = [replace(y, near=np.minimum(y.near, rise)) for y, rise in zip(ys, rises, strict=True)]
    width = np.minimum(x.points[:, -1] - x.points[:, 0], x.near)
    step = np.diff(x.points.ravel())  # between curves too, which is quicker and does no harm
    if ((step < FINEST * width.max()) & (step > 0)).any():
        steps = [steep_steps(x.points, y.points, width, y.detail) for y in ys]
        shortest = np.min(steps, axis=(0, 2), initial=np.inf)
    return [replace(x, shortest=shortest), *ys]
