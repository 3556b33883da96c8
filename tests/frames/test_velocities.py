"""Velocities where the observer changes: analytic, and the rates of the positions."""

import warnings
from contextlib import nullcontext

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TETE,
    AltAz,
    CartesianDifferential,
    CartesianRepresentation,
    HADec,
    SkyCoord,
    SphericalRepresentation,
    frame_transform_graph,
    get_body_barycentric_posvel,
    solar_system_ephemeris,
)
from astropy.time import Time
from astropy.utils.masked import Masked

import astropy_iau2000ut1 as iau

from .kernel import write_kernel
from .scene import FRAMES, MOVING, SITE, TIME, apart_mm_s, apart_uas

pytestmark = pytest.mark.filterwarnings(
    "ignore::astropy_iau2000ut1.NearbyObjectWarning"
)

_RANDOM = np.random.default_rng(12)
RA, DEC = _RANDOM.uniform(0, 360, 12) * u.deg, _RANDOM.uniform(-80, 30, 12) * u.deg
AIR = {"pressure": 750 * u.hPa, "temperature": 5 * u.deg_C, "relative_humidity": 0.2}
STILL = dict.fromkeys(("pm_ra_cosdec", "pm_dec"), np.zeros(12) * u.mas / u.yr)
MOTION = {
    "pm_ra_cosdec": np.full(12, 300) * u.mas / u.yr,
    "pm_dec": np.full(12, -200) * u.mas / u.yr,
}
M_S = u.m / u.s
DENSE = Time(60_000, np.linspace(0.1, 0.9, 12 * 3), format="mjd").reshape(3, 12)


def _block(kind):
    return nullcontext() if kind in (*FRAMES, iau.EME2000) else iau.use()


def _approach(star, time, site):
    """The observer's velocity toward the star, from astropy's own pieces."""
    position, velocity = get_body_barycentric_posvel("earth", time)
    if site is not None:
        place, speed = site.get_gcrs_posvel(time)
        position, velocity = position + place, velocity + speed
    toward = star.data.without_differentials().to_cartesian()
    toward = toward if toward.x.unit == u.one else toward - position
    return velocity.dot(toward / toward.norm())


@pytest.mark.slow
@pytest.mark.parametrize("time", [TIME, DENSE], ids=["scattered", "dense"])
@pytest.mark.parametrize(
    ("kind", "site", "parsecs"),
    [
        *(
            (kind, site, 1e4)
            for kind in (*FRAMES[:3], CIRS, TETE)
            for site in (None, SITE)
        ),
        (GCRS, None, 1e4),
        (iau.TrueOfDate, None, 100),
        (TETE, SITE, 1e5),
        (AltAz, SITE, 1e3),
        (HADec, SITE, 1e3),
        (AltAz, SITE, 1e6),
    ],
)
def test_a_star_at_rest_recedes_as_the_observer_leaves_it(kind, site, parsecs, time):
    star = ICRS(
        RA,
        DEC,
        np.full(12, parsecs) * u.pc,
        radial_velocity=np.zeros(12) * M_S,
        **STILL,
    )
    frame = kind(obstime=time, **({} if site is None else {"location": site}))
    with _block(kind), frame_transform_graph.impose_finite_difference_dt(1 * u.h):
        seen = star.transform_to(frame)
        back = seen.transform_to(ICRS())
    assert np.abs(seen.radial_velocity + _approach(star, time, site)).max() < 1 * M_S
    assert np.abs(back.radial_velocity).max() < 1 * M_S


@pytest.mark.parametrize("kind", [iau.TrueOfDate, AltAz])
@pytest.mark.parametrize("motion", [MOTION, {}], ids=["with proper motion", "alone"])
def test_a_radial_velocity_needs_no_distance(kind, motion):
    star = ICRS(RA, DEC, radial_velocity=np.full(12, 5000) * M_S, **motion)
    with _block(kind):
        seen = star.transform_to(kind(obstime=TIME, location=SITE))
        turned = seen.transform_to(iau.MeanOfDate(obstime=TIME, location=SITE))
    expected = 5000 * M_S - _approach(star, TIME, SITE)
    assert np.abs(seen.radial_velocity - expected).max() < 1e-3 * M_S
    assert np.abs(turned.radial_velocity - expected).max() < 1e-3 * M_S


