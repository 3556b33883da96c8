"""``reproduce``, with stand-ins for the slow computations."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table

from astropy_iau2000ut1 import analysis
from astropy_iau2000ut1._cli import main


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    table = Table(
        rows=[
            ("2003", 'Δψ, "µas"', 14506.0, 14506.25, 1.0, True),
            ("2000", "s′", -47.0, -47.5, 1.0, True),
        ],
        names=["paper", "item", "published", "computed", "tolerance", "ok"],
    )

    def plot_papers(folder):
        paths = [folder / name for name in ("one.png", "two.png")]
        for path in paths:
            path.write_text(path.stem)
        return paths

    monkeypatch.setattr(analysis, "reproduce", lambda: table, raising=False)
    monkeypatch.setattr(analysis, "plot_papers", plot_papers, raising=False)
    return table


def test_all_reproduced(run):
    status, out, err = run("reproduce")
    assert (status, err) == (0, "")
    assert out.startswith("2 of 2 published figures are reproduced\n")
    assert out.splitlines()[-1].split() == ["2000", "s′", "-47", "-47.5", "1", "yes"]


def test_a_failed_row(run, figures):
    figures["computed"][1], figures["ok"][1] = np.nan, False
    status, out, err = run("reproduce")
    assert (status, err) == (1, "iau2000ut1: error: 1 of 2 not reproduced: 2000, s′\n")
    assert out.endswith("NO\n")
    assert run("reproduce -o out.json").status == 1
    row = json.loads(Path("out.json").read_text())["rows"][1]
    assert (row["computed"], row["ok"]) == (None, False)


def test_ecsv_is_the_table(run, figures):
    table = Table.read(run("reproduce --format ecsv").out, format="ascii.ecsv")
    assert table.as_array().tolist() == figures.as_array().tolist()


def test_columns_stay_aligned_in_ascii(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["reproduce"]) == 0
    first, second = stream.buffer.getvalue().decode().splitlines()[-2:]
    assert 'Deltapsi, "uas"' in first
    assert "s'" in second
    assert len(first) == len(second)


def test_plots(run):
    out = run("reproduce --plots new/figures").out
    assert f"Drew {Path('new/figures/two.png')}\n" in out
    drawn = {path.name: path.read_text() for path in Path("new/figures").iterdir()}
    assert drawn == {"one.png": "one", "two.png": "two"}


def test_plots_into_a_file(refused):
    Path("taken").touch()
    assert "needs a folder" in refused("reproduce --plots taken")


def test_plots_that_fail_leave_nothing(refused, monkeypatch):
    def plot_papers(folder):
        (folder / "half.png").touch()
        raise ImportError("plots need matplotlib")

    monkeypatch.setattr(analysis, "plot_papers", plot_papers)
    assert "need matplotlib" in refused("reproduce --plots figures -o out.csv")
    assert not list(Path().iterdir())
