"""A frame as a transformation sees it: axes, an observer, a model and an EOP."""

from collections.abc import Callable, Hashable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CIRS, GCRS, ICRS, ITRS, TEME, TETE, AltAz, HADec
from astropy.time import Time

from .._interface.defaults import resolve_eop, resolve_model
from .._interface.eop import EOP, get_eop
from .._interface.meridian import geocentric_metres
from .._interface.times import Timeline, check_time, unbroadcast
from .._models.catalogue import get_model
from .._models.model import Model
from .._numerics import dual
from .._numerics.rotations import Rows, pole_vector
from .._orientation import axes
from .._orientation.axes import Axes
from .._orientation.earth import Earth
from .._orientation.instants import Instants
from .._orientation.short_path import evaluate_angles
from .._support.constants import Array
from .._support.insides import inside
from .._support.lazy import lazy
from .definitions import (
    EME2000,
    CelestialIntermediate,
    EarthFixed,
    EarthFrame,
    MeanOfDate,
    TerrestrialIntermediate,
    TrueOfDate,
)
from .observed import Horizon
from .steps import Orbiter, Site
from .vectors import components, plain_values

# The Moon's fastest motion, over that of the Earth's rotation.
_MOON = 0.043
_METRES_A_SECOND = u.m / u.s
OBSERVED = (AltAz, HADec)
_AXES = {
    ICRS: None,
    GCRS: None,
    EME2000: axes.J2000_EQUINOX,
    MeanOfDate: axes.MEAN_EQUINOX,
    TrueOfDate: axes.TRUE_EQUINOX,
    TETE: axes.TRUE_EQUINOX,
    CelestialIntermediate: axes.CELESTIAL_ORIGIN,
    CIRS: axes.CELESTIAL_ORIGIN,
    TerrestrialIntermediate: axes.TERRESTRIAL_ORIGIN,
    TEME: axes.TEME_EQUINOX,
    **dict.fromkeys((EarthFixed, ITRS, *OBSERVED), axes.EARTH_FIXED),
}


def is_served(frame: Any) -> bool:
    """A subclass, such as an offset frame, has other axes."""
    return type(frame) in _AXES


def _pole(earth: Earth) -> Array:
    return np.array(pole_vector(*earth.xys[:2]))


class Station:
    """With no ``obstime`` it is the barycentre, and with no ``axes`` has the ICRS's."""

    axes: Axes | None = None
    obstime: Any = None
    site: Array | None = None  # ITRS metres on the last axis; None at the geocentre
    orbit: tuple[Rows, Rows] | None = (
        None  # the observer of a GCRS, if not the geocentre
    )
    horizon: Horizon | None = None
    chosen_route: str | None = None

    def __init__(self, model: Model, eop: EOP, rates: bool) -> None:
        self.model, self.eop, self.rates = model, eop, rates
        # The frames of astropy's own are joined by the CEO under every model.
        self.by_ceo = False
        self.masks: list[Array] = []

    def at(self, obstime: Time, location: Any = None) -> "Station":
        self.obstime = obstime
        if obstime.masked:
            self.masks.append(obstime.mask)
        if location is not None:
            xyz, mask = geocentric_metres(location)
            if mask is not None:
                self.masks.append(mask)
            self.site = unbroadcast(xyz)[0] if mask is not None or xyz.any() else None
        return self

    def alike(self, other: "Station") -> bool:
        return self.model == other.model and self.eop == other.eop

    @lazy
    def timeline(self) -> Timeline:
        return Timeline(self.obstime, "obstime")

    def _rows(self, name: Hashable, count: int, rows: Callable[[Earth], Any]) -> Any:
        model, own = self.model, self.axes or axes.CELESTIAL_ORIGIN
        by_ceo = self.by_ceo and own.turns_with_earth
        route = self.chosen_route or ("ceo" if by_ceo else own.route(model))

        def of_block(block: Instants) -> Any:
            if own.turns_with_earth or name == "site":
                # astropy places the Moon at its own TT, which is ours if that is given.
                block.report_astropys_tt(
                    _MOON if block.scale in ("utc", "ut1") else 0.0
                )
            return rows(Earth(block, model, route))

        values = evaluate_angles(
            inside(self.eop).job(self.timeline.epochs, self.rates),
            (name, own, inside(model).serial, route),
            of_block,
            (count, 3),
            by_component=True,
        )
        values = self.timeline.compact(values)
        if values.ndim == 2:
            return tuple(map(tuple, values.tolist()))
        return tuple(components(values[..., row, :]) for row in range(count))

    def from_gcrs(self) -> Rows | None:
        if self.axes is None:
            return None
        if "in_gcrs" in vars(self):
            return self.in_gcrs[0]
        return self._rows("from the GCRS", 3, self.axes.from_gcrs)

    def to_itrs(self) -> Rows | None:
        assert self.axes is not None
        rows = self.axes.to_itrs
        return None if rows is None else self._rows("to the ITRS", 3, rows)

    @lazy
    def in_gcrs(self) -> tuple[Rows | None, Site | Orbiter | None]:
        """The matrix from the GCRS, and the observer there, in one pass."""
        own = self.axes
        if own is None:
            if self.orbit is None:
                return None, None
            return None, Orbiter(
                *self.orbit, self._nominal_pole() if self.rates else None
            )
        if self.site is None:
            return self.from_gcrs(), None
        if own is axes.EARTH_FIXED:
            rows = self._rows("site", 4, lambda earth: (*earth.to_itrs(), _pole(earth)))
        else:
            rows = self._rows(
                "site",
                7,
                lambda earth: (*own.from_gcrs(earth), *earth.to_itrs(), _pole(earth)),
            )
        return rows[:3], Site(rows[-4:-1], rows[-1], components(self.site))

    def _nominal_pole(self) -> Rows:
        plain = Station(self.model, get_eop("zero"), False).at(self.obstime)
        return plain.pole()

    def pole(self) -> Rows:
        return self._rows("pole", 1, lambda earth: (_pole(earth),))[0]


