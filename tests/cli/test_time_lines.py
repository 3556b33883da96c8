"""Times from a file or standard input."""

import gzip
import io
import os
import queue
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from astropy_iau2000ut1._cli import line_input, main

TIMES = ["2024-03-20T03:00", "2016-12-31 23:59:60.5", "20 Mar 2024", "MJD60000.25"]
LINES = "\n".join(TIMES) + "\n"
AT = "at --eop zero"


@pytest.fixture
def from_file(rows):
    def from_file(content, options=""):
        Path("t.txt").write_text(content)
        return list(rows(f"{AT} --times t.txt {options}")["time"])

    return from_file


@pytest.mark.parametrize(
    "content",
    [
        LINES.encode(),
        LINES.rstrip().replace("\n", "\r\n").encode("utf-8-sig"),
        LINES.replace("\n", "\r").encode(),
        LINES.encode("utf-16"),
        LINES.encode("utf-16-be"),
        LINES.encode("utf-32"),
        ("# Göttingen\n\n" + LINES.replace("\n", "  # one\n\n")).encode("latin-1"),
        ("Time (UTC),,\n" + "".join(f'"{time}",,\n' for time in TIMES)).encode(),
        gzip.compress(LINES.encode(), mtime=0),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("chunk", [23, 4096])
def test_a_file_gives_the_rows_of_its_times(rows, monkeypatch, content, chunk):
    monkeypatch.setattr(line_input, "_CHUNK", chunk)
    Path("t.txt").write_bytes(content)
    found = rows(f"{AT} --times t.txt")
    expected = rows(AT + "".join(f" '{time}'" for time in TIMES))
    assert list(found["time"]) == list(expected["time"])
    assert list(found["gast"]) == pytest.approx(list(expected["gast"]), abs=1e-11)


@pytest.mark.parametrize("words", ["-", "--times -", "--scale utc -"])
def test_standard_input(run, monkeypatch, words):
    Path("t.txt").write_text(LINES)
    expected = run(f"{AT} --times t.txt")
    with open("t.txt") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert run(f"{AT} {words}") == expected
        assert not stream.closed


def test_each_line_is_answered_before_the_next_is_sent(monkeypatch):
    answers = queue.Queue()

    class Listener(io.StringIO):
        def flush(self):
            answers.put(self.getvalue())

    reader, writer = os.pipe()
    with open(reader) as stream, ThreadPoolExecutor(1) as pool:
        monkeypatch.setattr(sys, "stdin", stream)
        monkeypatch.setattr(sys, "stdout", Listener())
        status = pool.submit(main, f"{AT} - --format csv".split())
        with open(writer, "wb", buffering=0) as sender:
            for day in ("2024-03-20", "2024-03-21"):
                sender.write(f"{day}\n".encode())
                assert answers.get(timeout=60).splitlines()[-1].startswith(day)
        assert status.result() == 0


@pytest.mark.parametrize("form", ["csv", "table"])
def test_the_lines_before_a_bad_one_are_answered(run, form):
    Path("t.txt").write_text("2024-03-20\n2024-03-21\nbad\n2024-03-22\n")
    status, out, err = run(f"{AT} --times t.txt --format {form}")
    assert [row[:10] for row in out.splitlines()[-2:]] == ["2024-03-20", "2024-03-21"]
    assert status == 1
    assert "line 3: cannot read" in err


def test_bare_numbers_need_a_meaning(from_file, refused):
    expected = ["2024-03-20T03:00:00.000000000"]
    assert from_file("60389.125", "--numbers MJD") == expected
    assert from_file("JD\n2460389.625") == expected
    assert "the heading says JD" in refused(f"{AT} --times t.txt --numbers mjd")
    Path("t.txt").write_text("60389.125")
    assert "or give --numbers mjd" in refused(f"{AT} --times t.txt")


def test_the_first_time_sets_the_scale(from_file, run, refused):
    assert from_file("J2000\n2000-01-01")[1] == "2000-01-01T00:01:04.184000000"
    assert from_file("2000-01-01\nJ2000")[1] == "2000-01-01T11:58:55.816000000"
    assert from_file("time_tai\n2000-01-01") == ["2000-01-01T00:00:00.000000000"]
    assert "\nTAI " in run(f"{AT} --times t.txt").out
    assert "but --scale says tt" in refused(f"{AT} --times t.txt --scale tt")


@pytest.mark.usefixtures("small_blocks")
def test_later_times_get_the_decimals_they_need(run, monkeypatch):
    monkeypatch.setattr(line_input, "_CHUNK", 110)
    Path("t.txt").write_text("2024-03-20\n" * 10 + "2024-03-20T00:00:00.25\n")
    out = run(f"{AT} --times t.txt").out
    assert out.count("2024-03-20T00:00:00 ") == 10
    assert "2024-03-20T00:00:00.250 " in out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "t.txt holds no times"),
        (b"# none\ntime\n", "holds no times"),
        (b"J2000\n\n01/02/2024\n", "t.txt, line 3: cannot read the time '01/02/2024'"),
        (b"J2000\ntime\n", "line 2: cannot read"),
        (b"tody\n", "line 1: cannot read"),
        (b"2024-03-20,12.5,east\n", "of several columns"),
        (b"x" * 300_000, "line 1 has no end"),
        (gzip.compress(LINES.encode())[:-12], "cut off or damaged"),
    ],
    ids=range(8),
)
def test_a_bad_file_leaves_the_output_alone(refused, content, cause):
    Path("t.txt").write_bytes(content)
    Path("out.csv").write_text("precious")
    assert cause in refused(f"{AT} --times t.txt -o out.csv")
    assert Path("out.csv").read_text() == "precious"


