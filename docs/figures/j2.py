"""The yearly means of C04's pole offsets, from IAU2006A and from IAU2006J2."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau

c04 = iau.EOP.read(iers.IERS_B_FILE, offsets_model="IAU2006A")
days = Time(np.arange(Time("1990-01-01").mjd, c04.coverage().stop.mjd), format="mjd")
years, year_of_day = np.unique(days.ymdhms["year"], return_inverse=True)
observed = iau.cip_xys(days, "IAU2006A", eop=c04)

figure, panels = plt.subplots(2, sharex=True, sharey=True, layout="constrained")
for model, marker in (("IAU2006A", "o"), ("IAU2006J2", "s")):
    modelled = iau.cip_xys(days, model, eop="zero")
    for axis, panel in enumerate(panels):
        offsets = (observed[axis] - modelled[axis]).to_value(u.uas)
        means = np.bincount(year_of_day, offsets) / np.bincount(year_of_day)
        label = f"{model}: rms {np.sqrt(np.mean(means**2)):.0f} µas"
        panel.plot(years + 0.5, means, marker=marker, markersize=3, label=label)

for panel, name in zip(panels, ("X", "Y"), strict=True):
    panel.axhline(0, color="gray", linewidth=0.5)
    panel.set_ylabel(f"Observed − model {name}, µas")
    panel.legend(loc="upper left")
panels[-1].set_xlabel("Year")
