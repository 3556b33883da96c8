"""Units, epochs and the array type that every layer shares."""

import math
import time
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

TURN = 2 * math.pi
ARCSEC = TURN / 1_296_000
MILLIARCSEC = ARCSEC / 1e3
MICROARCSEC = ARCSEC / 1e6

DAY = 86_400.0  # seconds
YEAR = 365.25  # days
CENTURY = 36_525.0  # days
MJD_ZERO = 2_400_000.5  # as a Julian date
J2000 = 51_544.5  # as an MJD
TT_MINUS_TAI = 32.184  # seconds
ARCSEC_PER_SECOND = 15.04  # of the Earth's rotation
AU = 149_597_870_700.0  # metres
LIGHT = 299_792_458.0  # metres a second
_UNIX_EPOCH = 40_587.0  # as an MJD


def current_mjd() -> float:
    """The MJD of UTC by the computer's clock; far quicker than ``Time.now``."""
    return _UNIX_EPOCH + time.time() / DAY


def centuries(day: Any, fraction: Any = 0.0) -> Any:
    """Julian centuries from J2000 of an MJD in two parts (Capitaine et al. 2003, eq. 4)."""
    return ((day - J2000) + fraction) * (1 / CENTURY)
