"""From an astropy `Time` to plain epochs, and from plain results back to its shape."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.time import Time
from astropy.utils.masked import Masked

from .._constants import DAY, J2000, MJD_ZERO, TT_MINUS_TAI, Array
from .._eop.astropy_table import is_astropys_lookup
from .._eop.utc import utc_history
from .._extremes import extremes
from .._orientation.epochs import Epochs

_OWN_SCALES = ("utc", "tai", "tt", "ut1")
_J2000 = MJD_ZERO + J2000
# Beyond this many days from J2000 the polynomials of precession are meaningless.
_REACH = 4e6


def split_mask(values: Any) -> tuple[Any, Array | None]:
    """The bare values, and their mask if they have one."""
    if isinstance(values, Masked):
        return values.unmasked, values.mask
    if isinstance(values, np.ma.MaskedArray):
        return values.data, np.ma.getmaskarray(values)
    return values, None


def unbroadcast(*arrays: Array) -> list[Array]:
    """Arrays of one shape, cut to length 1 on the axes along which all repeat."""
    if arrays[0].size < 2:
        return list(arrays)
    strides = zip(*(array.strides for array in arrays), strict=True)
    cut = tuple(slice(None) if any(each) else slice(1) for each in strides)
    return [array[cut] for array in arrays]


def check_time(time: Any, name: str = "time") -> None:
    if not isinstance(time, Time):
        remedy = "give one" if time is None else "wrap it as Time(...)"
        raise TypeError(
            f"{name} must be an astropy Time, not {type(time).__name__}; {remedy}"
        )
    if time.scale == "local":
        raise ValueError(
            f"{name} has the scale 'local', which is not tied to the Earth's rotation; "
            "give it in UTC, TT or another physical scale"
        )


def _stored_ut1_utc(time: Time) -> Any:
    """The ``delta_ut1_utc`` that the object holds, if any.

    The public attribute would look the value up, perhaps over the network, and cache
    it. This is the key under which astropy writes it to pickles and files.
    """
    return vars(time).get("_delta_ut1_utc")


class Timeline:
    """A `Time` without its masked and its repeated (broadcast) elements."""

    def __init__(self, time: Time, name: str = "time") -> None:
        check_time(time, name)
        self.shape: tuple[int, ...] = time.shape
        stored = _stored_ut1_utc(time)
        if time.scale not in _OWN_SCALES:
            time = time.tt
        self._mask = np.array(time.mask) if time.masked else None
        if not self.shape and stored is None and self._mask is None:
            # The commonest call, spared the handling of arrays.
            self._core_shape: tuple[int, ...] = ()
            self.epochs = Epochs(time.scale, np.array([time.jd1]), np.array([time.jd2]))
            _check_reach(self.epochs.jd1, name)
            return

        columns = [np.asarray(split_mask(part)[0]) for part in (time.jd1, time.jd2)]
        if stored is not None:
            stored = np.asarray(split_mask(stored)[0], dtype=float)
            stored = stored.reshape(()) if stored.size == 1 else stored
            columns.append(np.broadcast_to(stored, self.shape))
        if self._mask is None:
            columns = unbroadcast(*columns)
            self._core_shape = columns[0].shape
            columns = [column.reshape(-1) for column in columns]
        else:
            columns = [column[~self._mask] for column in columns]

        _check_reach(columns[0], name)
        self.epochs = Epochs(time.scale, *columns)
        if stored is not None and _was_cached(self.epochs):
            self.epochs = Epochs(time.scale, *columns[:2])

    def compact(self, values: Array) -> Array:
        """Results by epoch, in a shape that broadcasts to the time's; 0 where masked."""
        if self._mask is None:
            return values.reshape(self._core_shape + values.shape[1:])
        filled = np.zeros(self.shape + values.shape[1:], dtype=values.dtype)
        filled[~self._mask] = values
        return filled

    def shaped(self, values: Array) -> Array:
        """Results by epoch, in the time's own shape."""
        compact, shape = self.compact(values), self.shape + values.shape[1:]
        return (
            compact
            if compact.shape == shape
            else np.broadcast_to(compact, shape).copy()
        )

    def masked(self, result: Any, trailing: int = 0) -> Any:
        """The result with the time's mask, if it has one."""
        if self._mask is None:
            return result
        mask = self._mask.reshape(self.shape + (1,) * trailing)
        return Masked(result, mask=np.broadcast_to(mask, result.shape).copy())

    def quantity(self, values: Array, unit: u.UnitBase, kind: type = u.Quantity) -> Any:
        return self.masked(kind(self.shaped(values), unit, copy=False))


def _check_reach(jd1: Array, name: str) -> None:
    earliest, latest = extremes(jd1) if jd1.size else (_J2000, _J2000)
    if not (earliest > _J2000 - _REACH and latest < _J2000 + _REACH):
        raise ValueError(
            f"{name} is NaN or more than 10,000 years away, where no precession model "
            "here holds; mask such entries, or check whether a JD and an MJD were mixed up"
        )


def _was_cached(epochs: Epochs) -> bool:
    """Whether the stored UT1 − UTC is what astropy looks up, and so not the user's."""
    assert epochs.ut1_utc is not None
    date = (epochs.jd1 - MJD_ZERO) + epochs.jd2
    if epochs.scale == "ut1":
        date -= epochs.ut1_utc / DAY
    elif epochs.scale != "utc":
        date = utc_history().to_utc(date - (epochs.scale == "tt") * TT_MINUS_TAI / DAY)
    # A sample first, so that a user's own values cost little to recognise.
    return all(
        is_astropys_lookup(date[part], epochs.ut1_utc[part])
        for part in (slice(16), slice(None))
    )
