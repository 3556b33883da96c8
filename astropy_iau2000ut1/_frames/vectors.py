"""Rotation matrices, with their rates, applied to a frame's data."""

from functools import reduce
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianDifferential, CartesianRepresentation
from astropy.time import Time
from astropy.utils.masked import Masked

from .._constants import Array
from .._interface.times import split_mask
from .._series import dual


def _times(matrix: Array, vector: Array) -> Array:
    return np.einsum("...ij,j...->i...", matrix, vector)


def _speed_factor(position: u.UnitBase, velocity: u.UnitBase) -> float:
    try:
        return (position / u.day).to(velocity, equivalencies=u.dimensionless_angles())
    except u.UnitsError:
        raise u.UnitConversionError(
            "a radial velocity cannot be transformed without a distance; give the "
            "distance, or drop the velocity"
        ) from None


def rotate(frame: Any, matrices: list[Array], times: list[Time]) -> Any:
    """The frame's data after each matrix in turn, masked where it or a time is."""
    if not matrices:
        return frame.data
    moving = bool(frame.data.differentials)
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

    results = [value << vector.unit for value, vector in zip(values, bare, strict=True)]
    masks = [mask.any(axis=0) for mask in vector_masks if mask is not None]
    if masks := masks + [time.mask for time in times if time.masked]:
        mask = np.broadcast_to(reduce(np.logical_or, masks), values[0].shape)
        results = [Masked(each, mask=mask.copy()) for each in results]
    return CartesianRepresentation(
        results[0],
        copy=False,
        differentials=CartesianDifferential(results[1], copy=False) if moving else None,
    )
