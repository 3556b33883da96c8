"""``compare``."""

import sys
from pathlib import Path

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time

from astropy_iau2000ut1 import analysis

COMPARE = "compare IAU2000A iau2006a --start J1990 --stop J2030 --step 1yr"


def test_rows_are_b_minus_a(rows):
    table = rows(COMPARE)
    tt = Time(table["time"], scale="tt")
    difference = np.subtract(erfa.xys06a(tt.jd1, tt.jd2), erfa.xys00a(tt.jd1, tt.jd2))
    dx, dy, _ = difference * u.rad.to(u.uas)
    assert len(table) == 41
    for name, expected in (("dx", dx), ("dy", dy), ("pole", np.hypot(dx, dy))):
        assert np.abs(table[name].quantity.to_value(u.uas) - expected).max() < 0.1
    expected = analysis.compare_models(tt, "IAU2000A", "IAU2006A")["ut1"]
    assert np.abs(table["ut1"].quantity - expected).max() < 1e-3 * u.us


@pytest.mark.usefixtures("small_blocks")
def test_summary_over_blocks(rows, run):
    table = rows(COMPARE)
    run(f"{COMPARE} --summary -o summary.ecsv")
    summary = QTable.read("summary.ecsv")
    assert list(summary["quantity"]) == ["dx", "dy", "pole", "ut1"]
    for row in summary:
        values = table[row["quantity"]]
        largest = np.abs(values).argmax()
        assert values.unit == row["unit"]
        assert row["mean"] == pytest.approx(values.mean())
        assert row["rms"] == pytest.approx(np.sqrt((values**2).mean()))
        assert row["largest"] == values[largest]
        assert row["at"].isot == table["time"][largest]


def test_a_model_against_itself(rows):
    summary = rows("compare IAU2000B IAU2000B --start J2000 --stop J2000 --summary")
    assert np.abs(summary["largest"]).max() < 1e-6
    assert set(summary["at"]) == {"2000-01-01T12:00:00.000000000"}


def test_readable_rows(run):
    lines = run(f"{COMPARE} --table").out.splitlines()
    assert lines[0] == "IAU2006A minus IAU2000A"
    assert lines[4].split() == ["TT", "uas", "uas", "uas", "us"]
    assert len(lines) == 6 + 41


@pytest.mark.parametrize(
    ("stop", "count"),
    [
        ("2025-01-01", 367),
        ("2024-01-11", 241),
        ("2024-01-02", 1441),
        ("2024-01-01T0:01", 61),
    ],
)
def test_default_step(run, stop, count):
    out = run(f"compare IAU2000B IAU1980 --start 2024-01-01 --stop {stop}").out
    assert f"UTC, {count:,} times" in out


@pytest.mark.slow
def test_plot(run, refused):
    pytest.importorskip("matplotlib")
    assert run(f"{COMPARE} --plot plot.png").out == run(COMPARE).out
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
    assert "'xyz' is not supported" in refused(f"{COMPARE} --plot plot.xyz -o out.csv")
    assert [path.name for path in Path().iterdir()] == ["plot.png"]


def test_plot_without_matplotlib(refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "[plot]" in refused(f"{COMPARE} --plot plot.png")
    assert not list(Path().iterdir())
