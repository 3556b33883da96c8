"""The picture of Earth orientation data: UT1, the pole and the offsets."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from .._eop.utc import utc_history
from .._support.constants import Array
from ..analysis._drawing import panels
from .curves import LABELS, Curve

_PANELS = (("ut1_utc",), ("xp", "yp"), ("dx", "dy"))
_COLOURS = {"ut1_utc": "C2", "xp": "C0", "yp": "C1", "dx": "C0", "dy": "C1"}
_AXES = ("UT1 − UTC (s)", "Polar motion (arcsec)", "Pole offsets (mas)")
_DIFFERENCE_AXES = ("UT1 (ms)", "Polar motion (mas)", "Pole offsets (mas)")
_FEW = 60  # up to this many epochs, each gets a marker
_SHADE = {"color": "0.5", "alpha": 0.15, "linewidth": 0}


def draw(curves: dict[str, Curve], title: str, is_difference: bool, path: Path) -> None:
    """Predictions are dashed, on a grey ground."""
    title = textwrap.fill(title, 70, max_lines=3, break_on_hyphens=False)
    figure, axes = panels(title, *(_DIFFERENCE_AXES if is_difference else _AXES))
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    for panel, names in zip(axes, _PANELS, strict=True):
        for name in names:
            leaps = name == "ut1_utc" and not is_difference
            _draw_curve(panel, curves[name], name, _breaks(curves[name], leaps))
        _shade_predictions(panel, curves[names[0]])
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.margins(x=0.01)
        if not any(curves[name].mjd.size for name in names):
            panel.text(0.5, 0.5, "no data", ha="center", transform=panel.transAxes)
            panel.set_yticks([])
        else:  # beside the panel, where it hides nothing
            panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes[-1].set_xlabel("Date (UTC)")
    axes[-1].xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=9))
    axes[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator))
    figure.savefig(path, format=path.suffix[1:] or "png")


def _dates(mjd: Array) -> Array:
    return np.datetime64("1858-11-17") + np.rint(mjd * 86_400).astype("timedelta64[s]")


def _breaks(curve: Curve, at_leaps: bool) -> Array:
    """The rows that no line should lead to."""
    broken = curve.gaps()
    if at_leaps:
        # Before 1972, TAI − UTC also drifted, by under 3 ms a day.
        change = np.diff(utc_history().tai_minus_utc_at(curve.mjd))
        broken |= np.abs(change) > np.minimum(3e-3 * np.diff(curve.mjd), 0.5)
    return np.flatnonzero(broken) + 1


def _draw_curve(panel: Any, curve: Curve, name: str, breaks: Array) -> None:
    dates = _dates(np.insert(curve.mjd, breaks, curve.mjd[breaks]))
    observed, predicted = ~curve.predicted, curve.predicted
    for rows, line, label in ((observed, "-", LABELS[name]), (predicted, "--", None)):
        if not rows.any():
            continue
        if label is None:  # it starts from the last observation
            rows = rows | np.append(rows[1:], False)
        values = np.insert(np.where(rows, curve.values, np.nan), breaks, np.nan)
        drawn = np.pad(np.isfinite(values), 1)
        alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]  # no line would show these
        panel.plot(
            *(dates, values),
            linestyle=line,
            linewidth=0.9,
            color=_COLOURS[name],
            alpha=0.85,
            marker=".",
            markersize=4,
            markevery=None
            if curve.mjd.size <= _FEW
            else np.flatnonzero(alone).tolist(),
            label=label if observed.any() else LABELS[name],
        )


def _shade_predictions(panel: Any, curve: Curve) -> None:
    edges = np.flatnonzero(np.diff(curve.predicted, prepend=False, append=False))
    for index, (first, end) in enumerate(edges.reshape(-1, 2)):
        span = _dates(curve.mjd[[max(first - 1, 0), end - 1]])
        panel.axvspan(*span, label=None if index else "predicted", **_SHADE)
