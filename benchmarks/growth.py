"""Time and memory as the number of epochs grows."""

import tracemalloc
import warnings
from functools import partial

import numpy as np

import astropy_iau2000ut1 as iau

from .results import Figure
from .workloads import Workload, timed

_HELPERS = {
    "`sidereal_time`": lambda time: iau.sidereal_time(time, "apparent", 0),
    'The matrix with ``"iers2010"``': lambda time: iau.gcrs_to_itrs_matrix(
        time, eop="iers2010"
    ),
}


def _peak_ratio(helper, workload):
    """All memory at the peak, the input included, over that of input plus output."""
    time = workload.fresh_time()
    given = time.jd1.nbytes + time.jd2.nbytes
    iau.clear_caches()
    tracemalloc.start()
    result = helper(time)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (given + peak) / (given + result.nbytes)


def _seconds_over(years, random):
    """For 2,000 epochs scattered over so many years about J2000."""
    days = random.uniform(-years / 2, years / 2, 2000) * 365.25
    matrix = partial(iau.gcrs_to_itrs_matrix, eop="zero")
    with warnings.catch_warnings(action="ignore", category=iau.PrecessionRangeWarning):
        return timed(matrix, Workload("", 51_544, days))[0]


def figures(many):
    random = np.random.default_rng(2003)
    small, large = (
        Workload("", 56_300, random.uniform(0, 3652.5, size))
        for size in (many, 10 * many)
    )
    for name, helper in _HELPERS.items():
        growth = 10 * timed(helper, large)[0] / timed(helper, small)[0]
        yield Figure(f"{name}: time for ten times {many:,} epochs", growth, 12)
        peak = _peak_ratio(helper, small)
        yield Figure(f"{name}: peak memory over input plus output", peak, 2)
    # Several pairs in turn, since a shared machine's speed drifts.
    ratios = [_seconds_over(6000, random) / _seconds_over(50, random) for _ in range(5)]
    yield Figure(
        "Time for 2,000 epochs in 6,000 years, against 50", np.median(ratios), 1.2
    )
