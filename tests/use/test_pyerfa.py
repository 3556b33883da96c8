"""``use(patch_erfa=True)`` changes speed alone."""

import inspect
import pickle
import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import get_body
from astropy.time import Time
from astropy.utils.masked import Masked

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._use.replacements import ERFA_FUNCTIONS

from ..frames.scene import SITE
from ..support import UAS, clustered

TIME = clustered(4, "1901-01-01", "2099-01-01")
# One date stands alone, so that a call is served in both ways.
DATES = (np.append(TIME.jd1, 2_451_545), np.append(TIME.jd2, 0.3))
_SITE = (np.linspace(-2, 3, 241), 1.1, 5800.0, -2600.0)
ARGUMENTS = dict.fromkeys(ERFA_FUNCTIONS, DATES) | {
    "dtdb": (*DATES, *_SITE),
    "plan94": (*DATES, 1),
    "gst06a": (DATES[0], DATES[1] - 8e-4, *DATES),
    "c2t06a": (*DATES, DATES[0], DATES[1] - 8e-4, 1e-6, np.array([[2e-6], [0]])),
}
# Those that give positions, in au and days.
EPHEMERIDES = ("epv00", "moon98", "plan94")


def _numbers(result):
    parts = result if isinstance(result, tuple) else (result,)
    return np.array([np.ascontiguousarray(part).view(float) for part in parts])


def _form(result):
    parts = result if isinstance(result, tuple) else (result,)
    return [
        type(result),
        *((type(p), p.shape, p.dtype, p.flags.writeable) for p in parts),
    ]


def _both(name, *args, **kwargs):
    plain = getattr(erfa, name)(*args, **kwargs)
    iau.clear_caches()
    with iau.use("IAU1980", "zero", patch_erfa=True):
        return getattr(erfa, name)(*args, **kwargs), plain


@pytest.mark.parametrize("name", sorted(set(ERFA_FUNCTIONS) - {"dtdb", *EPHEMERIDES}))
def test_angles_and_matrices(name):
    ours, plain = _both(name, *ARGUMENTS[name])
    assert iau.cache_info().pieces
    assert _form(ours) == _form(plain)
    assert np.abs(_numbers(ours) - _numbers(plain)).max() < 0.02 * UAS


@pytest.mark.parametrize("site", [_SITE, (0.5, 0, 0, 0), (0.5, 0, np.zeros((2, 1)), 0)])
def test_dtdb(site):
    # A site needs four series, and so more dates to repay them.
    ours, plain = _both("dtdb", *(np.array([each, each]) for each in DATES), *site)
    assert iau.cache_info().pieces
    assert _form(ours) == _form(plain)
    assert np.abs(ours - plain).max() < 1e-15


@pytest.mark.parametrize(
    ("name", "more"),
    [("epv00", ()), ("moon98", ()), *(("plan94", (n,)) for n in range(1, 9))],
)
def test_ephemerides_are_within_their_own_rounding(name, more):
    """That noise is measured here: the scatter about a polynomial over a few minutes."""
    steps = np.linspace(-1, 1, 201)
    noise = 0
    for day in np.unique(TIME.jd1):
        samples = _numbers(getattr(erfa, name)(day, steps / 512, *more))
        columns = np.moveaxis(samples.reshape(-1, len(steps), 6), 1, 0).reshape(
            len(steps), -1
        )
        columns = columns - columns[0]
        fit = np.vander(steps, 6) @ np.polyfit(steps, columns, 5)
        noise = np.maximum(
            noise, np.ptp(columns - fit, axis=0).reshape(-1, 2, 3).max(axis=(0, 2))
        )
    ours, plain = _both(name, *DATES, *more)
    assert iau.cache_info().pieces
    assert _form(ours) == _form(plain)
    errors = np.abs(_numbers(ours) - _numbers(plain)).reshape(-1, 2, 3).max(axis=(0, 2))
    # Interpolating 16 samples magnifies their noise by up to 2.7, on top of the epoch's own.
    assert (errors < (1 + 2.7) / 2 * noise).all()


@pytest.mark.parametrize("name", ERFA_FUNCTIONS)
def test_signature_and_restoring(name):
    original = getattr(erfa, name)
    with iau.use(patch_erfa=True):
        with iau.use():
            patched = getattr(erfa, name)
        assert getattr(erfa, name) is patched is not original
        assert pickle.loads(pickle.dumps(patched)) is patched
    with iau.use():
        assert getattr(erfa, name) is original
    assert inspect.signature(patched) == inspect.signature(original)
    assert (patched.__name__, patched.__doc__) == (name, original.__doc__)


def test_keywords_and_broadcasting():
    days, fractions = np.array([[2_460_000], [2_460_001]]), np.linspace(0, 1, 40)
    ours, plain = _both("pnm06a", days, date2=fractions)
    assert iau.cache_info().pieces
    assert ours.shape == (2, 40, 3, 3)
    assert np.abs(ours - plain).max() < 0.02 * UAS


@pytest.mark.parametrize(
    "dates",
    [
        (2_460_000.5, 0.25),
        (DATES[0].tolist(), 0),
        (np.empty(0), 0.0),
        (Masked(DATES[0], DATES[1] > 0), DATES[1]),
        (np.ma.array(DATES[0], mask=DATES[1] > 0), DATES[1]),
        (DATES[0] * u.day, DATES[1] * u.day),
        (DATES[0] - 60_000, DATES[1]),
        (DATES[0] * np.where(DATES[1] > 0.4, np.nan, 1), DATES[1]),
        (DATES[0], DATES[1][:5]),
        (DATES[0], "noon"),
        (DATES[0],),
    ],
)
@pytest.mark.parametrize("name", ["epv00", "nut06a"])
def test_all_else_is_pyerfas_with_its_warnings_and_errors(name, dates):
    def outcome():
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                result = _form(getattr(erfa, name)(*dates))[:2]
            except (TypeError, ValueError) as error:
                result = repr(error)
        return result, [str(each.message) for each in caught]

    plain = outcome()
    with iau.use(patch_erfa=True):
        assert outcome() == plain


@pytest.mark.parametrize("number", [0, 9, np.array([1, 2])[:, None]])
def test_other_planets_are_left_to_pyerfa(number):
    def outcome():
        try:
            return _numbers(erfa.plan94(*DATES, number)).tolist()
        except erfa.ErfaError as error:
            return str(error)

    plain = outcome()
    with iau.use(patch_erfa=True):
        assert outcome() == plain


def test_astropys_calls_are_served():
    def results():
        time = Time(60_000, np.linspace(0, 1, 200), format="mjd", location=SITE)
        return time.tdb, get_body("moon", time)

    tdb, moon = results()
    with iau.use(patch_erfa=True):
        our_tdb, our_moon = results()
    assert np.abs((our_tdb - tdb).sec).max() < 2e-11
    # The rounding of the ephemeris's date, at the Moon and at the Earth.
    assert (our_moon.cartesian - moon.cartesian).norm().max() < 12 * u.mm


def test_patch_erfa_must_be_true_or_false():
    with pytest.raises(TypeError, match="patch_erfa must be"):
        iau.use(patch_erfa="yes")
