"""A frame as the rotations see it: axes, an observer, a model and an EOP."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CIRS, GCRS, ITRS, TEME, TETE, CartesianRepresentation
from astropy.time import Time

from .._constants import DAY, Array
from .._interface.defaults import resolve_eop, resolve_model
from .._interface.eop import EOP, get_eop
from .._interface.meridian import geocentric_metres
from .._interface.times import Timeline, check_time
from .._models.catalogue import get_model
from .._models.model import Model
from .._models.origins import ERA_RATE
from .._orientation import axes
from .._orientation.earth import Earth
from .._orientation.instants import evaluate
from .._series.rotations import Rows
from .definitions import (
    CelestialIntermediate,
    EarthFixed,
    FrameOfDate,
    MeanOfDate,
    TerrestrialIntermediate,
    TrueOfDate,
)

_AXES = {
    MeanOfDate: axes.MEAN_EQUINOX,
    TrueOfDate: axes.TRUE_EQUINOX,
    TETE: axes.TRUE_EQUINOX,
    CelestialIntermediate: axes.CELESTIAL_ORIGIN,
    CIRS: axes.CELESTIAL_ORIGIN,
    TerrestrialIntermediate: axes.TERRESTRIAL_ORIGIN,
    EarthFixed: axes.EARTH_FIXED,
    ITRS: axes.EARTH_FIXED,
    TEME: axes.TEME_EQUINOX,
}


@dataclass(frozen=True, eq=False)
class Station:
    axes: axes.Axes
    obstime: Time
    site: Array | None  # ITRS metres on the last axis; None at the geocentre
    model: Model
    eop: EOP
    route: str | None  # if the user chose one

    def _matrix(
        self, rows: Callable[[Earth], Rows], needs_ut1: bool, rates: bool
    ) -> Array:
        timeline = Timeline(self.obstime, "obstime")
        needs_ut1 = needs_ut1 or self.model._origins.classical
        job = (self.eop._job if needs_ut1 else self.eop._celestial_job)(timeline, rates)
        route = self.route or self.axes.route(self.model)
        return timeline.compact(
            evaluate(job, lambda block: rows(Earth(block, self.model, route)), (3, 3))
        )

    def from_gcrs(self, rates: bool = False) -> Array:
        return self._matrix(self.axes.from_gcrs, self.axes.turns_with_earth, rates)

    def to_itrs(self, rates: bool = False) -> Array | None:
        rows = self.axes.to_itrs
        return None if rows is None else self._matrix(rows, True, rates)

    def observer(self) -> GCRS:
        """The GCRS that moves with this station's observer."""
        if self.site is None:
            return GCRS(obstime=self.obstime)
        to_itrs = self._matrix(Earth.to_itrs, True, False)
        position = np.einsum("...ji,...j->...i", to_itrs, self.site)
        # The nominal spin about the CIP alone, as astropy and erfa take it.
        pole = replace(self, axes=axes.CELESTIAL_ORIGIN).from_gcrs()[..., 2, :]
        velocity = np.cross(pole * (ERA_RATE / DAY), position)
        return GCRS(
            obstime=self.obstime,
            obsgeoloc=CartesianRepresentation(position, unit=u.m, xyz_axis=-1),
            obsgeovel=CartesianRepresentation(velocity, unit=u.m / u.s, xyz_axis=-1),
        )


def _site(frame: Any) -> Array | None:
    if isinstance(frame, TEME) or frame.is_frame_attr_default("location"):
        return None
    xyz = geocentric_metres(frame.location)[0]
    return xyz if xyz.any() else None


def station(frame: Any, partner: Any) -> Station | None:
    """Describe ``frame`` in a transformation to or from ``partner``; None for the sky."""
    frame_axes = next(
        (_AXES[kind] for kind in type(frame).__mro__ if kind in _AXES), None
    )
    if frame_axes is None:
        return None
    check_time(frame.obstime, f"the obstime of {type(frame).__name__}")
    # ITRS and TEME say nothing of the sky, so they are tied to it as their partner is.
    lender = partner if isinstance(frame, ITRS | TEME) else frame
    if isinstance(lender, FrameOfDate):
        model, eop = get_model(lender.earth_model), get_eop(lender.earth_eop)
    else:
        model, eop = resolve_model(None), resolve_eop(None)
    route = lender.earth_route if isinstance(lender, EarthFixed) else None
    return Station(frame_axes, frame.obstime, _site(frame), model, eop, route)
