"""Orekit as a peer: its jars come from ``orekit-jpype`` and run in a Java loop."""

import importlib.util
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import erfa
import numpy as np
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau

from .differences import matrix_error

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
# For a few hours here, as Y passes zero, Orekit's rotation to the CIRF leaves erfa's and
# ours by 75 to 120 µas about the pole, depending on the dates it was asked for before.
STRAY = "1992-09-13"


def missing():
    """What is lacking to run Orekit, or None."""
    if importlib.util.find_spec("orekit_jpype") is None:
        return "orekit-jpype"
    return None if shutil.which("javac") else "a Java development kit"


def _leap_seconds():
    """erfa's steps since 1972, in the layout of USNO's tai-utc.dat."""
    return "".join(
        f" {year} {_MONTHS.split()[month - 1]}  1 "
        f"=JD {sum(erfa.cal2jd(year, month, 1)):.1f}  "
        f"TAI-UTC=  {offset:.1f}       S + (MJD - 41317.) X 0.0      S\n"
        for year, month, offset in erfa.leap_seconds.get().tolist()
        if year >= 1972
    )


def matrices(time, runs=1):
    """The best time per epoch in µs, and the matrices, from astropy's finals file."""
    jars = Path(importlib.util.find_spec("orekit_jpype").origin).with_name("jars")
    tai = time.tai
    parts = np.stack([np.ravel(tai.jd1) - 2_400_001, np.ravel(tai.jd2) + 0.5], axis=-1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (data := folder / "data").mkdir()
        (data / "finals2000A.all").write_text(_finals())
        (data / "tai-utc.dat").write_text(_leap_seconds())
        parts.astype(">f8").tofile(folder / "epochs")
        program = Path(__file__).with_name("OrekitLoop.java")
        arguments = [data, folder / "epochs", folder / "matrices", str(runs)]
        printed = subprocess.check_output(
            ["java", "-cp", jars / "*", program, *arguments]
        )
        found = np.fromfile(folder / "matrices", dtype=">f8")
    return float(printed), found.reshape(*time.shape, 3, 3)


@cache
def _finals():
    """With Bulletin A's offsets where Bulletin B's are no measurements: Orekit takes B's."""
    lines = Path(iers.IERS_A_FILE).read_text().splitlines(keepends=True)
    return "".join(
        f"{line[:165]} {line[97:106]} {line[116:125]}{line[185:]}"
        if float(line[7:15]) < 47_529
        else line
        for line in lines
    )


@cache
def _same_file():
    return iau.EOP.read(iers.IERS_A_FILE, libration=False)


def like_orekit(time):
    """Our matrices from Orekit's file and route, without the libration that it lacks."""
    return iau.gcrs_to_itrs_matrix(time, route="series", eop=_same_file())


def agreement():
    """The largest difference in µas at the file's epochs, their number, and at `STRAY`."""
    stop = _same_file().coverage().predictions_start
    time = Time(np.arange(Time("1973-02-01").mjd, stop.mjd), format="mjd")
    ours, theirs, stray = like_orekit(time), matrices(time)[1], time == Time(STRAY)
    return (
        matrix_error(ours[~stray], theirs[~stray]),
        len(time) - 1,
        matrix_error(ours[stray], theirs[stray]),
    )
