"""Checks for values that are physically impossible, and so show a wrong unit or row."""

from typing import NamedTuple

import numpy as np

from ..._support.constants import ARCSEC, MILLIARCSEC, Array
from ..parsed import ParsedSeries, first_row

CHECK_UNIT = "Check the unit of that column, and the value"
# A poor VLBI session may miss by this many times the limit for a combined series.
_VLBI_ALLOWANCE = 30
# Labelled with a unit a thousand times too small, UT1 - UTC and each of x and y stay
# under a thousandth of a second, or arcsecond, and change by less than this in a day.
_TOO_SLOW_DRIFT = 5e-6

_DAYS_NEAR_ZERO = 10  # neither dX nor dY stays under its least size for so long
_STEADY = 1e-3  # measured offsets change by more than this part of their size


class Bounds(NamedTuple):
    """The plausible range of a quantity, in the unit that messages use."""

    name: str
    unit_name: str
    unit: float
    least: float  # of the typical value
    most: float


POLAR_MOTION = Bounds("polar motion", "arcsec", ARCSEC, 1e-3, 1.0)
# astropy's table has 20 mas in 1973.
POLE_OFFSETS = Bounds("the celestial pole offset", "mas", MILLIARCSEC, 2e-3, 30.0)
NUTATION_OFFSETS = Bounds("the nutation offset", "mas", MILLIARCSEC, 0.0, 1000.0)
LENGTH_OF_DAY = Bounds("the excess length of day", "ms", 1e-3, 5e-3, 10.0)


def check_size(series: ParsedSeries, bounds: Bounds, *components: Array) -> None:
    """Refuse any value above the bounds, or a median below them."""
    size = np.abs(components).max(axis=0) / bounds.unit
    given = size > 0  # zeros stand for "none"
    if not given.any():
        return
    typical, most = np.median(size[given]), bounds.most
    if series.from_vlbi and typical <= most:
        most *= _VLBI_ALLOWANCE
    if (row := first_row(size > most)) is not None:
        fault = f"too large: it never exceeds {bounds.most:g} {bounds.unit_name}"
    elif typical < bounds.least:
        row = first_row(given & (size <= typical))
        fault = f"too small: it does not stay under {bounds.least:g} {bounds.unit_name}"
    else:
        return
    raise series.provenance.error(
        f"{bounds.name} is {size[row]:.3g} {bounds.unit_name}, which is {fault}",
        CHECK_UNIT,
        row,
    )


def check_pole_offsets(series: ParsedSeries, mjd: Array, dx: Array, dy: Array) -> None:
    size = np.hypot(dx, dy)
    size = size[size > 0]
    if len(size) > 1 and np.ptp(size) < _STEADY * size.max():
        # Constant offsets were chosen and not measured, so they have no lower limit.
        check_size(series, POLE_OFFSETS._replace(least=0.0), dx, dy)
        return
    check_size(series, POLE_OFFSETS, dx, dy)
    for name, values in (("dX", dx), ("dY", dy)):
        given = np.abs(values) > 0
        if (
            len(np.unique(np.floor(mjd[given]))) >= _DAYS_NEAR_ZERO
            and np.abs(values[given]).max() < POLE_OFFSETS.least * POLE_OFFSETS.unit
        ):
            check_size(series, POLE_OFFSETS._replace(name=name), values)


def check_polar_motion(series: ParsedSeries, mjd: Array, xp: Array, yp: Array) -> None:
    check_size(series, POLAR_MOTION, xp, yp)
    for name, values in (("x", xp), ("y", yp)):
        check_not_too_small(
            series, mjd, values / ARCSEC, f"polar motion {name}", "arcsec"
        )


def check_not_too_small(
    series: ParsedSeries, mjd: Array, values: Array, name: str, unit: str
) -> None:
    """Refuse values that are tiny and also change too slowly.

    UT1 − UTC, x and y pass through zero, so small values alone prove nothing.
    """
    rows = np.flatnonzero(np.isfinite(values))
    days, changes = np.abs(np.diff(mjd[rows])), np.abs(np.diff(values[rows]))
    moving = changes > 0
    if (
        moving.any()
        and np.abs(values[rows]).max() < 1e-3
        and np.mean((changes < _TOO_SLOW_DRIFT * days)[moving]) > 0.5
    ):
        raise series.provenance.error(
            f"{name} is {values[rows[0]]:.3g} {unit}, which is too small: it never "
            f"stays so near zero while changing by under {_TOO_SLOW_DRIFT:g} {unit} a day",
            CHECK_UNIT,
            rows[0],
        )