@pytest.mark.parametrize("kind", [*FRAMES, TETE, CIRS])
def test_a_star_with_no_parallax_after_space_motion(kind):
    star = SkyCoord(RA, DEC, obstime=Time("J2000"), **MOTION)
    with warnings.catch_warnings(
        action="ignore"
    ):  # erfa says that it made up a distance
        moved = star.apply_space_motion(TIME[0])
    same = ICRS(
        moved.ra, moved.dec, pm_ra_cosdec=moved.pm_ra_cosdec, pm_dec=moved.pm_dec
    )
    with _block(kind):
        found, expected = (
            each.transform_to(kind(obstime=TIME[0])).represent_as(
                "spherical", "sphericalcoslat"
            )
            for each in (moved, same)
        )
    assert np.abs(found.lat - expected.lat).max() < 0.001 * u.uas
    rates = [each.differentials["s"].d_lat for each in (found, expected)]
    with u.add_enabled_equivalencies(u.dimensionless_angles()):
        assert np.abs(rates[0] - rates[1]).max() < 1e-4 * u.mas / u.yr


def _slope(position, step):
    at = {k: position(k * step * u.s) for k in (-2, -1, 1, 2)}
    return (8 * (at[1] - at[-1]) - (at[2] - at[-2])) / (12 * step * u.s)


@pytest.mark.parametrize("kind", [AltAz, HADec])
@pytest.mark.parametrize("air", [{}, AIR], ids=["vacuum", "air"])
@pytest.mark.parametrize(("model", "eop"), [(None, "iers2010"), ("IAU1980", None)])
def test_a_drive_gets_the_rates_of_its_angles(kind, air, model, eop):
    star, time = ICRS(RA, DEC, **STILL), DENSE.reshape(-1, 1)

    def angles(shift):
        seen = ICRS(RA, DEC).transform_to(
            kind(obstime=time + shift, location=SITE, **air)
        )
        return seen.cartesian.xyz

    with iau.use(model, eop):
        seen = star.transform_to(kind(obstime=time, location=SITE, **air))
        expected = _slope(angles, 4)
        high = (
            seen.transform_to(AltAz(obstime=time, location=SITE, **air)).alt > 5 * u.deg
        )
        back = seen.transform_to(ICRS())
    error = np.linalg.norm(seen.data.differentials["s"].d_xyz - expected, axis=0)
    assert high.sum() > 150
    assert (error < 1e-7 * np.linalg.norm(expected, axis=0))[high].all()
    # astropy's inverse of aberration leaves 0.08 µas, which turns with the Earth.
    assert air or np.abs(back.pm_dec).max() < 0.08 * u.uas * 7.3e-5 / u.s


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (AltAz, ICRS),
        (HADec, iau.TrueOfDate),
        (ITRS, AltAz),
        (GCRS, iau.EarthFixed),
        (ICRS, GCRS),
        (CIRS, HADec),
    ],
)
@pytest.mark.parametrize("distance", [4e5 * u.km, 2 * u.au])
def test_velocity_is_the_rate_of_position_on_other_edges(first, second, distance):
    speed = [1, -2, 0.5] * u.km / u.s
    start = CartesianRepresentation([0.6, 0.48, 0.64] * distance)

    def seen(shift, data):
        given = {"obstime": DENSE + shift, "location": SITE} | AIR
        source, target = (
            kind(**{key: given[key] for key in given if key in kind.frame_attributes})
            for kind in (first, second)
        )
        return source.realize_frame(data).transform_to(target)

    def position(shift):
        return seen(shift, start + CartesianRepresentation(speed * shift)).cartesian.xyz

    with iau.use(eop="iers2010"):
        found = seen(0 * u.s, start.with_differentials(CartesianDifferential(speed)))
        expected = _slope(position, 4)
    expected = expected.to(M_S)
    error = np.linalg.norm(found.velocity.d_xyz.to(M_S) - expected, axis=0)
    # Refraction has a kink at 3° of altitude, which a difference may straddle.
    assert (error < 1e-7 * np.linalg.norm(expected, axis=0)).mean() > 0.95


def test_the_rate_of_aberration_is_the_same_from_pieces_and_from_the_series():
    star = ICRS(RA, DEC, **STILL)
    dense = star.transform_to(iau.TrueOfDate(obstime=DENSE))[0]
    alone = star.transform_to(iau.TrueOfDate(obstime=DENSE[0].copy()))
    assert np.abs(dense.pm_dec - alone.pm_dec).max() < 1e-8 * np.abs(alone.pm_dec).max()


