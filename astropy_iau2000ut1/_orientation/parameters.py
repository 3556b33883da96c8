"""The Earth orientation parameters at a block of instants, as `EOP.at` reports them."""

from typing import Any

import numpy as np

from .._eop import uncertainty
from .._eop.sources import Constant
from .._eop.table import Table
from .._models.catalogue import get_model
from .._numerics import dual
from .._support.constants import Array
from .earth import Earth
from .instants import Instants

STATUSES = ("observed", "predicted", "extrapolated", "constant")


def status(instants: Instants) -> Any:
    """An index into `STATUSES`."""
    data, date = instants.job.data, instants.moment.date.real
    if isinstance(data, Constant):
        return 3
    uncovered = True if data.pole is None else data.pole.uncovered(date)
    return np.where(
        uncovered | data.ut1.uncovered(date),
        2,
        data.rests_on(data.records.predicted, date),
    )


def _length_of_day(instants: Instants) -> Array:
    """The tabulated excess where there is one; else from the slope of UT1."""
    data = instants.job.data
    excess = -dual.rate(np.asarray(instants.smooth_ut1_minus_tai))
    if not isinstance(data, Constant):
        tabulated = data.length_of_day(instants.moment)
        excess = np.where(np.isnan(tabulated), excess, tabulated)
    return excess - dual.rate(instants.subdaily_ut1)


def offsets(instants: Instants) -> Any:
    """dX and dY."""
    job = instants.job
    if not (job.options.pole_offsets and (data := job.offsets[0]).has_offsets):
        return 0.0, 0.0
    if not isinstance(data, Constant):
        return instants.tabulated_offsets
    if not (data.dpsi or data.deps):
        return data.dx, data.dy
    model = job.options.offsets_model or get_model("IAU1980")
    return Earth(instants, model, "equinox").observed_pole_offsets


def uncertainties(instants: Instants) -> tuple[Any, ...]:
    """1σ of UT1, xp, yp, dX and dY."""
    job, date = instants.job, instants.moment.date
    offsets, offsets_options = job.offsets
    found: list[Any] = [np.nan] * 5
    if isinstance(job.data, Table):
        found[0] = uncertainty.of_ut1(job.data, date, job.options)
        found[1:3] = uncertainty.of_pole(job.data, date, job.options)
    if isinstance(offsets, Table):
        found[3:] = uncertainty.of_offsets(offsets, date, offsets_options)
    return tuple(found)


def parameters(instants: Instants) -> tuple[Any, ...]:
    """UT1 − UTC, xp, yp, dX, dY, LOD and the index of the status. Needs rates."""
    return (
        instants.ut1_minus_utc,
        *instants.polar_motion,
        *offsets(instants),
        _length_of_day(instants),
        status(instants),
    )
