"""The steps of a transformation, on plain numbers that carry their rates.

Each is a tuple of arrays that broadcast together, so that `in_blocks` can cut it.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._models.origins import ERA_RATE
from .._numerics import dual
from .._numerics.epochs import BLOCK
from .._numerics.rotations import Rows, apply, cross, dot
from .._support.constants import AU, DAY, LIGHT, Array
from . import light
from .light import Viewpoint, added, either, less, scaled


class Sight(NamedTuple):
    """An object as one observer has it.

    A star's rate across the sky can be 1e12 times its radial velocity, so the length
    is kept apart from the direction wherever it is known apart.
    """

    vector: Rows
    length: Any  # if not None, ``vector`` is a unit vector
    metres: float | None  # in one unit of length; None if there is no distance
    # With no distance: zero, with the radial velocity as its rate in metres, if known.
    receding: Any = None

    def position(self) -> Rows:
        return self.vector if self.length is None else scaled(self.vector, self.length)

    def polar(self) -> tuple[Rows, Any]:
        if self.length is not None:
            return self.vector, self.length
        vector = self.vector
        square = dot(vector, vector)
        # At zero, the square of the rate leaves a trace below it.
        if dual.any_of(here := square.real <= 0):
            # A point at the observer lies in the direction in which it is leaving.
            x, y, z = (dual.rate(each + 0j) for each in vector)
            leaving = either(x * x + y * y + z * z == 0, (1.0, 0.0, 0.0), (x, y, z))
            direction = light.unit(either(here, leaving, vector))
            return direction, dot(direction, vector)
        inverse = dual.inverse_sqrt(square)
        return scaled(vector, inverse), square * inverse


class Step(Protocol):
    def __call__(self, sight: Sight) -> Sight: ...


def after(steps: Sequence[Step], sight: Sight) -> Sight:
    for step in steps:
        sight = step(sight)
    return sight


def transposed(matrix: Rows) -> Rows:
    x, y, z = zip(*matrix, strict=True)
    return x, y, z


class Turn(NamedTuple):
    matrix: Rows

    def __call__(self, sight: Sight) -> Sight:
        return Sight(apply(self.matrix, sight.vector), *sight[1:])


class Refraction(NamedTuple):
    bend: Callable[[Rows, Any, Any], Rows]
    a: Any
    b: Any

    def __call__(self, sight: Sight) -> Sight:
        direction, length = sight.polar()
        return Sight(self.bend(direction, self.a, self.b), length, *sight[2:])


class Site(NamedTuple):
    """An observer who is fixed to the Earth."""

    to_itrs: Rows
    pole: Rows
    place: Rows  # ITRS metres

    def state(self) -> tuple[Rows, Rows]:
        """Metres and metres a second, in the GCRS."""
        position = apply(transposed(self.to_itrs), self.place)
        # For aberration, the nominal spin about the CIP alone, as astropy takes it.
        return position, scaled(cross(self.pole, position), ERA_RATE / DAY)


class Orbiter(NamedTuple):
    """The observer of a GCRS frame, whose acceleration the frame does not give.

    One that moves as a site does is taken to be a site; any other, to move straight.
    """

    position: Rows
    velocity: Rows
    pole: Rows | None  # if rates are wanted

    def state(self) -> tuple[Rows, Rows]:
        if self.pole is None:
            return self.position, self.velocity
        spin, velocity = scaled(self.pole, ERA_RATE / DAY), self.velocity
        slip = less(velocity, cross(spin, self.position))
        is_site = dot(slip, slip) <= 1e-6 * dot(velocity, velocity)
        second = 1j * dual.STEP * DAY
        return (
            added(self.position, scaled(velocity, second)),
            added(velocity, scaled(cross(spin, velocity), second * is_site)),
        )


class Observer(NamedTuple):
    """The Earth's state is in au and days."""

    barycentric: Rows
    velocity: Rows
    heliocentric: Rows
    place: Site | Orbiter | None

    def viewpoint(self) -> tuple[Rows, Viewpoint]:
        """With the metres from the geocentre."""
        beta = scaled(self.velocity, AU / DAY / LIGHT)
        if self.place is None:
            return (0.0, 0.0, 0.0), Viewpoint.of(self.heliocentric, beta)
        position, velocity = self.place.state()
        heliocentric = added(self.heliocentric, scaled(position, 1 / AU))
        return position, Viewpoint.of(
            heliocentric, added(beta, scaled(velocity, 1 / LIGHT))
        )


