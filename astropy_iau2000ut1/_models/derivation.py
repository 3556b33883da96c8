"""GMST and the complementary terms of any precession-nutation, by integration.

The CEO does not turn about the pole. So q = GST − ERA, the arc from the equinox to the
CEO, grows at the rate at which the equinox turns backward (Fukushima, eq. 3; 2003,
eq. 11). The integral is taken once and kept as a series, valid for any date. The
quantity s then follows from q without approximation.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.polynomial import polyadd, polysub

from .._numerics import dual
from .._numerics.rotations import Rows, dot, r3, tilt, z_rotation
from .._series.fitting import fit_series
from .._series.poisson import PoissonSeries
from .._support.constants import CENTURY, MICROARCSEC, TURN, Array, centuries
from .._support.insides import inside
from . import published
from .equator import Slow, classical_equinoxes, equator_of_date
from .nutation import Nutation, nutation_of
from .origins import Origins
from .precession import Precession, nutate

_PRECESSION_SPAN = 20.0  # centuries each side of J2000
_NUTATION_SPAN = 2.0
TRANSITION = centuries(52_640.0)  # 2003-01-01 TT (2003, §7.1)

# Nutation enters q multiplied by the rate of X, in radians a century.
_X_RATE = 0.0097
_NEGLIGIBLE = 0.02 * MICROARCSEC
# Slower terms count as polynomial, as in 2003, §3.1; closer ones cannot be told apart.
_RESOLUTION = TURN / 4.0
_MOST_TERMS = 150


def _equinox_drift(matrix: Rows) -> Array:
    """The rate of q, from a matrix to the equinox of date that carries rates."""
    return -dot(dual.rate(matrix[0]), matrix[1].real)


def precession_in_right_ascension(precession: Precession) -> Array:
    """The polynomial that precession adds to GMST from J2000 on (2003, eq. 16)."""
    drift = Chebyshev.interpolate(
        lambda t: _equinox_drift(inside(precession).matrix(dual.seed(t))),
        deg=10,
        domain=[-_PRECESSION_SPAN, _PRECESSION_SPAN],
    )
    return drift.convert(kind=Polynomial).integ().coef


def _effect_on_q(series: PoissonSeries) -> Array:
    """About how much each nutation term adds to q by coupling with precession."""
    return _X_RATE * series.amplitudes / np.maximum(np.abs(series.frequencies), 1.0)


def _nutation_in_right_ascension(
    precession: Precession, nutation: Nutation
) -> tuple[Array, Array]:
    """t, and what nutation adds to q beyond Δψ cos ε_A (2003, eqs. 20, 21)."""
    series = inside(nutation).series
    # Small, fast terms add nothing (2000, §4.1), and are most of the cost.
    series = series.select(
        (series.amplitudes >= min(50 * MICROARCSEC, series.amplitudes.max()))
        | (_effect_on_q(series) > _NEGLIGIBLE / 10)
    )
    significant = nutation_of(series, inside(nutation).scale)

    def drift(t: Array) -> Array:
        t = dual.seed(t)
        dpsi, deps = inside(significant).angles(t)
        obliquity, mean = inside(precession).obliquity(t), inside(precession).matrix(t)
        return (
            _equinox_drift(nutate(obliquity, dpsi, deps, mean))
            - _equinox_drift(mean)
            - dual.rate(classical_equinoxes(dpsi, obliquity))
        )

    # The product of two terms must not alias to a slow one.
    fastest = max(np.abs(series.frequencies).max(), TURN * CENTURY / 5)
    step = 0.45 * TURN / fastest
    t = np.arange(-_NUTATION_SPAN, _NUTATION_SPAN, step)
    rates = np.concatenate([drift(part) for part in np.array_split(t, 32)])
    # The trapezoid rule with its first Euler-Maclaurin correction.
    integral = step * (np.cumsum(rates) - rates / 2 - np.gradient(rates) / 12)
    return t, integral - np.interp(0.0, t, integral)


def _likely_terms(nutation: PoissonSeries) -> PoissonSeries:
    """The terms that coupling with precession, and with each other, puts into q."""
    strong = nutation.select(np.argsort(-nutation.amplitudes)[:30])
    first, second = np.triu_indices(len(strong.powers))
    pairs = strong.amplitudes[first] * strong.amplitudes[second] / 4
    multipliers = np.concatenate(
        [
            nutation.multipliers,
            strong.multipliers[first] + strong.multipliers[second],
            strong.multipliers[first] - strong.multipliers[second],
        ]
    )
    sizes = np.concatenate([_effect_on_q(nutation), pairs, pairs])
    frequencies = np.abs(multipliers @ nutation.argument_polynomials[:, 1])

    chosen: list[int] = []
    for term in np.argsort(-sizes)[: np.count_nonzero(sizes > _NEGLIGIBLE)]:
        nearest = np.abs(np.append(frequencies[chosen], 0) - frequencies[term]).min()
        if nearest > _RESOLUTION and len(chosen) < _MOST_TERMS:
            chosen.append(term)
    # The amplitudes of the large ones change with time.
    growing = [term for term in chosen if sizes[term] > 5 * MICROARCSEC]
    blank = np.zeros((len(chosen) + len(growing), 1))
    return replace(
        nutation,
        multipliers=multipliers[chosen + growing],
        powers=np.repeat([0, 1], [len(chosen), len(growing)]),
        sine=blank,
        cosine=blank,
    )


def integrate_origins(precession: Precession, nutation: Nutation) -> Origins:
    """The origins, but for the constant of GMST, which is left at zero."""
    if inside(precession).long_term:
        # The fit below spans four centuries, and cannot be carried over a hundred.
        from .long_term_origins import integrate_by_terms

        return integrate_by_terms(precession, nutation)
    t, extra = _nutation_in_right_ascension(precession, nutation)
    # Uneven samples, so that no two terms alias to each other.
    sample = np.random.default_rng(0).choice(t.size, 6000, replace=False)
    secular, periodic = fit_series(
        t[sample], extra[sample], 3, _likely_terms(inside(nutation).series)
    )
    secular[0] = 0.0
    return Origins(
        polyadd(precession_in_right_ascension(precession), secular), periodic
    )


def _with_gain(origins: Origins, gain: Array) -> Origins:
    return replace(origins, gmst=polyadd(origins.gmst, gain))


def tied_to_ut1(
    precession: Precession, nutation: Nutation, origins: Origins
) -> Origins:
    """Set GMST so that the Earth turns as under IAU 2000A on 2003-01-01 (2003, eq. 36)."""

    def to_ceo(precession: Precession, nutation: Nutation, origins: Origins) -> Rows:
        t = np.array([TRANSITION])
        slow = equator_of_date(precession, nutation, origins, "ceo", None, t)
        return r3(-slow[Slow.S], tilt(slow[Slow.X], slow[Slow.Y]))

    reference = to_ceo(
        published.PRECESSION_2000, published.NUTATION_2000A, published.origins_2000()
    )
    return _with_gain(
        origins, z_rotation(to_ceo(precession, nutation, origins), reference)
    )


def derived_origins(precession: Precession, nutation: Nutation) -> Origins:
    """The origins of a user's model."""
    return tied_to_ut1(precession, nutation, integrate_origins(precession, nutation))


