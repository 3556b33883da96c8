"""The papers' plots, drawn again."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np

from .._constants import Array
from .._interface.eop import EOP
from .._interface.universal_time import delta_t
from .._series.rotations import z_rotation
from ._comparison import compare_models, ut1_microseconds
from ._continuity import PAPERS_TT_MINUS_UT1, new_rotation, old_rotation
from ._drawing import checked_path, panels, require_matplotlib
from ._epochs import time_of, year_of
from ._observations import installed_c04, tabulated
from ._rates import fit_precession_rates

__doctest_requires__ = {"plot_papers": ["matplotlib"]}

_SAMPLES = 8000
_OLD_MINUS_NEW = "UT1 by the VLBI procedure before 2003, minus by the CEO"
_FIXED = f"TT − UT1 fixed at {PAPERS_TT_MINUS_UT1} s"
# The models of the 2005 paper's Figs. 1-10, by the name that it gives them.
_MODELS_2005 = {"MHB2000": "MHB2000", "P03rev1": "P03rev1", "P03": "IAU2006A"}


def _ut1_figure(title: str, t: Array, microseconds: Array) -> Any:
    figure, (axes,) = panels(title, "Difference in UT1 (µs)")
    axes.plot(year_of(t), microseconds, linewidth=0.6)
    return figure


def _old_minus_new(t: Array, tt_minus_ut1: Any) -> Array:
    """A procedure that turns the Earth further finds a smaller UT1."""
    turn = z_rotation(old_rotation(t, tt_minus_ut1), new_rotation(t, "ceo"))
    return ut1_microseconds(turn)


def _figure_3(t: Array, c04: EOP) -> Any:
    end = tabulated(c04, "UT1")[1][-1]
    observed = c04.replace(outside="ignore")
    seconds = delta_t(time_of(np.minimum(t, end)), eop=observed).to_value(u.s)
    trend = (seconds[-1] - seconds[0]) / (end - t[0])
    seconds += trend * np.maximum(t - end, 0)
    title = f"2003, Fig. 3. {_OLD_MINUS_NEW}\nTT − UT1 as observed"
    figure = _ut1_figure(title, t, _old_minus_new(t, seconds))
    label = f"TT − UT1 continued at {trend:.0f} s a century"
    figure.axes[0].axvspan(year_of(end), year_of(t[-1]), color="0.92", label=label)
    figure.axes[0].legend(loc="upper left")
    return figure


def _figures_2003(c04: EOP) -> Iterator[Any]:
    t = np.linspace(-1, 1, _SAMPLES)
    routes = compare_models(time_of(t), "IAU2000A", "IAU2000A", route_b="equinox")
    title = "2003, Fig. 1. UT1 by the equinox, minus by the CEO\nIAU 2000A"
    yield _ut1_figure(title, t, routes["ut1"].to_value(u.us))
    title = f"2003, Fig. 2. {_OLD_MINUS_NEW}\n{_FIXED}"
    yield _ut1_figure(title, t, _old_minus_new(t, PAPERS_TT_MINUS_UT1))
    yield _figure_3(t, c04)
    title, t = f"2003, Fig. 4. {_OLD_MINUS_NEW}\n{_FIXED}", t / 5
    figure = _ut1_figure(title, t, _old_minus_new(t, PAPERS_TT_MINUS_UT1))
    figure.axes[0].plot(2003, 0, "o", color="C3", label="The change, on 2003-01-01")
    figure.axes[0].margins(y=0.15)
    figure.axes[0].legend(loc="upper center")
    yield figure


def _residuals_2005(name: str, c04: EOP) -> Any:
    fit = fit_precession_rates(c04, _MODELS_2005[name])
    title = f"2005, Figs. 1–10. {name} minus C04, free core nutation removed"
    figure, axes = panels(title, "X (mas)", "Y (mas)")
    axes[-1].set_xlabel("Year (t is in centuries from 2000)")
    years = fit.offsets["time"].jyear
    since_j2000 = (years - 2000) * u.yr
    lines = ("dx", fit.dx0, fit.dx1), ("dy", fit.dy0, fit.dy1)
    for panel, (column, constant, rate) in zip(axes, lines, strict=True):
        panel.plot(
            years, -fit.offsets[column].to_value(u.mas), ".", markersize=1, alpha=0.5
        )
        label = f"Weighted fit: {-constant.value:+.0f} {-rate.value:+.0f} t µas"
        line = -(constant + rate * since_j2000).to_value(u.mas)
        panel.plot(years, line, "C3", label=label.replace("-", "−"))
        panel.set_ylim(-2, 2)
        panel.legend(loc="upper right")
    return figure


def plot_papers(folder: str | os.PathLike[str]) -> list[Path]:
    """Draw the papers' plots again, as PNG files. It needs matplotlib.

    They are Figs. 1–4 of Capitaine et al. 2003, and the residuals of Capitaine et al.
    2005 for its three models, against the C04 series that astropy has installed.

    Parameters
    ----------
    folder : path-like
        It is made if need be. Files of the same names are replaced.

    Returns
    -------
    list of pathlib.Path

    Examples
    --------
    >>> import tempfile
    >>> from astropy_iau2000ut1.analysis import plot_papers
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plot_papers(folder)[0].name
    '2003-figure-1.png'
    """
    require_matplotlib()
    place = checked_path(folder, "folder")
    place.mkdir(parents=True, exist_ok=True)
    c04 = installed_c04()
    figures = {f"2003-figure-{n}": f for n, f in enumerate(_figures_2003(c04), 1)}
    figures |= {f"2005-{name}": _residuals_2005(name, c04) for name in _MODELS_2005}
    paths = [place / f"{name}.png" for name in figures]
    for path, figure in zip(paths, figures.values(), strict=True):
        figure.savefig(path)
    return paths
