"""The free core nutation and the precession rates, from pole offsets."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils.iers import IERS_B_FILE

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

from ..support import worst_uas
from .helpers import J2000, at, centuries, sessions, uas

SESSIONS = sessions()
EPOCHS = SESSIONS["time"]
T = centuries(EPOCHS)
RATE = u.uas / u.hyr
NODES = EPOCHS[[0, 400, 800, -1]]
XC, XS = np.array([-150, 40, 120, -60.0]), np.array([90, 200, -30, 10.0])
LINES = {"dx0": 60, "dy0": -80, "dx1": 900, "dy1": -500}


def circle(xc, xs):
    pole = (xc + 1j * xs) * np.exp(-2j * np.pi * T * 36525 / 430.21)
    return np.array([pole.real, pole.imag])


CHANGING = circle(*(np.interp(T, centuries(NODES), each) for each in (XC, XS)))
DRIFT = np.array([LINES["dx0"] + LINES["dx1"] * T, LINES["dy0"] + LINES["dy1"] * T])


def observed(offsets, errors=None, rows=slice(None), predicted=False, **options):
    """An EOP with these dX and dY, in µas."""
    table = SESSIONS.copy()
    table["dx"], table["dy"] = offsets * u.uas
    table["predicted"] = predicted
    if errors is not None:
        table["dx_error"], table["dy_error"] = errors * np.ones((2, T.size)) * u.uas
    return iau.EOP.from_table(table[rows], **options)


def lines(fit):
    return {name: getattr(fit, name).value for name in LINES}


@pytest.fixture(scope="module")
def c04():
    return iau.EOP.read(IERS_B_FILE)


def test_fcn_is_linear_between_nodes_and_held_beyond():
    fcn = analysis.FreeCoreNutation(NODES, XC * u.uas, XS / 1000 * u.mas)
    assert np.abs(uas(u.Quantity(fcn.at(EPOCHS))) - CHANGING).max() < 1e-6
    assert uas(np.hypot(*fcn.at(at(0.5)))) == pytest.approx(np.hypot(XC[-1], XS[-1]))
    assert fcn.to_table().colnames == ["node", "xc", "xs"]


def test_table_2_is_mhb_to_2000_and_fitted_after():
    adopted, mhb, fitted = (
        analysis.published_fcn(source).to_table()
        for source in ("adopted", "MHB2000", "fitted")
    )
    assert (adopted["xc"][:10] == mhb["xc"][:10]).all()
    assert (adopted["xc"][10:] == fitted["xc"][10:]).all()
    assert repr(analysis.published_fcn()) == "<FreeCoreNutation of 13 nodes>"
    assert adopted["node"][-1].iso.startswith("2003-01-01")
    assert [uas(adopted[name][-1]) for name in ("xc", "xs")] == pytest.approx(
        [120, -46]
    )


def test_fcn_amplitudes_are_recovered_under_a_drift():
    table = analysis.fit_fcn(observed(CHANGING + DRIFT), nodes=NODES).to_table()
    assert uas(table["xc"]) == pytest.approx(XC, abs=0.001)
    assert uas(table["xs"]) == pytest.approx(XS, abs=0.001)


def test_fcn_errors_describe_the_noise():
    noise = np.random.default_rng(1).normal(0, 100, (2, T.size))
    table = analysis.fit_fcn(observed(circle(120, -70) + noise, 100)).to_table()
    assert len(table) == 9
    misses = np.append(uas(table["xc"]) - 120, uas(table["xs"]) + 70)
    errors = np.append(uas(table["xc_error"]), uas(table["xs_error"]))
    assert errors.max() < 20
    assert 0.5 < np.sqrt(np.mean((misses / errors) ** 2)) < 1.5


def test_no_default_node_falls_in_a_gap():
    rows = (T < 0.005) | (T > 0.075)
    table = analysis.fit_fcn(observed(circle(120, -70), rows=rows)).to_table()
    nodes = centuries(table["node"])
    assert not ((nodes > 0.015) & (nodes < 0.065)).any()
    assert uas(table["xc"]) == pytest.approx(120, abs=0.001)


@pytest.mark.parametrize(
    ("offsets", "fcn"),
    [
        (DRIFT, False),
        (DRIFT + circle(120, -70), True),
        (DRIFT + circle(120, -70), np.True_),
        (DRIFT + CHANGING, analysis.FreeCoreNutation(NODES, XC * u.uas, XS * u.uas)),
    ],
)
def test_rates_are_recovered(offsets, fcn):
    fit = analysis.fit_precession_rates(observed(offsets), "IAU2000A", fcn=fcn)
    assert lines(fit) == pytest.approx(LINES, abs=0.001)
    assert (fit.fcn is None) == (fcn is False)
    assert worst_uas(fit.offsets["dy"], DRIFT[1] * u.uas) < 0.001
    assert np.isnan(fit.chi2)


def test_weights_and_formal_errors():
    random = np.random.default_rng(2)
    errors = random.choice([30.0, 1000.0], (2, T.size))
    offsets = DRIFT + random.normal(0, errors)
    fit = analysis.fit_precession_rates(
        observed(offsets, errors), "IAU2000A", fcn=False
    )
    for axis, values, sigma in zip("xy", offsets, errors, strict=True):
        line, covariance = np.polyfit(T, values, 1, w=1 / sigma, cov="unscaled")
        names = f"d{axis}1", f"d{axis}0"
        assert [lines(fit)[name] for name in names] == pytest.approx(line)
        assert [fit.errors[name].value for name in names] == pytest.approx(
            np.sqrt(covariance.diagonal())
        )
    assert fit.chi2 == pytest.approx(1, abs=0.1)
    assert uas(fit.rms_x) == pytest.approx(30 * np.sqrt(2), rel=0.1)


def test_without_errors_the_scatter_gives_them():
    offsets = DRIFT + np.random.default_rng(3).normal(0, 100, (2, T.size))
    bare, weighted = (
        analysis.fit_precession_rates(observed(offsets, errors), "IAU2000A", fcn=False)
        for errors in (None, 100)
    )
    ratio = bare.errors["dx1"] / weighted.errors["dx1"]
    assert ratio.value == pytest.approx(np.sqrt(weighted.chi2))


def test_the_fit_gives_back_the_p04_that_made_the_data():
    given = {"dr0": 900 * RATE, "du0": -400 * RATE}
    given |= {"dxi0": 70 * u.uas, "deta0": -50 * u.uas}
    made = analysis.compare_models(EPOCHS, "IAU2000A", iau.p04_model(**given))
    eop = observed(uas(u.Quantity([made["dx"], made["dy"]])) + circle(120, -70))
    fit = analysis.fit_precession_rates(eop)
    for name, value in given.items():
        assert abs(fit.p04_arguments[name] - value).value < 0.5, name
    again = analysis.fit_precession_rates(eop, iau.p04_model(**fit.p04_arguments))
    assert max(map(abs, lines(again).values())) < 0.5


def test_offsets_model_names_the_pole_that_was_observed_from():
    eop = observed(DRIFT, offsets_model="IAU2006A")
    fit = analysis.fit_precession_rates(eop, "IAU2006A", fcn=False)
    assert lines(fit) == pytest.approx(LINES, abs=0.001)


def test_predictions_placeholders_and_rows_without_errors_are_left_out():
    offsets, errors = DRIFT.copy(), np.full((2, T.size), 50.0)
    offsets[:, :30] = 0
    offsets[:, 100:110], errors[:, 100:110] = 5000, 0
    offsets[:, -20:] = 5000
    eop = observed(offsets, errors, predicted=np.arange(T.size) >= T.size - 20)
    fit = analysis.fit_precession_rates(eop, "IAU2000A", fcn=False)
    assert len(fit.offsets) == T.size - 60
    assert lines(fit) == pytest.approx(LINES, abs=0.001)


@pytest.mark.parametrize("scale", ["utc", "tt"])
def test_start_and_stop_include_their_days(scale):
    start, stop = Time(EPOCHS[[10, 50]].iso, scale=scale)
    fit = analysis.fit_precession_rates(
        observed(DRIFT), start=start, stop=stop, fcn=False
    )
    assert len(fit.offsets) == 41


def test_c04_has_the_fcn_of_table_2(c04):
    fcn = analysis.fit_fcn(c04, start=Time("1988-01-01"), stop=Time("2010-01-01"))
    time = at(np.linspace(-0.1, 0.03, 500))
    ours, printed = (
        uas(u.Quantity(f.at(time))) for f in (fcn, analysis.published_fcn())
    )
    assert (ours - printed).std() < printed.std() / 3


def test_c04_rates_differ_between_models_as_in_table_1(c04):
    mhb, rigorous, p03 = (
        analysis.fit_precession_rates(
            c04, model, stop=J2000, fcn=analysis.published_fcn()
        )
        for model in ("MHB2000", "IAU2000A", "IAU2006A")
    )
    # The C04 rows for 1980-2000 give −510 and −509; its signs are model minus observed.
    assert (mhb.dy1 - rigorous.dy1).value == pytest.approx(-510, abs=30)
    assert (rigorous.dy1 - p03.dy1).value == pytest.approx(-509, abs=30)
    assert 50 < uas(p03.rms_x) < 400
    assert np.isfinite(p03.chi2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: analysis.fit_fcn(observed(DRIFT, rows=slice(60))), "one period"),
        (lambda: analysis.fit_fcn(iau.EOP.from_table(SESSIONS)), "has 0 observed"),
        (
            lambda: analysis.fit_fcn(observed(DRIFT), nodes=at([0, 0.1, 0.2, 0.3])),
            "do not determine",
        ),
    ],
)
def test_too_little_data(call, words):
    with pytest.raises(ValueError, match=words):
        call()
