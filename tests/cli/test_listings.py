"""``models`` and ``eop``."""

import re

import astropy.units as u
import pytest
from astropy.table import Table

import astropy_iau2000ut1 as iau


def facts(outcome):
    assert (outcome.status, outcome.err) == (0, "")
    return dict(re.split("  +", line) for line in outcome.out.splitlines())


@pytest.mark.parametrize("name", ["models.csv", "models.ecsv"])
def test_models(run, name):
    run(f"models -o {name}")
    table = {row["model"]: row for row in Table.read(name)}
    assert list(table) == iau.list_models()
    assert table["IAU1980"]["routes"] == "equinox ceo"
    assert table["IAU2006A"]["routes"] == "ceo equinox series"
    assert table["F03"]["description"] == iau.get_model("F03").description


def test_a_column_too_wide_for_any_panel_stays_in_its_row(run, on_terminal):
    assert on_terminal("models", 60) == run("models").out


def test_astropys_table(run):
    found, coverage = facts(run("eop")), iau.get_eop("astropy").coverage()
    assert found["Data begin"] == "1962-01-01 UTC (MJD 37665)"
    assert found["Data end"].startswith(coverage.stop.iso[:10])
    assert found["Predictions begin"].startswith(coverage.predictions_start.iso[:10])
    assert found["Pole offsets end"].startswith(coverage.offsets_stop.iso[:10])
    assert found["Applied"] == "UT1-UTC, polar motion"


def test_other_names(run):
    assert "pole offsets, ocean tides" in facts(run("eop IERS2010"))["Applied"]
    assert facts(run("eop zero"))["Covers"].startswith("every date")


def test_best(run):
    found = facts(run("eop best"))
    assert "ocean tides (desai-sibois)" in found["Applied"]
    assert found["Forecast"].startswith("fitted")


def test_the_reference_of_the_offsets(run, eop_file):
    def reference(**columns):
        table = Table.read(eop_file)
        for name, values in columns.items():
            table[name] = values
        table.write("offsets.ecsv", overwrite=True)
        return facts(run("eop offsets.ecsv"))["Offsets refer to"]

    small = [0.1, 0.2, 0.3, 0.2, 0.1] * u.mas
    assert reference(dx=small, dy=small).endswith("otherwise IAU2000A")
    assert reference(dx=small, dy=small, offsets_model="IAU2006A") == "IAU2006A"
    assert reference(dpsi=small - 108 * u.mas, deps=small - 7 * u.mas) == (
        "IAU2000A (converted from dpsi and deps)"
    )


def test_a_file(run, eop_file):
    assert facts(run(f"eop {eop_file.name}")) == {
        "EOP": "own.ecsv",
        "Format": "ECSV",
        "Rows": "5",
        "Forecast": "the data's own predictions",
        "Data begin": "2023-02-25 UTC (MJD 60000)",
        "Data end": "2023-03-01 UTC (MJD 60004)",
        "Predictions begin": "(there are none)",
        "Pole offsets end": "(there are none)",
        "Interpolation": "cubic",
        "Applied": "UT1-UTC, polar motion, ocean tides, libration",
    }
