"""The frame attributes that name a model, an EOP and a route.

A name is kept as a plain `str`, in its registered spelling, because only that survives
ECSV and FITS.
"""

from typing import Any

from astropy.coordinates import Attribute

from .._interface.eop import EOP, EOPS, get_eop
from .._models.catalogue import MODELS, get_model, spell_route
from .._models.model import Model
from .stored_names import teach_table_writers


def storable_model(model: Any) -> str | Model:
    if isinstance(model, str):
        return MODELS.spelling(model)
    teach_table_writers()
    return get_model(model)


def storable_eop(eop: Any) -> str | EOP:
    if isinstance(eop, str):
        return EOPS.spelling(eop)
    teach_table_writers()
    return get_eop(eop)


class ModelAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_model(value), False


class EOPAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return storable_eop(value), False


class RouteAttribute(Attribute):
    def convert_input(self, value: Any) -> tuple[Any, bool]:
        return None if value is None else spell_route(value), False
