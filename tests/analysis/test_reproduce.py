"""The table of published figures."""

import astropy.units as u
import numpy as np
import pytest

from astropy_iau2000ut1 import analysis
from astropy_iau2000ut1.analysis._reproduction import paper_2000


@pytest.fixture(scope="module")
def table():
    return analysis.reproduce()


def test_every_figure_is_reproduced(table):
    assert table.colnames == [
        "paper",
        "item",
        "published",
        "computed",
        "tolerance",
        "ok",
    ]
    assert list(table["item"][~table["ok"]]) == []
    assert len(set(zip(table["paper"], table["item"], strict=True))) == len(table)


@pytest.mark.parametrize(
    ("paper", "item", "rows", "widest"),
    [
        ("2000", "eq. 26", 2, 15),
        ("2000", "Tables 2a, 2b minus IAU 2000A", 1, 7),
        ("2003", "sect. 7.2: constant", 2, 1),
        ("2003", "sect. 5.3", 2, 4.3),
        ("2003", "sect. 3.2", 1, 2.2),
        ("2003", "Table 1", 5, 1),
        ("2003", "eq. 43", 5, 1),
        ("2003", "eq. 47", 2, 16),
        ("2003", "Fig. 2", 3, 1),
        ("2005", "sect. 2.5", 2, 39),
        ("2005", "Table 5", 32, 1),
        ("2005", "Tables 4, 5: integrated q", 1, 2.3),
        ("Fukushima", "eq. 8", 5, 1),
        ("Fukushima", "eq. 9", 6, 1),
        ("Fukushima", "eqs. 10, 11", 6, 1),
    ],
)
def test_main_results_keep_their_rows_and_tolerances(table, paper, item, rows, widest):
    found = table[(table["paper"] == paper) & np.char.startswith(table["item"], item)]
    assert len(found) == rows
    assert found["tolerance"].max() <= widest


def test_a_wrong_or_undefined_value_fails_its_row(monkeypatch):
    right = paper_2000.ut1_sensitivity
    error = [30, np.nan] * u.uas
    monkeypatch.setattr(paper_2000, "ut1_sensitivity", lambda *a: right(*a) + error)
    table = analysis.reproduce("2000")
    assert set(table["paper"]) == {"2000"}
    assert [item[:6] for item in table["item"][~table["ok"]]] == ["eq. 26"] * 2
