"""Whole programs, unchanged, in plain astropy and inside `use`."""

import gc
import time as clock
from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    TEME,
    AltAz,
    CartesianRepresentation,
    GeocentricTrueEcliptic,
    SkyCoord,
    get_body,
    get_sun,
)
from astropy.time import Time

import astropy_iau2000ut1 as iau

from .contests import SITE, STAR
from .measures import position_error, velocity_error

_START = 60_462  # 2024-06-01


def _times(count, days, start=_START, **more):
    offsets = np.linspace(0, days, count, endpoint=False)
    return Time(start, offsets, format="mjd", **more)


def _nanoseconds(ours, theirs):
    return np.abs((ours - theirs).to_value(u.ns)).max()


def _stars(count):
    random = np.random.default_rng(1)
    sine = random.uniform(-1, 0.5, count)
    return SkyCoord(random.uniform(0, 360, count) * u.deg, np.arcsin(sine) * u.rad)


def _sky(time):
    return AltAz(obstime=time, location=SITE)


# Each function makes a program's inputs afresh, and returns the program.


def barycentric_times():
    time = _times(10**5, 1, location=SITE)
    return lambda: time.tdb + time.light_travel_time(STAR)


def radial_velocities():
    time = _times(10**4, 1)
    return lambda: STAR.radial_velocity_correction(obstime=time, location=SITE)


def moon():
    time = _times(8760, 365)
    return lambda: get_body("moon", time, SITE).transform_to(_sky(time))


def sun():
    time = _times(8760, 365)
    return lambda: get_sun(time).transform_to(_sky(time))


def _constraints(astroplan):
    return [
        astroplan.AirmassConstraint(2),
        astroplan.AtNightConstraint.twilight_astronomical(),
        astroplan.MoonSeparationConstraint(30 * u.deg),
    ]


def _targets(astroplan, count):
    return [astroplan.FixedTarget(each, str(i)) for i, each in enumerate(_stars(count))]


def observability():
    import astroplan

    arguments = (
        _constraints(astroplan),
        astroplan.Observer(SITE),
        _targets(astroplan, 100),
    )
    span = _times(2, 60)
    column = "fraction of time observable"
    return lambda: astroplan.observability_table(*arguments, time_range=span)[column]


def almanac():
    import astroplan

    observer, noons = astroplan.Observer(SITE), _times(7, 7) + 16 * u.h
    events = (
        observer.sun_set_time,
        observer.twilight_evening_astronomical,
        observer.moon_rise_time,
    )
    return lambda: Time([event(noon, "nearest") for noon in noons for event in events])


def schedule():
    import astroplan

    observer, start = astroplan.Observer(SITE), _times(1, 1)[0] - 1 * u.h
    blocks = [
        astroplan.ObservingBlock(target, 30 * u.min, priority)
        for priority, target in enumerate(_targets(astroplan, 12))
    ]
    scheduler = astroplan.PriorityScheduler(
        _constraints(astroplan), observer, astroplan.Transitioner(1 * u.deg / u.s)
    )
    night = astroplan.Schedule(start, start + 12 * u.h)
    return lambda: Time(
        [b.start_time for b in scheduler(blocks, night).observing_blocks]
    )


def sidereal_times():
    from pyuvdata.utils import get_lst_for_time

    dates = _times(3600, 1 / 24).jd
    return lambda: get_lst_for_time(dates, telescope_loc=SITE) * u.rad


def satellite():
    time = _times(17_280, 1)
    phase = np.arange(time.size) * 5 * 1.13e-3
    orbit = np.array([np.cos(phase), 0.62 * np.sin(phase), 0.785 * np.sin(phase)])
    position = CartesianRepresentation(6790 * orbit * u.km)
    return lambda: TEME(position, obstime=time).transform_to(_sky(time))


def telescope():
    times = [Time(_START, second / 86_400, format="mjd") for second in range(200)]
    return lambda: [STAR.transform_to(_sky(time)) for time in times][-1]


