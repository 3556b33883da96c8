"""The rotation that each choice of model or EOP makes, over 2020-2025."""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.constants import R_earth
from astropy.time import Time

import astropy_iau2000ut1 as iau

UAS = u.uas.to(u.rad)
METRES_PER_UAS = R_earth.to_value(u.m) * UAS

time = Time(np.random.default_rng(0).uniform(2020, 2025, 20_000), format="jyear")
plain = iau.get_eop("astropy")
CHOICES = {
    'eop="zero"': {"eop": "zero"},
    'eop="iers2010", made of:': {"eop": "iers2010"},
    "ocean tides": {"eop": plain.replace(ocean_tides=True)},
    "pole offsets": {"eop": plain.replace(pole_offsets=True)},
    "cubic interpolation": {"eop": plain.replace(interpolation="cubic")},
    "libration": {"eop": plain.replace(libration=True)},
    'eop="best"': {"eop": "best"},
}
MODELS = [
    "IAU1980",
    "F03",
    "IAU2000B",
    "IAU2006J2",
    "MHB2000",
    "P03rev1",
    "IAU2000A",
    "P03rev2",
]
for name in MODELS:
    CHOICES[f'model="{name}"'] = {"model": name}
for name in ("series", "equinox"):
    CHOICES[f'route="{name}"'] = {"route": name}

default = iau.gcrs_to_itrs_matrix(time)
figure, axes = plt.subplots(figsize=(7.5, 5.5), layout="constrained")
for row, choice in enumerate(CHOICES.values()):
    difference = iau.gcrs_to_itrs_matrix(time, **choice) - default
    angle = np.linalg.norm(difference, axis=(1, 2)) / np.sqrt(2) / UAS
    rms = np.sqrt(np.mean(angle**2))
    axes.barh(row, rms, color=f"C{['eop', 'model', 'route'].index(*choice)}")
    axes.plot(angle.max(), row, "k|")
    shown = f"{float(f'{rms:.2g}'):,.10g}"
    axes.annotate(shown, (angle.max(), row), (6, -3), textcoords="offset points")
axes.set_yticks(range(len(CHOICES)), CHOICES)
axes.invert_yaxis()
axes.set(xscale="log", xlim=(0.1, 3e8))
axes.set_xlabel("Rotation from the defaults, µas (bar and number: rms; tick: largest)")
axes.secondary_xaxis(
    "top", (lambda uas: uas * METRES_PER_UAS, lambda metres: metres / METRES_PER_UAS)
).set_xlabel("Metres at the Earth's surface")
