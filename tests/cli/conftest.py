"""Ways to run the command in this process, or in a new one."""

import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from astropy.table import Table

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._cli import main, time_sequence


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(line):
        return Outcome(main(shlex.split(line)), *capsys.readouterr())

    return run


@pytest.fixture
def rows(run):
    """The rows of a run that succeeds without a word."""

    def rows(line):
        status, out, err = run(f"{line} --format json")
        assert (status, err) == (0, "")
        document = json.loads(out)
        return Table(rows=document["rows"], units=document["units"])

    return rows


@pytest.fixture
def refused(run):
    """The one line of a run that fails."""

    def refused(line):
        status, out, err = run(line)
        assert status in (1, 2)
        assert out == ""
        assert err.startswith("iau2000ut1: error: ")
        assert err.count("\n") == 1
        return err

    return refused


@pytest.fixture
def on_terminal(monkeypatch):
    """What a run shows on a terminal of some width."""

    def on_terminal(line, columns=80):
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", str(columns))
            patch.setattr(sys, "stdout", screen := Terminal())
            assert main(shlex.split(line)) == 0
        return screen.getvalue()

    return on_terminal


@pytest.fixture
def python():
    """A fresh interpreter, run to its end."""
    path = {"PYTHONPATH": str(Path(iau.__file__).parents[1])}

    def python(*words, stdin=""):
        return subprocess.run(
            [sys.executable, *words],
            input=stdin,
            capture_output=True,
            text=True,
            env=os.environ | path,
            timeout=300,
        )

    return python


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(time_sequence, "BLOCK_ROWS", 7)


@pytest.fixture
def eop_file(tmp_path):
    """Five days in which UT1 − UTC falls by 1 ms a day from −15 ms."""
    path = tmp_path / "own.ecsv"
    days = range(5)
    Table(
        {
            "mjd": [60000.0 + day for day in days],
            "ut1_utc": [-0.015 - 0.001 * day for day in days],
            "xp": [-0.04] * 5,
            "yp": [0.3] * 5,
        },
        units={"ut1_utc": "s", "xp": "arcsec", "yp": "arcsec"},
    ).write(path)
    return path
