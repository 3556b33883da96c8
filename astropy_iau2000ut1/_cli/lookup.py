"""Models and Earth orientation data by name, with errors worded for the shell."""

import os

from .._interface.eop import EOP, EOPS, get_eop
from .._models.catalogue import get_model, list_models
from .._models.model import Model
from .messages import UsageError


def find_model(name: str) -> Model:
    try:
        return get_model(name)
    except ValueError:
        raise UsageError(
            f"unknown model {name!r}; the known ones are {', '.join(list_models())}"
        ) from None


def find_eop(name_or_path: str) -> tuple[EOP, str]:
    """The data, and what to call them. A name wins over a file of that name."""
    try:
        name = EOPS.spelling(name_or_path)
    except ValueError:
        if not os.path.exists(name_or_path):
            raise UsageError(
                f"the EOP {name_or_path!r} is neither a local file nor a known name "
                f"({', '.join(EOPS.names())})"
            ) from None
        return EOP.read(name_or_path), name_or_path
    return get_eop(name), name
