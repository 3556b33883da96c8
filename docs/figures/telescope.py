"""A star's altitude and parallactic angle through one night."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import AltAz, EarthLocation, SkyCoord
from astropy.time import Time

import astropy_iau2000ut1 as iau

site = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)
star = SkyCoord(150 * u.deg, -30 * u.deg)
hours = np.linspace(0, 8, 481)
night = Time("2024-03-20") + hours * u.h
with iau.use():
    track = star.transform_to(AltAz(obstime=night, location=site, pressure=740 * u.hPa))
angle = iau.parallactic_angle(star, night, site, north="icrs")

figure, (top, bottom) = plt.subplots(
    2, sharex=True, figsize=(6, 4), layout="constrained"
)
top.plot(hours, track.alt.deg)
top.set(ylabel="Altitude (°)", ylim=(0, 90), yticks=range(0, 91, 30))
bottom.plot(hours, angle.deg, color="C1")
bottom.set(ylabel="Parallactic angle (°)", yticks=range(-90, 91, 45))
bottom.set(xlabel="Hours of UTC on 20 March 2024", xlim=(0, 8))
for axes in (top, bottom):
    axes.grid(alpha=0.3)
