"""erfa's star-independent parameters, for code that asks ``erfa_astrom`` for them."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import erfa
import numpy as np
from astropy.coordinates import CIRS, GCRS
from astropy.coordinates.erfa_astrom import ErfaAstrom, ErfaAstromInterpolator

from .._frames.ephemeris import EarthAt
from .._frames.observed import geodetic, refraction_constants
from .._frames.results import with_masks
from .._frames.stations import OBSERVED, Station, observer_of_gcrs
from .._interface.defaults import resolve_eop, resolve_model
from .._interface.times import NotServed
from .._orientation.earth import Earth
from .._orientation.instants import evaluate
from .._support.constants import MJD_ZERO, Array
from .._support.insides import inside
from .._support.notes import one_warning
from .inputs import require_frame
from .state import OPEN


def is_users_own(provider: ErfaAstrom) -> bool:
    """A subclass may hold physics of its own. astropy's two differ in speed alone."""
    return type(provider) not in (Provider, ErfaAstrom, ErfaAstromInterpolator)


def _columns(at: Station, count: int, function: Callable[[Earth], Any]) -> Array:
    job = inside(at.eop).job(at.timeline.epochs)
    values = evaluate(
        job, lambda block: function(Earth(block, at.model, "ceo")), (count,)
    )
    return np.moveaxis(at.timeline.compact(values), -1, 0)


def _date(earth: Earth) -> tuple[Any, ...]:
    return earth.instants.day + MJD_ZERO, earth.instants.tt


def _spin(earth: Earth) -> tuple[Any, ...]:
    return earth.tio_locator, earth.era, *earth.instants.polar_motion


def _pv(position: Any, velocity: Any) -> Array:
    state = np.empty(np.broadcast(position, velocity).shape[:-1], dtype=erfa.dt_pv)
    state["p"], state["v"] = position, velocity
    return state


def _earth(at: Station) -> tuple[Array, Array]:
    state = EarthAt(at).state()
    return _pv(state[..., :3], state[..., 3:6]), state[..., 6:]


def _site_and_air(frame: Any, at: Station) -> tuple[Any, Any]:
    site = geodetic(np.zeros(3) if at.site is None else at.site)
    return site, refraction_constants(frame, at.masks) or (0.0, 0.0)


def _parameters(
    compute: Callable[[Any, Station], Array], frames: tuple[type, ...], given: Any
) -> Any:
    """One method of the provider, for a frame of one of these classes or a `SkyCoord`."""
    frame = getattr(given, "frame", given)
    if OPEN and type(frame) in frames:
        with suppress(NotServed), one_warning(), np.errstate(invalid="ignore"):
            require_frame(frame)
            at = Station(resolve_model(None), resolve_eop(None), rates=False)
            at.at(frame.obstime, getattr(frame, "location", None))
            return with_masks(compute(frame, at), at.masks)
    return getattr(ErfaAstrom, compute.__name__)(given)


def apco(frame: Any, at: Station) -> Array:
    *date, x, y, s, sp, era, xp, yp = _columns(
        at, 9, lambda earth: (*_date(earth), *earth.xys, *_spin(earth))
    )
    site, air = _site_and_air(frame, at)
    return erfa.apco(*date, *_earth(at), x, y, s, era, *site, xp, yp, sp, *air)


def apcs(frame: Any, at: Station) -> Array:
    vectors = observer_of_gcrs(frame, at.masks) or np.zeros((2, 3))
    observer = _pv(*(np.stack(np.broadcast_arrays(*each), axis=-1) for each in vectors))
    return erfa.apcs(*_columns(at, 2, _date), observer, *_earth(at))


def apio(frame: Any, at: Station) -> Array:
    (sp, era, xp, yp), (site, air) = _columns(at, 4, _spin), _site_and_air(frame, at)
    astrom = erfa.apio(sp, era, *site, xp, yp, *air)
    # astropy's topocentric frames hold the diurnal aberration already.
    astrom["diurab"] = 0
    return astrom


class Provider(ErfaAstrom):
    """astropy's `ErfaAstrom`, under the model and EOP of the open blocks."""

    @staticmethod
    def apco(frame_or_coord: Any) -> Any:
        """The parameters between the ICRS and the CIRS or an observed frame."""
        return _parameters(apco, (CIRS, *OBSERVED), frame_or_coord)

    @staticmethod
    def apcs(frame_or_coord: Any) -> Any:
        """The parameters between the ICRS and the GCRS."""
        return _parameters(apcs, (GCRS,), frame_or_coord)

    @staticmethod
    def apio(frame_or_coord: Any) -> Any:
        """The parameters between the CIRS and an observed frame."""
        return _parameters(apio, OBSERVED, frame_or_coord)


_PROVIDER = Provider()


def provider_getter(original: Any) -> Any:
    """``erfa_astrom.get``, which gives `Provider` in place of what a block found set."""

    @wraps(original.__func__)
    def get(cls: type) -> ErfaAstrom:
        provider = original.__func__(cls)
        for request in OPEN:
            if provider is request.provider and not is_users_own(provider):
                return _PROVIDER
        return provider

    return classmethod(get)
