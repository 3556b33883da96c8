"""How long a fresh process takes to give one result."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

_PEER = ["-c", "import astropy.coordinates"]
_OURS = {
    "import and one sidereal time": [
        "-c",
        "import astropy_iau2000ut1 as iau; from astropy.time import Time; "
        "print(iau.sidereal_time(Time('2024-03-20'), 'apparent', 10))",
    ],
    "the same by astropy, inside use()": [
        "-c",
        "import astropy_iau2000ut1 as iau; from astropy.time import Time; iau.use(); "
        "print(Time('2024-03-20').sidereal_time('apparent', 10))",
    ],
    "iau2000ut1 at": ["-m", "astropy_iau2000ut1", "at", "2024-03-20"],
}


def checks():
    """Each ratio, with its name and its bound."""
    with tempfile.TemporaryDirectory() as folder:
        # With bytecode, as after an installation.
        settings = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}

        def seconds(arguments):
            start = time.perf_counter()
            subprocess.check_output(
                [sys.executable, *arguments], env=os.environ | settings
            )
            return time.perf_counter() - start

        for name, arguments in _OURS.items():
            # Pairs in turn, since a shared machine's speed drifts.
            ratios = [seconds(arguments) / seconds(_PEER) for _ in range(12)]
            yield name, statistics.median(ratios[1:]), 1.5
