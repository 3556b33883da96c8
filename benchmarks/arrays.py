"""Large arrays: each of our calls against a peer's, with the ratios to reach."""

import importlib.util
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    GCRS,
    ITRS,
    AltAz,
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
    SkyCoord,
)
from astropy.coordinates.erfa_astrom import ErfaAstromInterpolator, erfa_astrom
from astropy.utils import iers

import astropy_iau2000ut1 as iau

from . import orekit
from .differences import angle_error, matrix_error, position_error, velocity_error
from .results import Comparison
from .workloads import timed

SITE = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)
STAR = SkyCoord(150 * u.deg, -30 * u.deg)
_POSITION = CartesianRepresentation([4000, 5000, 2800] * u.km)
_VELOCITY = CartesianDifferential([-5, 2, 5] * u.km / u.s)


class Case(NamedTuple):
    """One row of the table."""

    name: str  # the call, then " / " and its peer
    ours: Callable  # from a workload to seconds an epoch, and a result
    peer: Callable  # likewise
    error: Callable
    targets: tuple  # one for each workload; None where there is no target
    # For each workload, the most epochs on which the peer is timed.
    samples: tuple = (4000,) * 4
    missing: Callable = lambda: None
    unit: str = "µas"
    # From a time to our result on the peer's terms, where those differ from the timed call's.
    comparable: Callable | None = None


def _in_python(function):
    return partial(timed, function)


def _absent(module):
    return lambda: None if importlib.util.find_spec(module) else module


def _erfa(workload):
    """`c2t06a` alone: its arguments are made outside the timing."""
    time = workload.fresh_time()
    xp, yp = iers.earth_orientation_table.get().pm_xy(time)
    dates = (time.tt.jd1, time.tt.jd2, time.ut1.jd1, time.ut1.jd2)
    pole = (xp.to_value(u.rad), yp.to_value(u.rad))
    return timed(lambda _: erfa.c2t06a(*dates, *pole), workload)


def _orekit(workload):
    """In order of time: shuffled epochs defeat Orekit's cache, at 40 times the cost."""
    time = workload.fresh_time().reshape(-1)
    order = time.argsort()
    cost, found = orekit.matrices(time[order], runs=2)
    return cost * 1e-6, found[np.argsort(order)].reshape(*workload.offsets.shape, 3, 3)


@cache
def _skyfield_scale():
    from skyfield.api import load
    from skyfield.data import iers as skyfield_iers

    scale = load.timescale(builtin=True)
    with open(iers.IERS_A_FILE, "rb") as file:
        rows = skyfield_iers.parse_x_y_dut1_from_finals_all(file)
    skyfield_iers.install_polar_motion_table(scale, rows)
    return scale


def _skyfield(workload):
    from skyfield.framelib import itrs

    tt, scale = workload.fresh_time().tt, _skyfield_scale()
    cost, found = timed(
        lambda _: itrs.rotation_at(scale.tt_jd(tt.jd1, tt.jd2)), workload
    )
    return cost, np.moveaxis(found, (0, 1), (-2, -1))


def _brahe(workload):
    import brahe

    provider = brahe.FileEOPProvider.from_standard_file(iers.IERS_A_FILE, True, "Hold")
    brahe.set_global_eop_provider_from_file_provider(provider)
    time = workload.fresh_time()
    epochs = [
        brahe.Epoch.from_datetime(
            *fields, int(second), second % 1 * 1e9, brahe.TimeSystem.TAI
        )
        for *fields, second in time.tai.reshape(-1).ymdhms.tolist()
    ]
    cost, found = timed(lambda _: brahe.rotation_gcrf_to_itrf(epochs), workload)
    return cost, np.reshape(found, (*time.shape, 3, 3))


def satellite(frame, moving, wrap=lambda frame: frame):
    state = _POSITION.with_differentials(_VELOCITY) if moving else _POSITION
    return lambda time: wrap(GCRS(state, obstime=time)).transform_to(
        frame(obstime=time)
    )


def _altaz(time):
    return STAR.transform_to(AltAz(obstime=time, location=SITE))


def _altaz_interpolated(time):
    with erfa_astrom.set(ErfaAstromInterpolator(300 * u.s)):
        return _altaz(time)


def _altaz_ours(workload):
    """Timed inside the block, which a program enters once."""
    with iau.use():
        return timed(_altaz, workload)


_matrix = _in_python(iau.gcrs_to_itrs_matrix)
_full_matrix = _in_python(partial(iau.gcrs_to_itrs_matrix, eop="iers2010"))
_NO_TARGETS = (None,) * 4

CASES = [
    Case(
        "`sidereal_time` / astropy's",
        _in_python(lambda time: iau.sidereal_time(time, "apparent", SITE)),
        _in_python(lambda time: time.sidereal_time("apparent", SITE)),
        angle_error,
        (200, 120, 3, 5),
    ),
    Case(
        "`gcrs_to_itrs_matrix` / ``erfa.c2t06a``",
        _matrix,
        _erfa,
        matrix_error,
        (150, 100, 3, None),
    ),
    Case(
        'The matrix with ``"iers2010"`` / Orekit with tides',
        _full_matrix,
        _orekit,
        matrix_error,
        (8, 5, None, None),
        samples=(500_000, 200_000, 100, 1),
        missing=orekit.missing,
        comparable=orekit.like_orekit,
    ),
    Case(
        "The matrix / Skyfield",
        _matrix,
        _skyfield,
        matrix_error,
        _NO_TARGETS,
        missing=_absent("skyfield"),
    ),
    Case(
        "The matrix / brahe",
        _matrix,
        _brahe,
        matrix_error,
        _NO_TARGETS,
        missing=_absent("brahe"),
    ),
    Case(
        "``GCRS`` to `EarthFixed` / astropy's to ``ITRS``",
        _in_python(satellite(iau.EarthFixed, moving=False)),
        _in_python(satellite(ITRS, moving=False)),
        position_error,
        (150, 100, 5, 3),
    ),
    Case(
        "The same in a ``SkyCoord`` / astropy's",
        _in_python(satellite(iau.EarthFixed, moving=False, wrap=SkyCoord)),
        _in_python(satellite(ITRS, moving=False, wrap=SkyCoord)),
        position_error,
        _NO_TARGETS,
    ),
    Case(
        "The bare frames with velocities / astropy's",
        _in_python(satellite(iau.EarthFixed, moving=True)),
        _in_python(satellite(ITRS, moving=True)),
        velocity_error,
        (400, 300, 10, 5),
        samples=(2000,) * 4,
        unit="µm/s",
    ),
    Case(
        "``ICRS`` to ``AltAz`` inside `use` / plain astropy",
        _altaz_ours,
        _in_python(_altaz),
        position_error,
        (50, 40, 1.2, 1),
    ),
    Case(
        "The same / ``ErfaAstromInterpolator(300 s)``",
        _altaz_ours,
        _in_python(_altaz_interpolated),
        position_error,
        (1, 1, 1, 1),
        samples=(10**6, 10_000, 2000, 1),
    ),
]


def compare(case, workloads):
    """Yield a `Comparison` for each workload, in seconds an epoch."""
    for workload, target, size in zip(
        workloads, case.targets, case.samples, strict=True
    ):
        sample, chosen = workload.sample(size)
        our_cost, ours = case.ours(workload)
        their_cost, theirs = case.peer(sample)
        if case.comparable:
            ours = case.comparable(sample.fresh_time())
        elif chosen is not ...:
            ours = ours[chosen]
        difference = f"{case.error(ours, theirs):.3f} {case.unit}"
        yield Comparison(workload.name, our_cost, their_cost, target, difference)
