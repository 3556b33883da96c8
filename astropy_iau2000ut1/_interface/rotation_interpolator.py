"""The implementation of `EarthRotation`: one result as a function of plain seconds."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._numerics.cache import STORE
from .._orientation.blocks import BlockFunction, evaluate
from .._orientation.context import EvaluationContext
from .._orientation.daily_fit import DailyFit
from .._orientation.short_calls import (
    MAX_SHORT_CALL,
    ShortCall,
    cache_owner,
    day_and_fraction,
)
from .._support.constants import DAY, MJD_ZERO, Array
from .._support.deferred_warnings import (
    CoverageGap,
    DeferredWarning,
    WarningCollector,
    emit,
    kind_of,
    one_warning,
)
from .flat_time import FlatTime

# Times as plain seconds since an epoch.
Seconds: TypeAlias = float | Sequence[float] | Array

_FARTHEST = 4e6 * DAY  # seconds
# An array that spreads over more days than this goes to the general code.
_MAX_DAYS = 2


class RotationInterpolator:
    """A function of epochs, evaluated at seconds of TAI since the context's one epoch.

    A loop is expected, so a `DailyFit` is made at the first call on each day. ``warned``
    records the warnings that were given, and is shared by one `EarthRotation`.
    """

    def __init__(
        self,
        context: EvaluationContext,
        key: Hashable,
        function: BlockFunction,
        shape: tuple[int, ...],
        warned: set[Hashable],
    ) -> None:
        self._context, self._function, self._shape = context, function, shape
        self._warned = warned
        self._day = context.epochs.jd1.item() - MJD_ZERO
        self._fraction = context.epochs.jd2.item()
        self._owner = cache_owner(context, ("loop", key))
        self._latest: tuple[int | None, DailyFit | None] = None, None

    def __call__(self, t: Seconds) -> Array:
        if type(t) is not float:
            if not isinstance(t, float | int):
                return self._at_array(as_seconds(t))
            t = float(t)
        if -_FARTHEST < t < _FARTHEST:
            days, rest = divmod(t, DAY)
            day, fraction = day_and_fraction(
                self._day + days, self._fraction + rest / DAY
            )
            latest, fit = self._latest
            if day != latest:
                fit = self._fit_for(day)
            if fit is not None and (values := fit.at_one(fraction)) is not None:
                if fit.warnings:
                    self._warn(fit.warnings)
                return values.reshape(self._shape)
        return self._at_array(np.asarray(t), from_fits=False)

    def _fit_for(self, day: int) -> DailyFit | None:
        """The day's fit, made if need be; None if the data may change at any time."""
        fit = None
        if self._owner is not None and (fit := STORE.get(self._owner, day)) is None:
            fit = DailyFit(self._context, day, self._function, self._shape)
            STORE.put(self._owner, day, fit)
        self._latest = day, fit
        return fit

    def _at_array(self, t: Array, from_fits: bool = True) -> Array:
        """Evaluate a short array from the daily fits, and any other by `evaluate`."""
        if (np.abs(t) >= _FARTHEST).any():
            raise ValueError(
                "t is more than 10,000 years from the epoch; give it in seconds since then"
            )
        days, rest = np.divmod(t, DAY)
        jd1, jd2 = self._day + MJD_ZERO + days, self._fraction + rest / DAY
        flat_time = FlatTime.of_dates("tai", jd1, jd2)
        epochs, values = flat_time.epochs, None
        if from_fits and 0 < len(epochs) <= MAX_SHORT_CALL and self._owner is not None:
            call = ShortCall.of(epochs)
            if len(call.days) <= _MAX_DAYS:
                fits: Any = [self._fit_for(day) for day in call.days]
                values = call.from_fits(fits)
                deferred = tuple(each for fit in fits for each in fit.warnings)
        if values is None:
            with WarningCollector() as collector:
                values = evaluate(self._context.at(epochs), self._function, self._shape)
            deferred = collector.all()
        self._warn(deferred)
        return flat_time.shaped(values.reshape(len(epochs), *self._shape))

    def _warn(self, deferred: tuple[DeferredWarning, ...]) -> None:
        """Give each kind of warning once, and again whenever its error has doubled."""
        new = [each for each in deferred if _kind_and_size(each) not in self._warned]
        if new:
            with one_warning():
                emit(new)
            self._warned.update(map(_kind_and_size, new))


def _kind_and_size(warning: Any) -> tuple[object, int]:
    """A warning's kind, and the power of two of its likely error."""
    size = (
        warning.error
        if isinstance(warning, CoverageGap)
        else warning.likely_error.value
    )
    return kind_of(warning), math.frexp(size)[1]


def as_seconds(t: Seconds) -> Array:
    return as_floats(t, "t", "seconds since the epoch, such as (time - epoch).sec")


def as_floats(values: object, name: str, wanted: str) -> Array:
    """Convert an argument to an array, refusing one with a unit or a mask."""
    if type(values) is np.ndarray and values.dtype.kind == "f":
        return values.astype(float, copy=False)
    if not hasattr(values, "unit") and not hasattr(values, "mask"):
        numbers = np.asarray(values)
        if numbers.dtype.kind in "fiu":
            return numbers.astype(float)
    raise TypeError(
        f"{name} must be plain numbers, not {type(values).__name__}; give {wanted}"
    )
