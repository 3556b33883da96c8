"""A satellite's pass across the sky of a site, and its Doppler shift."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.constants import c
from astropy.coordinates import (
    TEME,
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
)
from astropy.time import Time
from sgp4.api import Satrec

import astropy_iau2000ut1 as iau

site = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)
satellite = Satrec.twoline2rv(
    "1 99999U 24001A   24080.00000000  .00000000  00000-0  00000-0 0  9990",
    "2 99999  51.6400 120.0000 0005000  90.0000 235.0000 15.50000000    10",
)
minutes = np.arange(-300, 900, 5) / 60
time = Time("2024-03-20") + minutes * u.min
errors, r, v = satellite.sgp4_array(time.jd1, time.jd2)
velocity = CartesianDifferential(v.T * u.km / u.s)
state = CartesianRepresentation(r.T * u.km, differentials=velocity)
seen = iau.look_angles(TEME(state, obstime=time), site)
visible = seen.alt > 0 * u.deg
seen, minutes = seen[visible], minutes[visible]

figure = plt.figure(figsize=(6.4, 3.2), layout="constrained")
sky = figure.add_subplot(1, 2, 1, projection="polar")
sky.plot(seen.az.rad, seen.zen.deg)
sky.plot(seen.az.rad[0], seen.zen.deg[0], "C0o", clip_on=False)
sky.set(theta_zero_location="N", ylim=(0, 90), title="Track (the dot is the rise)")
sky.set_thetagrids([0, 90, 180, 270], list("NESW"))
sky.set_rgrids([30, 60], ["60°", "30°"], angle=110)
doppler = figure.add_subplot(1, 2, 2)
doppler.plot(minutes, (-437 * u.MHz * seen.radial_velocity / c).to_value(u.kHz), "C1")
doppler.set(xlabel="Minutes after 0 h UTC", ylabel="kHz")
doppler.set_title("Doppler shift at 437 MHz")
doppler.grid(alpha=0.3)
