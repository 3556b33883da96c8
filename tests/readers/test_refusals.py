"""What is damaged is refused with the place and the cause."""

import gzip
import io
import re
import tracemalloc
import zipfile
from pathlib import Path

import erfa
import pytest

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._readers.text import content, lines

from . import files
from .files import COUNT, assert_holds_the_days, joined

ROW_BY_ROW = [
    "finals",
    "c04_14",
    "c04_20",
    "iers_csv",
    "celestrak_csv",
    "eoxy",
    "own_csv",
]


def _edited(name, index, old, new):
    """The text with one change to a line, and that line's number."""
    texts = files.text(name).splitlines()
    texts[index], count = re.subn(old, new, texts[index], count=1)
    assert count == 1
    return joined(texts), index % len(texts) + 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in ROW_BY_ROW if name != "eoxy"] + ["iers_rapid_csv", "ipac"]
)
def test_a_cut_anywhere_in_a_line(refusal, name):
    texts = files.text(name).splitlines()[: -COUNT + 4]
    last = texts.pop()
    for length in range(len(last) - len(last.lstrip()) + 1, len(last.rstrip())):
        message = refusal(joined(texts) + last[:length])
        assert f"line {len(texts) + 1}: the file" in message
        assert "cut off" in message


@pytest.mark.parametrize("name", ["celestrak_text", "ivs_3", "ivs_paris", "votable"])
def test_a_cut_among_the_rows(refusal, name):
    text = files.text(name)
    for length in range(len(text) * 3 // 4, len(text) * 3 // 4 + 40, 7):
        assert re.search(r"line \d+: .* cut off", refusal(text[:length]))


@pytest.mark.parametrize(("name", "lost"), [("ecsv", 3), ("ecsv", 12), ("eops", 2)])
def test_a_cut_in_the_last_field(refusal, name, lost):
    assert "cut off" in refusal(files.text(name)[:-lost])


def test_a_cut_in_the_padding_of_finals(refusal):
    assert "line 24: the file seems cut off" in refusal(files.text("finals")[:-20])


def test_celestrak_cut_between_lines(refusal):
    text = files.text("celestrak_text")
    assert "END OBSERVED is missing" in refusal(text[: text.index("END OBSERVED")])
    assert "announced are missing" in refusal(text[: text.index("BEGIN PREDICTED")])
    assert "no rows" in refusal(text[: text.index("NUM_OBSERVED")])


def test_damaged_binary_files(refusal):
    packed = gzip.compress(files.text("finals").encode())
    assert "gzip stream is cut off" in refusal(packed[:-20])
    assert "gzip stream is damaged" in refusal(packed[:-8] + bytes(8))
    fits = files.written("fits")
    assert "cut off" in refusal(fits[:-2000])
    assert "cannot read the file as fits" in refusal(fits[:2880])
    assert "cannot read the file as parquet" in refusal(b"PAR1 and no more")
    assert "cannot read the file as hdf5" in refusal(b"\x89HDF and no more")


def test_other_kinds_of_file(refusal):
    page = "\n<!DOCTYPE html>\n<html><body>404 Not Found</body></html>"
    assert "download, line 2: the file is an HTML page" in refusal(page)
    assert "empty" in refusal(b"")
    assert "line 1: 'Access denied' is not Earth orientation" in refusal(
        "Access denied"
    )
    assert "no rows of data follow" in refusal(files.IERS_CSV_NAMES)
    assert "characters" in refusal("0" * 200_000)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("finals.all", files.text("finals"))
    assert "zip archive" in refusal(archive.getvalue())


@pytest.mark.parametrize("name", [*ROW_BY_ROW, "ecsv"])
def test_dates_out_of_order(refusal, name):
    texts = files.text(name).splitlines()
    texts[-3], texts[-2] = texts[-2], texts[-3]
    assert f"line {len(texts) - 1}: the dates are out of order" in refusal(
        joined(texts)
    )


@pytest.mark.parametrize("name", ["finals", "c04_14", "iers_csv", "celestrak_csv"])
def test_two_values_for_a_date(refusal, name):
    text, number = _edited(name, -1, r"0\.0\d\d", "0.123")
    message = refusal(files.text(name) + text.splitlines()[-1] + "\n")
    assert f"line {number + 1}: 2017-01-12 (MJD 57765) is given twice" in message
    assert f"conflict with those of line {number}" in message


@pytest.mark.parametrize(
    "name", ["finals", "c04_14", "c04_20", "iers_csv", "celestrak_csv"]
)
def test_a_date_against_its_mjd(refusal, name):
    text, number = _edited(name, -1, "57765", "57766")
    assert f"line {number}: the dates conflict: 2017-01-12" in refusal(text)


@pytest.mark.parametrize(
    ("name", "index", "old", "new", "cause"),
    [
        ("finals", 0, "^161", "161x", "not Earth orientation data"),
        ("finals", 1, "^161", "161x", "fixed columns"),
        ("finals", 3, r" 0\.000030", "0.000030 ", "fixed columns"),
        ("finals", 3, "I", "X", "a flag is 'X'"),
        ("finals", 3, " I.*", "", "no UT1-UTC, though later lines"),
        ("finals", 3, "^1612", "1613", "2016-13-23 is not a calendar date"),
        ("c04_14", 6, r"0\.1", "O.1", "is not a number"),
        ("c04_14", 6, "0.000030", "", "15 fields where 16"),
        ("c04_20", 8, "   0  ", "   6  ", "the dates conflict"),
        ("own_csv", 2, "57743.0", "", "the date is blank"),
        ("own_csv", 2, "57743.0", "2457743.5", "outside the years"),
        ("own_csv", 2, "57743.0", "#DIV/0!", "is not a number"),
        ("own_csv", 2, "57743.0", "*57743.0", "is not a number"),
        ("own_csv", 2, "57743.0", "57_743.0", "is not a number"),
        ("own_csv", 2, "57743.0", '"57,743"', "one decimal mark"),
        ("own_csv", 2, r"[^,]+$", "inf", "is not a number"),
        ("own_csv", 2, r"[^,]+$", "1e300", "too large"),
        ("own_csv", 5, ",-", ",+", "leap seconds"),
        ("own_csv", 0, r"yp \[mas]", "yp", "column yp has no unit"),
        ("own_csv", 0, r"yp \[mas]", "yp [km]", "is in 'km'"),
        ("own_csv", 0, "yp", "z", "no column for yp"),
        ("own_csv", 0, "dy", "z", "no column for dy"),
        ("own_csv", 0, "dy", "PM_y", "both seem to hold the yp"),
    ],
)
def test_a_damaged_line(refusal, name, index, old, new, cause):
    text, number = _edited(name, index, old, new)
    message = refusal(text)
    assert f"download, line {number}: " in message
    assert cause in message
    assert "Download" not in message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("utc [ms]", "utc [s]", "UT1-UTC .* too large"),
        ("utc [ms]", "utc [us]", "UT1-UTC .* too small"),
        ("utc [ms]", "tai [ms]", "UT1-UTC or UT1-TAI"),
        ("p [mas]", "p [arcsec]", "polar motion .* too large"),
        ("p [mas]", "p [uas]", "polar motion .* too small"),
        ("yp [mas]", "yp [uas]", "polar motion .* too small"),
        ("lod [ms]", "lod [s]", "length of day .* too large"),
        ("lod [ms]", "lod [us]", "length of day .* too small"),
        ("[uas]", "[mas]", "pole offsets? .* unit"),
        ("[uas]", "[narcsec]", "pole offset .* too small"),
        ("dy [uas]", "dy [narcsec]", "dY .* too small"),
    ],
)
def test_impossible_units(refusal, old, new, cause):
    message = refusal(files.text("own_csv").replace(old, new))
    assert re.search(rf"line \d+: .*{cause}", message)


