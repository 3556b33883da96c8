"""The observed rows of an `EOP`, and weighted least squares on its pole offsets."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from astropy.time import Time
from astropy.utils.iers import IERS_B_FILE

from .._eop.records import Records
from .._eop.sources import offsets_source
from .._eop.table import EOPTable
from .._interface.defaults import resolve_eop
from .._interface.eop import EOP
from .._interface.flat_time import FlatTime
from .._models.model import Model
from .._orientation.blocks import EpochBlock, evaluate
from .._orientation.earth_orientation import EarthOrientation
from .._support.constants import CENTURY, DAY, TT_MINUS_TAI, Array, centuries
from .._support.impl import impl
from ._epochs import single_epoch, time_of

# 2 minutes, in centuries. With it, an interval that starts or stops at midnight includes
# that day's row in any time scale.
_SLACK = 120 / DAY / CENTURY
_FEWEST_ROWS = 8


def installed_c04() -> EOP:
    """The IERS series that astropy ships, whichever table is active."""
    return EOP.read(IERS_B_FILE, ocean_tides=False, libration=False)


def eop_records(
    eop: str | EOP | None, wanted: Literal["pole offsets", "polar motion", "UT1"]
) -> tuple[Records, Array]:
    """The rows of the table from which an EOP takes a quantity, and t for each row."""
    config = impl(resolve_eop(eop))
    data = (
        offsets_source(*config)[0] if wanted == "pole offsets" else config.source
    ).load()
    if not isinstance(data, EOPTable):
        raise ValueError(
            f"eop is constant or a model, and has no observed {wanted}; use 'iers2010', "
            "or a series from EOP.read"
        )
    tai = data.history.to_tai(data.records.mjd)
    return data.records, centuries(tai, TT_MINUS_TAI / DAY)


class Solution(NamedTuple):
    """The result of a least-squares fit to pole offsets."""

    values: Array
    errors: Array
    residuals: Array  # (2, epochs)
    chi2: float  # reduced; NaN without weights


def _applied_offsets(model: Model, block: EpochBlock) -> tuple[Array | float, ...]:
    return EarthOrientation(block, model, model.native_route).observed_pole_offsets


@dataclass(frozen=True, eq=False)
class ObservedOffsets:
    """The dates on which an EOP has observed dX and dY, and their standard errors."""

    eop: EOP
    t: Array
    errors: Array | None  # (2, epochs)

    def from_pole_of(self, model: Model) -> Array:
        """dX and dY, as the transformations add them to this model's pole."""
        # Linear interpolation returns each row as it is, and needs no rows beyond the ends.
        eop = self.eop.replace(
            pole_offsets=True, interpolation="linear", outside="ignore"
        )
        return evaluate(
            impl(eop).context(FlatTime(time_of(self.t)).epochs),
            partial(_applied_offsets, model),
            (2,),
        ).T

    def solve(self, partials: Array, values: Array) -> Solution:
        """Fit dX and dY by least squares, weighted as in Capitaine et al. 2005, §2.5.

        ``partials`` has the shape (unknowns, 2, epochs).
        """
        errors = np.ones_like(values) if self.errors is None else self.errors
        design = (partials / errors).reshape(len(partials), -1)
        normal = design @ design.T
        scale = np.sqrt(np.outer(normal.diagonal(), normal.diagonal()))
        freedom = values.size - len(partials)
        if freedom < 1 or not scale.all() or np.linalg.cond(normal / scale) > 1e10:
            raise ValueError(
                f"the {self.t.size} pole offsets of eop do not determine the fit; widen "
                "start and stop, or take fewer nodes or terms"
            )
        covariance = np.linalg.inv(normal / scale) / scale
        solution = covariance @ (design @ (values / errors).ravel())
        residuals = values - np.tensordot(solution, partials, 1)
        chi2 = float(((residuals / errors) ** 2).sum() / freedom)
        formal = np.sqrt(covariance.diagonal())
        if self.errors is None:
            return Solution(solution, formal * np.sqrt(chi2), residuals, np.nan)
        return Solution(solution, formal, residuals, chi2)

    def weighted_rms(self, residuals: Array) -> Array:
        weights = None if self.errors is None else self.errors**-2.0
        return np.sqrt(np.average(residuals**2, axis=1, weights=weights))


def interval(start: Time | None, stop: Time | None) -> tuple[float, float]:
    """Check the ends of an interval, and return t for each; infinite if it is None."""
    first = -np.inf if start is None else single_epoch(start, "start")
    last = np.inf if stop is None else single_epoch(stop, "stop")
    if first >= last:
        raise ValueError("start must be before stop; swap them")
    return first, last


def observed_offsets(
    eop: str | EOP | None, first: float, last: float
) -> ObservedOffsets:
    """The offsets between two values of t, without predictions and placeholders."""
    eop = resolve_eop(eop)
    records, t = eop_records(eop, "pole offsets")
    values = np.array([records.dx, records.dy])
    errors = np.array([records.dx_error, records.dy_error])
    # C04 holds zeros before 1984.
    used = np.isfinite(values).all(axis=0) & values.any(axis=0)
    used &= ~records.offsets_predicted & (t > first - _SLACK) & (t < last + _SLACK)
    weighted = used & (errors > 0).all(axis=0)
    if weighted.any():
        used = weighted
    if used.sum() < _FEWEST_ROWS:
        raise ValueError(
            f"eop has {used.sum()} observed pole offsets in the interval, too few to fit; "
            "widen start and stop, or use a series that gives dX and dY"
        )
    return ObservedOffsets(eop, t[used], errors[:, used] if weighted.any() else None)
