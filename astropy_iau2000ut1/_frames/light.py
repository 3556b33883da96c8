"""What bends a ray on its way to an observer: the Sun, the observer's speed, the air.

Directions are unit vectors, which may carry rates. The models, their limits and their
inverses are those that astropy's frames use, so that the two agree.
"""

from typing import Any, NamedTuple

import numpy as np

from .._numerics import dual
from .._numerics.rotations import Rows, dot

# The Sun's Schwarzschild radius, in au.
_SUN = 1.97412574336e-8
# Deflection is held finite within five arcminutes of the Sun's centre.
_BEHIND_SUN = 1e-6
# A body this near the Sun's centre, in au, is the Sun.
_IS_SUN = 1e-10
# Refraction is held below an altitude of 3°, and its formula kept off the zenith.
_LOWEST_SINE = 0.05
_LEAST_COSINE = 1e-6


def scaled(vector: Rows, factor: Any) -> Rows:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


def added(first: Rows, second: Rows) -> Rows:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def less(first: Rows, second: Rows) -> Rows:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


def either(condition: Any, first: Rows, second: Rows) -> Rows:
    x, y, z = (
        np.where(condition, *pair)[()] for pair in zip(first, second, strict=True)
    )
    return x, y, z


def unit(vector: Rows) -> Rows:
    return scaled(vector, dual.inverse_sqrt(dot(vector, vector)))


def _at_least(value: Any, bound: float) -> Any:
    low = value.real < bound
    return np.where(low, bound, value)[()] if dual.any_of(low) else value


class Viewpoint(NamedTuple):
    """An observer as light meets it."""

    from_sun: Rows  # a unit vector
    sun_distance: Any  # au
    potential: Any  # twice the Sun's, over c²
    beta: Rows  # barycentric velocity over c
    inverse_lorentz: Any

    @classmethod
    def of(cls, heliocentric: Rows, beta: Rows) -> "Viewpoint":
        square = dot(heliocentric, heliocentric)
        inverse = dual.inverse_sqrt(square)
        contraction = dual.sqrt(1 - dot(beta, beta))
        return cls(
            scaled(heliocentric, inverse),
            square * inverse,
            _SUN * inverse,
            beta,
            contraction,
        )


def _deflection(natural: Rows, distance: Any, seen_from: Viewpoint) -> Rows:
    """What the Sun adds to a direction (Klioner 2003, eq. 70). ``distance`` is in au."""
    e, source = seen_from.from_sun, natural
    if distance is not None:
        source = added(scaled(e, seen_from.sun_distance), scaled(natural, distance))
        square = dot(source, source)
        if dual.any_of(is_sun := square.real <= _IS_SUN**2):
            source, square = (
                either(is_sun, natural, source),
                np.where(is_sun, 1, square),
            )
        source = scaled(source, dual.inverse_sqrt(square))
    along = dot(natural, e)
    if distance is None:
        weight = seen_from.potential / _at_least(1 + along, _BEHIND_SUN)
        return scaled(less(e, scaled(natural, along)), weight)
    weight = seen_from.potential / _at_least(1 + dot(source, e), _BEHIND_SUN)
    return scaled(less(scaled(e, dot(natural, source)), scaled(source, along)), weight)


def _aberrated(direction: Rows, seen_from: Viewpoint) -> Rows:
    """The Lorentz transformation, with the Sun's potential (Klioner 2003, eq. 7)."""
    _, _, potential, beta, inverse_lorentz = seen_from
    along = dot(direction, beta)
    return unit(
        added(
            scaled(direction, inverse_lorentz - potential * along),
            scaled(beta, (1 + potential) + along / (1 + inverse_lorentz)),
        )
    )


def apparent(geometric: Rows, distance: Any, seen_from: Viewpoint) -> Rows:
    """From a direction in the BCRS to the one that the observer sees."""
    bent = added(geometric, _deflection(geometric, distance, seen_from))
    return _aberrated(bent, seen_from)


def geometric(apparent: Rows, distance: Any, seen_from: Viewpoint) -> Rows:
    """The inverse of `apparent`, by iteration.

    Aberration gets astropy's two rounds, which leave up to 0.08 µas.
    """
    bent = apparent
    for _ in range(2):
        bent = unit(added(apparent, less(bent, _aberrated(bent, seen_from))))
    straight = bent
    for _ in range(5):
        shift = _deflection(straight, distance, seen_from)
        previous, straight = straight, unit(less(bent, shift))
        change = less(straight, previous)
        if not dual.any_of(dot(change, change).real > 1e-28):
            break
    return straight


def refracted(direction: Rows, a: Any, b: Any) -> Rows:
    """A tan z + B tan³ z, solved for the observed z by one step of Newton's method.

    The third axis is the zenith.
    """
    x, y, z = direction
    cosine = dual.sqrt(_at_least(x * x + y * y, _LEAST_COSINE**2))
    sine = _at_least(z, _LOWEST_SINE)
    tangent = cosine / sine
    cubic = b * tangent * tangent
    lift = (a + cubic) * tangent / (1 + (a + 3 * cubic) / (sine * sine))
    keep = 1 - lift * lift / 2
    level = keep - lift / tangent
    return unit((x * level, y * level, z * keep + lift * cosine))


def unrefracted(direction: Rows, a: Any, b: Any) -> Rows:
    x, y, z = direction
    cosine = dual.sqrt(_at_least(x * x + y * y, 1e-40))
    tangent = cosine / _at_least(z, _LOWEST_SINE)
    drop, keep = dual.sincos((a + b * tangent * tangent) * tangent)
    level = keep + z * drop / cosine
    return x * level, y * level, z * keep - cosine * drop
