"""Checks on the options that users give an `EOP`."""

from typing import Any

import numpy as np

from .._eop.options import Options
from .._models.catalogue import get_model
from .._models.model import Model

_CHOICES = {
    "interpolation": ("linear", "cubic"),
    "outside": ("warn", "raise", "ignore"),
    "future": ("hold", "model"),
}


def changed_options(options: Options, changes: dict[str, Any]) -> Options:
    checked: dict[str, Any] = {}
    for name, value in changes.items():
        if name not in options._fields:
            raise TypeError(
                f"unknown option {name!r}; the known ones are {', '.join(options._fields)}"
            )
        if name == "offsets_model":
            if not isinstance(value, str | Model | None):
                raise TypeError(
                    f"offsets_model must be a name or a Model, not {value!r}"
                )
            value = None if value is None else get_model(value)
        elif name in _CHOICES:
            if not isinstance(value, str) or value not in _CHOICES[name]:
                raise ValueError(
                    f"{name} must be one of {', '.join(_CHOICES[name])}, not {value!r}"
                )
        elif not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        checked[name] = value
    return options._replace(**checked)
