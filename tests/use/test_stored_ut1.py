"""A ``delta_ut1_utc`` on a `Time` wins, unless astropy's table gives that value."""

import pickle

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from astropy.utils.exceptions import AstropyUserWarning

import astropy_iau2000ut1 as iau

from ..frames.scene import TIME
from ..support import own_table, seconds_apart, worst_uas


@pytest.mark.parametrize("value", [np.round(-0.017, 1), 0.0, 0.3, 5e-324])
@pytest.mark.parametrize("eop", ["astropy", "iers2010", "zero"])
def test_any_value_of_the_users_wins(value, eop):
    time = Time("2015-06-15")
    time.delta_ut1_utc = value
    expected = time.copy().sidereal_time("mean", "greenwich")
    with iau.use(eop=eop):
        assert worst_uas(time.sidereal_time("mean", "greenwich"), expected) < 0.1
        assert time.delta_ut1_utc == value


def test_the_tables_value_rounded_is_the_users():
    time = TIME.copy()
    time.delta_ut1_utc = TIME.copy().delta_ut1_utc + 1e-8
    found = iau.get_eop("zero").at(time).ut1_utc
    assert (found.value == time.delta_ut1_utc).all()


@pytest.mark.parametrize("eop", ["astropy", "iers2010", "zero", "own"])
def test_reading_it_in_a_block_changes_no_later_result(eop):
    if eop == "own":
        eop = iau.EOP.constant(ut1_utc=0.31 * u.s)
    time = TIME.copy()
    with iau.use(eop=eop):
        read = time.delta_ut1_utc
    assert np.abs(read - iau.get_eop(eop).at(TIME.copy()).ut1_utc.value).max() < 1e-15
    for later in (time, pickle.loads(pickle.dumps(time))):
        for other in ("astropy", "zero"):
            expected = iau.delta_t(TIME.copy(), eop=other)
            assert (iau.delta_t(later, eop=other) == expected).all()


def test_other_eops_in_between_change_nothing():
    with iau.use(eop=iau.EOP.constant(ut1_utc=0.31 * u.s)):
        ut1 = TIME.copy().ut1
    before = iau.from_ut1(ut1)
    for index in range(10):
        with iau.use(eop=iau.EOP.constant(ut1_utc=index * u.ms)):
            assert TIME[0].copy().delta_ut1_utc == pytest.approx(index / 1000)
    assert seconds_apart(iau.from_ut1(ut1), before) == 0
    assert seconds_apart(before, ut1.utc) < 1e-10


def test_by_default_the_value_stays_on_the_time_as_in_astropy():
    time = TIME.copy()
    with iau.use():
        time.delta_ut1_utc[0] = 0.25
        assert time.delta_ut1_utc[0] == 0.25


def _two_sidereal_times():
    time = Time(59_000.3, format="mjd")
    return time.sidereal_time("mean", 0), time.ut1.sidereal_time("mean", 0)


def _shifted_table():
    table = own_table(58_900, 59_100)
    table["UT1_UTC"] += 0.1 * u.s
    return table


@pytest.mark.parametrize("eop", ["astropy", "iers2010"])
def test_a_table_set_inside_a_block_gives_one_ut1(eop):
    with iers.earth_orientation_table.set(_shifted_table()), iau.use(eop=eop):
        expected, _ = _two_sidereal_times()
    with iau.use(eop=eop), iers.earth_orientation_table.set(_shifted_table()):
        for angle in _two_sidereal_times():
            assert worst_uas(angle, expected) < 0.02


def test_a_table_that_the_blocks_eop_hides_is_named():
    table = _shifted_table()
    with iau.use(eop="zero"):
        expected, _ = _two_sidereal_times()
        with pytest.warns(
            AstropyUserWarning, match="earth_orientation_table.*zero"
        ) as caught:
            state = iers.earth_orientation_table.set(table)
        assert [each.filename for each in caught] == [__file__]
        with state:
            for angle in _two_sidereal_times():
                assert worst_uas(angle, expected) < 0.02
