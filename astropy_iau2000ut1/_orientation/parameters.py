"""The Earth orientation parameters at a block of instants, as `EOP.at` reports them."""

from typing import Any

import numpy as np

from .._constants import Array
from .._eop.sources import Constant
from .._eop.track import SLACK
from .._models.catalogue import get_model
from .._series import dual
from .earth import Earth
from .instants import Instants

STATUSES = ("observed", "predicted", "extrapolated")


def _status(instants: Instants) -> Any:
    data, date = instants.job.data, instants.date.real
    if isinstance(data, Constant):
        return 0
    uncovered = True if data.pole is None else data.pole.uncovered(date)
    return np.where(
        uncovered | data.ut1.uncovered(date), 2, date > data.last_observed + SLACK
    )


def _length_of_day(instants: Instants) -> Array:
    """The tabulated excess where there is one; else from the slope of UT1."""
    data = instants.job.data
    excess = -dual.rate(np.asarray(instants.smooth_ut1_minus_tai))
    if not isinstance(data, Constant):
        cubic = instants.job.options.interpolation == "cubic"
        tabulated = data.length_of_day(instants.date.real, cubic)
        excess = np.where(np.isnan(tabulated), excess, tabulated)
    return excess - dual.rate(instants.subdaily_ut1)


def _offsets(instants: Instants) -> Any:
    data, options = instants.job.data, instants.job.options
    if not (options.pole_offsets and data.has_offsets):
        return 0.0, 0.0
    if not isinstance(data, Constant):
        return instants.tabulated_offsets
    if not (data.dpsi or data.deps):
        return data.dx, data.dy
    model = options.offsets_model or get_model("IAU1980")
    return Earth(instants, model, "equinox").observed_pole_offsets


def parameters(instants: Instants) -> tuple[Any, ...]:
    """UT1 − UTC, xp, yp, dX, dY, LOD and the index of the status. Needs rates."""
    return (
        instants.ut1_minus_utc,
        *instants.polar_motion,
        *_offsets(instants),
        _length_of_day(instants),
        _status(instants),
    )