@pytest.mark.parametrize("scale", ["ut1", "tdb", "tcb"])
def test_velocities_are_the_same_in_any_scale(scale):
    def seen(time):
        return iau.TrueOfDate(MOVING.data, obstime=time).transform_to(ICRS())

    assert apart_mm_s(seen(getattr(TIME, scale)), seen(TIME)) < 0.001


@pytest.mark.parametrize("count", [1, 60])
def test_velocities_under_a_kernel_from_its_very_start(count, tmp_path):
    pytest.importorskip("jplephem")
    write_kernel(path := tmp_path / "earth.bsp", 58_009, 58_012, 1)
    time = Time(58_009, np.linspace(1e-4, 0.5, count), format="mjd", scale="tdb")
    star = ICRS(RA[0], DEC[0], 100 * u.pc, radial_velocity=0 * M_S)
    with solar_system_ephemeris.set(str(path)):
        seen = star.transform_to(iau.TrueOfDate(obstime=time))
        expected = -_approach(star, time, None)
    solar_system_ephemeris.get()  # closes the kernel
    assert np.abs(seen.radial_velocity - expected).max() < 1e-3 * M_S


@pytest.mark.parametrize("kind", ["cylindrical", "physicsspherical", "spherical"])
def test_any_representation_gives_the_same_state(kind):
    frame = iau.TrueOfDate(obstime=TIME, location=SITE)
    found, expected = (
        GCRS(data, obstime=TIME).transform_to(frame)
        for data in (MOVING.represent_as(kind, kind), MOVING.data)
    )
    assert apart_uas(found, expected) < 0.001
    assert apart_mm_s(found, expected) < 1e-6


def test_a_radial_velocity_alone_when_some_elements_change_their_observer():
    star = ICRS(RA, DEC, radial_velocity=np.zeros(12) * M_S)
    sites = np.broadcast_to(SITE, 12, subok=True).copy()
    sites[0] = SITE.from_geodetic(0, 0)
    there = iau.TrueOfDate(obstime=TIME, location=sites)
    found = star.transform_to(iau.TrueOfDate(obstime=TIME, location=SITE)).transform_to(
        there
    )
    assert (
        np.abs(found.radial_velocity - star.transform_to(there).radial_velocity).max()
        < 1e-3 * M_S
    )


@pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
def test_times_that_astropy_calls_equal_are_one_before_1962():
    time = Time("1900-01-01")
    start = iau.EarthFixed(MOVING.data[0].without_differentials(), obstime=time)
    assert start.transform_to(ITRS(obstime=time.tt)).data == start.data


def test_a_step_in_the_data_gives_no_spike():
    """At a leap second a held UT1 - UTC steps, and at a table's end the pole does."""
    quiet = iau.get_eop("astropy").replace(outside="ignore")
    star = ICRS(RA[0], DEC[0], **{name: value[0] for name, value in STILL.items()})
    for eop, mjd in (("zero", 57_754), (quiet, quiet.coverage().stop.mjd)):
        time = Time(mjd, np.linspace(-2, 2, 41) / 86_400, format="mjd")
        with iau.use(eop=eop):
            seen = star.transform_to(HADec(obstime=time, location=SITE))
        rate = (seen.pm_ha_cosdec / np.cos(seen.dec)).to_value(u.arcsec / u.s)
        assert rate == pytest.approx(15.041, abs=0.001)


def test_a_gcrs_at_a_site_moves_with_it():
    star = ICRS(
        RA, DEC, np.full(12, 100) * u.pc, radial_velocity=np.zeros(12) * M_S, **MOTION
    )
    position, velocity = SITE.get_gcrs_posvel(TIME)
    there = iau.TrueOfDate(obstime=TIME, location=SITE)
    with iau.use():
        by_gcrs = star.transform_to(
            GCRS(obstime=TIME, obsgeoloc=position, obsgeovel=velocity)
        )
    found, expected = by_gcrs.transform_to(there), star.transform_to(there)
    assert np.abs(found.radial_velocity - expected.radial_velocity).max() < 1e-3 * M_S
    assert (
        np.abs(found.pm_dec - expected.pm_dec).max()
        < 1e-5 * np.abs(expected.pm_dec).max()
    )


