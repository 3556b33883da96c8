"""Reducing the rows that share an epoch to one."""

import numpy as np

from ..._eop.utc import calendar_date
from ..._support.constants import Array
from ..parsed import Provenance, first_row

_SAME_EPOCH = 1e-8  # days


def _is_new(mjd: Array) -> Array:
    """True for each row whose epoch differs from that of the row before."""
    return np.diff(mjd, prepend=-np.inf) > _SAME_EPOCH


def _repeats_previous(columns: dict[str, Array]) -> Array:
    """True for each row that equals the row before in every column."""
    same = ~_is_new(columns["mjd"])
    rows = np.flatnonzero(same)
    for role in columns.keys() - {"mjd"}:
        this, previous = columns[role][rows], columns[role][rows - 1]
        same[rows] &= (this == previous) | (np.isnan(this) & np.isnan(previous))
    return same


def without_repeats(
    columns: dict[str, Array], provenance: Provenance
) -> dict[str, Array]:
    """A row given twice counts once; two different rows for an epoch are an error."""
    mjd = columns["mjd"]
    new = _is_new(mjd)
    if new.all():
        return columns
    if (row := first_row(~new & ~_repeats_previous(columns))) is not None:
        raise provenance.error(
            f"{calendar_date(mjd[row])} (MJD {mjd[row]:.10g}) is given twice, and its "
            f"values conflict with those of {provenance.place(row - 1)}",
            "Remove one of the two",
            row,
        )
    return {role: values[new] for role, values in columns.items()}


def merged_by_weight(columns: dict[str, Array]) -> dict[str, Array]:
    """Average the estimates that share an epoch, each weighted by 1/σ²."""
    order = np.argsort(columns["mjd"], kind="stable")
    order = order[~_repeats_previous({r: each[order] for r, each in columns.items()})]
    columns = {role: values[order] for role, values in columns.items()}
    new = _is_new(columns["mjd"])
    epoch = np.cumsum(new) - 1
    merged = {role: values[new] for role, values in columns.items()}
    shared = np.bincount(epoch) > 1
    for role, values in columns.items():
        if (error_role := f"{role.removesuffix('_utc')}_error") not in columns:
            continue
        errors = columns[error_role]
        # An estimate without an error counts only where there is no other.
        weights = np.isfinite(values) / np.nan_to_num(errors, nan=1).clip(1e-15, 1) ** 2
        total = np.bincount(epoch, weights)
        total = np.where(total > 0, total, np.nan)
        mean = np.bincount(epoch, weights * np.nan_to_num(values)) / total
        merged[role][shared] = mean[shared]
        merged[error_role][shared] = total[shared] ** -0.5
    return merged
