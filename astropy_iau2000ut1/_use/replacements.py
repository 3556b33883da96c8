"""The list of everything that `use` replaces."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import signature
from itertools import product
from typing import Any

import erfa
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    EarthLocation,
    HADec,
)
from astropy.coordinates.erfa_astrom import erfa_astrom
from astropy.time import Time
from astropy.utils.iers import earth_orientation_table

from .._interface.flat_time import NotServed
from . import methods, provider, pyerfa, table
from .inputs import warn_if_model_is_lost
from .slots import EdgeSlot, NameSlot
from .state import OPEN, PATCHING_ERFA, Request

Function = Callable[..., Any]


def _method(ours: Function, original: Function) -> Function | None:
    """A method that calls ``ours``, and astropy's for a call that it does not serve."""
    if list(signature(original).parameters) != list(signature(ours).parameters):
        return None  # This astropy has an argument that the package does not know.

    @wraps(original)
    def method(*args: Any, **kwargs: Any) -> Any:
        if OPEN:
            try:
                return ours(*args, **kwargs)
            except NotServed as error:
                reason = error
            # Only a call that astropy accepts is worth a warning.
            result = original(*args, **kwargs)
            warn_if_model_is_lost(reason)
            return result
        return original(*args, **kwargs)

    return method


def _erfa_function(
    wrap: Callable[[Function], Function], blocks: list[Request], original: Function
) -> Function:
    """A function that is ``wrap(original)`` while one of ``blocks`` is open."""
    ours = wrap(original)

    @wraps(original)
    def function(*args: Any, **kwargs: Any) -> Any:
        return (ours if blocks else original)(*args, **kwargs)

    function.__module__ = "erfa"  # where pickle will find it
    return function


# Each public name, with the function that makes its replacement from the original.
NAMES: dict[tuple[Any, str], Callable[[Any], Any]] = {
    (Time, "sidereal_time"): partial(_method, methods.sidereal_time),
    (Time, "earth_rotation_angle"): partial(_method, methods.earth_rotation_angle),
    (Time, "delta_ut1_utc"): table.delta_ut1_utc_property,
    (EarthLocation, "get_gcrs_posvel"): partial(_method, methods.get_gcrs_posvel),
    (erfa, "ut1utc"): partial(_erfa_function, table.exact_ut1utc, OPEN),
}
# Likewise for names that their classes inherit. The science states keep their values.
INHERITED_NAMES: dict[tuple[Any, str], Callable[[Any], Any]] = {
    (Time, "__getattr__"): table.scale_getter,
    (earth_orientation_table, "get"): table.table_getter,
    (earth_orientation_table, "set"): table.table_setter,
    (erfa_astrom, "get"): provider.provider_getter,
}

_LINKS = (
    *product((ICRS,), (GCRS, CIRS)),
    *product((ICRS, CIRS, ITRS), (AltAz, HADec)),
    *product((GCRS, ITRS), (CIRS, TETE)),
    (TEME, ITRS),
)
# astropy's edges from a frame to itself hold on to the others, so they are replaced too.
EDGES = (
    *_LINKS,
    *((target, source) for source, target in _LINKS),
    *((frame, frame) for frame in (GCRS, CIRS, TETE, ITRS, TEME, AltAz, HADec)),
)

# With ``patch_erfa`` alone.
ERFA_FUNCTIONS = pyerfa.FUNCTIONS

ASTROPY_SLOTS = (
    *(
        NameSlot(owner, name, wrap)
        for (owner, name), wrap in (NAMES | INHERITED_NAMES).items()
    ),
    *(EdgeSlot(source, target) for source, target in EDGES),
)
ERFA_SLOTS = tuple(
    NameSlot(erfa, name, partial(_erfa_function, wrap, PATCHING_ERFA))
    for name, wrap in ERFA_FUNCTIONS.items()
)
