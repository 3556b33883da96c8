"""The numbers of ``at``."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.table import Table
from astropy.time import Time

import astropy_iau2000ut1 as iau

from ..support import worst_uas

TIMES = ["1985-07-04T05:06:07.123456789", "2016-12-31T23:59:60.5", "2024-03-20T03:00"]
AT = "at " + " ".join(TIMES)


def test_defaults_are_astropys_numbers(rows):
    table, time = rows(AT), Time(TIMES)
    assert worst_uas(table["era"].quantity, time.earth_rotation_angle("tio")) < 0.1
    for name, kind in (("gmst", "mean"), ("gast", "apparent")):
        assert worst_uas(table[name].quantity, time.sidereal_time(kind, "tio")) < 0.1
    tt = time.tt.jd1, time.tt.jd2
    expected = (erfa.eo06a(*tt), *erfa.xys06a(*tt))
    for name, radians in zip(("eo", "x", "y", "s"), expected, strict=True):
        assert worst_uas(table[name].quantity, radians) < 0.1
    assert np.abs(table["ut1_utc"] - time.delta_ut1_utc).max() < 1e-9
    assert list(table["status"]) == ["observed"] * 3


@pytest.mark.parametrize("longitude", [None, -70.4])
@pytest.mark.parametrize("model", ["IAU2006A", "iau2000a", "IAU1980"])
def test_columns_agree_with_each_other_and_the_library(rows, model, longitude):
    local = "" if longitude is None else f"--longitude {longitude}"
    table = rows(f"{AT} --model {model} --eop IERS2010 {local}")
    era, mean, apparent = (table.columns[index].quantity for index in (2, 3, 4))
    assert worst_uas(era - apparent, table["eo"].quantity) < 0.01
    for angle, kind in ((mean, "mean"), (apparent, "apparent")):
        expected = iau.sidereal_time(
            Time(TIMES), kind, longitude or "greenwich", model, eop="iers2010"
        )
        assert worst_uas(angle, expected) < 0.01


def test_origins_stay_small_when_the_angles_straddle_zero(rows):
    (row,) = rows("at 2024-03-20T12:06:30")
    assert row["era"] - row["gast"] > 359
    assert row["eo"] == pytest.approx(-1113, abs=1)


def test_route_gives_the_pole(rows):
    table, tt = rows(f"{AT} --route series"), Time(TIMES).tt
    assert worst_uas(table["x"].quantity, erfa.xy06(tt.jd1, tt.jd2)[0]) < 0.05
    assert worst_uas(table["x"].quantity, rows(AT)["x"].quantity) > 0.05


@pytest.mark.parametrize(
    "spelling", ["-70.4", "-70d24m", "-70:24:00", "70d24mW", "289.6", "-4h41m36s"]
)
def test_longitude(rows, spelling):
    table = rows(f"{AT} --longitude {spelling}")
    assert table.colnames[2:5] == ["local_era", "lmst", "last"]
    expected = Time(TIMES).earth_rotation_angle(-70.4 * u.deg)
    assert worst_uas(table["local_era"].quantity, expected) < 0.1


def test_greenwich_is_not_local(rows):
    assert "gast" in rows(f"{AT} --longitude greenwich").colnames


def test_eop_from_a_file(rows, run, eop_file):
    (row,) = rows(f"at MJD60001.5 --eop {eop_file}")
    assert row["ut1_utc"] == pytest.approx(-0.0165, abs=1e-4)
    assert f"EOP {eop_file}\n" in run(f"at MJD60001.5 --eop {eop_file}").out


def test_chosen_columns_are_the_librarys(rows):
    table, time = rows(f"{AT} --eop iers2010 --columns all"), Time(TIMES)
    eop = iau.get_eop("iers2010")
    expected = eop.at(time)._asdict()
    del expected["status"]
    expected |= {f"{n}_error": v for n, v in eop.uncertainty(time)._asdict().items()}
    for name, values in expected.items():
        assert u.allclose(table[name].quantity, values, rtol=1e-9), name
    nutation = erfa.nut06a(time.tt.jd1, time.tt.jd2)
    for name, radians in zip(("dpsi", "deps"), nutation, strict=True):
        assert worst_uas(table[name].quantity, radians) < 0.1


def test_columns_come_in_the_order_given(run, rows):
    assert rows(f"{AT} --columns LOD,xp --columns UT1-UTC,xp").colnames == [
        *("time", "lod", "xp", "ut1_utc")
    ]
    assert rows(f"{AT} --columns xp,time").colnames == ["xp", "time"]
    assert run(f"{AT} --columns default") == run(AT)
    (row,) = rows("at 2024-03-20 --longitude 15 --columns gmst,lmst")
    assert row["lmst"] - row["gmst"] == pytest.approx(15)


def test_columns_that_would_mislead_give_a_warning(run):
    assert "dx and dy are zero" in run(f"{AT} --columns dx").err
    assert "no column uses --longitude" in run(f"{AT} --columns gast --longitude 9").err


@pytest.mark.parametrize(
    ("flag", "options", "dropped"),
    [
        ("--no-pole-offsets", {"pole_offsets": False}, "pole offsets"),
        ("--no-ocean-tides", {"ocean_tides": False}, "ocean tides"),
        ("--no-libration", {"libration": False}, "libration"),
        ("--interpolation linear", {"interpolation": "linear"}, "cubic"),
    ],
)
def test_each_correction_of_a_file_can_be_turned_off(
    run, rows, eop_file, flag, options, dropped
):
    table = Table.read(eop_file)
    table["xp"] += [0, 1e-3, 0, 2e-3, 0]
    table["dx"] = table["dy"] = [0.1, 0.2, 0.3, 0.2, 0.1] * u.mas
    table.write("full.ecsv")
    line = "at MJD60001.3 --eop full.ecsv --columns xp,dx"
    everything = "Applied: cubic interpolation, pole offsets, ocean tides, libration"
    assert run(line).out.splitlines()[1] == everything
    assert dropped not in run(f"{line} {flag}").out

    (row,), (unchanged,) = rows(f"{line} {flag}"), rows(line)
    expected = iau.EOP.read("full.ecsv", **options).at(Time(60001.3, format="mjd"))
    assert row["xp"] == pytest.approx(expected.xp.arcsec, abs=1e-12)
    assert row["dx"] == pytest.approx(expected.dx.to_value(u.mas), abs=1e-9)
    assert tuple(row) != tuple(unchanged)


def test_the_options_of_best(run, rows):
    beyond = iau.get_eop("astropy").coverage().offsets_stop.mjd - 10
    line = f"at MJD{beyond + 0.3} --columns xp,dx --eop"
    flags = "--ocean-tides desai-sibois --forecast fitted"
    (best,), (usual,) = rows(f"{line} best"), rows(f"{line} iers2010")
    assert best["xp"] != usual["xp"]
    assert best["dx"] != usual["dx"]
    assert tuple(rows(f"{line} iers2010 {flags}")[0]) == tuple(best)
    undone = rows(f"{line} best --ocean-tides iers2010 --forecast file")
    assert tuple(undone[0]) == tuple(usual)
    applied = "ocean tides (desai-sibois), libration, fitted forecast\n"
    assert applied in run(f"{line} iers2010 {flags}").out


def test_a_name_lists_its_corrections_only_if_they_were_changed(run):
    assert "Applied" not in run(f"{AT} --eop iers2010").out
    assert "\nApplied: cubic interpolation\n" in run(f"{AT} --interpolation cubic").out


def test_eop_files_are_joined(rows, run, refused, eop_file):
    later = Table.read(eop_file)
    later["mjd"] += 3
    later["ut1_utc"] -= 0.004
    later.write("later.ecsv")
    both = f"--eop {eop_file.name} --eop later.ecsv"
    table = rows(f"at MJD60001 MJD60004 MJD60007 {both}")
    assert list(table["ut1_utc"]) == pytest.approx([-0.016, -0.020, -0.023], abs=1e-4)
    assert "EOP own.ecsv + later.ecsv\n" in run(f"at MJD60001 {both}").out
    assert "Data end           2023-03-04" in run("eop --join own.ecsv later.ecsv").out
    assert "overwrite the EOP" in refused(f"at MJD60001 {both} -o later.ecsv")


def test_names_of_eop_are_not_joined(run, refused, eop_file):
    assert "only files can be" in refused(f"at J2000 --eop iers2010 --eop {eop_file}")
    status, out, err = run("at J2000 --eop astropy --eop zero")
    assert (status, out) == run("at J2000 --eop zero")[:2]
    assert "the last name, zero, is used" in err


@pytest.mark.usefixtures("small_blocks")
def test_one_warning_of_precession_with_a_remedy_that_works(run):
    line = (
        "at --start 0001-01-01 --stop 1000-01-01 --step 50yr --eop zero --model IAU1980"
    )
    (warning,) = run(line).err.splitlines()
    assert "the precession of IAU1980" in warning
    assert run(f"{line} {warning.partition('give ')[2].rstrip('.')}")[::2] == (0, "")


def test_predicted_status(rows):
    first = iau.get_eop("astropy").coverage().predictions_start
    assert rows(f"at MJD{first.mjd + 1}")["status"][0] == "predicted"


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("scale", ["utc", "tdb"])
def test_one_warning_for_a_whole_run(run, scale):
    status, out, err = run(f"at --start J1900 --stop J2200 --step 10yr --scale {scale}")
    assert status == 0
    assert {"extrapolated", "observed"} < set(out.split())
    assert err.startswith("iau2000ut1: warning: Some times lie outside")
    assert err.endswith(" s of rotation.\n")
    assert err.count("\n") == 1
    assert "Before 1962" in err
    assert "After their end" in err
