"""A file as people save it gives the values of the clean one."""

import gzip
import re
from itertools import cycle

import pytest

from . import files
from .files import assert_holds_the_days, joined

FORMS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked, with NUL": lambda text: text.encode("utf-16-be") + b"\0",
    "trailing blanks stripped": lambda text: re.sub(r" +\n", "\n", text),
    "no final newline": lambda text: text.rstrip("\n"),
    "stripped at the end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "trailing NUL": lambda text: text + "\0",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
}
SELF_DESCRIBING = ("ecsv", "ipac", "votable")
PLAIN = [name for name in files.TEXTS if name not in SELF_DESCRIBING]
SPACED = ["c04_14", "c04_20", "celestrak_text", "eops", "ivs_paris"]


def _decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


def test_each_encoding_and_line_end_once(read):
    for name, form in zip(files.TEXTS, cycle(FORMS.values())):
        assert_holds_the_days(read(form(files.text(name))))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_encodings_and_line_ends(read, form):
    for name in files.TEXTS:
        assert_holds_the_days(read(FORMS[form](files.text(name))))


@pytest.mark.parametrize("name", [*PLAIN, "ecsv", "ipac"])
def test_title(read, name):
    title = "Données du pôle, 2016-12-20 to 2017-01-12\n"
    assert_holds_the_days(read((title + files.text(name)).encode("cp1252")))


@pytest.mark.slow
@pytest.mark.parametrize("name", PLAIN)
def test_letter_case(read, name):
    clean = read(files.text(name))
    for text in (files.text(name).lower(), files.text(name).upper()):
        records = read(text)
        assert_holds_the_days(records)
        assert records.offsets_model == clean.offsets_model
        assert records.predicted.sum() == clean.predicted.sum()


@pytest.mark.parametrize("name", ["finals", "iers_csv", "ivs_3", *SPACED])
def test_decimal_commas(read, name):
    assert_holds_the_days(read(_decimal_commas(files.text(name))))


@pytest.mark.parametrize("name", [*SPACED, "ivs_3"])
@pytest.mark.parametrize("separator", ";\t,")
def test_spaced_formats_through_a_spreadsheet(read, name, separator):
    rows = [line.split() for line in files.text(name).splitlines()]
    width = max(map(len, rows))
    text = joined(separator.join(row + [""] * (width - len(row))) for row in rows)
    assert_holds_the_days(read(text if separator == "," else _decimal_commas(text)))


@pytest.mark.parametrize("name", ["iers_rapid_csv", "celestrak_csv", "own_csv"])
def test_csv_through_a_spreadsheet(read, name):
    rows = [re.split("[;,]", line) for line in files.text(name).splitlines()]
    for separator in ";\t|":
        text = joined(separator.join([*row, "", ""]) for row in rows)
        assert_holds_the_days(read(f"sep={separator}\n{_decimal_commas(text)};;;\n"))
    quoted = joined(",".join(f'"{cell}"' for cell in row) for row in rows)
    assert_holds_the_days(read(_decimal_commas(quoted)))


def test_quoted_decimal_commas_in_c04(read):
    rows = [line.split() for line in files.text("c04_20").splitlines()[-files.COUNT :]]
    quoted = joined(",".join(f'"{cell}"' for cell in row) for row in rows)
    assert_holds_the_days(read(_decimal_commas(quoted)))


def test_dates_rewritten_by_a_spreadsheet(read):
    text = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\2/\3/\1", files.text("celestrak_csv"))
    assert_holds_the_days(read(text))


def test_text_copied_from_a_page(read):
    text = files.text("c04_14").replace("-", "\u2212").replace(" ", "\xa0")
    assert_holds_the_days(read(f"```\n{text}```\n"))


def test_micro_sign_in_a_legacy_code_page(read):
    text = files.text("own_csv").replace("uas", "µas")
    assert_holds_the_days(read(text.encode("cp1252")))
    assert_holds_the_days(read(b"\xef\xbb\xbf# \xff\n" + text.encode()))
