"""What `use` does not understand goes to astropy's own code.

astropy has one model, so under another the result shows whose code ran, and a warning
must name the cause.
"""

from contextlib import contextmanager

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    CIRS,
    GCRS,
    ITRS,
    TETE,
    AltAz,
    CartesianRepresentation,
    CompositeTransform,
    FunctionTransformWithFiniteDifference,
    frame_transform_graph,
)
from astropy.coordinates.erfa_astrom import (
    ErfaAstromInterpolator,
    erfa_astrom,
)
from astropy.time import Time
from astropy.utils import minversion
from astropy.utils.exceptions import AstropyUserWarning

import astropy_iau2000ut1 as iau

from ..frames.scene import SITE, apart_uas
from .comparison import differences, outcome
from .programs import OwnCartesian, OwnLocation, OwnTime

T = Time("2024-03-20 03:00")
OWN_TIME = OwnTime("2024-03-20 03:00")
OWN_SITE = SITE.view(OwnLocation)
MOON = CartesianRepresentation([2e5, -3e5, 1e5] * u.km)


def _to_cirs(data=MOON, obstime=T, **observer):
    return GCRS(data, obstime=obstime, **observer).transform_to(CIRS(obstime=obstime))


def _to_site(kind):
    return GCRS(MOON, obstime=T).transform_to(kind(obstime=T, location=OWN_SITE))


def _edge(source, target):
    return frame_transform_graph.get_transform(source, target).transforms[0]


@contextmanager
def _registered(edge, source, target):
    original = _edge(source, target)
    frame_transform_graph.add_transform(source, target, edge)
    try:
        yield
    finally:
        frame_transform_graph.add_transform(source, target, original)


# Each call, and the words with which the warning names its cause.
CALLS = {
    "time": (lambda: _to_cirs(obstime=OWN_TIME), "OwnTime"),
    "data": (lambda: _to_cirs(OwnCartesian(MOON.xyz)), "OwnCartesian"),
    "site": (lambda: _to_site(TETE), "OwnLocation"),
    "site of the sky": (
        lambda: CIRS(MOON, obstime=T, location=OWN_SITE).transform_to(
            AltAz(obstime=T, location=OWN_SITE)
        ),
        "OwnLocation",
    ),
    "sidereal time": (lambda: OWN_TIME.sidereal_time("apparent", SITE), "OwnTime"),
    "longitude": (lambda: T.sidereal_time("apparent", OWN_SITE), "OwnLocation"),
    "rotation angle": (lambda: OWN_TIME.earth_rotation_angle(SITE), "OwnTime"),
    "time of a site": (lambda: SITE.get_gcrs_posvel(OWN_TIME), "OwnTime"),
    "class of a site": (lambda: OWN_SITE.get_gcrs_posvel(T), "OwnLocation"),
}


@pytest.mark.parametrize(("call", "cause"), CALLS.values(), ids=CALLS)
def test_a_subclass_gets_astropys_result_and_a_warning(call, cause):
    plain = call()
    with iau.use("IAU1980"), pytest.warns(AstropyUserWarning, match=cause):
        ours = call()
    assert not list(differences(plain, ours))


def test_the_warning_points_at_the_users_line():
    with iau.use("IAU1980"), pytest.warns(AstropyUserWarning) as caught:
        OWN_TIME.sidereal_time("apparent", SITE)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    "call",
    [
        lambda: _to_cirs(obstime=Time("2024-03-20", scale="local")),
        lambda: Time("2024-03-20", scale="local").sidereal_time("mean", SITE),
        lambda: _to_cirs(obsgeoloc=OwnCartesian([7e6, 0, 0] * u.m)),
        lambda: T.sidereal_time(None, SITE),
        lambda: T.sidereal_time("mean", SITE, 2006),
        lambda: _edge(GCRS, CIRS)(ITRS(MOON, obstime=T), CIRS(obstime=T)),
        lambda: _edge(CIRS, ITRS)(CIRS(MOON, obstime=T), TETE(obstime=T)),
        pytest.param(
            lambda: _to_cirs(obstime=T + np.zeros(0) * u.s),
            marks=pytest.mark.skipif(
                not minversion("astropy", "7.0"),
                reason="astropy fails on an empty Time",
            ),
        ),
        lambda: erfa_astrom.get().apcs(CIRS(obstime=T)),
    ],
)
def test_a_mistake_has_the_outcome_that_it_has_in_astropy(call):
    plain = outcome(call)
    with iau.use():
        assert not list(differences(plain, outcome(call)))


def _doubled(source, target):
    return target.realize_frame(source.data * 2)


def _moon_in_tete():
    return ITRS(MOON, obstime=T).transform_to(TETE(obstime=T))


def test_a_users_edge_of_astropys_class_stays():
    edge = FunctionTransformWithFiniteDifference(_doubled, ITRS, TETE)
    with _registered(edge, ITRS, TETE), iau.use():
        assert _moon_in_tete().data == MOON * 2


def test_a_users_chain_of_astropys_edges_stays():
    steps = [_edge(ITRS, CIRS), _edge(CIRS, GCRS), _edge(GCRS, TETE)]
    chain = CompositeTransform(steps, ITRS, TETE)
    with _registered(chain, ITRS, TETE):
        expected = _moon_in_tete()
        with iau.use():
            assert apart_uas(_moon_in_tete(), expected) < 0.1
        assert apart_uas(_moon_in_tete(), expected) == 0


def test_a_function_that_is_put_into_an_edge_is_called(monkeypatch):
    with iau.use(), monkeypatch.context() as patch:
        patch.setattr(_edge(ITRS, TETE), "func", _doubled)
        assert _moon_in_tete().data == MOON * 2


def test_a_provider_that_is_set_inside_a_block_is_returned():
    provider = ErfaAstromInterpolator(300 * u.s)
    with iau.use(), erfa_astrom.set(provider):
        assert erfa_astrom.get() is provider


def test_a_method_that_someone_has_replaced_stays(monkeypatch):
    def own(self, kind, longitude=None, model=None):
        return "own"

    monkeypatch.setattr(Time, "sidereal_time", own)
    with iau.use():
        assert T.sidereal_time("mean", SITE) == "own"
