"""The command ``iau2000ut1``."""

from .process import main

__all__ = ["main"]
