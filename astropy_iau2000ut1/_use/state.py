"""The `use` blocks that are open, which every replacement consults."""

from dataclasses import dataclass
from typing import Any

from .._interface.defaults import Defaults


@dataclass(eq=False, frozen=True)
class Request:
    """What one call of `use` asked for, and the science states that it found set."""

    defaults: Defaults
    patch_erfa: bool
    table: Any
    provider: Any


# In the order of opening. Only ``blocks.py`` changes them, and only in place.
OPEN: list[Request] = []
PATCHING_ERFA: list[Request] = []
