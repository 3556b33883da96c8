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

NAMES = [
    *("paper", "item", "published", "computed", "tolerance", "ok"),
    *("verdict", "recorded", "note"),
]


@pytest.fixture(autouse=True)
def figures(monkeypatch):
    table = Table(
        rows=[
            ("2003", 'Δψ, "µas"', 14506.0, 14506.25, 1.0, True, "agrees", "agrees"),
            ("2000", "s′", -47.0, -47.50001, 1.0, True, "agrees", "agrees"),
        ],
        names=NAMES[:-1],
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


@pytest.fixture
def papers(monkeypatch):
    """A table with every column. Returns the papers that have been computed."""
    note = "printed as -119; mended by eq. 25; method: " + "a long description " * 9
    table = Table(
        rows=[
            (
                "2000",
                "a (uas)",
                -110,
                -110.29,
                1,
                True,
                "misprint",
                "misprint",
                note,
                -119,
            ),
            ("2000", "b (uas)", 5, 4.5215, 1, True, "agrees", "agrees", "method: b", 5),
            ("2003", "c (uas)", 11, 12.07, 1, False, "differs", "differs", "cause", 11),
            ("Fukushima", "d (s)", 2, 2, 1, True, "agrees", "agrees", "method: d", 2),
        ],
        names=[*NAMES, "printed"],
    )
    computed = []

    def reproduce(paper=None):
        computed.append(paper)
        return table if paper is None else table[table["paper"] == paper]

    monkeypatch.setattr(analysis, "reproduce", reproduce)
    return computed


def test_a_terminal_shows_the_counts(papers, on_terminal, run):
    lines = on_terminal("reproduce").splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    counts = [
        ["2000", "1", "1", "0", "0"],
        ["2003", "0", "0", "1", "0"],
        ["Fukushima", "1", "0", "0", "0"],
        ["All", "2", "1", "1", "0"],
    ]
    assert [line.split() for line in lines[4:8]] == counts
    piped = run("reproduce --summary").out.splitlines()
    assert [line.split() for line in piped[4:]] == counts


def test_summary_in_a_format(papers, rows):
    table = rows("reproduce --summary --paper 2000 --verdict misprint")
    assert table.as_array().tolist() == [("2000", 1), ("All", 1)]


def test_a_pipe_or_a_file_gets_every_row(papers, run, rows, on_terminal):
    lines = run("reproduce").out.splitlines()
    assert lines[2].split() == NAMES
    assert len(lines) == 4 + 4
    assert rows("reproduce").colnames == NAMES
    assert on_terminal("reproduce -o rows.txt") == ""
    assert Path("rows.txt").read_text().splitlines() == lines
    assert len(on_terminal("reproduce --format csv").splitlines()) == 1 + 4


def test_only_the_chosen_papers_are_computed(papers, rows):
    table = rows("reproduce --paper fukushima 2000 --paper 2000 --verdict AGREES")
    assert list(table["item"]) == ["b (uas)", "d (s)"]
    assert papers == ["2000", "Fukushima"]


@pytest.mark.parametrize("columns", [50, 80])
def test_chosen_rows_fit_a_terminal(papers, on_terminal, columns):
    text = on_terminal("reproduce --verdict misprint differs", columns)
    assert max(map(len, text.splitlines())) <= columns
    words = " ".join(text.split())
    assert (
        "2000, a (uas) misprint: printed -119, corrected -110, computed -110.29,"
        in words
    )
    assert "differs: printed 11, computed 12.07, tolerance 1 cause" in words
    assert "b (uas)" not in words


@pytest.mark.parametrize("name", ["a.txt", "a.csv", "a.ecsv", "a.json", "a.fits"])
def test_a_choice_without_rows(papers, run, on_terminal, name):
    assert run(f"reproduce --verdict unresolved -o {name}") == (0, "", "")
    if name == "a.json":
        assert json.loads(Path(name).read_text())["rows"] == []
    elif name != "a.txt":
        assert len(Table.read(name)) == 0
    assert "None of them" in on_terminal("reproduce --verdict unresolved")


def test_a_failed_row_that_is_not_shown_still_fails(run, figures):
    figures["verdict"][1] = "differs"
    assert run("reproduce --verdict agrees").status == 1
    assert run("reproduce --summary").status == 1


def test_an_unknown_paper_or_verdict(papers, refused):
    assert "Fukushima" in refused("reproduce --paper 1999")
    assert "unresolved" in refused("reproduce --verdict wrong")
    assert not papers