def star_with_rates():
    time = _times(10**5, 1)
    motion = dict.fromkeys(("pm_ra_cosdec", "pm_dec"), 50 * u.mas / u.yr)
    star = SkyCoord(
        STAR.ra, STAR.dec, 10 * u.pc, radial_velocity=20 * u.km / u.s, **motion
    )
    return lambda: star.transform_to(_sky(time))


def catalogue():
    stars, time = _stars(10**6), _times(1, 1)[0]
    return lambda: stars.transform_to(_sky(time))


def _light_curve_times(random, count):
    """Nightly observations scattered over six years."""
    days = np.sort(random.uniform(0, 6 * 365.25, count))
    return Time(_START - 6 * 365, days, format="mjd", location=SITE)


def light_curve():
    time = _light_curve_times(np.random.default_rng(2), 1000)
    return lambda: time.tdb + time.light_travel_time(STAR)


def light_curves():
    random = np.random.default_rng(3)
    curves = [(_light_curve_times(random, 300), star) for star in _stars(100)]
    return lambda: [time.tdb + time.light_travel_time(star) for time, star in curves][
        -1
    ]


def mars():
    time = _times(1826, 1826, start=_START - 1826)
    ecliptic = GeocentricTrueEcliptic(equinox=time, obstime=time)
    return lambda: get_body("mars", time).transform_to(ecliptic)


def star_over_fifty_years():
    days = np.random.default_rng(4).uniform(0, 50 * 365.25, 2000)
    time = Time(42_000, days, format="mjd")
    return lambda: STAR.transform_to(_sky(time))


def sofa_observed_place():
    time = _times(10**4, 1)
    star = (STAR.ra.rad, STAR.dec.rad, 0.0, 0.0, 0.0, 0.0)
    site = (SITE.lon.rad, SITE.lat.rad, SITE.height.to_value(u.m))
    eop_and_site = (-0.02, *site, 2e-7, 2e-6)
    weather = (750.0, 10.0, 0.2, 0.55)
    arguments = (*star, time.jd1, time.jd2, *eop_and_site, *weather)
    return lambda: erfa.atco13(*arguments)[1] * u.rad


def tracking_loop():
    """Ten seconds of a mount's control loop."""
    weather = {
        "pressure": 750 * u.hPa,
        "temperature": 10 * u.deg_C,
        "relative_humidity": 0.2,
        "obswl": 0.55 * u.um,
    }

    def step(tick):
        time = Time(_START, tick / 20 / 86_400, format="mjd")
        place = STAR.transform_to(AltAz(obstime=time, location=SITE, **weather))
        return place, time.sidereal_time("apparent", SITE.lon)

    return lambda: [step(tick) for tick in range(200)][-1][0]


def fits_headers():
    """Five exposures on each of 40 nights in a year."""
    random = np.random.default_rng(5)
    nights = np.sort(random.choice(365, 40, replace=False)).repeat(5)
    hours = np.sort(random.uniform(0, 8, (40, 5))).ravel()
    dates = Time(_START - 365 + nights, hours / 24, format="mjd").isot
    stars = _stars(200)
    headers = list(zip(dates, stars.ra.deg, stars.dec.deg, strict=True))

    def keywords(date, ra, dec):
        time, target = Time(date, location=SITE), SkyCoord(ra, dec, unit="deg")
        airmass = target.transform_to(_sky(time)).secz
        sidereal_time = time.sidereal_time("apparent")
        barycentric = time.tdb + time.light_travel_time(target)
        from_moon = get_body("moon", time).separation(target)
        return airmass, sidereal_time, barycentric, from_moon

    return lambda: [keywords(*header) for header in headers][-1][2]


def _relative_rates(ours, theirs):
    speed = theirs.velocity.norm().to_value(u.um / u.s).max()
    return velocity_error(ours, theirs) / speed * 1e9


def _plain(unit):
    return lambda ours, theirs: np.abs(u.Quantity(ours - theirs).to_value(unit)).max()


class Program(NamedTuple):
    name: str
    prepare: Callable
    target: float | None
    error: Callable
    unit: str
    needs: str | None = None
    patch_erfa: bool = True


