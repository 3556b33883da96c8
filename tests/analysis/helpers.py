"""Epochs in the papers' units, and made-up observations."""

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from astropy.utils.iers import IERS_B

import astropy_iau2000ut1 as iau

from ..support import scattered

TIME = scattered(300)
J2000 = Time("J2000", scale="tt")


def centuries(time):
    return (time.tt.jyear - 2000) / 100


def at(t):
    """The time at t Julian centuries of TT from J2000."""
    return Time(2451545.0, 36525 * np.asarray(t, float), format="jd", scale="tt")


def jd(time):
    return time.jd1, time.jd2


def uas(angle):
    return angle.to_value(u.uas)


def half_xy(time, model):
    x, y, _ = iau.cip_xys(time, model, eop="zero")
    return x * y.radian / 2


def sessions(step=5):
    """Some days of 1996 to 2012, with C04's UT1 and polar motion and no pole offsets."""
    c04 = IERS_B.open()
    rows = c04[(c04["MJD"].value >= 50083) & (c04["MJD"].value <= 55927)][::step]
    columns = {"ut1_utc": "UT1_UTC", "xp": "PM_x", "yp": "PM_y"}
    table = QTable({name: rows[source] for name, source in columns.items()})
    table["time"] = Time(rows["MJD"].value, format="mjd")
    return table
