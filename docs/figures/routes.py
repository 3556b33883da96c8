"""The two routes from the GCRS to the ITRS, and the frames along them."""

import matplotlib.pyplot as plt

PLACES = {
    "GCRS": (0, 4),
    "MeanOfDate": (-1, 3),
    "TrueOfDate": (-1, 2),
    "CelestialIntermediate": (1, 2),
    "TerrestrialIntermediate": (0, 1),
    "EarthFixed (ITRS)": (0, 0),
}
EQUINOX, CEO, BOTH = "tab:orange", "tab:blue", "0.3"
STEPS = [
    ("GCRS", "MeanOfDate", "bias, precession", EQUINOX),
    ("MeanOfDate", "TrueOfDate", "nutation", EQUINOX),
    ("TrueOfDate", "TerrestrialIntermediate", "GST", EQUINOX),
    ("GCRS", "CelestialIntermediate", "X, Y, s", CEO),
    ("CelestialIntermediate", "TerrestrialIntermediate", "ERA", CEO),
    ("TrueOfDate", "CelestialIntermediate", "equation of the origins", BOTH),
    ("TerrestrialIntermediate", "EarthFixed (ITRS)", "s′, polar motion", BOTH),
]

figure, axes = plt.subplots(figsize=(6, 4.6), layout="constrained")
axes.set(xlim=(-1.6, 1.6), ylim=(-0.3, 4.3))
axes.axis("off")
centred = {"ha": "center", "va": "center"}
frame = {"boxstyle": "round,pad=0.5", "facecolor": "0.95"}
boxes = {
    name: axes.text(*xy, name, bbox=frame, **centred) for name, xy in PLACES.items()
}
for start, end, label, colour in STEPS:
    ends = {
        "patchA": boxes[start].get_bbox_patch(),
        "patchB": boxes[end].get_bbox_patch(),
    }
    arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.5, **ends}
    axes.annotate("", PLACES[end], PLACES[start], arrowprops=arrow)
    middle = [(a + b) / 2 for a, b in zip(PLACES[start], PLACES[end], strict=True)]
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    axes.text(*middle, label, color=colour, bbox=backing, fontsize=9, **centred)
axes.text(-1.1, 4, "equinox route", color=EQUINOX, weight="bold", **centred)
axes.text(1.1, 4, "CEO route", color=CEO, weight="bold", **centred)