@pytest.mark.parametrize(
    "cell",
    [
        *("#N/A", "#n/a", '"#N/A"', "#N/A,,", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?"),
        *("#NUM!", "#NV", "#WERT!", "#¡VALOR!", "#N/D", "########", '""', "NaT", "NA"),
    ],
)
def test_a_missing_time_is_an_error_and_shifts_no_rows(run, cell):
    Path("t.txt").write_text(f"time\n2024-03-20\n{cell}\n2024-03-22\n", "utf-8")
    status, out, err = run(f"{AT} --times t.txt --format csv")
    assert status == 1
    assert "t.txt, line 3: " in err
    assert "2024-03-22" not in out


def test_comments_that_resemble_missing_times(from_file):
    content = (
        "######\n#NASA scans\n# timescale: 5 min\n"
        "######\nJ2000\n#2024-03-20\n# N/A\n#TODO! check\n#NOTE!\n#WHY? run 2\n"
        "J2001\n#####\n# second night\n#####\nJ2002\n#####\n"
    )
    assert len(from_file(content)) == 3


def test_a_comment_can_state_the_scale(rows, run, refused):
    Path("t.txt").write_text("# time scale: TAI\n2024-03-20\n")
    assert run(f"{AT} --times t.txt") == run(f"{AT} 2024-03-20 --scale tai")
    assert "line 1: the heading says TAI" in refused(f"{AT} --times t.txt --scale tt")
    Path("t.txt").write_text("2024-03-20\n# time scale: TAI\n2024-03-21\n")
    assert "line 2: the time scale changes" in refused(f"{AT} --times t.txt -o out.csv")
    Path("t.txt").write_text("# TIMESYS = 'GPS'\n2024-03-20\n")
    assert "GPS is not supported" in refused(f"{AT} --times t.txt")


def test_slips_with_a_good_file(refused, monkeypatch):
    Path("t.txt").write_text(LINES)
    assert "put --times before it" in refused(f"{AT} t.txt")
    assert "overwrite the file of times" in refused(f"{AT} --times t.txt -o t.txt")
    monkeypatch.setattr(sys, "stdin", None)
    assert "standard input is closed" in refused(f"{AT} -")
