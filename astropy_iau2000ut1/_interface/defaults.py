"""The default model and EOP, which `use` sets and an argument of ``None`` selects."""

from typing import NamedTuple

from .._models.catalogue import DEFAULT_MODEL, get_model
from .._models.model import Model
from .eop import DEFAULT_EOP, EOP, get_eop


class Defaults(NamedTuple):
    """The arguments of `use`, in the form that a frame stores; None if left out."""

    model: str | Model | None = None
    eop: str | EOP | None = None


# Shared by all threads, like the astropy state that `use` sets along with it.
_current = Defaults()


def current_defaults() -> Defaults:
    return _current


def set_defaults(defaults: Defaults) -> None:
    global _current
    _current = defaults


def resolve_model(model: str | Model | None) -> Model:
    """The model for a ``model`` argument."""
    return get_model((_current.model or DEFAULT_MODEL) if model is None else model)


def resolve_eop(eop: str | EOP | None) -> EOP:
    """The EOP for an ``eop`` argument."""
    return get_eop((_current.eop or DEFAULT_EOP) if eop is None else eop)
