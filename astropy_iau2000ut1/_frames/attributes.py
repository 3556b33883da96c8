"""The frame attributes that name a model, an EOP and a route.

A name is kept as a plain `str`, in its registered spelling, because only that survives
ECSV and FITS.
"""

from typing import Any

from astropy.coordinates import Attribute

from .._interface.eop import EOP, EOPS, get_eop
from .._models.catalogue import MODELS, get_model, spell_route
from .._models.model import Model


def storable_model(model: Any) -> str | Model:
    return MODELS.spelling(model) if isinstance(model, str) else get_model(model)


def storable_eop(eop: Any) -> str | EOP:
    return EOPS.spelling(eop) if isinstance(eop, str) else get_eop(eop)


class ModelAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_model(value), False


class EOPAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_eop(value), False


class RouteAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return None if value is None else spell_route(value), False