class Move(NamedTuple):
    """From one observer to another, in the axes of the ICRS. None is the barycentre."""

    start: Observer | None
    end: Observer | None
    # Where the two are at different times, so that the Earth has moved between them.
    apart: Any = True

    def _offset(self, first: Rows, second: Rows, metres: float) -> Rows:
        """From the second observer to the first, given their places about the Earth."""
        start, end = self.start, self.end
        if start is not None and end is not None:
            # At one time the Earth drops out, and a satellite loses no digits to an au.
            earths = scaled(less(start.barycentric, end.barycentric), AU * self.apart)
            return scaled(added(earths, less(first, second)), 1 / metres)
        one, place, sign = (end, second, -1) if start is None else (start, first, 1)
        assert one is not None
        return scaled(added(one.barycentric, scaled(place, 1 / AU)), sign * AU / metres)

    def __call__(self, sight: Sight) -> Sight:
        metres, receding = sight.metres, sight.receding
        first = second = (0.0, 0.0, 0.0)

        def in_au(length: Any) -> Any:
            return None if metres is None else length * (metres / AU)

        if self.start is not None:
            first, viewpoint = self.start.viewpoint()
            direction, length = sight.polar()
            direction = light.geometric(direction, in_au(length), viewpoint)
            sight = Sight(direction, length, metres)
        if self.end is not None:
            second, viewpoint = self.end.viewpoint()

        if metres is not None:
            offset = self._offset(first, second, metres)
            sight = Sight(added(sight.position(), offset), None, metres)
            if self.end is None:
                return sight
        direction, length = sight.polar()
        if metres is None:
            length = 1.0
            if receding is not None:
                rates = [1j * each.imag for each in self._offset(first, second, 1.0)]
                receding = receding + dot(direction, rates)
        if self.end is not None:
            direction = light.apparent(direction, in_au(length), viewpoint)
        return Sight(direction, length, metres, receding)


class Either(NamedTuple):
    """Each element takes its own way."""

    condition: Any
    first: tuple[Step, ...]
    second: tuple[Step, ...]

    def __call__(self, sight: Sight) -> Sight:
        first, second = after(self.first, sight), after(self.second, sight)
        receding = first.receding
        if receding is not None:
            receding = np.where(self.condition, receding, second.receding)
        vector = either(self.condition, first.position(), second.position())
        return Sight(vector, None, sight.metres, receding)


def _cut(tree: Any, axis: int, span: slice) -> Any:
    if isinstance(tree, tuple):
        parts = [_cut(branch, axis, span) for branch in tree]
        return tuple(parts) if type(tree) is tuple else type(tree)(*parts)
    if isinstance(tree, np.ndarray) and tree.ndim >= -axis and tree.shape[axis] > 1:
        return tree[(..., span) + (slice(None),) * (-axis - 1)]
    return tree


def in_blocks(
    function: Callable[..., Sequence[Any]],
    arguments: tuple[Any, ...],
    shape: tuple[int, ...],
) -> Array:
    """The real outputs of a function, stacked, in pieces that fit the processor's cache."""
    size = math.prod(shape)
    if size <= BLOCK:
        outputs = function(*arguments)
        result = np.empty((len(outputs), *shape))
        for index, values in enumerate(outputs):
            result[index] = values
        return result
    longest = max(shape)
    axis, step = shape.index(longest) - len(shape), max(BLOCK * longest // size, 1)
    for start in range(0, longest, step):
        span = slice(start, start + step)
        outputs = function(*_cut(arguments, axis, span))
        if not start:
            result = np.empty((len(outputs), *shape))
        for row, values in zip(result, outputs, strict=True):
            _cut(row, axis, span)[...] = values
    return result
