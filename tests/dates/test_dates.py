"""The ways of writing a time, which users' tables and the command share."""

import datetime

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._dates.date_forms import UnreadableTime
from astropy_iau2000ut1._dates.written_times import SECOND, read_time
from astropy_iau2000ut1._readers.dates import mjd_of_iso, why_not_a_date

MICROSECOND = 1e-6 / 86_400  # about the rounding of an MJD

MIDNIGHT = """
    2024-03-20 | 2024/03/20 | 2024.3.20 | 2024 03 20 | 2024-Mar-20 | 2024 March 20
    2024MAR20 | 20 Mar 2024 | 20-mar-2024 | 20Mar2024 | 20th March 2024 | 20. Mar. 2024
    Mar 20, 2024 | March 20th 2024 | Wednesday, 20 March 2024 | 20240320 | 20240320.0
    2024-080 | 2024:080 | 2024y080d | 2024-W12-3 | 2024W123 | 20/03/2024 | 3/20/2024
    20.03.2024 | 2024-03-20Z | 2024-03-20 UTC | 2024‑03‑20 | MJD60389 | JD 2460389.5
    2024-03-20 12:00 AM | 2024-03-19T23:59:59.9999999999
"""
THREE_O_CLOCK = """
    2024-03-20 03:00:00 UTC | 2024-03-20T03:00:00.000Z | 2024-03-20t03 | 2024-03-20 3:00
    20240320T030000Z | 20240320T0300 | 20240320030000 | 202403200300 | 20240320_030000
    2024:080:03:00:00 | 2024-080T03:00 | 2024080T030000 | 2024y080d03h00m00s
    2024-03-20T05:00+02 | 2024-03-20 05:00:00 +0200 | 2024-03-19T21:30-05:30
    2024-03-20 05:00 UTC+2 | 20240320T050000+02 | 2024-03-20 03:00:00 +0000 UTC
    2024/03/20/03:00:00 | 2024-03-20_03:00 | 2024-03-20-03:00:00 | 2024:03:20 03:00:00
    2024-Mar-20 03:00 | 20 Mar 2024 03:00 (UTC) | 2024 03 20 03 00 00.0 | 2024-03-20 3h
    Wed, 20 Mar 2024 03:00:00 GMT | Wed Mar 20 03:00:00 UTC 2024 | 2024-03-20 03h00m
    Wed Mar 20 03:00:00 2024 | March 20, 2024 at 3 a.m. | 2024-03-19 10:00 PM -05
    2024-03-20.125 | 2024 Mar. 20.125 | 2024:080.125 | 2024-03-20T03:00:00,0
    MJD 60389.125 UTC | mjd=60389.125 | 2024-03-20\u00a003:00 | 3/20/2024 3:00:00 AM
"""


def listed(spellings):
    cells = spellings.strip().replace("\n", "|").split("|")
    return [cell.strip() for cell in cells]


@pytest.mark.parametrize(("spellings", "hour"), [(MIDNIGHT, 0), (THREE_O_CLOCK, 3)])
def test_spellings_of_one_time(spellings, hour):
    texts = listed(spellings)
    expected = ((60_389, hour * 3600 * SECOND), "utc")
    assert {text: read_time(text) for text in texts} == dict.fromkeys(texts, expected)
    assert set(mjd_of_iso(texts)) == {60_389 + hour / 24}


@given(
    st.datetimes(datetime.datetime(1000, 1, 1), datetime.datetime(9998, 1, 1)),
    st.integers(-12 * 60, 14 * 60),
)
def test_against_the_standard_library(moment, offset):
    zone = datetime.timezone(datetime.timedelta(minutes=offset))
    moment = moment.replace(tzinfo=zone, second=min(moment.second, 58))
    since = moment - datetime.datetime(1858, 11, 17, tzinfo=datetime.UTC)
    expected = (since.days, since.seconds * SECOND + since.microseconds * 1000)
    for form in (
        "%Y-%m-%d %H:%M:%S.%f%z",
        "%Y%m%dT%H%M%S.%f%z",
        "%Y:%j:%H:%M:%S.%f%z",
        "%G-W%V-%uT%H:%M:%S.%f%z",
        "%a, %d %b %Y %H:%M:%S.%f %z",
        "%A %B %d, %Y %I:%M:%S.%f %p %z",
    ):
        assert read_time(moment.strftime(form)) == (expected, "utc")


