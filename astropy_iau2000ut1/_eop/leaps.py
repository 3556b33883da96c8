"""Handle leap seconds that are in a table but not in pyerfa, or the reverse."""

from dataclasses import replace

import numpy as np

from .._support.constants import Array
from .records import Records
from .utc import UtcHistory

# Within this many days the Earth cannot drift by a quarter of a second.
_CLOSE = 40.0


def whole_steps(mjd: Array, ut1_tai: Array) -> Array:
    """The whole seconds by which UT1 − TAI jumps from each epoch to the next."""
    change = np.diff(ut1_tai)
    whole = np.rint(change)
    return np.where(
        (np.abs(change - whole) < 0.25) & (np.diff(mjd) <= _CLOSE), whole, 0
    )


def with_later_leaps(records: Records, history: UtcHistory) -> Records:
    """Add to the predictions of UT1 − UTC any leap second announced after they were made."""
    given = np.flatnonzero(np.isfinite(records.ut1_utc))
    mjd, ut1_utc = records.mjd[given], records.ut1_utc[given]
    tai_utc = history.tai_minus_utc_at(mjd)
    steps = whole_steps(mjd, ut1_utc - tai_utc)
    lacking = (steps != 0) & (steps == -np.rint(np.diff(tai_utc)))
    # Rows with no flag count as predictions if UT1 − UTC was near its limit. A constant
    # UT1 − UTC, such as zero, is deliberate and is left alone.
    due = (ut1_utc[:-1] * steps > 0.1) & (np.diff(ut1_utc) != 0)
    lacking &= records.predicted[given][1:] | due
    if not lacking.any():
        return records
    corrected = records.ut1_utc.copy()
    corrected[given[1:]] -= np.cumsum(steps * lacking)
    return replace(records, ut1_utc=corrected)
