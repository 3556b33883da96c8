"""The long-term model, composed from pyerfa's functions, and dates to try it on."""

import erfa
import numpy as np
from astropy.time import Time
from numpy.polynomial import legendre


def years(values):
    return Time(values, format="jyear", scale="tt")


def precession(time):
    return erfa.ltpb(erfa.epj(time.jd1, time.jd2))


def obliquity(time):
    epoch = erfa.epj(time.jd1, time.jd2)
    return erfa.sepp(erfa.ltpequ(epoch), erfa.ltpecl(epoch))


def npb(time, dpsi=0.0, deps=0.0):
    modelled = erfa.nut06a(time.jd1, time.jd2)
    nutation = erfa.numat(obliquity(time), modelled[0] + dpsi, modelled[1] + deps)
    return nutation @ precession(time)


def change_of_s(matrix, start, days, panels, nodes):
    """The integral of −(X dY − Y dX) / (1 + Z) along the pole of ``matrix(time)``."""
    points, weights = legendre.leggauss(nodes)
    elapsed = days * (np.arange(panels)[:, np.newaxis] + (points + 1) / 2)
    time = Time(start.jd1, start.jd2 + elapsed, format="jd", scale="tt")
    to_series = np.linalg.inv(legendre.legvander(points, nodes - 1))
    to_rates = legendre.legval(points, legendre.legder(to_series, scl=2 / days))
    x, y, z = np.moveaxis(matrix(time)[..., 2, :], -1, 0)
    x_rate, y_rate = ((each - each[:, :1]) @ to_rates for each in (x, y))
    return -((x * y_rate - y * x_rate) / (1 + z) @ weights).sum() * days / 2
