"""Where a model puts the origins of right ascension, and its Earth rotation angle."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Protocol

import numpy as np

from .._series.poisson import PoissonSeries
from .._support.constants import ARCSEC, CENTURY, DAY, J2000, MICROARCSEC, TURN, Array

# 2003, eq. 1, in turns: the ERA at J2000, and what it gains each day beyond one turn.
_ERA_AT_J2000 = Fraction("0.7790572732640")
_DAILY_GAIN = Fraction("0.00273781191135448")
# The gain in two parts, the first so short that its product with a day is exact.
_GAIN_HIGH = round(_DAILY_GAIN * 2**36) / 2**36
_GAIN_LOW = float(_DAILY_GAIN - Fraction(_GAIN_HIGH))
_ERA_AT_MIDNIGHT = float(_ERA_AT_J2000 - Fraction(1, 2))
_TURNS_PER_DAY = float(1 + _DAILY_GAIN)

ERA_RATE = TURN * _TURNS_PER_DAY  # radians a day of UT1


def earth_rotation_angle(day: Array, fraction: Any) -> Array:
    """The ERA (2003, eq. 1), not wrapped, at a whole MJD and a fraction of UT1."""
    elapsed = day - J2000
    turns = elapsed * _GAIN_HIGH
    turns -= np.rint(turns)
    turns += elapsed * _GAIN_LOW + _ERA_AT_MIDNIGHT
    return TURN * (turns + _TURNS_PER_DAY * fraction)


def tio_locator(t: Any) -> Any:
    """s′ (2003, §3.4)."""
    return (-47 * MICROARCSEC) * t


def gmst_minus_era(*seconds: str) -> Array:
    """Turn a classical GMST − UT1, in seconds of time, into GMST − ERA in radians."""
    turns = [Fraction(coefficient) / int(DAY) for coefficient in seconds]
    turns[0] += Fraction(1, 2) - _ERA_AT_J2000
    turns[1] -= _DAILY_GAIN * int(CENTURY)
    return np.array([float(turn * 1_296_000) for turn in turns]) * ARCSEC


class Clocks(Protocol):
    """Some instants, as fractions of a day. Only the scale that is read is computed."""

    @property
    def tt(self) -> Array: ...

    @property
    def ut1(self) -> Array: ...


@dataclass(frozen=True, eq=False)
class Origins:
    """The expressions that tie a precession-nutation to the ERA, and how to apply them."""

    # GMST − ERA as a polynomial in t (2003, eq. 41).
    gmst: Array
    # What the equation of the equinoxes adds to Δψ cos ε_A (2003, eq. 44).
    complementary: PoissonSeries
    # s + XY/2 (2003, eq. 7). Without it, the CEO is where GST and the ERA put it.
    s_plus_half_xy: PoissonSeries | None = None
    # The route that defines the model's apparent sidereal time.
    sidereal_route: str = "equinox"
    # Following the SOFA examples, dX and dY added on a CEO route leave s as it is. That
    # neglects (X dY − Y dX) / 2, so it serves only while X and Y are small.
    offsets_keep_s: bool = True

    # The papers' name for the centuries in which GMST is a polynomial: of TT, or of UT1.
    gmst_variable: ClassVar[str] = "t"
    # Whether longitudes count from the TIO, so that s′ and polar motion move a meridian.
    has_tio: ClassVar[bool] = True

    def argument(self, clocks: Clocks) -> Array:
        """The time at which sidereal time takes precession and nutation."""
        return clocks.tt

    def lag(self, angle: Callable[[Array], Array], clocks: Clocks) -> Any:
        """What an angle loses by being taken at `argument` and not at TT."""
        return 0.0

    def tio_locator(self, t: Array) -> Any:
        return tio_locator(t)


class OriginsBefore2003(Origins):
    """Sidereal time is a function of UT1 alone (2003, eq. 14), and there is no TIO."""

    gmst_variable = "t_u"
    has_tio = False

    def argument(self, clocks: Clocks) -> Array:
        return clocks.ut1

    def lag(self, angle: Callable[[Array], Array], clocks: Clocks) -> Any:
        return angle(clocks.tt) - angle(clocks.ut1)

    def tio_locator(self, t: Array) -> Any:
        return 0.0