def test_two_hours_in_the_header_of_c04(refusal):
    message = refusal("Saved on 5 March, 12h UTC\n" + files.text("c04_14"))
    assert "line 1: the header says 12h UTC here, and 0h UTC on line 5" in message


def test_too_few_rows(refusal):
    assert "only one epoch" in refusal(joined(files.text("finals").splitlines()[:1]))


def test_a_row_above_the_header(refusal):
    header, first, *rows = files.text("own_csv").splitlines()
    assert "line 1: a row of data comes before" in refusal(
        joined([first, header, *rows])
    )


def test_a_leap_second_that_erfa_has_yet_to_learn(read):
    text, known = files.text("finals2000A"), erfa.leap_seconds.get()
    erfa.leap_seconds.set(known[known["year"] < 2017])
    try:
        assert_holds_the_days(read(text))
    finally:
        erfa.leap_seconds.set(known)


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large"
    with path.open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    with pytest.raises(iau.EOPFormatError, match="over 256 MB"):
        iau.EOP.read(path)


@pytest.mark.slow
def test_a_gzip_bomb_is_refused_in_little_memory(refusal):
    bomb = gzip.compress(bytes(2**20)) * 4096
    tracemalloc.start()
    try:
        assert "over 256 MB" in refusal(bomb)
        assert tracemalloc.get_traced_memory()[1] < content.SIZE_LIMIT / 8
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_too_many_lines(refusal):
    assert "over 5,000,000 lines" in refusal("\n" * (lines.MOST_LINES + 1))


@pytest.mark.parametrize("kind", [str, Path])
def test_a_url_is_not_opened(kind):
    with pytest.raises(ValueError, match=r"is a URL.*Download the file"):
        iau.EOP.read(kind("https://example.invalid/finals.all"))


def test_content_never_leads_elsewhere(refusal, tmp_path):
    assert "not Earth orientation data" in refusal("https://example.invalid/finals.all")
    (target := tmp_path / "rows").write_bytes(b"")
    stream = f'<BINARY><STREAM href="{target.as_uri()}"/></BINARY>'
    text = re.sub("(?s)<TABLEDATA>.*</TABLEDATA>", stream, files.text("votable"))
    assert "at another address" in refusal(text)


def test_wrong_arguments(tmp_path):
    with pytest.raises(FileNotFoundError):
        iau.EOP.read(tmp_path / "absent")
    with pytest.raises(TypeError, match="path must be a file's name, not int"):
        iau.EOP.read(0)
    with pytest.raises(TypeError, match="table must be an astropy Table, not dict"):
        iau.EOP.from_table({"mjd": [1, 2]})


@pytest.mark.parametrize(
    "text",
    [
        '{\n"meta": {},\n"rows": [\n{"mjd": 57742.0, "ut1_utc": 0.1, "xp": 0.1}\n]\n}\n',
        '[{"mjd": 57742.0, "ut1_utc": 0.1, "xp": 0.1, "yp": 0.2}]',
    ],
)
def test_json_is_refused_by_name(refusal, text):
    assert "JSON, which is not read. Write the table as ECSV" in refusal(text)


def test_a_title_in_json_is_no_json_file(read):
    assert len(read('{"site": "A"}\n' + files.text("own_csv")).mjd) == files.COUNT
