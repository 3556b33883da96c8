"""Where a table and pyerfa disagree about a leap second."""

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
    """Predictions made before a leap second was announced, put on the UTC that has it."""
    given = np.flatnonzero(np.isfinite(records.ut1_utc))
    mjd, ut1_utc = records.mjd[given], records.ut1_utc[given]
    clocks = history.tai_minus_utc_at(mjd)
    steps = whole_steps(mjd, ut1_utc - clocks)
    lacking = (steps != 0) & (steps == -np.rint(np.diff(clocks)))
    # An unflagged table is taken for a prediction if a leap second was due in it. One
    # that holds UT1 − UTC still, such as at zero, means what it says.
    due = (ut1_utc[:-1] * steps > 0.1) & (np.diff(ut1_utc) != 0)
    lacking &= records.predicted[given][1:] | due
    if not lacking.any():
        return records
    mended = records.ut1_utc.copy()
    mended[given[1:]] -= np.cumsum(steps * lacking)
    return replace(records, ut1_utc=mended)
