"""pyerfa's slow series, served from cached pieces where a call's dates are dense.

Anything but plain numbers in range goes to the original, so its warnings, its errors
and its handling of units and masks stay what they are.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from inspect import signature
from typing import Any

import erfa
import numpy as np
from erfa import ufunc

from .._ephemeris import series
from .._ephemeris.series import Series
from .._interface.times import Timeline
from .._support.constants import CENTURY, J2000, MJD_ZERO, Array

# pyerfa warns of dates more than so many centuries from J2000. The pieces of the series
# that never warn are checked as far as the longest span.
_EARTH_SPAN, _SPAN = 1, 10
# A series of a microsecond or two needs this many dates to repay the setting up.
_FEWEST_IF_CHEAP = 200


class _Unserved(Exception):
    """The call is one for the original."""


def _numbers(*arguments: Any) -> list[Array]:
    if not all(
        isinstance(each, float | int)
        or (type(each) is np.ndarray and each.dtype.kind in "fi")
        for each in arguments
    ):
        raise _Unserved
    arrays = [np.asarray(each) for each in arguments]
    try:
        np.broadcast(*arrays)
    except ValueError:
        raise _Unserved from None
    return arrays


def _values(
    of: Series, jd1: Any, jd2: Any, centuries: int = _SPAN, fewest: int = 24
) -> Array:
    """The outputs on the last axis."""
    jd1, jd2 = _numbers(jd1, jd2)
    if np.broadcast(jd1, jd2).size < fewest:
        raise _Unserved
    if not np.abs((jd1 - (MJD_ZERO + J2000)) + jd2).max() < centuries * CENTURY:
        raise _Unserved
    timeline = Timeline.of_dates("tdb", jd1, jd2)
    tabulated = of.prepared(timeline.epochs)
    if not tabulated.cells.size:
        raise _Unserved
    return timeline.shaped(series.sampled(tabulated, timeline.epochs).T)


def _pv(columns: Array) -> Array:
    return np.ascontiguousarray(columns).view(erfa.dt_pv)[..., 0]


def _epv00(date1: Any, date2: Any) -> tuple[Array, Array]:
    columns = _values(series.EARTH, date1, date2, _EARTH_SPAN)
    return _pv(columns[..., :6]), _pv(columns[..., 6:])


def _moon98(date1: Any, date2: Any) -> Array:
    return _pv(_values(series.MOON, date1, date2, fewest=_FEWEST_IF_CHEAP))


def _plan94(date1: Any, date2: Any, number: Any) -> Array:
    if not isinstance(number, int | np.integer) or not 1 <= number <= 8:
        raise _Unserved
    return _pv(
        _values(series.planet(int(number)), date1, date2, fewest=_FEWEST_IF_CHEAP)
    )


def _dtdb(date1: Any, date2: Any, *site: Any) -> Array:
    ut, longitude, u, v = _numbers(date1, date2, *site)[2:]
    if u.any() or v.any():
        terms = np.moveaxis(_values(series.TDB_AT_SITES, date1, date2), -1, 0)
        return series.tdb_at_site(terms, ut, longitude, u, v)
    return _values(series.TDB_AT_CENTRE, date1, date2)[..., 0] + 0 * (
        ut + longitude + u + v
    )


def _angles(of: Series, date1: Any, date2: Any) -> Any:
    columns = np.ascontiguousarray(np.moveaxis(_values(of, date1, date2), -1, 0))
    return tuple(columns) if len(columns) > 1 else columns[0]


def _matrix(of: Series, date1: Any, date2: Any) -> Array:
    columns = np.ascontiguousarray(_values(of, date1, date2))
    return columns.reshape(*columns.shape[:-1], 3, 3)


_ANGLES = {
    name: partial(_angles, series.angles(name, count))
    for name, count in {
        "nut06a": 2, "nut00a": 2, "xys06a": 3, "xys00a": 3, "xy06": 2,
        "eo06a": 1, "ee06a": 1, "ee00a": 1, "s06a": 1,
    }.items()
}  # fmt: skip
_MATRICES = {
    name: partial(_matrix, series.matrix(name))
    for name in ("pnm06a", "pnm00a", "c2i06a", "c2i00a")
}


def _gst06a(uta: Any, utb: Any, tta: Any, ttb: Any) -> Array:
    _numbers(uta, utb, tta, ttb)
    origins = _ANGLES["eo06a"](tta, ttb)
    return ufunc.anp(ufunc.era00(uta, utb) - origins)


def _c2t06a(tta: Any, ttb: Any, uta: Any, utb: Any, xp: Any, yp: Any) -> Array:
    _numbers(tta, ttb, uta, utb, xp, yp)
    celestial = _MATRICES["c2i06a"](tta, ttb)
    wobble = ufunc.pom00(xp, yp, ufunc.sp00(tta, ttb))
    return ufunc.c2tcio(celestial, ufunc.era00(uta, utb), wobble)


def _in_place_of(quick: Callable[..., Any], original: Callable[..., Any]) -> Any:
    form = signature(original)

    @wraps(original)
    def function(*args: Any, **kwargs: Any) -> Any:
        arguments = args
        if kwargs or len(args) != len(form.parameters):
            try:
                arguments = form.bind(*args, **kwargs).args
            except TypeError:
                arguments = ()
        # One date in plain numbers, the commonest call, is not held up.
        if any(type(each) is np.ndarray and each.size > 1 for each in arguments):
            with suppress(_Unserved):
                return quick(*arguments)
        return original(*args, **kwargs)

    return function


_QUICK: dict[str, Callable[..., Any]] = {
    "epv00": _epv00,
    "moon98": _moon98,
    "plan94": _plan94,
    "dtdb": _dtdb,
    "gst06a": _gst06a,
    "c2t06a": _c2t06a,
    **_ANGLES,
    **_MATRICES,
}
FUNCTIONS = {name: partial(_in_place_of, quick) for name, quick in _QUICK.items()}
