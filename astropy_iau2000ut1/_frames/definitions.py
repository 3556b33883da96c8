"""The package's frames. Pickles name this module, so the classes stay in it."""

from inspect import cleandoc
from typing import Any, Self

from astropy.coordinates import (
    ITRS,
    BaseCoordinateFrame,
    BaseRADecFrame,
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
    EarthLocationAttribute,
    TimeAttribute,
)

from .._interface.defaults import current_defaults
from .._interface.eop import DEFAULT_EOP
from .._models.catalogue import DEFAULT_MODEL, get_model, resolve_route
from .attributes import EOPAttribute, ModelAttribute, RouteAttribute

_PARAMETERS = """Parameters
    ----------
    *args, **kwargs
        The coordinates, as for any `~astropy.coordinates.BaseCoordinateFrame`.
    obstime : `~astropy.time.Time`, optional
        The date of the axes, and of the observation.
    location : `~astropy.coordinates.EarthLocation`, optional
        The observer; by default, the centre of the Earth.
    earth_model : str or Model, optional
        By default ``"IAU2006A"``, or the model of an enclosing `use`.
    earth_eop : str or EOP, optional
        By default ``"astropy"``, or the EOP of an enclosing `use`."""


def _chosen_by_use() -> dict[str, Any]:
    model, eop = current_defaults()
    return {"earth_model": model, "earth_eop": eop}


class EarthFrame(BaseCoordinateFrame):
    """What all the frames share."""

    obstime = TimeAttribute(default=ITRS.get_frame_attr_defaults()["obstime"])
    earth_model = ModelAttribute(default=DEFAULT_MODEL)
    earth_eop = EOPAttribute(default=DEFAULT_EOP)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        if cls.__doc__:
            # Python strips a docstring's indentation only from 3.13 on.
            text, parameters = cleandoc(cls.__doc__), cleandoc(_PARAMETERS)
            cls.__doc__ = text.replace("{parameters}", parameters)
        super().__init_subclass__(**kwargs)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        for name, chosen in _chosen_by_use().items():
            if kwargs.get(name) is None:
                kwargs.pop(name, None)
                # Written into the frame, the choice of a `use` block outlasts it.
                if chosen is not None:
                    kwargs[name] = chosen
        super().__init__(*args, **kwargs)

    def is_frame_attr_default(self, attrnm: str) -> bool:
        """Say whether a frame made now without this attribute would leave it unset."""
        # SkyCoord remakes a frame without its defaults, which `use` would then replace.
        if attrnm.startswith("earth_") and _chosen_by_use().get(attrnm) is not None:
            return False
        return super().is_frame_attr_default(attrnm)

    def replicate(self, copy: bool = False, **kwargs: Any) -> Self:
        """Return a replica of the frame, with any attributes given here changed."""
        data = self.data if self.has_data else None
        return self.realize_frame(data, copy=copy, **kwargs)

    def replicate_without_data(self, copy: bool = False, **kwargs: Any) -> Self:
        """Return a replica without data, with any attributes given here changed."""
        return self.realize_frame(None, copy=copy, **kwargs)

    def realize_frame(self, data: Any, **kwargs: Any) -> Self:
        """Return a frame with the same attributes and other data."""
        # astropy's own copy expects every attribute to have a `copy` method, and leaves
        # out the defaults without asking `is_frame_attr_default`.
        choices = {
            name: getattr(self, name)
            for name in self.frame_attributes
            if name.startswith("earth_") and not self.is_frame_attr_default(name)
        }
        return super().realize_frame(data, **(choices | kwargs))


class FrameOfDate(EarthFrame):
    """A frame whose axes follow the date, and whose observer may be at a site."""

    location = EarthLocationAttribute(
        default=ITRS.get_frame_attr_defaults()["location"]
    )


