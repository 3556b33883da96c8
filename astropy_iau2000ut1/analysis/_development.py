"""Series for X, Y and s + XY/2, developed from a precession and a nutation.

This follows Capitaine et al. 2000, §4. Nothing is fitted to samples: the formulae are
applied to the series themselves, so terms of nearly equal frequency stay apart.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from .._models.model import Model
from .._models.nutation import Nutation
from .._numerics.rotations import r1
from .._series.algebra import Domain, ModulatedSeries
from .._series.tables import IERS_ARGUMENTS, fundamental_arguments
from .._support.constants import MICROARCSEC, TURN, Array
from .._support.impl import impl

# Smaller products are dropped. This is 1% of the smallest term that `cip_series` lists.
_FLOOR = 1e-5 * MICROARCSEC
# Two arguments that stay within this many radians for a century are versions of one.
_SAME_ARGUMENT = 0.02
# Terms with periods over 500 years would have small divisors in s, and join its
# polynomial instead (Capitaine et al. 2003, §3.1).
_SLOWEST = TURN / 5


class Pole(NamedTuple):
    """The series for the coordinates of the CIP, and their fundamental arguments."""

    arguments: dict[str, Array]
    x: ModulatedSeries
    y: ModulatedSeries


def _common_arguments(own: dict[str, Array]) -> tuple[dict[str, Array], Array]:
    """Match a nutation's own arguments with those of the IERS Conventions.

    Returns the IERS's arguments followed by any that have no match, and the matrix that
    converts multipliers from ``own`` to them.
    """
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


def _nutation_series(nutation: Nutation, domain: Domain) -> list[ModulatedSeries]:
    """Express Δψ and Δε on the common arguments."""
    own = impl(nutation).series
    arguments, conversion = _common_arguments(dict(own.arguments))
    common = replace(own, arguments=arguments, multipliers=own.multipliers @ conversion)
    # The small difference between the two versions of an argument goes into the amplitude.
    differences = own.argument_polynomials - conversion @ common.argument_polynomials
    phasors = np.exp(1j * polyval(domain.nodes, (own.multipliers @ differences).T))
    return [
        ModulatedSeries.from_poisson(common, output, domain, phasors * scale)
        for output, scale in enumerate(impl(nutation).scale_at(domain.nodes))
    ]


def _sine_and_cosine(angle: ModulatedSeries) -> tuple[ModulatedSeries, ModulatedSeries]:
    """Expand to the third power. For an angle of 100″, the next term is 0.0005 µas."""
    square = angle * angle
    return (
        angle - (square * angle).scaled(1 / 6),
        angle.secular(1) - square.scaled(1 / 2),
    )


def develop_pole(model: Model) -> Pole:
    """Develop X and Y (Capitaine et al. 2000, eqs. 12-15).

    On the mean ecliptic and equinox of date, the CIP is (sin ε′ sin Δψ, sin ε′ cos Δψ,
    cos ε′), with ε′ = ε_A + Δε. Rotating that to the GCRS needs none of the paper's
    approximations.
    """
    # The result serves for about a century, but the integral for s needs the longer span.
    domain = Domain(span=10, judged_within=1.25, floor=_FLOOR, slowest=_SLOWEST)
    dpsi, deps = _nutation_series(model.nutation, domain)
    sin_dpsi, cos_dpsi = _sine_and_cosine(dpsi)
    sin_deps, cos_deps = _sine_and_cosine(deps)

    obliquity = impl(model.precession).obliquity(domain.nodes)
    sin_mean, cos_mean = np.sin(obliquity), np.cos(obliquity)
    sin_true = cos_deps.scaled(sin_mean) + sin_deps.scaled(cos_mean)
    cos_true = cos_deps.scaled(cos_mean) - sin_deps.scaled(sin_mean)
    u, v, w = sin_true * sin_dpsi, sin_true * cos_dpsi, cos_true

    # The rows of this matrix are the ecliptic's axes in the GCRS.
    a, b, c = r1(obliquity, impl(model.precession).matrix(domain.nodes))
    x, y = (u.scaled(a[i]) + v.scaled(b[i]) + w.scaled(c[i]) for i in (0, 1))
    return Pole(dpsi.arguments, x, y)


def develop_s_plus_half_xy(pole: Pole, s_at_j2000: float) -> ModulatedSeries:
    """Develop s + XY/2 = ∫ [Ẋ Y − (a − 1/2) (X Ẏ − Ẋ Y)] dt, where a = 1 / (1 + Z).

    See Capitaine et al. 2000, eqs. 20 and 21.
    """
    _, x, y = pole
    x_rate_y = x.derivative().product(y, for_integral=True)
    x_y_rate = x.product(y.derivative(), for_integral=True)
    # The paper's eq. 10, with one more term.
    square = x * x + y * y
    a_minus_half = square.scaled(1 / 8) + (square * square).scaled(1 / 16)
    rate = x_rate_y - a_minus_half.product(x_y_rate - x_rate_y, for_integral=True)
    total = rate.integral()
    constant = s_at_j2000 + x.at_j2000() * y.at_j2000() / 2 - total.at_j2000()
    return total + total.secular(constant)
