"""The provider through which astropy's own frames get this package's numbers."""

from collections.abc import Callable
from typing import Any

import erfa
import numpy as np
from astropy.coordinates.erfa_astrom import ErfaAstrom

from .._constants import MJD_ZERO, Array
from .._eop.coverage import one_warning
from .._interface.defaults import resolve_eop, resolve_model
from .._interface.times import Timeline
from .._orientation.earth import Earth
from .._orientation.instants import evaluate
from .ephemeris import earth_state
from .masks import observer_masks, with_masks
from .observed import geodetic, refraction_constants, site_parameters


def _columns(timeline: Timeline, count: int, function: Callable[[Earth], Any]) -> Array:
    model, job = resolve_model(None), resolve_eop(None)._job(timeline)
    values = evaluate(job, lambda block: function(Earth(block, model, "ceo")), (count,))
    return np.moveaxis(timeline.compact(values), -1, 0)


def _spin(earth: Earth) -> tuple[Any, ...]:
    return earth.tio_locator, earth.era, *earth.instants.polar_motion


def _orientation(earth: Earth) -> tuple[Any, ...]:
    return earth.instants.day, earth.instants.tt, *earth.xys, *_spin(earth)


def _with_mask(astrom: Array, frame: Any) -> Any:
    return with_masks(astrom, observer_masks(frame))


class Provider(ErfaAstrom):
    """erfa's star-independent parameters, under the current model and EOP."""

    @staticmethod
    def apco(frame_or_coord: Any) -> Array:
        frame = frame_or_coord
        timeline = Timeline(frame.obstime, "obstime")
        with one_warning():
            day, tt, x, y, s, sp, era, xp, yp = _columns(timeline, 9, _orientation)
            state = earth_state(frame.obstime, timeline)
        site, air = geodetic(frame), refraction_constants(frame)
        astrom = erfa.apco(
            day + MJD_ZERO, tt, *state, x, y, s, era, *site, xp, yp, sp, *air
        )
        return _with_mask(astrom, frame)

    @staticmethod
    def apcs(frame_or_coord: Any) -> Array:
        frame = frame_or_coord
        timeline = Timeline(frame.obstime, "obstime")
        job = resolve_eop("astropy")._celestial_job(timeline)
        with one_warning():
            dates = timeline.compact(evaluate(job, lambda block: block.day + block.tt))
            state = earth_state(frame.obstime, timeline)
        position = frame.obsgeoloc.get_xyz(xyz_axis=-1).to_value("m")
        velocity = frame.obsgeovel.get_xyz(xyz_axis=-1).to_value("m/s")
        observer = np.empty(
            np.broadcast(position, velocity).shape[:-1], dtype=erfa.dt_pv
        )
        observer["p"], observer["v"] = position, velocity
        return _with_mask(erfa.apcs(MJD_ZERO, dates, observer, *state), frame)

    @staticmethod
    def apio(frame_or_coord: Any) -> Array:
        frame = frame_or_coord
        spin = _columns(Timeline(frame.obstime, "obstime"), 4, _spin)
        return _with_mask(site_parameters(frame, *spin), frame)
