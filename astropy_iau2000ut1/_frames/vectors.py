"""Rotation matrices, with their rates, applied to a frame's data."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    CartesianDifferential,
    CartesianRepresentation,
    UnitSphericalRepresentation,
)

from .._constants import Array
from .._interface.times import split_mask
from .._series import dual
from .masks import with_masks


def _times(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ij,j...->i...", matrix, vector)


def _no_distance() -> Exception:
    return u.UnitConversionError(
        "a radial velocity cannot be transformed without a distance; give the "
        "distance, or drop the velocity"
    )


def _speed_factor(position: u.UnitBase, velocity: u.UnitBase) -> float:
    try:
        return (position / u.day).to(velocity, equivalencies=u.dimensionless_angles())
    except u.UnitsError:
        raise _no_distance() from None


def _would_lose_radial_velocity(data: Any) -> bool:
    """Beside a proper motion, astropy drops it on the way to Cartesian coordinates."""
    if not isinstance(data, UnitSphericalRepresentation):
        return False
    radial = getattr(data.differentials["s"], "d_distance", None)
    return radial is not None and radial.unit.is_equivalent(u.m / u.s)


def rotate(frame: Any, matrices: list[Array], masks: list[Array]) -> Any:
    """The frame's data after each matrix in turn, masked where it or one of ``masks`` is."""
    if not matrices:
        return frame.data
    moving = bool(frame.data.differentials)
    if moving and _would_lose_radial_velocity(frame.data):
        raise _no_distance()
    data = frame.data.represent_as(
        CartesianRepresentation, CartesianDifferential if moving else None
    )
    vectors = [data.xyz, data.differentials["s"].d_xyz] if moving else [data.xyz]
    bare, vector_masks = zip(*map(split_mask, vectors), strict=True)
    values = [vector.value for vector in bare]
    factor = _speed_factor(bare[0].unit, bare[1].unit) if moving else 0.0
    for matrix in matrices:
        turned = [_times(matrix.real, vector) for vector in values]
        if moving:
            turned[1] += _times(matrix.imag, values[0]) * (factor / dual.STEP)
        values = turned

    masks = masks + [each.any(axis=0) for each in vector_masks if each is not None]
    results = [
        with_masks(value << vector.unit, masks)
        for value, vector in zip(values, bare, strict=True)
    ]
    return CartesianRepresentation(
        results[0],
        copy=False,
        differentials=CartesianDifferential(results[1], copy=False) if moving else None,
    )
