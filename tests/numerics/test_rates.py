"""The complex-step rates, against derivatives written out by hand."""

import numpy as np
import pytest
from numpy.polynomial import polynomial as npp
from numpy.testing import assert_allclose

from astropy_iau2000ut1._numerics import dual

X = np.array([0.2, 0.7, 1.9, 4.0])
COEFFICIENTS = np.array([0.5, -2.0, 3.0, 0.25])
each_form = pytest.mark.parametrize(
    "x", [X, X[1], float(X[1])], ids=["array", "numpy scalar", "float"]
)


def _assert_value_and_rate(function, x, value, rate):
    plain, with_rate = function(x), function(dual.seed(x))
    assert not dual.has_rate(plain)
    assert dual.has_rate(with_rate)
    assert np.shape(plain) == np.shape(with_rate) == np.shape(x)
    assert_allclose([plain, with_rate.real], [value, value], rtol=1e-14)
    assert_allclose(dual.rate(with_rate), rate, rtol=1e-14)


# Each function, and its value and derivative. The inner x² checks the chain rule.
CASES = {
    "sine": (
        lambda x: dual.sincos(x * x)[0],
        lambda x: (np.sin(x * x), 2 * x * np.cos(x * x)),
    ),
    "cosine": (
        lambda x: dual.sincos(x * x)[1],
        lambda x: (np.cos(x * x), -2 * x * np.sin(x * x)),
    ),
    "sqrt": (
        lambda x: dual.sqrt(1 + x * x),
        lambda x: (np.hypot(1, x), x / np.hypot(1, x)),
    ),
    "inverse_sqrt": (
        lambda x: dual.inverse_sqrt(1 + x * x),
        lambda x: (1 / np.hypot(1, x), -x / np.hypot(1, x) ** 3),
    ),
    "arctan2 of y": (
        lambda x: dual.arctan2(x, -2.0),
        lambda x: (np.arctan2(x, -2), -2 / (4 + x * x)),
    ),
    "arctan2 of x": (
        lambda x: dual.arctan2(-3.0, x),
        lambda x: (np.arctan2(-3, x), 3 / (9 + x * x)),
    ),
    "arctan2 of both": (
        lambda x: dual.arctan2(x * x, x),
        lambda x: (np.arctan(x), 1 / (1 + x * x)),
    ),
    "polynomial": (
        lambda x: dual.polynomial(COEFFICIENTS, x),
        lambda x: (npp.polyval(x, COEFFICIENTS), npp.polyval(x, [-2, 6, 0.75])),
    ),
    "constant": (lambda x: dual.polynomial([7.0], x), lambda x: (7 + 0 * x, 0 * x)),
    "quotient": (lambda x: x / (1 + x), lambda x: (x / (1 + x), (1 + x) ** -2.0)),
}


@each_form
@pytest.mark.parametrize("name", CASES)
def test_value_and_rate(name, x):
    function, expected = CASES[name]
    _assert_value_and_rate(function, x, *expected(x))


def test_a_large_rate_leaves_the_value_alone():
    """A velocity in metres a day is 1e9 times a position near zero."""
    position = 1e-3 + 1e9 * (dual.seed(0.0))
    assert (position * position).real == 1e-3 * 1e-3
    assert dual.rate(position * position) == pytest.approx(2e6, rel=1e-15)


def test_a_tiny_rate_is_not_lost():
    assert dual.rate(dual.seed(X) * 1e-30 * 1e-30) == pytest.approx(
        1e-60, rel=1e-15, abs=0
    )


def test_small_angles():
    angle = np.radians(np.linspace(-1, 1, 11) / 60)
    sine, cosine = dual.small_sincos(dual.seed(angle))
    assert_allclose([sine.real, cosine.real], [np.sin(angle), np.cos(angle)], 0, 1e-15)
    assert_allclose(dual.rate(sine), np.cos(angle), 0, 1e-15)
    assert_allclose(dual.rate(cosine), -np.sin(angle), 0, 1e-11)  # a³/6 is left out


def test_a_missing_rate_leaves_the_value():
    joined = dual.join(X, np.array([0, np.nan, 1, 2]))
    assert (joined.real == X).all()
    assert_allclose(joined.imag, [0, np.nan, 1, 2])


def test_polynomial_leaves_its_arguments_alone():
    coefficients, x = [np.ones(4), np.full(4, 2.0), np.full(4, 3.0)], X.copy()
    assert_allclose(dual.polynomial(coefficients, x), 1 + 2 * X + 3 * X**2)
    assert [each[0] for each in coefficients] == [1, 2, 3]
    assert (x == X).all()


@pytest.mark.parametrize(
    "piece",
    [np.int64(2), np.full(9, 1), np.array([1, 0, 2, 1]), np.arange(7001) % 3],
    ids=["scalar", "one piece", "equal ends", "several batches"],
)
def test_piecewise_polynomial(piece):
    random = np.random.default_rng(0)
    table = random.normal(size=(3, 5, 2))
    x = random.uniform(-0.5, 0.5, piece.shape)[()]
    found = dual.piecewise_polynomial(table, piece, dual.seed(x))
    coefficients = np.moveaxis(table[piece], (-2, -1), (0, 1))
    assert_allclose(found.real, npp.polyval(x, coefficients, tensor=False), 0, 1e-14)
    rates = npp.polyval(x, npp.polyder(coefficients), tensor=False)
    assert_allclose(dual.rate(found), rates, 0, 1e-14)


def test_any_of():
    cases = (True, np.False_, np.array([False, True]), np.zeros(2, bool))
    assert [dual.any_of(each) for each in cases] == [True, False, True, False]
