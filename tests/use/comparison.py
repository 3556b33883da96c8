"""Compare what a program gave in plain astropy with what it gave inside `use`."""

import warnings
from typing import NamedTuple

import astropy.coordinates as co
import astropy.units as u
import numpy as np
from astropy.time import Time

# The bounds of docs/accuracy.rst.
ANGLE = (0.1 * u.uas).to_value(u.rad)
# pyerfa's Earth is rounded to 9 mm in 2024, and astropy rounds again at the barycentre.
PLACE = 10 * u.mm
# astropy's velocity is a difference of positions half a second to either side.
HALF_STEP = 0.5 * u.s


class Difference(NamedTuple):
    aspect: str  # exception, class, unit, shape, dtype, mask, value or velocity
    detail: str
    size: float = np.inf  # of a value or a velocity, as a multiple of its bound


def outcome(program):
    """The program's result, or the exception that it raised."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return program()
        except Exception as error:
            return error


def _bare(values):
    return getattr(values, "unmasked", values)


def _mask(values):
    return np.broadcast_to(getattr(values, "mask", False), np.shape(values))


def _form(plain, ours):
    """The differences of two arrays in all but their numbers."""
    for aspect, of in (
        ("class", lambda each: type(_bare(each))),
        ("unit", lambda each: getattr(each, "unit", None)),
        ("shape", np.shape),
        ("dtype", lambda each: each.dtype.newbyteorder("=")),
        ("class", lambda each: getattr(each, "wrap_angle", None)),
    ):
        if of(plain) != of(ours):
            yield Difference(aspect, f"{of(plain)} became {of(ours)}")
    if plain.shape == ours.shape and (_mask(plain) != _mask(ours)).any():
        yield Difference("mask", f"{_mask(plain).sum()} became {_mask(ours).sum()}")


def _numbers(aspect, error, bound, compared):
    ratio = u.Quantity(_bare(error) / _bare(bound)).to_value(u.one)
    ratio = np.where(compared, ratio, 0)
    if not (size := ratio.max(initial=0)) <= 1:
        yield Difference(aspect, f"{size:.3g} times the bound", size)


def _vectors(aspect, plain, ours, bound):
    """Of two arrays with x, y and z on the first axis."""
    if plain.shape != ours.shape or not plain.unit.is_equivalent(ours.unit):
        return
    compared = ~(_mask(plain) | _mask(ours) | _both_nan(plain, ours)).any(axis=0)
    error = _bare(plain).astype(float) - _bare(ours).astype(float)
    yield from _numbers(aspect, np.linalg.norm(error, axis=0), bound, compared)


def _both_nan(plain, ours):
    return np.isnan(_bare(plain)) & np.isnan(_bare(ours))


def _components(plain, ours):
    if type(plain) is not type(ours):
        yield Difference(
            "class", f"{type(plain).__name__} became {type(ours).__name__}"
        )
        return
    for name in plain.components:
        yield from _form(getattr(plain, name), getattr(ours, name))


def _representations(plain, ours):
    yield from _components(plain, ours)
    places = [each.to_cartesian().xyz for each in (plain, ours)]
    bound = np.linalg.norm(_bare(places[0]).astype(float), axis=0) * ANGLE
    if bound.unit.is_equivalent(u.m):
        bound = bound + PLACE
    yield from _vectors("value", *places, bound)
    if plain.differentials.keys() != ours.differentials.keys():
        yield Difference("class", "a velocity came or went")
    elif plain.differentials:
        yield from _components(plain.differentials["s"], ours.differentials["s"])
        speeds = [
            each.differentials["s"].to_cartesian(each.without_differentials()).xyz
            if type(each) is not co.CartesianRepresentation
            else each.differentials["s"].d_xyz
            for each in (plain, ours)
        ]
        yield from _vectors("velocity", *speeds, bound / HALF_STEP)


def differences(plain, ours):
    """Each way in which two outcomes differ."""
    if isinstance(plain, Exception) or isinstance(ours, Exception):
        if type(plain) is not type(ours):
            texts = [
                repr(each)[:120] if isinstance(each, Exception) else "a result"
                for each in (plain, ours)
            ]
            yield Difference("exception", " became ".join(texts))
    elif isinstance(plain, tuple):
        for pair in zip(plain, ours, strict=True):
            yield from differences(*pair)
    elif isinstance(plain, co.BaseRepresentation):
        yield from _representations(plain, ours)
    elif isinstance(plain, np.ndarray):
        yield from _form(plain, ours)
        error, bound = abs(plain - ours), ANGLE / 7.3e-5
        if isinstance(plain, co.Angle):
            error, bound = 2 * np.sin(error / 2), ANGLE
        absent = _mask(plain) | _mask(ours) | _both_nan(plain, ours)
        yield from _numbers("value", abs(error), bound, ~absent)
    elif type(plain) is not type(ours) or plain.shape != ours.shape:
        yield Difference(
            "class", f"{type(plain)} became {type(ours)}, or changed shape"
        )
    elif isinstance(plain, Time):
        seconds = ((plain.jd1 - ours.jd1) + (plain.jd2 - ours.jd2)) * 86_400
        yield from _numbers("value", abs(seconds), ANGLE / 7.3e-5, ~plain.mask)
        if (plain.scale, plain.format) != (ours.scale, ours.format):
            yield Difference("class", "another scale or format")
        if (plain.mask != ours.mask).any():
            yield Difference("mask", "of a time")
    else:
        if plain.representation_type is not ours.representation_type:
            yield Difference("class", "another representation_type")
        yield from _representations(plain.data, ours.data)
