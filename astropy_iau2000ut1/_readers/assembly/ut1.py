"""Checks of UT1 − UTC against its bounds and against the leap seconds."""

import erfa
import numpy as np
from astropy.utils import iers

from ..._eop.utc import utc_history
from ..._support.constants import MJD_ZERO, YEAR, Array
from ..parsed import ParsedSeries, first_row

_FIRST_WHOLE_SECOND = 41_317.0  # 1972-01-01; UTC's earlier steps were fractions
_UTC_IS_CONTINUOUS = 61_545.0  # 2027-05-20; from here UT1 − UTC has no bound
_LARGEST_STEP = 0.5  # seconds
_USUAL_DRIFT, _LARGEST_DRIFT, _IMPOSSIBLE_DRIFT = 1 / YEAR, 5e-3, 1e-2  # seconds a day
_NOISE = 0.02  # seconds: more than any two estimates for one epoch differ by
# Days between two rows, over which the drift cannot be taken for a leap second.
_WIDEST_SPACING = 150.0


def with_later_leap_seconds(
    series: ParsedSeries, mjd: Array, ut1_utc: Array, predicted: Array
) -> tuple[Array, Array]:
    """UT1 − UTC and the flags, with predictions referred to UTC as it turned out.

    A prediction lacks the leap seconds announced after it was made. In a source without
    flags, values that run smoothly through a leap second can only be such predictions.
    """
    rows = np.flatnonzero(np.isfinite(ut1_utc) & (mjd >= _FIRST_WHOLE_SECOND))
    leaps = np.diff(utc_history().tai_minus_utc_at(mjd[rows]))
    changes = np.diff(ut1_utc[rows])
    lacking = (leaps != 0) & (np.abs(changes) < _LARGEST_STEP)
    lacking &= np.diff(mjd[rows]) <= _WIDEST_SPACING
    has_flags = "predicted" in series.columns or series.from_vlbi
    lacking &= predicted[rows[1:]] if has_flags else changes != 0
    if not lacking.any():
        return ut1_utc, predicted
    missing_seconds = np.zeros(len(mjd))
    missing_seconds[rows[1:]] = np.cumsum(leaps * lacking)
    predicted = predicted if has_flags else missing_seconds != 0
    return ut1_utc + missing_seconds * predicted, predicted


def is_ut1_minus_tai(mjd: Array, ut1: Array) -> bool:
    """Whether unlabelled values are UT1 − TAI, and not UT1 − UTC."""
    with np.errstate(all="ignore"):  # the values are checked later
        bound = _largest_ut1_utc(mjd, _USUAL_DRIFT)
        from_utc = np.abs(ut1) <= bound
        from_tai = np.abs(ut1 + utc_history().tai_minus_utc_at(mjd)) <= bound
    return bool(from_tai.sum() > from_utc.sum())


def _largest_ut1_utc(mjd: Array, drift: float) -> Array:
    """The bound on UT1 − UTC: 1 s, plus the drift once UTC is continuous."""
    return 1 + drift * np.maximum(mjd - _UTC_IS_CONTINUOUS, 0)


def check_ut1(
    series: ParsedSeries, mjd: Array, ut1_utc: Array, predicted: Array
) -> None:
    """Refuse a UT1 − UTC that is too large, or has a step but no leap second."""
    rows = np.flatnonzero(np.isfinite(ut1_utc))
    if not rows.size:
        return
    epochs, values = mjd[rows], ut1_utc[rows]
    if fault := _first_too_large(epochs, values, predicted[rows]):
        row, reason = fault
        raise series.provenance.error(
            f"UT1-UTC comes to {values[row]:.6g} s, which is too large: {reason}",
            "Check the unit of that column, and whether it is UT1-UTC or UT1-TAI",
            rows[row],
        )
    if (step := first_unexplained_step(epochs, values)) is not None:
        raise series.provenance.error(
            f"UT1-UTC goes from {values[step]:.4f} s to {values[step + 1]:.4f} s, "
            "which does not fit the known leap seconds",
            "Check the values and their unit; if the leap second is a new one, "
            "upgrade astropy-iers-data",
            rows[step + 1],
        )


def _first_too_large(
    mjd: Array, ut1_utc: Array, predicted: Array
) -> tuple[int, str] | None:
    """The first row in which UT1 − UTC is too large, and the reason."""
    size, is_unbounded = np.abs(ut1_utc), mjd >= _UTC_IS_CONTINUOUS
    # Leap seconds follow the real Earth, so an old prediction may drift beyond 1 s.
    last_observed = np.maximum.accumulate(np.where(predicted, mjd[0], mjd))
    bound = 1 + _LARGEST_DRIFT * np.maximum(mjd - last_observed, 0)
    if (row := first_row(~is_unbounded & (size > bound))) is not None:
        return row, "until May 2027, UTC is kept within 0.9 s of UT1"
    if (row := first_row(is_unbounded & (size > 1))) is None:
        return None
    beyond_reach = (size > _largest_ut1_utc(mjd, _IMPOSSIBLE_DRIFT)).all()
    if beyond_reach and (
        is_ut1_minus_tai(mjd, ut1_utc) or is_ut1_minus_tai(mjd, -ut1_utc)
    ):
        return row, "it is the size of TAI-UTC"
    changes, days = np.abs(np.diff(ut1_utc[row:])), np.abs(np.diff(mjd[row:]))
    too_fast = changes > _NOISE + _IMPOSSIBLE_DRIFT * days
    if too_fast.sum() > max(1, len(days) / 2):
        return row, "it changes faster than the Earth's rotation can"
    return None


def first_unexplained_step(mjd: Array, ut1_utc: Array) -> int | None:
    """The index of the row before a step in UT1 that no leap second explains."""
    if not _impossible_steps(mjd, ut1_utc).any():
        return None
    # astropy does the same, but not until it first converts a time of UTC.
    known = iers.LeapSeconds.from_iers_leap_seconds()
    known.update_erfa_leap_seconds()
    steps = _impossible_steps(mjd, ut1_utc)
    # Once that table has expired, a whole second at the turn of a half-year is a new one.
    year, month, _, _ = erfa.jd2cal(MJD_ZERO, mjd)
    is_new = (np.diff(2 * year + (month > 6)) == 1) & (mjd[1:] > known.expires.mjd)
    is_new &= np.abs(np.abs(steps) - 1) < _NOISE + _LARGEST_DRIFT * np.diff(mjd)
    return first_row((steps != 0) & ~is_new)


def _impossible_steps(mjd: Array, ut1_utc: Array) -> Array:
    """The change of UT1 − TAI between rows where it is too large, else zero."""
    changes = np.diff(ut1_utc - utc_history().tai_minus_utc_at(mjd))
    most = _LARGEST_STEP + _LARGEST_DRIFT * np.abs(np.diff(mjd))
    return np.where(np.abs(changes) > most, changes, 0.0)
