"""The warning that a model's precession is more than 1″ off."""

import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import GCRS, ITRS, TEME, CartesianRepresentation
from astropy.time import Time

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._models import drift
from astropy_iau2000ut1._models.catalogue import _ENTRIES
from astropy_iau2000ut1._support.impl import impl

from . import long_term_reference as reference
from .long_term_reference import years

ANCIENT = years(-2500.0)
PLACE = CartesianRepresentation([1, 2, 3] * u.km)
MATRICES = {
    "IAU2006A": erfa.pmat06,
    "IAU2000A": erfa.pmat00,
    "IAU1980": erfa.pmat76,
}


def _caught(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [each for each in caught if each.category is iau.PrecessionRangeWarning]


def _error(name, time):
    turn = MATRICES[name](time.jd1, time.jd2) @ reference.precession(time).swapaxes(
        -1, -2
    )
    return np.linalg.norm(erfa.rm2v(turn), axis=-1) * u.rad


def _to(frame, time=ANCIENT, start=GCRS):
    return start(PLACE, obstime=time).transform_to(frame(obstime=time))


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("year", [-8000.0, -5000.0, -2503.0, 6004.5])
def test_it_gives_the_size_and_the_remedy(name, year):
    time = years([2000, year, 1900])
    (caught,) = _caught(lambda: iau.cip_xys(time, name, eop="zero"))
    warning, expected = caught.message, _error(name, time).max().to(u.arcsec)
    assert u.isclose(warning.likely_error, expected, rtol=1e-3)
    assert f"{name} is off by up to {float(f'{expected.value:.2g}'):g} arcsec" in str(
        warning
    )
    assert warning.model == name
    assert "Vondrak2011" in warning.remedy
    assert warning.remedy in str(warning)


@pytest.mark.parametrize("name", MATRICES)
def test_it_starts_at_one_arcsecond(name):
    time = years(np.arange(-1000.0, 5000.0))
    sound = np.flatnonzero(_error(name, time) <= 1 * u.arcsec)
    counts = [
        len(_caught(lambda i=i: iau.cip_xys(time[i], name, eop="zero")))
        for i in (sound[0] - 2, sound[0] + 1, sound[-1] - 1, sound[-1] + 2)
    ]
    assert counts == [1, 0, 0, 1]


@pytest.mark.parametrize("name", _ENTRIES)
def test_built_in_models_are_sound_where_they_are_not_measured(name):
    model = iau.get_model(name)
    unknown = drift.PrecessionCheck(
        name, model.precession, model.nutation, drift.NO_DATES
    )
    assert unknown.warning(*drift.YEARS_1800_TO_2200) is None


def test_ordinary_dates_need_no_measurement(monkeypatch):
    monkeypatch.delattr(drift.PrecessionCheck, "_measured")
    model = iau.get_model("P03rev2")
    monkeypatch.delitem(vars(impl(model).drift), "_measured", raising=False)
    assert not _caught(lambda: iau.cip_xys(years([1801, 2199]), model))


def test_corrections_kept_in_the_nutation_count():
    time = years(1500)
    assert _caught(lambda: iau.cip_xys(time, "IAU1980", eop="zero"))
    assert not _caught(lambda: iau.cip_xys(time, "MHB2000"))


def test_own_model_is_measured_at_any_date():
    model = iau.p04_model(du0=4 * u.arcsec, name="tilted")
    assert not _caught(lambda: iau.cip_xys(years(2020), model))
    (caught,) = _caught(lambda: iau.cip_xys(years(2050), model))
    assert caught.message.model == "tilted"
    assert u.isclose(caught.message.likely_error, 2 * u.arcsec, rtol=1e-3)


def test_a_pole_borrowed_for_the_offsets_counts():
    eop = iau.EOP.constant(dx=1 * u.mas).replace(offsets_model="IAU2000A")
    (caught,) = _caught(lambda: iau.cip_xys(years(500), "IAU2006A", eop=eop))
    assert caught.message.model == "IAU2000A"


@pytest.mark.parametrize(
    "call",
    [
        lambda: iau.sidereal_time(ANCIENT, "mean", "tio"),
        lambda: iau.sidereal_time(ANCIENT, "apparent", 10 * u.deg),
        lambda: iau.equation_of_the_equinoxes(ANCIENT),
        lambda: iau.equation_of_the_origins(ANCIENT),
        lambda: iau.gcrs_to_itrs_matrix(ANCIENT),
        lambda: _to(iau.MeanOfDate),
        lambda: _to(iau.TrueOfDate),
        lambda: _to(iau.EarthFixed),
        lambda: _to(iau.TrueOfDate, start=iau.MeanOfDate),
        lambda: iau.next_sidereal_time(0 * u.deg, ANCIENT, "mean", "tio"),
        lambda: iau.sidereal_time(years(np.linspace(-5000, 0, 20_000)), "mean", "tio"),
        lambda: iau.cip_xys(ANCIENT, "F03", eop="iers2010"),
    ],
)
def test_once_and_at_the_users_line(call):
    (caught,) = _caught(call)
    assert caught.filename == __file__


@pytest.mark.parametrize(
    "call",
    [
        lambda: iau.earth_rotation_angle(ANCIENT, 10 * u.deg),
        lambda: iau.delta_t(ANCIENT),
        lambda: iau.to_ut1(ANCIENT),
        lambda: iau.tio_locator(ANCIENT),
        lambda: _to(iau.TerrestrialIntermediate, start=ITRS),
        lambda: _to(iau.EarthFixed, start=TEME),
        lambda: iau.gcrs_to_itrs_matrix(ANCIENT, "Vondrak2011", eop="iers2010"),
        lambda: iau.cip_xys(
            Time(np.ma.array([2000.0, -5000], mask=[0, 1]), format="jyear")
        ),
    ],
)
def test_silent_where_precession_does_not_matter(call):
    assert not _caught(call)
