"""The four sets of epochs, and how a call on them is timed."""

import gc
import time
from typing import NamedTuple

import numpy as np
from astropy.time import Time

import astropy_iau2000ut1 as iau


class Workload(NamedTuple):
    """A set of epochs."""

    name: str
    day: int  # an MJD
    offsets: np.ndarray  # days

    @property
    def size(self):
        return self.offsets.size

    def fresh_time(self):
        """A UTC time on which astropy has cached nothing."""
        return Time(self.day, self.offsets, format="mjd", scale="utc")

    def sample(self, size):
        """The earliest epochs, in their order, and which they are.

        They are as dense as the whole, which is fair to a peer that interpolates.
        """
        if self.size <= size:
            return self, ...
        chosen = np.sort(np.argsort(self.offsets)[:size])
        return self._replace(offsets=self.offsets[chosen]), chosen


def workloads(many=10**6):
    random, count = np.random.default_rng(2000), f"{many:,}"
    return [
        Workload(
            f"{count} epochs in a day", 60_000, np.linspace(0, 1, many, endpoint=False)
        ),
        Workload(
            f"{count} over ten years, shuffled", 56_300, random.uniform(0, 3652.5, many)
        ),
        Workload("2,000 over fifty years", 42_000, random.uniform(0, 18_262.5, 2000)),
        Workload("A lone epoch", 60_000, np.array(0.3)),
    ]


def timed(function, workload):
    """The best CPU seconds per epoch, with the package's caches cold, and the result.

    A quick call is repeated more often than a slow one.
    """
    best, spent, runs = np.inf, 0.0, 0
    while (runs < 3 and spent < 1) or (runs < 100 and spent < 0.2):
        epochs, result = workload.fresh_time(), None
        iau.clear_caches()
        gc.disable()
        start = time.process_time()
        result = function(epochs)
        elapsed = time.process_time() - start
        gc.enable()
        best, spent, runs = min(best, elapsed), spent + elapsed, runs + 1
    return best / workload.size, result