class EME2000(BaseRADecFrame, EarthFrame):
    """The geocentric mean equator and equinox of J2000, as in CCSDS messages.

    It is the `~astropy.coordinates.GCRS` turned by the constant frame bias of IAU 2006,
    23 mas, whatever the model.

    Parameters
    ----------
    *args, **kwargs
        The coordinates, as for any `~astropy.coordinates.BaseCoordinateFrame`.
    obstime : `~astropy.time.Time`, optional
        The date of the state.
    earth_model, earth_eop : optional
        How it reaches the ``ITRS``, ``TEME`` and a site's sky; as for `EarthFixed`.

    Examples
    --------
    >>> from astropy.coordinates import GCRS
    >>> time = Time("2007-04-05")
    >>> state = iau.EME2000(7000 * u.km, 0 * u.km, 0 * u.km, obstime=time)
    >>> print(f"{state.transform_to(GCRS(obstime=time)).cartesian.y.to(u.m):.3f}")
    -0.495 m
    """

    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential


class MeanOfDate(BaseRADecFrame, FrameOfDate):
    """The mean equator and equinox of date: frame bias and precession (MOD).

    With the defaults it is `~astropy.coordinates.PrecessedGeocentric` with ``equinox``
    equal to ``obstime``.

    {parameters}

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> star = SkyCoord(10 * u.deg, 40 * u.deg)
    >>> mean = star.transform_to(iau.MeanOfDate(obstime=Time("2024-03-20")))
    >>> print(mean.to_string(precision=4))
    10.3235 40.1316
    """


class TrueOfDate(BaseRADecFrame, FrameOfDate):
    """The true equator and equinox of date (TOD), which reaches the Earth through GST.

    With the defaults it is `~astropy.coordinates.TETE`.

    {parameters}

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> frame = iau.TrueOfDate(obstime=Time("2024-03-20"), earth_model="IAU1980")
    >>> print(SkyCoord(10 * u.deg, 40 * u.deg).transform_to(frame).to_string(precision=4))
    10.3202 40.1316
    """


class CelestialIntermediate(BaseRADecFrame, FrameOfDate):
    """The true equator and the CEO (or CIO), which reaches the Earth through the ERA.

    With the defaults it is `~astropy.coordinates.CIRS`.

    {parameters}

    Examples
    --------
    >>> from astropy.coordinates import SkyCoord
    >>> frame = iau.CelestialIntermediate(obstime=Time("2024-03-20"))
    >>> print(SkyCoord(10 * u.deg, 40 * u.deg).transform_to(frame).to_string(precision=4))
    10.0111 40.1316
    """


class TerrestrialIntermediate(FrameOfDate):
    """The true equator and the TEO (or TIO): the ITRS without polar motion.

    Under ``IAU1980`` it is the pseudo Earth-fixed frame (PEF) of orbit software.

    {parameters}

    Examples
    --------
    >>> from astropy.coordinates import ITRS
    >>> time = Time("2007-04-05")
    >>> pole = ITRS(0 * u.km, 0 * u.km, 6357 * u.km, obstime=time)
    >>> moved = pole.transform_to(iau.TerrestrialIntermediate(obstime=time))
    >>> print(f"{moved.y.to(u.m):.1f}")
    14.9 m
    """

    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential


class EarthFixed(FrameOfDate):
    """The axes of the `~astropy.coordinates.ITRS`, tied to the sky as you choose.

    Between this frame and ``ITRS``, or another ``EarthFixed``, at one ``obstime`` and
    ``location``, no number changes.

    {parameters}
    earth_route : {"ceo", "cio", "equinox", "series"}, optional
        By default, the model's native route.

    Examples
    --------
    >>> from astropy.coordinates import GCRS, CartesianRepresentation
    >>> time = Time("2007-04-05 12:00")
    >>> satellite = GCRS(CartesianRepresentation([7000, 0, 0] * u.km), obstime=time)
    >>> fixed = satellite.transform_to(iau.EarthFixed(obstime=time, earth_eop="iers2010"))
    >>> print(f"{fixed.x:.3f}, {fixed.y:.3f}, {fixed.z:.3f}")
    6811.730 km, -1612.547 km, 4.981 km
    """

    default_representation = CartesianRepresentation
    default_differential = CartesianDifferential

    earth_route = RouteAttribute(default=None)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if kwargs.get("earth_route") is not None:
            resolve_route(self.earth_route, get_model(self.earth_model))

    @property
    def earth_location(self) -> EarthLocation:
        """The coordinates as a place on or above the Earth."""
        return ITRS(self.data, location=self.location).earth_location


FRAMES = (
    MeanOfDate,
    TrueOfDate,
    CelestialIntermediate,
    TerrestrialIntermediate,
    EarthFixed,
    EME2000,
)
