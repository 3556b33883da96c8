"""The algebra of series, against the same operations on sampled values."""

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyval

from astropy_iau2000ut1._numerics import dual
from astropy_iau2000ut1._series.algebra import Domain, ModulatedSeries
from astropy_iau2000ut1._series.poisson import PoissonSeries

DOMAIN = Domain(span=10, judged_within=2, floor=1e-14, slowest=1.2)
# Their difference is slow, so that an integral has both kinds of term.
ARGUMENTS = {"a": np.array([1, 9, 0.002, 0, 0]), "b": np.array([-2, 8.5, 0, 0, 0])}
RANDOM = np.random.default_rng(3)
POISSON = PoissonSeries(
    ARGUMENTS,
    np.array([[0, 0], [1, 0], [-1, 0], [0, -1], [2, -1], [1, -1]]),
    np.array([1, 0, 2, 1, 0, 0]),
    *RANDOM.normal(size=(2, 6, 2)),
)
F, G = (ModulatedSeries.from_poisson(POISSON, output, DOMAIN, 1.0) for output in (0, 1))
T = np.linspace(-2, 2, 17)


def values(series, t=T):
    return polyval(t, series.polynomial()) + series.periodic_terms()(t)[0]


def test_sum_and_product():
    f, g = POISSON(T)
    assert values(F - G.scaled(DOMAIN.nodes)) == pytest.approx(f - T * g, abs=1e-10)
    assert values(F * G) == pytest.approx(f * g, abs=1e-10)
    assert (F * G).at_j2000() == pytest.approx(f[8] * g[8], abs=1e-10)


def test_derivative():
    expected = dual.rate(POISSON(dual.seed(T))[0])
    assert values(F.derivative()) == pytest.approx(expected, abs=1e-10)


def test_integral_of_a_product():
    nodes, weights = leggauss(80)
    expected = [
        weights @ POISSON(t * (nodes + 1) / 2).prod(axis=0) * t / 2 for t in T.tolist()
    ]
    integral = F.product(G, for_integral=True).integral()
    assert values(integral) - integral.at_j2000() == pytest.approx(expected, abs=1e-8)


def test_a_product_below_the_floor_is_an_empty_series_that_still_works():
    nothing = F.scaled(1e-12) * G.scaled(1e-12)
    assert not len(nothing.multipliers)
    assert not values((nothing * F).derivative().integral()).any()
