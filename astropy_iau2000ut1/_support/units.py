"""Checks that turn users' quantities into plain numbers, naming the argument at fault."""

from typing import Any

import astropy.units as u
import numpy as np

from .constants import Array

JULIAN_CENTURY = u.Unit(100 * u.yr)


def value_in(unit: u.UnitBase, quantity: Any, name: str) -> Array:
    """A quantity as finite numbers in ``unit``."""
    wanted = f"{name} must be a Quantity in units like {unit}"
    if not isinstance(quantity, u.Quantity):
        raise TypeError(f"{wanted}, not {type(quantity).__name__}")
    if not quantity.unit.is_equivalent(unit):
        raise u.UnitConversionError(f"{wanted}, not in {quantity.unit or 'no unit'}")
    return finite(quantity.to_value(unit), name)


def finite(numbers: Any, name: str) -> Array:
    """Numbers as an array of floats, none of them NaN or infinite."""
    try:
        values = np.asarray(numbers, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numeric, not {numbers!r}") from None
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite, not NaN or infinite")
    return values


def single(values: Array, name: str) -> float:
    """The value of an array that must be a scalar."""
    if values.ndim:
        raise ValueError(f"{name} must be a single value, not of shape {values.shape}")
    return float(values)


def arcseconds(value: Any, name: str, power: int = 0) -> Array:
    """Arcseconds per century to ``power``, from plain numbers or a quantity."""
    if not isinstance(value, u.Quantity):
        return finite(value, name)
    if value.unit.is_equivalent(u.arcsec):
        power = 0
    return value_in(u.arcsec / JULIAN_CENTURY**power, value, name)
