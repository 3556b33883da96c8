"""A comment or an entry of metadata that changes a table's meaning is obeyed or refused."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time
from astropy.utils.exceptions import AstropyUserWarning
from numpy.testing import assert_allclose

import astropy_iau2000ut1 as iau

from . import files, products
from .files import assert_holds_the_days, column

ROWS = 5  # all before the leap second
SECONDS_AHEAD = {"utc": 0, "tai": 36, "tt": 68.184}


def _csv(comment, epoch="mjd"):
    return f"{comment}\n" + files.own_csv(rows=files.days()[:ROWS]).replace(
        "mjd", epoch
    )


def _assert_in_scale(records, scale):
    wanted = column("mjd")[:ROWS] - SECONDS_AHEAD[scale] / 86_400
    assert_allclose(records.mjd, wanted, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("comment", "scale"),
    [
        ("# time scale: TAI", "tai"),
        ("% TIME_SYSTEM = TT", "tt"),
        ("# timescale=tdb", "tt"),
        ("Time scale,TAI,,,", "tai"),
        ('"# time scale: TAI";;;', "tai"),
        ("# Time scale: International Atomic Time", "tai"),
        ("# The epochs are given in TAI; UT1-UTC is in ms", "tai"),
        ("# MJD (TT)", "tt"),
        ("Daily values at 0h TT", "tt"),
        ("# time scale: UTC", "utc"),
        ("# time zone: UTC", "utc"),
        ("# Created 2017-01-20 12:00 CET", "utc"),
        ("# On these dates TAI-UTC = 36 s", "utc"),
        ("# UT1 type = UT1 (not UT1R)", "utc"),
        ("# Ocean tides removed, zonal tides included", "utc"),
        ("# Sub-daily terms are not included. No predictions.", "utc"),
        ("# scale: linear", "utc"),
        ("# time-scale: TAI", "tai"),
        ("# Time.System -> TT", "tt"),
        ("# time scale used - TAI", "tai"),
        ("# time reference: TT", "tt"),
        ("# UT1R was converted back to UT1", "utc"),
        ("# zonal tides removed for smoothing, then restored", "utc"),
        ("#NOTE!", "utc"),
    ],
)
def test_the_time_scale_in_a_comment(read, comment, scale):
    _assert_in_scale(read(_csv(comment)), scale)


def test_a_comment_below_the_names_or_the_rows(read):
    _assert_in_scale(read(_csv("") + "# time scale: TAI\n"), "tai")
    _assert_in_scale(read(_csv("").replace("]\n", "]\n# time scale: TT\n")), "tt")


def test_a_comment_that_repeats_the_name(read):
    _assert_in_scale(read(_csv("# time scale: TAI", "mjd_tai")), "tai")


def test_a_scale_in_place_of_a_unit(read, refusal):
    text = "date (TDB),dut1_s,x_mas,y_mas\n2016-12-20,-.4,9,8\n2016-12-21,-.4,9,8\n"
    assert read(text).mjd[0] == pytest.approx(57_742 - 68.184 / 86_400, abs=1e-9)
    assert "epochs in GPS" in refusal(text.replace("TDB", "GPS"))


@pytest.mark.parametrize(
    ("comment", "epoch", "cause"),
    [
        ("# UT1 type = UT1R", "mjd", "zonal tides were removed"),
        ("# ut1_type: ut1s", "mjd", "zonal tides were removed"),
        ("# UT1 type = UT2", "mjd", "of UT2"),
        ("# The values are UT1R", "mjd", "zonal tides were removed"),
        ("# zonal tides have been removed", "mjd", "zonal tides were removed"),
        ("# UT1-type: UT1R", "mjd", "zonal tides were removed"),
        ("# UT1R", "mjd", "zonal tides were removed"),
        ("# UT1 was converted to UT1R", "mjd", "zonal tides were removed"),
        ("# UT1R, to be converted to UT1", "mjd", "zonal tides were removed"),
        ("# zonal tides removed and not restored", "mjd", "zonal tides were removed"),
        ("# time-zone: Europe/Paris", "mjd", "epochs in EUROPE/PARIS"),
        ("# tide-free UT1", "mjd", "zonal tides were removed"),
        ("# ut1_utc is UTC - UT1", "mjd", "Name the column UTC-UT1"),
        ("# time scale: GPS", "mjd", "epochs in GPS"),
        ("# time scale: UT1", "mjd", "epochs in UT1"),
        ("# time system: BDT", "mjd", "epochs in BDT"),
        ("# times are local", "mjd", "epochs in LOCAL"),
        ("# times in UTC+2", "mjd", "epochs in LOCAL"),
        ("# time zone: +02:00", "mjd", "epochs in +02:00"),
        ("# time scale: TAI", "mjd_tt", "contradicts the columns"),
        ("# time scale: TAI, MJD in TT", "mjd", "puts them in TAI"),
        ("# dX, dY relative to IAU 2000B", "mjd", "option offsets_model"),
    ],
)
def test_comments_that_are_refused(refusal, comment, epoch, cause):
    message = refusal(_csv(comment, epoch))
    assert f"line 1: {comment!r}" in message
    assert cause in message


def test_the_reference_of_the_offsets(read):
    for comment in ("# dX, dY w.r.t. IAU 2006/2000A", "# offsets_model: IAU2006A"):
        assert read(_csv(comment)).offsets_model == "IAU2006A"
    assert read(_csv("# dX, dY relative to IAU 2000A")).offsets_model is None

    # Offsets of 0.1 mas from IAU 1980 would be refused: they put the pole 40 mas off.
    text = (
        _csv("# dpsi, deps wrt IAU 2000A").replace("dx", "dpsi").replace("dy", "deps")
    )
    assert_allclose(read(text).dy / files.ARCSEC, column("dy")[:ROWS], atol=1e-6)


def test_a_number_that_stands_for_no_value(read):
    text = _csv("# missing values: -999").rstrip().rpartition(",")[0] + ",-999.0\n"
    assert np.isnan(read(text).dy).tolist() == [False] * (ROWS - 1) + [True]


@pytest.mark.parametrize(
    ("comment", "warning"),
    [
        ("# Predictions begin at MJD 57745", "count as observed"),
        ("# The values include ocean tides", "added a second time"),
        ("# time system: see README", "see README' names no known time scale"),
        ("# time zone: not applicable", "names no known time scale, zone"),
        ("# offsets model: see README", "names no known time scale, zone or model"),
        ("# See Yoder et al. for UT1R", "read as UT1 itself"),
        ("# Zonal tides were removed,\n# and then restored", "read as UT1 itself"),
    ],
)
def test_comments_that_only_the_user_can_act_on(read, comment, warning):
    with pytest.warns(AstropyUserWarning, match=warning):
        _assert_in_scale(read(_csv(comment)), "utc")


@pytest.mark.parametrize(
    ("format_name", "place"),
    [
        *((name, "comments") for name in ("ascii.ecsv", "fits", "ascii.ipac")),
        *((name, "meta") for name in ("ascii.ecsv", "fits")),
        *((name, "description") for name in ("ascii.ecsv", "votable", "ascii.mrt")),
    ],
)
def test_metadata_in_files(read, refusal, format_name, place):
    def written(name, key, value):
        table = Table(files.table()[:ROWS])
        if place == "description":
            table[name].description = f"{key}: {value}"
        else:
            table.meta = (
                {key: value} if place == "meta" else {place: [f"{key} = {value}"]}
            )
        return files.written(format_name, table)

    _assert_in_scale(read(written("mjd", "TIMESYS", "TAI")), "tai")
    assert "zonal tides" in refusal(written("ut1_utc", "UT1TYPE", "UT1R"))


@pytest.mark.parametrize(
    "element",
    [
        '<TIMESYS ID="t" timescale="TAI" refposition="GEOCENTER"/>',
        '<PARAM name="time_scale" datatype="char" arraysize="*" value="TAI"/>',
        '<INFO name="timescale" value="TAI"/>',
        "<DESCRIPTION>Epochs in TAI</DESCRIPTION>",
        "<!-- time scale: TAI -->",
    ],
)
def test_metadata_of_a_votable(read, element):
    text = files.written("votable", files.table()[:ROWS])
    _assert_in_scale(read(text.replace("<TABLE>", f"{element}<TABLE>")), "tai")


def test_comments_around_the_header_of_ecsv(read):
    text = files.written("ascii.ecsv", files.table()[:ROWS])
    for edited in (
        f"# time scale: TAI\n{text}",
        f"{text}# time scale: TAI\n",
        text.replace("# schema", "## time scale: TAI\n# schema"),
        text.replace("# schema", "# time scale: TAI\n# schema"),
    ):
        _assert_in_scale(read(edited), "tai")


def test_metadata_of_a_table_in_memory():
    table = files.table()[:ROWS]
    table.meta["header"] = {"time_scale": "TT"}
    mjd = iau.EOP.from_table(table).to_table()["mjd"]
    assert_allclose((table["mjd"] * u.day - mjd).to_value(u.s), 68.184, atol=1e-4)
    table["mjd"] = Time(table["mjd"], format="mjd", scale="tai")
    with pytest.raises(iau.EOPFormatError, match="contradicts the columns"):
        iau.EOP.from_table(table)


def test_a_column_overrides_timesys(read):
    table = files.table()
    table["mjd"] = Time(table["mjd"], format="mjd").tai
    table.meta["TIMESYS"] = "UTC"
    assert_holds_the_days(read(files.written("ascii.ecsv", table)))


@pytest.mark.parametrize("name", ["finals", "c04_20", "celestrak_text", "igs_erp"])
def test_a_setting_above_a_published_format(read, refusal, name):
    text = products.text(name) if name in products.PRODUCTS else files.text(name)
    assert "contradicts the format" in refusal(f"# time scale: TAI\n{text}")
    assert "zonal tides" in refusal(f"# UT1 type = UT1R\n{text}")
    assert len(read(f"# time scale: UTC\n{text}").mjd) == files.COUNT
