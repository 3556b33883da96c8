"""With the defaults, each frame equals one of astropy's."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    Galactic,
    HADec,
    PrecessedGeocentric,
    SkyCoord,
    get_body_barycentric_posvel,
)

import astropy_iau2000ut1 as iau

from ..support import every_combination
from .scene import MOON, MOVING, SATELLITE, SITE, STAR, TIME, apart_mm_s, apart_uas

# The satellite is sent through the barycentre on purpose.
pytestmark = [
    pytest.mark.filterwarnings("ignore::astropy_iau2000ut1.NearbyObjectWarning"),
    pytest.mark.usefixtures("smooth_epv00"),
]

TWINS = {
    iau.MeanOfDate: PrecessedGeocentric,
    iau.TrueOfDate: TETE,
    iau.CelestialIntermediate: CIRS,
    iau.EarthFixed: ITRS,
}
OTHERS = {
    "ICRS": ICRS(),
    "GCRS": GCRS(obstime=TIME),
    "ITRS": ITRS(obstime=TIME),
    "TEME": TEME(obstime=TIME),
    "AltAz": AltAz(obstime=TIME, location=SITE),
}
BODIES = {"star": STAR, "Moon": MOON, "satellite": SATELLITE}
each_twin = pytest.mark.parametrize("frame", TWINS)

# astropy changes the observer by way of the barycentre, where a double resolves 33 µm
# in each coordinate. Its own routes between two frames disagree by that much.
BARYCENTRIC_ROUNDING = 58 * u.um
# As a longitude, which is how astropy holds a place in the ICRS, it resolves only this.
SPHERICAL_ROUNDING = 133 * u.um


def _pair(frame, location=None, time=TIME):
    place = {} if location is None else {"location": location}
    ours = frame(obstime=time, **place)
    if frame is not iau.MeanOfDate:
        return ours, TWINS[frame](obstime=time, **place)
    if location is not None:
        place = dict(
            zip(("obsgeoloc", "obsgeovel"), location.get_gcrs_posvel(time), strict=True)
        )
    return ours, PrecessedGeocentric(equinox=time, obstime=time, **place)


def _assert_same(ours, theirs, observer_changes, rounding=BARYCENTRIC_ROUNDING):
    found, expected = ours.cartesian.xyz, theirs.cartesian.xyz
    bound = np.linalg.norm(expected, axis=0) * (0.1 * u.uas).to_value(u.rad)
    if observer_changes and bound.unit != u.one:
        bound = bound + rounding
    assert (np.linalg.norm(found - expected, axis=0) < bound).all()


@each_twin
@every_combination(
    3,
    location={"geocentric": None, "topocentric": SITE},
    other=list(OTHERS),
    body=list(BODIES),
)
def test_there_and_back(frame, location, other, body):
    ours, theirs = _pair(frame, location)
    start = BODIES[body].transform_to(OTHERS[other])
    changes = location is not None or other == "AltAz"
    twin = start.transform_to(theirs)
    stops_in_icrs = body == "satellite" and location is not None and other != "AltAz"
    if stops_in_icrs:
        # astropy stops in the ICRS, and rounds there. Only on that way can we agree.
        direct, start = start.transform_to(ours), start.transform_to(ICRS())
        _assert_same(direct, twin, changes, SPHERICAL_ROUNDING)
    _assert_same(start.transform_to(ours), twin, changes)
    back = ours.realize_frame(twin.data).transform_to(OTHERS[other])
    rounding = [SPHERICAL_ROUNDING] if stops_in_icrs else []
    _assert_same(back, twin.transform_to(OTHERS[other]), changes, *rounding)


@pytest.mark.slow
@pytest.mark.parametrize("frame", list(TWINS)[1:])
@pytest.mark.parametrize(
    ("other", "location"),
    [("GCRS", None), ("ITRS", None), ("TEME", None), ("AltAz", SITE)],
)
def test_velocities(frame, other, location):
    ours, theirs = _pair(frame, location)
    start = MOVING.transform_to(OTHERS[other])
    twin = start.transform_to(theirs)
    assert apart_mm_s(start.transform_to(ours), twin) < 0.01
    back = ours.realize_frame(twin.data).transform_to(OTHERS[other])
    assert apart_mm_s(back, twin.transform_to(OTHERS[other])) < 0.01


@pytest.mark.parametrize("frame", list(TWINS)[1:])
def test_velocities_from_the_barycentre(frame):
    """astropy's own are differences of the ephemeris's rounding, and mm/s off."""
    ours, theirs = _pair(frame)
    start = MOVING.transform_to(ours).transform_to(ICRS())
    assert apart_mm_s(start.transform_to(ours), MOVING.transform_to(theirs)) < 0.01
    earth = get_body_barycentric_posvel("earth", TIME)[1].xyz
    # Aberration turns the satellite's own velocity by up to 1e-4.
    assert (
        np.abs(start.velocity.d_xyz - MOVING.velocity.d_xyz - earth).max()
        < 2 * u.m / u.s
    )


@pytest.mark.parametrize("frame", list(TWINS)[1:])
def test_velocities_at_a_site(frame):
    ours, theirs = _pair(frame, SITE)
    # astropy's velocity is the sum of two differences of barycentric positions.
    bound = (4 * BARYCENTRIC_ROUNDING).to_value(u.mm)
    assert apart_mm_s(MOVING.transform_to(ours), MOVING.transform_to(theirs)) < bound


def test_mean_of_date_has_the_rate_of_precession_that_astropy_holds_still():
    ours, theirs = (MOVING.transform_to(frame) for frame in _pair(iau.MeanOfDate))
    pole_of_ecliptic = np.array([0, -0.39777, 0.91749])
    spin = (pole_of_ecliptic * 50.29 * u.arcsec / u.yr).to(
        1 / u.s, u.dimensionless_angles()
    )
    gained = np.cross(spin, ours.cartesian.xyz, axisb=0, axisc=0)
    missed = ours.velocity.d_xyz - theirs.velocity.d_xyz - gained
    assert np.abs(missed).max() < 0.001 * u.mm / u.s


@each_twin
@pytest.mark.parametrize("body", ["star", "Moon"])
def test_a_change_of_time_and_place_means_what_it_does_in_astropy(frame, body):
    ours, theirs = _pair(frame)
    later, their_later = _pair(frame, SITE, TIME + 3 * u.h)
    twin = BODIES[body].transform_to(theirs)
    moved = ours.realize_frame(twin.data).transform_to(later)
    _assert_same(moved, twin.transform_to(their_later), observer_changes=True)


@pytest.mark.parametrize("frame", list(TWINS)[1:])
def test_twins_at_one_site_have_the_same_numbers(frame):
    ours, theirs = _pair(frame, SITE)
    twin = MOVING.transform_to(theirs)
    assert (twin.transform_to(ours).data == twin.data).all()


def test_gcrs_at_the_site_is_only_rotated():
    position, velocity = SITE.get_gcrs_posvel(TIME)
    start = GCRS(SATELLITE.data, obstime=TIME, obsgeoloc=position, obsgeovel=velocity)
    # astropy takes this step through the barycentre, and so misses it by 2 µas.
    turned = SATELLITE.data.transform(erfa.pnm06a(TIME.tt.jd1, TIME.tt.jd2))
    ours = iau.TrueOfDate(obstime=TIME, location=SITE)
    assert apart_uas(start.transform_to(ours), ours.realize_frame(turned)) < 0.1


@pytest.mark.parametrize("observed", [AltAz, HADec])
def test_refraction_with_weather_for_each_epoch(observed):
    pressure = np.linspace(700, 760, len(TIME)) * u.hPa
    sky = observed(
        obstime=TIME, location=SITE, pressure=pressure, temperature=5 * u.deg_C
    )
    ours, theirs = _pair(iau.CelestialIntermediate, SITE)
    twin = MOON.transform_to(theirs)
    seen = twin.transform_to(sky)
    assert apart_uas(ours.realize_frame(twin.data).transform_to(sky), seen) < 0.1
    assert apart_uas(seen.transform_to(ours), seen.transform_to(theirs)) < 0.1


def test_any_other_frame_is_reached():
    star = SkyCoord(10 * u.deg, 20 * u.deg, frame=Galactic)
    ours, theirs = _pair(iau.TrueOfDate)
    assert apart_uas(star.transform_to(ours), star.transform_to(theirs)) < 0.1


def test_proper_motion_without_a_distance():
    motion = {"pm_ra_cosdec": 3 * u.arcsec / u.yr, "pm_dec": -2 * u.arcsec / u.yr}
    star = GCRS(10 * u.deg, 20 * u.deg, obstime=TIME[0], **motion)
    ours, theirs = (
        star.transform_to(frame) for frame in _pair(iau.TrueOfDate, time=TIME[0])
    )
    assert u.isclose(ours.pm_dec, theirs.pm_dec, atol=5 * u.mas / u.yr)
    assert u.isclose(ours.pm_ra_cosdec, theirs.pm_ra_cosdec, atol=5 * u.mas / u.yr)
