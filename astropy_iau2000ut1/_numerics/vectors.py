"""Arithmetic on vectors that are held as three components, which may carry rates."""

from typing import Any

import numpy as np

from .._support.constants import Array
from . import dual
from .rotations import Rows, dot

ZERO: Rows = (0.0, 0.0, 0.0)


def components(array: Array) -> Any:
    """Split the last axis into a tuple. A single vector gives floats, which are quicker."""
    if array.ndim == 1:
        return tuple(array.tolist())
    return tuple(array[..., index] for index in range(array.shape[-1]))


def scale(vector: Rows, factor: Any) -> Rows:
    return vector[0] * factor, vector[1] * factor, vector[2] * factor


def add(first: Rows, second: Rows) -> Rows:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def subtract(first: Rows, second: Rows) -> Rows:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


def normalize(vector: Rows) -> Rows:
    return scale(vector, dual.inverse_sqrt(dot(vector, vector)))


def select(condition: Any, first: Rows, second: Rows) -> Rows:
    """Take ``first`` where the condition holds, and ``second`` elsewhere."""
    x, y, z = (
        np.where(condition, *pair)[()] for pair in zip(first, second, strict=True)
    )
    return x, y, z
