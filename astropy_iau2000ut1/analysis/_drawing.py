"""Helpers that make matplotlib figures without pyplot, and `plot_comparison`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time

from .._interface.flat_time import split_mask
from .._support.constants import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__doctest_requires__ = {"plot_comparison": ["matplotlib"]}

_COLUMNS = ("time", "dx", "dy", "pole", "ut1")
# Up to this many epochs, each gets a marker.
_MOST_MARKERS = 60


def require_matplotlib() -> "type[Figure]":
    """Import matplotlib's Figure class, or raise an error that names the remedy."""
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise ImportError(
            "plots need matplotlib: pip install 'astropy-iau2000ut1[plot]'"
        ) from error
    return Figure


def checked_path(path: object, name: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be a str or a Path, not {type(path).__name__}")
    return Path(path).expanduser()


def panels(title: str, *labels: str) -> "tuple[Figure, Array]":
    """A figure with one panel for each label, over a common axis of years."""
    size = (8, 2 + 2.2 * len(labels))
    figure = require_matplotlib()(figsize=size, dpi=130, layout="constrained")
    axes = figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0]
    for panel, label in zip(axes, labels, strict=True):
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
    axes[0].set_title(title, parse_math=False)
    axes[-1].set_xlabel("Year")
    axes[-1].ticklabel_format(axis="x", useOffset=False)
    return figure, axes


def _flattened(values: Array) -> Array:
    """The values in one dimension, with NaN where they are masked."""
    bare, mask = split_mask(values)
    return np.ravel(bare if mask is None else np.where(mask, np.nan, bare))


def _column(table: Table, name: str, unit: u.UnitBase) -> Array:
    column = table[name]
    if column.unit is None or not column.unit.is_equivalent(unit):
        raise ValueError(f"column {name} of table must have a unit like {unit}")
    return _flattened(column.value) * column.unit.to(unit)


def plot_comparison(table: Table, path: str | os.PathLike[str]) -> Path:
    """Draw a table from `compare_models`. It needs matplotlib.

    Parameters
    ----------
    table : `~astropy.table.QTable`
    path : path-like
        The file to write. Its suffix chooses the format; without one it is PNG.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> import tempfile
    >>> from astropy_iau2000ut1.analysis import compare_models, plot_comparison
    >>> years = Time(np.arange(1990, 2030), format="jyear", scale="tt")
    >>> table = compare_models(years, "IAU2000A", "IAU2000B")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     plot_comparison(table, f"{folder}/models.png").name
    'models.png'
    """
    require_matplotlib()
    file = checked_path(path, "path")
    if not (
        isinstance(table, Table)
        and set(_COLUMNS) <= set(table.colnames)
        and isinstance(table["time"], Time)
    ):
        raise TypeError(
            f"table must come from compare_models, with the columns {', '.join(_COLUMNS)}"
        )
    years = _flattened(table["time"].jyear)
    order = np.argsort(years)
    style = {"linewidth": 0.8, "marker": "." if years.size <= _MOST_MARKERS else None}

    title = f"{table.meta.get('b', 'b')} − {table.meta.get('a', 'a')}"
    large = (_column(table, "pole", u.mas) > 5).any()
    unit, symbol = (u.mas, "mas") if large else (u.uas, "µas")
    figure, axes = panels(
        title, f"Pole ({symbol})", f"Distance between poles ({symbol})", "UT1 (µs)"
    )
    for name, label in (("dx", "dX"), ("dy", "dY")):
        values = _column(table, name, unit)[order]
        axes[0].plot(years[order], values, label=label, alpha=0.8, **style)
    axes[0].legend(loc="upper center", ncols=2)
    axes[1].plot(years[order], _column(table, "pole", unit)[order], "C2", **style)
    axes[2].plot(years[order], _column(table, "ut1", u.us)[order], "C3", **style)
    figure.savefig(file, format=file.suffix[1:] or "png")
    return file
