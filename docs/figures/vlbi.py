"""A baseline's track in the uv plane, and what the IERS corrections add to its delay."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.constants import c
from astropy.coordinates import GCRS, SkyCoord
from astropy.time import Time

import astropy_iau2000ut1 as iau

hours = np.arange(720) / 30
scans = Time("2020-01-06 17:00") + hours * u.h
baseline = [2583334, 5389865, 505500] * u.m
source = SkyCoord(187.2779 * u.deg, 32.0524 * u.deg)
north = source.directional_offset_by(0 * u.deg, 1 * u.arcsec)
with iau.use():
    w_axis, ahead = (
        each.transform_to(GCRS(obstime=scans)).cartesian.xyz.value.T
        for each in (source, north)
    )
u_axis = np.cross(ahead, w_axis)
u_axis /= np.linalg.norm(u_axis, axis=-1, keepdims=True)
uvw_axes = np.stack([u_axis, np.cross(w_axis, u_axis), w_axis], axis=1)


def uvw(eop):
    in_gcrs = iau.gcrs_to_itrs_matrix(scans, eop=eop).swapaxes(-1, -2) @ baseline
    return np.einsum("tij,tj->it", uvw_axes, in_gcrs)


corrected, plain = uvw("iers2010"), uvw("astropy")
figure, (track, delay) = plt.subplots(1, 2, figsize=(6.4, 3), layout="constrained")
track.plot(*corrected[:2].to_value(u.km))
track.set(xlabel="u (km)", ylabel="v (km)", title="One day's track")
track.set_aspect("equal", adjustable="datalim")
delay.plot(hours, ((corrected[2] - plain[2]) / c).to_value(u.ps), "C1")
delay.set(xlabel="Hours", ylabel="Change in w / c (ps)", xticks=range(0, 25, 6))
delay.set_title('Effect of eop="iers2010"')
for axes in (track, delay):
    axes.grid(alpha=0.3)
