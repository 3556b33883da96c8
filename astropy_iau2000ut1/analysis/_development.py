"""X, Y and s + XY/2 developed from a precession and a nutation (2000, §4).

Nothing is fitted. The formulae are applied to the series themselves, so that terms whose
frequencies no span of dates could tell apart stay apart.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from .._models.model import Model
from .._models.nutation import Nutation
from .._numerics.rotations import r1
from .._series.tables import fundamental_arguments
from .._support.constants import MICROARCSEC, TURN, Array
from .._support.insides import inside
from ._algebra import DEGREE, Expansion, exponential

IERS_ARGUMENTS = (
    *("l", "lp", "F", "D", "Om"),
    *("L_Me", "L_Ve", "L_E", "L_Ma", "L_J", "L_Sa", "L_U", "L_Ne", "p_A"),
)
# Far enough under the 0.1 µas of the IERS's tables for thousands of them to be left out.
FLOOR = 1e-4 * MICROARCSEC
# In radians, within a century: two arguments this close are versions of one.
_SAME_ARGUMENT = 0.02
_PRECESSION_SPAN = 10.0  # centuries each side of J2000
# Periods over 500 years are small divisors in s, and join its polynomial (2003, §3.1).
_SLOWEST = TURN / 5


class Pole(NamedTuple):
    arguments: dict[str, Array]
    x: Expansion
    y: Expansion


def _common_arguments(own: dict[str, Array]) -> tuple[dict[str, Array], Array]:
    """The IERS's arguments and any others, and which of them stands for each of ``own``."""
    common = {name: fundamental_arguments()[name] for name in IERS_ARGUMENTS}
    places = []
    for name, polynomial in own.items():
        gaps = polynomial - np.array(list(common.values()))
        gaps[:, 0] -= TURN * np.rint(gaps[:, 0] / TURN)
        distances = np.abs(gaps).sum(axis=1)
        if distances.min() < _SAME_ARGUMENT:
            places.append(distances.argmin())
        else:
            places.append(len(common))
            while name in common:
                name += "_own"
            common[name] = polynomial
    return common, np.eye(len(common), dtype=np.int32)[places]


def _nutation(
    nutation: Nutation, floor: float
) -> tuple[dict[str, Array], Expansion, Expansion]:
    """Δψ and Δε on the common arguments, which they differ from by powers of t."""
    series = inside(nutation).series
    arguments, substitution = _common_arguments(dict(series.arguments))
    zero = Expansion.zero(np.array(list(arguments.values())), floor)
    indices = np.column_stack([series.powers, series.multipliers @ substitution])
    opposite = indices * np.append(1, -np.ones(len(arguments), dtype=int))
    lead = series.argument_polynomials - substitution @ zero.arguments
    drift = exponential(series.multipliers @ lead)

    def angle(output: int) -> Expansion:
        half = (series.cosine[:, [output]] - 1j * series.sine[:, [output]]) * drift / 2
        unscaled = zero.of_envelopes(
            np.concatenate([indices, opposite]), np.concatenate([half, half.conj()])
        )
        return unscaled * zero.of_polynomial(inside(nutation).scale[:, output])

    return arguments, angle(0), angle(1)


def _sine_and_cosine(angle: Expansion) -> tuple[Expansion, Expansion]:
    """Of a nutation. The fourth power of 100″, over 24, is 0.0005 µas."""
    square = angle * angle
    return (
        angle - (square * angle).scaled(1 / 6),
        angle.of_polynomial([1]) - square.scaled(1 / 2),
    )


def develop_pole(model: Model, floor: float = FLOOR) -> Pole:
    """2000, eqs. 12-15, but on the ecliptic of date, which spares their approximations."""
    arguments, dpsi, deps = _nutation(model.nutation, floor)
    domain = [-_PRECESSION_SPAN, _PRECESSION_SPAN]
    t = Chebyshev.basis(DEGREE + 1, domain).roots()

    def secular(values: Array) -> Expansion:
        series = Chebyshev.fit(t, values, DEGREE, domain).convert(kind=Polynomial)
        return dpsi.of_polynomial(series.coef)

    obliquity = inside(model.precession).obliquity(t)
    sin_mean, cos_mean = secular(np.sin(obliquity)), secular(np.cos(obliquity))
    sin_dpsi, cos_dpsi = _sine_and_cosine(dpsi)
    sin_deps, cos_deps = _sine_and_cosine(deps)
    sin_true = sin_mean * cos_deps + cos_mean * sin_deps
    cos_true = cos_mean * cos_deps - sin_mean * sin_deps
    # The CIP on the mean ecliptic and equinox of date, and those axes in the GCRS.
    pole = sin_true * sin_dpsi, sin_true * cos_dpsi, cos_true
    axes = r1(obliquity, inside(model.precession).matrix(t))

    def coordinate(index: int) -> Expansion:
        a, b, c = (
            secular(axis[index]) * part for axis, part in zip(axes, pole, strict=True)
        )
        return a + b + c

    return Pole(arguments, coordinate(0), coordinate(1))


def develop_s_plus_half_xy(pole: Pole, s_at_j2000: float) -> Expansion:
    """2000, eqs. 20 and 21."""
    _, x, y = pole
    along, across = x.rate() * y, x * y.rate()
    # a − 1/2, by eq. 10 and its next term.
    square = x * x + y * y
    excess = square.scaled(1 / 8) + (square * square).scaled(1 / 16)
    total = (along - excess * (across - along)).integral(_SLOWEST)
    constant = s_at_j2000 + x.at_epoch() * y.at_epoch() / 2 - total.at_epoch()
    return total + total.of_polynomial([constant])
