"""How long a fresh process takes to give one result, by the wall clock."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from .results import Figure

_ROUNDS = 5
_OFFLINE = "from astropy.utils import iers; iers.conf.auto_download = False; "
_TIME = "from astropy.time import Time; t = Time('2024-03-20'); "
_PACKAGE = "import astropy_iau2000ut1 as iau; "
_BY_ASTROPY = "print(t.sidereal_time('apparent', 10))"
_OWN_IMPORT = (
    "import time, astropy.coordinates; start = time.process_time(); "
    f"{_PACKAGE}print(time.process_time() - start)"
)
_COMMANDS = {
    "astropy's import": ["-c", "import astropy.coordinates"],
    "plain astropy": ["-c", _OFFLINE + _TIME + _BY_ASTROPY],
    "helper": ["-c", f"{_PACKAGE}{_TIME}print(iau.sidereal_time(t, 'apparent', 10))"],
    "use": ["-c", f"{_OFFLINE}{_PACKAGE}iau.use(); {_TIME}{_BY_ASTROPY}"],
    "command": ["-m", "astropy_iau2000ut1", "at", "2024-03-20"],
    "own import": ["-c", _OWN_IMPORT],
}


def _run(name, environment):
    """The seconds that a command takes, or those that it prints."""
    start = time.perf_counter()
    printed = subprocess.check_output(
        [sys.executable, *_COMMANDS[name]], env=environment
    )
    return float(printed) if name == "own import" else time.perf_counter() - start


def figures():
    with tempfile.TemporaryDirectory() as folder:
        # The first round writes bytecode, as an installation would, and is not counted.
        settings = {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        rounds = [
            {name: _run(name, os.environ | settings) for name in _COMMANDS}
            for _ in range(1 + _ROUNDS)
        ][1:]

    # Each round is compared with itself, since a shared machine's speed drifts.
    for name, label in {
        "helper": "`sidereal_time`",
        "use": "``Time.sidereal_time`` inside `use`",
        "command": "``iau2000ut1 at``",
        "plain astropy": "``Time.sidereal_time`` in plain astropy",
    }.items():
        ratio = statistics.median(
            each[name] / each["astropy's import"] for each in rounds
        )
        bound = None if name == "plain astropy" else 1.5
        yield Figure(f"{label}, in multiples of astropy's import", ratio, bound)
    saved = statistics.median(each["plain astropy"] - each["use"] for each in rounds)
    yield Figure("Seconds that `use` saves on that first result", saved)
    own = min(each["own import"] for each in rounds)
    yield Figure("Milliseconds to import the package, after astropy", own * 1e3, 100)
