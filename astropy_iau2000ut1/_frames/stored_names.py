"""The names under which a frame's Model or EOP goes into a file."""

from functools import cache
from typing import Any

from .._interface.eop import EOP, EOPS
from .._models.catalogue import MODELS
from .._models.model import Model


def stored_name(model_or_eop: Model | EOP) -> str:
    """The registered name of a model or an EOP, or an error if it has none."""
    if isinstance(model_or_eop, Model):
        name, register = MODELS.name_of(model_or_eop), "register_model"
    else:
        name, register = EOPS.name_of(model_or_eop), "register_eop"
    if name is None:
        raise ValueError(
            f"a file can hold only the name of {model_or_eop!r}, which is not registered; "
            f"register it with astropy_iau2000ut1.{register}, or use pickle"
        )
    return name


@cache
def register_yaml_writers() -> None:
    """Let ECSV and FITS write these objects. Done on demand, as YAML is slow to import."""
    from astropy.io.misc.yaml import AstropyDumper

    def represent(dumper: Any, model_or_eop: Model | EOP) -> Any:
        return dumper.represent_str(stored_name(model_or_eop))

    for kind in (Model, EOP):
        AstropyDumper.add_multi_representer(kind, represent)