@given(st.text("0123456789-/:. TZJMDar+,", max_size=24) | st.text(max_size=12))
@pytest.mark.slow
def test_any_text_is_a_date_or_has_a_reason(text):
    (mjd,) = mjd_of_iso([text])
    assert np.isfinite(mjd) or why_not_a_date(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "01/02/2024",
            "ambiguous, and may be 1 February or 2 January; write 2024-02-01",
        ),
        ("1.2.2024 03:00", "may be 1 February or 2 January"),
        ("24/03/20", "ambiguous, since a year of two digits"),
        ("20-Mar-24", "two digits"),
        ("Mar 20, 24", "two digits"),
        ("2024-03", "ambiguous, since it names a whole month"),
        ("March 2024", "whole month"),
        ("2460389", "a bare number is ambiguous"),
        ("2024080", "a bare number is ambiguous"),
        ("2024.080", "a bare number is ambiguous"),
        ("20240320.5", "a bare number is ambiguous"),
        ("1710903600", "a bare number is ambiguous"),
        ("2024-03-20 03:00 CST", "names of zones are ambiguous"),
        ("2024-03-20 03:00 UT", "UT may be UTC or UT1"),
        ("2024-03-20 03:00+02 TT", "means UTC, and not TT"),
        ("2024-03-20-05:00", "write it like"),
        ("2024-03-20,5", "write it like"),
        ("2024-03-20T030", "write it like"),
        ("2024-03-20 03.5", "write it like"),
        ("2024-03-20.5 03:00", "not both"),
        ("Thu 20 Mar 2024", "2024-03-20 is a Wednesday"),
        ("20 Marzo 2024", "Marzo is no English name"),
        ("2023:366", "numbered 001 to 365"),
        ("2024-000", "numbered 001 to 366"),
        ("2024-W54-1", "week"),
        ("13/13/2024", "month must be"),
        ("20240230", "day"),
        ("2024-03-20 13:00 PM", "1..12"),
        ("2024-03-20 03:60", "minute must be"),
        ("2024-03-20 23:59:60", "has 60 seconds"),
        ("0001-01-01T00:00+01", "outside the years"),
        ("2024-03-20" + "0" * 200, "far longer"),
    ],
)
def test_refusals_say_why(text, reason):
    with pytest.raises(UnreadableTime, match=reason) as caught:
        read_time(text)
    assert np.isnan(mjd_of_iso([text])).all()
    assert why_not_a_date(text) == str(caught.value)


@pytest.mark.parametrize("epoch", ["J2024.5", "B1950"])
def test_epochs_are_astropys(epoch):
    (day, nanosecond), scale = read_time(epoch)
    assert scale == "tt"
    assert abs(day + nanosecond / 86_400e9 - Time(epoch).mjd) < 2 * MICROSECOND


def test_a_column_shows_which_is_the_day():
    assert list(mjd_of_iso(["12/03/2024", "13/03/2024"])) == [60_381, 60_382]
    assert list(mjd_of_iso(["03/12/2024", "03/13/2024"])) == [60_381, 60_382]
    for others in (["03/03/2024"], ["13/03/2024", "03/14/2024"]):
        first, *rest = mjd_of_iso(["12/03/2024", *others])
        assert np.isnan(first)
        assert np.isfinite(rest).all()


@pytest.mark.parametrize("scale", ["utc", "tai", "tt"])
def test_a_named_scale_is_converted(scale):
    times = Time(["2016-12-31T12:00", "2016-12-31T23:59:60.5", "2024-03-20T03:00"])
    texts = [f"{getattr(t, s).iso} {s}" for s in ("utc", "tai", "tt") for t in times]
    expected = np.tile(getattr(times, scale).mjd, 3)
    assert_allclose(mjd_of_iso(texts, scale), expected, rtol=0, atol=2 * MICROSECOND)


def test_a_scale_that_needs_a_model_is_not_converted():
    assert np.isnan(mjd_of_iso(["2024-03-20 TCB"])).all()
    assert why_not_a_date("2024-03-20 TCB") == "it is in TCB; give it in UTC"


@pytest.mark.parametrize(
    "dates",
    [
        ["20 Mar 2024", "21 Mar 2024"],
        ["2024:080:00:00:00", "2024:081:00:00:00"],
        ["20240320T020000+02", "20240321T000000Z"],
        [20240320, 20240321],
    ],
)
def test_tables_and_files_take_them(dates, tmp_path):
    values = {"ut1_utc": [-9, -10] * u.ms, "xp": [1, 2] * u.mas, "yp": [3, 4] * u.mas}
    table, path = QTable({"date": dates} | values), tmp_path / "own.csv"
    path.write_text(
        "date,ut1_utc_ms,xp_mas,yp_mas\n" + "".join(f"{d},-9,1,3\n" for d in dates)
    )
    for eop in (iau.EOP.from_table(table), iau.EOP.read(path)):
        assert [time.mjd for time in eop.coverage()[:2]] == [60_389, 60_390]
