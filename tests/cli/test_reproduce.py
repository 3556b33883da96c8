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
            ("2003", 'Δψ, "µas"', 14506.0, 14506.25, 1.0, True, "agrees", "agrees"),
            ("2000", "s′", -47.0, -47.50001, 1.0, True, "agrees", "agrees"),
        ],
        names=[
            "paper",
            "item",
            "published",
            "computed",
            "tolerance",
            "ok",
            "verdict",
            "recorded",
        ],
        dtype=[str, str, float, float, float, bool, "U10", "U10"],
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
    counts = "2 agrees, 0 misprint, 0 differs, 0 unresolved"
    assert out.startswith(f"Verdicts on 2 published figures: {counts}\n")
    assert out.splitlines()[-1].split()[:6] == [
        "2000",
        "s′",
        "-47",
        "-47.5",
        "1",
        "yes",
    ]


def test_recorded_verdicts_are_counted_and_do_not_fail(run, figures):
    for verdict in ("misprint", "differs", "differs", "unresolved"):
        figures.add_row(("2005", "x", 1, 2, 3, verdict != "differs", verdict, verdict))
    status, out, err = run("reproduce")
    assert (status, err) == (0, "")
    assert "figures: 2 agrees, 1 misprint, 2 differs, 1 unresolved\n" in out
    meta = Table.read(run("reproduce --format ecsv").out, format="ascii.ecsv").meta
    assert (meta["agrees"], meta["differs"]) == (2, 2)


def test_a_failed_row(run, figures):
    figures["computed"][1], figures["ok"][1] = np.nan, False
    figures["verdict"][1] = "differs"
    status, out, err = run("reproduce")
    assert status == 1
    assert err == (
        "iau2000ut1: error: 1 of 2 verdicts are not the manual's: "
        "2000, s′ has 'differs' for 'agrees'\n"
    )
    assert out.split()[-3:] == ["NO", "differs", "agrees"]
    assert run("reproduce -o out.json").status == 1
    row = json.loads(Path("out.json").read_text())["rows"][1]
    assert (row["computed"], row["ok"]) == (None, False)


def test_a_difference_that_has_gone_fails_too(run, figures):
    figures["recorded"][0] = "differs"
    status, _, err = run("reproduce")
    assert status == 1
    assert "has 'agrees' for 'differs'" in err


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
