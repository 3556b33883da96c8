"""Numbers as text, against Python's own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from astropy_iau2000ut1._cli.numerals import fixed_point, round_trip
from astropy_iau2000ut1._cli.report import degrees_of_a_turn, hours_of_a_turn


def test_round_trip_is_repr():
    random = np.random.default_rng(0)
    scattered = random.choice([-1, 1], 50_000) * 10 ** random.uniform(-6, 6, 50_000)
    short = [random.uniform(-400, 400, 500).round(places) for places in range(16)]
    special = [0.0, -0.0, np.nan, np.inf, 1e300, 5e-324]
    values = np.concatenate([scattered, *short, special])
    assert round_trip(values) == list(map(repr, values.tolist()))


def test_round_trip_beside_powers_of_two_and_ten():
    powers = np.concatenate([2.0 ** np.arange(-20, 60), 10.0 ** np.arange(-6, 18)])
    values = np.concatenate([powers * (1 + n * 2.0**-53) for n in range(-8, 9)])
    assert list(map(float, round_trip(values))) == values.tolist()


@given(st.lists(st.floats(allow_nan=False) | st.floats(-1e15, 1e15)))
def test_any_float_reads_back(values):
    assert list(map(float, round_trip(np.array(values)))) == values


@pytest.mark.parametrize("decimals", [3, 9])
def test_fixed_point(decimals):
    values = np.array([0, 0.25, -0.0123456, 9.9999999999, -1234.5678, 1e20, np.nan])
    assert fixed_point(values, decimals) == [f"{v:.{decimals}f}" for v in values]
    assert fixed_point(np.array([-1e-12]), decimals) == [f"{0:.{decimals}f}"]


def test_a_whole_turn_is_zero():
    degrees = np.array([360 - 1e-11, 15 - 1e-11, 187.5125])
    assert degrees_of_a_turn(degrees) == [
        "0.000000000",
        "15.000000000",
        "187.512500000",
    ]
    assert hours_of_a_turn(degrees) == [
        "00:00:00.000000",
        "01:00:00.000000",
        "12:30:03.000000",
    ]
