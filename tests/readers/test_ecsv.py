"""ECSV, of Earth orientation or of nutation, after an editor or a spreadsheet."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import astropy_iau2000ut1 as iau

from ..support import every_combination
from . import files
from .files import COUNT, assert_holds_the_days, joined


def _series():
    return iau.get_model("IAU1980").nutation.to_table()[:8]


def _through_a_spreadsheet(text, split_at, separator):
    rows = [line.split(split_at) for line in text.splitlines()]
    width = max(map(len, rows)) + 1
    return joined(separator.join(row + [""] * (width - len(row))) for row in rows)


def _with_body(text, change):
    return joined(t if t.startswith("#") else change(t) for t in text.splitlines())


def _decimal_commas(text):
    return _with_body(text, lambda line: line.replace(".", ","))


FORMS = {
    "title": lambda text, _: "My series, 2024\n\n" + text,
    "fenced": lambda text, _: f"```\n{text}```\n",
    "upper case": lambda text, _: _with_body(text, str.upper),
    "reordered": lambda text, at: _with_body(
        text, lambda t: at.join(t.split(at)[::-1])
    ),
    "tabs": lambda text, at: _with_body(text, lambda line: line.replace(at, "\t")),
    "spreadsheet": lambda text, at: _decimal_commas(
        _through_a_spreadsheet(text, at, ";")
    ),
    "opened as CSV": lambda text, _: _through_a_spreadsheet(text, ",", ","),
    "UTF-16, CRLF, NUL": lambda text, _: f"{text}\0".replace("\n", "\r\n").encode(
        "utf-16"
    ),
}


@every_combination(2, form=list(FORMS), delimiter=" ,")
def test_saved_forms(read, save, form, delimiter):
    text = files.written("ascii.ecsv", delimiter=delimiter)
    assert_holds_the_days(read(FORMS[form](text, delimiter)))
    text = files.written("ascii.ecsv", _series(), delimiter=delimiter)
    clean = iau.Nutation.read(save(text)).to_table()
    saved = iau.Nutation.read(save(FORMS[form](text, delimiter))).to_table()
    assert_array_equal(saved.as_array(), clean.as_array())


def test_text_and_flags_beside_the_numbers(read):
    table = files.table()
    table["note"] = ['# a "b", c; d', ""] * (COUNT // 2)
    table["predicted"] = files.column("predicted")
    records = read(files.written("ascii.ecsv", table).replace("True", "TRUE"))
    assert_holds_the_days(records)
    assert_array_equal(records.predicted, table["predicted"])


@pytest.mark.parametrize("blank", ['""', "n/a"])
def test_a_blank_quantity_is_not_zero(read, blank):
    text = files.text("ecsv").replace(f" {files.days()[3].ut1} ", f" {blank} ")
    assert np.flatnonzero(np.isnan(read(text).ut1_utc)).tolist() == [3]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("57742.0", "#REF!", "mjd is '#REF!', which is not a number"),
        ("57743.0", "57,743", "mjd is '57,743', which is not a number"),
        ("57743.0", "57743.0 1", "the line has 8 fields where 7"),
        ("mjd ut1_utc", "mjd ut1", "the names are not those of the ECSV header"),
        ("1.0\n# ---", "1.0\n# [", "the ECSV header is damaged"),
    ],
)
def test_a_damaged_line(refusal, old, new, cause):
    text = files.text("ecsv")
    number = text[: text.index(old)].count("\n") + 1
    assert f"line {number}: {cause}" in refusal(text.replace(old, new))


def test_a_cut_among_numbers_of_uneven_length(refusal):
    text = files.text("ecsv").replace("-0.097\n", "-0.1\n")
    assert "-0.1\n" in text[-200:]
    assert "seems cut off" in refusal(text[:-2])
    assert "cut off in its header" in refusal(text[:200])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("-17199600.0", '""'), "dpsi_sin .* blank in row 1"),
        (lambda text: text.replace("\n0 0 0 0 1", "\n#REF! 0 0 0 1"), "line .*#REF!"),
        (lambda text: text[: text.index("-310.0") + 3], "line .* seems cut off"),
        (lambda text: text[:-20], r"line \d+: the file is cut off"),
        (lambda _: "", "no line begins with # %ECSV"),
    ],
)
def test_a_damaged_nutation_file(save, change, cause):
    with pytest.raises(ValueError, match=cause):
        iau.Nutation.read(save(change(files.written("ascii.ecsv", _series()))))