PROGRAMS = [
    Program("one light curve", light_curve, 4, _nanoseconds, "ns"),
    Program("100 light curves", light_curves, 5, _nanoseconds, "ns"),
    Program("Mars daily", mars, 8, position_error, "uas"),
    Program("a star in fifty years", star_over_fifty_years, 5, position_error, "uas"),
    Program("erfa.atco13", sofa_observed_place, 20, _plain(u.uas), "uas"),
    Program("a 20 Hz loop", tracking_loop, 2.2, position_error, "uas"),
    Program("200 FITS headers", fits_headers, 1.5, _nanoseconds, "ns"),
    Program(
        "barycentric times, 1e5 in a day", barycentric_times, 70, _nanoseconds, "ns"
    ),
    Program(
        "radial_velocity_correction, 1e4",
        radial_velocities,
        70,
        _plain(u.um / u.s),
        "um/s",
    ),
    Program("the Moon to AltAz, hourly, a year", moon, 20, position_error, "uas"),
    Program("the Sun to AltAz, the same", sun, 18, position_error, "uas"),
    Program(
        "astroplan: observability_table",
        observability,
        5,
        _plain(u.one),
        "",
        "astroplan",
    ),
    Program(
        "astroplan: 7 nights' almanac", almanac, 2.5, _nanoseconds, "ns", "astroplan"
    ),
    Program(
        "astroplan: PriorityScheduler", schedule, 2, _nanoseconds, "ns", "astroplan"
    ),
    Program(
        "pyuvdata: get_lst_for_time",
        sidereal_times,
        15,
        _plain(u.uas),
        "uas",
        "pyuvdata",
    ),
    Program(
        "a satellite, TEME to AltAz", satellite, 70, position_error, "uas", None, False
    ),
    Program(
        "one star, one epoch a call", telescope, 2, position_error, "uas", None, False
    ),
    Program(
        "a star with rates, 1e5 in a day",
        star_with_rates,
        100,
        _relative_rates,
        "ppb",
        None,
        False,
    ),
    Program("a catalogue of 1e6 at one time", catalogue, None, position_error, "uas"),
]


def _timed(program):
    """Seconds for one run with the caches cold, and its result."""
    run = program.prepare()
    iau.clear_caches()
    gc.collect()
    start = clock.process_time()
    result = run()
    return clock.process_time() - start, result


def _contest(program):
    """Each side's best. They take turns, since a shared machine's speed drifts."""
    our_costs, their_costs = [], []
    while sum(their_costs) < 10 and len(their_costs) < 15:
        with iau.use(patch_erfa=program.patch_erfa):
            for _ in range(1 if their_costs else 3):
                cost, ours = _timed(program)
                our_costs.append(cost)
        cost, theirs = _timed(program)
        their_costs.append(cost)
    return min(our_costs), min(their_costs), program.error(ours, theirs)


def rows(word):
    """Name, our seconds, astropy's, the target, and the difference with its unit."""
    for program in PROGRAMS:
        if word not in f"programs: {program.name}":
            continue
        if program.needs and not find_spec(program.needs):
            print(f"  {program.name}: skipped, {program.needs} is not installed")
            continue
        our_cost, their_cost, error = _contest(program)
        difference = f"{error:.3f} {program.unit}"
        yield program.name, our_cost, their_cost, program.target, difference


def draw(rows, path):
    """The picture in the README."""
    import matplotlib as mpl
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 3.9), layout="constrained")
    axes = figure.subplots()
    for row, (_, ours, theirs, *_) in enumerate(rows):
        axes.plot([ours, theirs], [row, row], color="0.8", zorder=0)
        gain = f"{float(f'{theirs / ours:.2g}'):g}×"
        axes.annotate(
            gain, (ours, row), (-7, -3), textcoords="offset points", ha="right"
        )
    for column, label, color in (
        (2, "plain astropy", "0.45"),
        (1, "inside use()", "C0"),
    ):
        axes.scatter(
            [each[column] for each in rows], range(len(rows)), c=color, label=label
        )
    axes.set_yticks(range(len(rows)), [each[0] for each in rows])
    axes.invert_yaxis()
    axes.set(xscale="log", xlabel="Seconds")
    axes.margins(x=0.13)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gains"}):
        figure.savefig(path, metadata={"Date": None})
