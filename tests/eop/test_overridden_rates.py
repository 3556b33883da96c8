"""The rate of a lookup that a user has overridden."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau


class Stepping(iers.IERS):
    """UT1 − UTC falls by 2 ms a day, and steps by 0.3 s at noon of MJD 60000."""

    def ut1_utc(self, jd1, jd2=0.0, return_status=False):
        days = (np.asarray(jd1) - 2_460_001.0) + jd2
        return (0.3 * (days > 0) - 2e-3 * days) * u.s


@pytest.mark.parametrize("seconds", [-10, 10])
def test_a_step_nearby_does_not_enter_the_length_of_day(seconds):
    time = Time(60_000.5, seconds / 86_400, format="mjd")
    rows = iers.earth_orientation_table.get()
    with iers.earth_orientation_table.set(Stepping(rows)):
        lod = iau.get_eop("astropy").at(time).lod
    assert u.isclose(lod, 2 * u.ms, rtol=1e-6)
