"""The frame attributes that name a model, an EOP and a route.

A name is kept as a plain `str`, in its registered spelling, because only that survives
ECSV and FITS.
"""

from typing import Any

from astropy.coordinates import Attribute

from .._interface.eop import EOP, EOPS, get_eop
from .._models.catalogue import MODELS, get_model, spell_route
from .._models.model import Model
from .stored_names import register_yaml_writers


def storable_model(model: Any) -> str | Model:
    """A model as a frame holds it: a name in its registered spelling, or the object."""
    if isinstance(model, str):
        return MODELS.spelling(model)
    register_yaml_writers()
    return get_model(model)


def storable_eop(eop: Any) -> str | EOP:
    """An EOP as a frame holds it, likewise."""
    if isinstance(eop, str):
        return EOPS.spelling(eop)
    register_yaml_writers()
    return get_eop(eop)


class ModelAttribute(Attribute):
    """The frame attribute ``earth_model``."""

    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_model(value), False


class EOPAttribute(Attribute):
    """The frame attribute ``earth_eop``."""

    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_eop(value), False


class RouteAttribute(Attribute):
    """The frame attribute ``earth_route``."""

    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return None if value is None else spell_route(value), False
