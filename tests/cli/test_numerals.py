"""Numbers as the readable table shows them."""

import numpy as np
import pytest

from astropy_iau2000ut1._cli.report import rounded, wrapped_degrees, wrapped_hours


@pytest.mark.parametrize("decimals", [3, 9])
def test_fixed_point(decimals):
    values = np.array([0, 0.25, -0.0123456, 9.9999999999, -1234.5678, 1e20, np.nan])
    assert rounded(decimals)(values) == [f"{v:.{decimals}f}" for v in values]
    assert rounded(decimals)(np.array([-1e-12])) == [f"{0:.{decimals}f}"]


def test_a_whole_turn_is_zero():
    degrees = np.array([360 - 1e-11, 15 - 1e-11, 187.5125])
    assert wrapped_degrees(degrees) == [
        "0.000000000",
        "15.000000000",
        "187.512500000",
    ]
    assert wrapped_hours(degrees) == [
        "00:00:00.000000",
        "01:00:00.000000",
        "12:30:03.000000",
    ]
