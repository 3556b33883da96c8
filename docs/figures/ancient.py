"""The path of the celestial pole among the stars, and TT − UT1, over the millennia."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time

import astropy_iau2000ut1 as iau

# ICRS right ascension and declination at J2000, in degrees.
STARS = {"Polaris": (38.0, 89.3), "Kochab": (222.7, 74.2), "Thuban": (211.1, 64.4)}

quiet = iau.get_eop("astropy").replace(outside="ignore")
years = np.arange(-4000, 2001, 50)
time = Time(years, format="jyear", scale="tt")
x, y, _ = iau.cip_xys(time, "Vondrak2011", eop=quiet)

figure, (sky, clock) = plt.subplots(1, 2, figsize=(6.4, 3.2), layout="constrained")
sky.plot(x.deg, y.deg, marker=".", markevery=20)
for index in range(0, len(years), 40):
    label, place = str(years[index]).replace("-", "−"), (x.deg[index], y.deg[index])
    offset = (-4, 4) if index else (16, -13)  # the first would cross the axis
    sky.annotate(label, place, offset, textcoords="offset points", ha="right", c="C0")
for name, degrees in STARS.items():
    ra, dec = np.radians(degrees)
    place = np.degrees(np.cos(dec) * np.array([np.cos(ra), np.sin(ra)]))
    sky.plot(*place, "k*")
    sky.annotate(name, place, (3, -11), textcoords="offset points")
sky.set(xlabel="X (°)", ylabel="Y (°)", title="The pole among the stars")
sky.set_aspect("equal", adjustable="datalim")
sky.margins(0.38)

hours = iau.delta_t(time, eop=quiet).to_value(u.h)
error = quiet.uncertainty(time).ut1.to_value(u.h)
clock.plot(years, hours, "C1")
clock.fill_between(years, hours - error, hours + error, color="C1", alpha=0.3)
clock.set(xlabel="Year", ylabel="Hours", title="TT − UT1, with its uncertainty")
clock.grid(alpha=0.3)
