"""The four sets of epochs, and how a call on them is timed."""

import gc
import time
from typing import NamedTuple

import numpy as np
from astropy.time import Time

import astropy_iau2000ut1 as iau


class Workload(NamedTuple):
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
    random = np.random.default_rng(2000)
    return [
        Workload("one day", 60_000, np.linspace(0, 1, many, endpoint=False)),
        Workload("ten years", 56_300, random.uniform(0, 3652.5, many)),
        Workload("fifty years", 42_000, random.uniform(0, 18_262.5, 2000)),
        Workload("one epoch", 60_000, np.array(0.3)),
    ]


def timed(function, workload):
    """The best time per epoch in µs, with the piece caches cold, and the result."""
    best, spent, runs = np.inf, 0.0, 0
    while runs < 3 or (spent < 1.5 and runs < 300):
        epochs, result = workload.fresh_time(), None
        iau.clear_caches()
        gc.disable()
        start = time.perf_counter()
        result = function(epochs)
        elapsed = time.perf_counter() - start
        gc.enable()
        best, spent, runs = min(best, elapsed), spent + elapsed, runs + 1
    return best / workload.size * 1e6, result