def observer_of_gcrs(frame: GCRS, masks: list[Array]) -> tuple[Rows, Rows] | None:
    """Position and velocity in metres and seconds; None for the geocentre."""
    vectors: list[Any] = []
    for name, unit in (("obsgeoloc", u.m), ("obsgeovel", _METRES_A_SECOND)):
        if frame.is_frame_attr_default(name):
            vectors.append((0.0, 0.0, 0.0))
            continue
        given = getattr(frame, name)
        parts = (given.x, given.y, given.z)
        vectors.append(tuple(plain_values(part, unit, masks) for part in parts))
    if not any(dual.any_of(part != 0) for vector in vectors for part in vector):
        return None
    return vectors[0], vectors[1]


def station(frame: Any, partner: Any, rates: bool) -> Station:
    """Describe ``frame`` in a transformation to or from ``partner``."""
    # These say nothing of the sky, so they are tied to it as their partner is.
    lender = partner if isinstance(frame, (ITRS, TEME, GCRS, *OBSERVED)) else frame
    if isinstance(lender, EarthFrame):
        found = Station(get_model(lender.earth_model), get_eop(lender.earth_eop), rates)
        found.chosen_route = (
            lender.earth_route if isinstance(lender, EarthFixed) else None
        )
    else:
        found = Station(resolve_model(None), resolve_eop(None), rates)
        found.by_ceo = True
    # A subclass that reaches an edge counts as the edge's own class, as in astropy.
    found.axes = next(_AXES[kind] for kind in type(frame).__mro__ if kind in _AXES)
    if isinstance(frame, ICRS):
        return found

    location = None
    if "location" in frame.frame_attributes and not frame.is_frame_attr_default(
        "location"
    ):
        location = frame.location
    is_observed = isinstance(frame, OBSERVED)
    if is_observed and location is None:
        raise ValueError(f"{type(frame).__name__} needs a location; give it one")
    check_time(obstime := frame.obstime, f"the obstime of {type(frame).__name__}")
    found.at(obstime, location)
    if is_observed:
        site = np.zeros(3) if found.site is None else found.site
        found.horizon = Horizon(frame, site, found.masks)
    elif isinstance(frame, GCRS):
        found.orbit = observer_of_gcrs(frame, found.masks)
    return found