@pytest.mark.usefixtures("smooth_epv00")
def test_the_observer_itself_has_the_observers_velocity():
    still = CartesianDifferential([0, 0, 0] * M_S)
    centre = CartesianRepresentation([0, 0, 0] * u.m, differentials=still)
    found = iau.EarthFixed(centre, obstime=TIME).transform_to(ICRS())
    position, velocity = get_body_barycentric_posvel("earth", TIME)
    assert (
        found.cartesian.without_differentials() - position
    ).norm().max() < 0.1 * u.mm
    assert np.abs(found.velocity.d_xyz - velocity.xyz).max() < 0.02 * u.mm / u.s


def test_a_point_that_is_leaving_the_observer():
    speed = [3, 0, 4] * u.km / u.s
    leaving = CartesianRepresentation(
        [0, 0, 0] * u.m, differentials=CartesianDifferential(speed)
    )
    start = iau.EME2000(leaving, obstime=TIME)
    assert apart_mm_s(start.transform_to(ICRS()).transform_to(start), start) < 1000


@pytest.mark.parametrize("masked", [False, True], ids=["NaN", "masked"])
@pytest.mark.parametrize("kind", [AltAz, iau.TrueOfDate])
def test_a_missing_velocity_leaves_the_position(kind, masked):
    missing = np.arange(12) == 3
    speed = (
        Masked(np.ones(12) * M_S, missing)
        if masked
        else np.where(missing, np.nan, 1) * M_S
    )
    place = {"ra": RA, "dec": DEC, "distance": np.ones(12) * u.pc}
    frame = kind(obstime=TIME, location=SITE)
    with _block(kind):
        found = ICRS(**place, **MOTION, radial_velocity=speed).transform_to(frame)
        expected = ICRS(**place).transform_to(frame)
    latitude = (
        found.data.without_differentials().represent_as(SphericalRepresentation).lat
    )
    assert not np.any(getattr(latitude, "mask", False))
    assert (np.abs(latitude - expected.spherical.lat) < 0.001 * u.uas).all()
    rates = found.data.differentials["s"]
    first = getattr(rates, rates.components[0])
    assert ((first.mask if masked else np.isnan(first)) == missing).all()


def test_one_element_at_another_time_does_not_move_the_others():
    later = TIME + np.eye(len(TIME))[0] * u.s
    start = iau.EarthFixed(
        MOVING.data.without_differentials(), obstime=TIME, earth_eop="zero"
    )
    found = start.transform_to(iau.EarthFixed(obstime=later))
    assert (found.data.xyz[:, 1:] == start.data.xyz[:, 1:]).all()
    assert (
        apart_uas(found[:1], start[:1].transform_to(iau.EarthFixed(obstime=later[:1])))
        < 0.02
    )


def test_one_element_at_another_site_does_not_move_the_others():
    sites = np.broadcast_to(SITE, len(TIME), subok=True).copy()
    sites[0] = SITE.from_geodetic(0, 0)
    start = iau.EarthFixed(MOVING.data, obstime=TIME, location=SITE, earth_eop="zero")
    found = start.transform_to(iau.EarthFixed(obstime=TIME, location=sites))
    assert apart_uas(found[1:], start[1:]) == 0
    assert apart_mm_s(found[1:], start[1:]) < 1e-8
    assert apart_uas(found[:1], start[:1]) > 1e9


def test_large_arrays_are_cut_along_any_axis():
    stars = ICRS(np.linspace(0, 359, 3000) * u.deg, np.full(3000, -20) * u.deg)
    for star, time in ((stars, TIME[:4, None]), (stars[:, None], TIME[:4])):
        whole = star.transform_to(iau.EarthFixed(obstime=time, location=SITE))
        last = stars[-1].transform_to(iau.EarthFixed(obstime=TIME[3], location=SITE))
        assert apart_uas(whole[-1, -1], last) < 0.02


def test_a_radial_velocity_survives_a_rotation():
    star = GCRS(RA, DEC, radial_velocity=np.full(12, 3) * M_S, obstime=TIME, **MOTION)
    assert u.allclose(
        star.transform_to(iau.TrueOfDate(obstime=TIME)).radial_velocity, 3 * M_S
    )
