"""Each published format gives the values that were written into it."""

import gzip

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from numpy.testing import assert_allclose, assert_array_equal

import astropy_iau2000ut1 as iau
from tests.support import worst_uas

from . import files
from .files import ARCSEC, COUNT, MAS, OBSERVED, assert_holds_the_days, joined

WITH_NUTATION = {"finals", "eops", *(name for name in files.TEXTS if "dpsi" in name)}


@pytest.mark.parametrize("name", files.TEXTS)
def test_values(read, name):
    records = read(files.text(name))
    assert_holds_the_days(records)
    assert records.converted_offsets == (name in WITH_NUTATION)
    assert records.offsets_model == ("IAU2006A" if name == "ivs_paris" else None)


@pytest.mark.parametrize("name", files.TEXTS)
def test_predictions_are_flagged(read, name):
    records = read(files.text(name))
    flagged = name.startswith(("finals", "iers_rapid", "celestrak"))
    expected = (np.arange(COUNT) >= OBSERVED) & flagged
    assert_array_equal(records.predicted, expected)
    assert_array_equal(records.offsets_predicted, expected)


@pytest.mark.parametrize(
    "name",
    ["finals2000A", "finals", "c04_14_dpsi", "iers_csv", "iers_rapid_csv", "eops"],
)
def test_errors_of_the_offsets(read, name):
    records = read(files.text(name))
    dx_error = 0.1 * (np.sin(np.radians(23.439)) if name in WITH_NUTATION else 1)
    assert_allclose(records.dx_error / MAS, dx_error, rtol=1e-4)
    assert_allclose(records.dy_error / MAS, 0.2)


def test_both_kinds_of_offsets_give_one_pole(save):
    time = Time("2016-12-25") + np.linspace(0, 15, 7) * u.day
    direct, converted = (
        iau.EOP.read(save(files.text(name))).at(time)
        for name in ("finals2000A", "finals")
    )
    assert worst_uas(direct.dx, converted.dx) < 1
    assert worst_uas(direct.dy, converted.dy) < 1
    assert np.abs(direct.dy).max() > 50 * u.uas


def test_the_name_of_a_file_counts_for_nothing(tmp_path):
    path = tmp_path / "finals2000A.csv"
    path.write_bytes(gzip.compress(files.text("finals").encode()))
    offset = iau.EOP.read(path).at(Time(57_750, format="mjd")).dx
    assert worst_uas(offset, files.column("dx")[8] * ARCSEC) < 1


def test_finals_as_astropy_reads_it(save, read):
    """Bulletin B where there is one, then A, then predictions and bare dates."""
    lines = files.bundled_finals(41_684, 10**6)
    path = save(joined(lines[-600:]))
    table, records = iers.IERS_A.read(str(path)), read(path.read_text())
    assert set(table["UT1Flag"]) == {"B", "I", "P"}
    assert_array_equal(records.mjd, table["MJD"].value)
    for found, name, unit in (
        (records.ut1_utc, "UT1_UTC", u.s),
        (records.xp, "PM_x", u.rad),
        (records.yp, "PM_y", u.rad),
        (records.dx, "dX_2000A", u.rad),
        (records.dy, "dY_2000A", u.rad),
        (records.lod, "LOD_A", u.s),
    ):
        assert_allclose(found, np.asarray(table[name].to_value(unit)), rtol=1e-14)
    assert_array_equal(records.predicted, table["UT1Flag"] == "P")
    assert_array_equal(records.offsets_predicted, table["NutFlag"] == "P")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "start"),
    [(iers.IERS_A_FILE, "1973-01-02"), (iers.IERS_B_FILE, "1962-01-01")],
)
def test_whole_series(path, start):
    eop = iau.EOP.read(path, ocean_tides=False, libration=False)
    assert eop.coverage().start == Time(start)
    assert eop.at(Time("2017-01-01")).ut1_utc.value == pytest.approx(0.5913, abs=1e-4)


def test_finals_with_leading_blanks_trimmed(read):
    lines = files.bundled_finals(51_540, 20)
    records = read(joined(line.strip() for line in lines))
    assert_array_equal(records.mjd, 51_540 + np.arange(20))
    assert_array_equal(records.ut1_utc, [float(line[154:165]) for line in lines])


@pytest.mark.parametrize("separator", ";\t")
def test_finals_through_a_spreadsheet(read, separator):
    lines = []
    for line in files.text("finals").splitlines():
        rest = line[6:].replace("I", "I ").replace("P", "P ").split()
        cells = [line[:2], line[2:4].strip(), line[4:6].strip(), *rest, *[""] * 5]
        lines.append(separator.join(cells).replace(".", ","))
    assert_holds_the_days(read(joined(lines)))


def test_bulletin_b_in_the_csv(read):
    lines = files.iers_csv(rapid=True).splitlines()
    lines[-1] = lines[-1][:-10] + ";final;0.07;0.26;final;0.58;final;;;0.3;-0.4"
    records = read(joined(lines))
    last = [records.xp[-1] / ARCSEC, records.yp[-1] / ARCSEC, records.ut1_utc[-1]]
    assert_allclose(last, [0.07, 0.26, 0.58])
    assert_allclose([records.dx[-1] / MAS, records.dy[-1] / MAS], [0.3, -0.4])
    assert records.predicted[-2:].tolist() == [True, False]
    assert records.offsets_predicted[-2:].tolist() == [True, False]


def test_c04_at_noon(read):
    header, rows = files.bundled_c04(57_742, 3)
    noon = [row[:12] + "  12" + row[16:24] + "50" + row[26:] for row in rows]
    assert read(joined(header + noon)).mjd.tolist() == [57_742.5, 57_743.5, 57_744.5]
    older = files.text("c04_14").replace("(0h UTC)", "(12h UTC)")
    assert_array_equal(read(older).mjd, files.column("mjd") + 0.5)


@pytest.mark.parametrize(
    "name", ["c04_14", "c04_14_dpsi", "c04_20", "celestrak_text", "ivs_paris"]
)
def test_rows_without_their_header(read, name):
    rows = [line for line in files.text(name).splitlines() if line[0].isdigit()]
    assert_holds_the_days(read(joined(rows)))


@pytest.mark.parametrize("name", ["c04_14", "iers_csv", "finals"])
def test_two_files_joined_with_a_day_in_common(read, name):
    lines = files.text(name).splitlines()
    header, rows = lines[:-COUNT], lines[-COUNT:]
    assert_holds_the_days(read(joined(header + rows[:10] + header + rows[9:])))


def test_a_gap_is_not_bridged_silently(save):
    header, rows = files.bundled_c04(57_000, 60)
    eop = iau.EOP.read(save(joined(header + rows[:15] + rows[45:])))
    with pytest.warns(iau.EOPRangeWarning, match="gap"):
        eop.at(Time(57_030, format="mjd"))


@pytest.mark.parametrize("mark", ["0.999000", "1.000000"])
def test_placeholder_uncertainties_mark_predictions(read, mark):
    lines = files.text("c04_14").splitlines()
    lines[-3] = lines[-3][:-20] + f"{mark}    {mark}"
    lines[-2:] = [line[:87] + f"   {mark}" * 6 for line in lines[-2:]]
    records = read(joined(lines))
    assert np.flatnonzero(records.predicted).tolist() == [22, 23]
    assert np.flatnonzero(records.offsets_predicted).tolist() == [21, 22, 23]
    assert np.isnan([records.ut1_error[-2:], records.dx_error[-2:]]).all()
    assert_holds_the_days(records)
