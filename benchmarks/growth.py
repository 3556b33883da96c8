"""Time and memory as the number of epochs grows, and the cost of the import."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings

import numpy as np

import astropy_iau2000ut1 as iau

from .workloads import Workload, timed

_HELPERS = {
    "sidereal_time": lambda time: iau.sidereal_time(time, "apparent", 0),
    "matrix, iers2010": lambda time: iau.gcrs_to_itrs_matrix(time, eop="iers2010"),
}
_IMPORT = """
import time, astropy.coordinates
start = time.perf_counter()
import astropy_iau2000ut1
print(time.perf_counter() - start)
"""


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


def _import_milliseconds():
    with tempfile.TemporaryDirectory() as folder:
        # With bytecode, as after an installation.
        environment = os.environ | {
            "PYTHONPYCACHEPREFIX": folder,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        command = [sys.executable, "-c", _IMPORT]
        return 1e3 * min(
            float(subprocess.check_output(command, env=environment)) for _ in range(6)
        )


def checks(many):
    """Each figure, with its name and its bound."""
    random = np.random.default_rng(2003)
    small, large = (
        Workload("ten years", 56_300, random.uniform(0, 3652.5, size))
        for size in (many, 10 * many)
    )
    for name, helper in _HELPERS.items():
        growth = 10 * timed(helper, large)[0] / timed(helper, small)[0]
        yield f"{name}: time for ten times the epochs", growth, 12
        for workload in (small, large):
            label = f"{name}: peak memory over input plus output, {workload.size:.0e}"
            yield label, _peak_ratio(helper, workload), 2

    def origins(span):
        dates = Workload("", 51_544, random.uniform(-span, span, 2000) * 365.25)
        return timed(lambda time: iau.gcrs_to_itrs_matrix(time, eop="zero"), dates)[0]

    warnings.simplefilter("ignore", iau.PrecessionRangeWarning)
    # Several pairs in turn, since a shared machine's speed drifts.
    ratio = np.median([origins(3000) / origins(25) for _ in range(5)])
    yield "2,000 epochs over 6,000 years, time against 50 years", ratio, 1.2
    yield "import, ms beyond astropy.coordinates", _import_milliseconds(), 100
