"""An unchanged astroplan script, with and without `use`."""

import astropy.units as u
import numpy as np
from astropy.coordinates import SkyCoord

import astropy_iau2000ut1 as iau

from .contests import SITE
from .workloads import Workload, timed

_NIGHT = Workload("a night", 60_462, np.linspace(4, 9, 1000) / 24)


def _plan(night):
    from astroplan import FixedTarget, Observer

    observer = Observer(SITE)
    vega = FixedTarget(SkyCoord(279.235 * u.deg, 38.784 * u.deg))
    return observer.target_rise_time(night[0], vega), observer.altaz(night, vega).secz


def gain():
    """How many times faster the script is, and by how many seconds the rise moves."""
    their_cost, (their_rise, _) = timed(_plan, _NIGHT)
    with iau.use():
        our_cost, (our_rise, _) = timed(_plan, _NIGHT)
    return their_cost / our_cost, abs((our_rise - their_rise).sec)