def origins_with_zero_s(precession: Precession, nutation: Nutation) -> Origins:
    """Under the convention of 2000, eq. 4: s is zero at J2000."""
    origins = integrate_origins(precession, nutation)
    slow = equator_of_date(precession, nutation, origins, "ceo", None, np.zeros(1))
    return _with_gain(origins, slow[Slow.S])


def origins_of_fukushima(precession: Precession, nutation: Nutation) -> Origins:
    """Under Fukushima's eqs. 8 and 9: at J2000 the secular q is ψ̄ cos ε − γ̄."""
    angles = inside(precession).angles
    constant = angles["psi"][:1] * np.cos(angles["epsilon_a"][0]) - angles["gamma"][0]
    return _with_gain(integrate_origins(precession, nutation), constant)


def origins_near_p03(precession: Precession, nutation: Nutation) -> Origins:
    """Derive the origins of a small revision of P03.

    The complementary terms of IAU 2006 still hold (Capitaine et al. 2005, §3.2), so only
    the polynomial of GMST changes, and s follows from it.
    """
    p03 = published.PRECESSION_P03
    change: Array = polysub(
        precession_in_right_ascension(precession), precession_in_right_ascension(p03)
    )
    # If the equinox at J2000 moves, GMST moves the other way, so that UT1 is unchanged.
    change[0] -= inside(precession).angles["dalpha0"] - inside(p03).angles["dalpha0"]
    return _with_gain(replace(published.origins_2006(), s_plus_half_xy=None), change)
