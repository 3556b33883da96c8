"""Several files, or the tables of one, as one series.

UT1, the pole, the offsets and the length of day are each taken from the best part that
has them: observed beats predicted, and then the later part wins.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._eop.records import Records
from ..._eop.utc import calendar_date
from ..._orientation.offsets import IERS_REFERENCE
from ..._support.constants import DAY, Array
from ..columns.export import as_exported
from ..parsed import Provenance
from .offsets import pole_of
from .ut1 import first_false_step

# Each group's columns, of which the first tells where it is given; and its flag.
_GROUPS = (
    (("ut1_utc", "ut1_error"), "predicted"),
    (("xp", "yp", "xp_error", "yp_error"), "predicted"),
    (("dx", "dy", "dx_error", "dy_error"), "offsets_predicted"),
    (("lod",), "predicted"),
)
_SAME_EPOCH = 75 / DAY  # midnight is one epoch, whether of UTC, TAI or TT
_ONE_ROW = 1e-8  # days: epochs closer than this are the same but for rounding
_CLOSE_ROWS = 3.0  # days: between better rows so close, a prediction adds only noise


def joined(parts: Sequence[Records]) -> Records:
    records = parts[0] if len(parts) == 1 else _merged(parts)
    _check_length(records)
    # A row with neither UT1 nor the pole is as much a prediction as the one before it.
    tells = np.isfinite(records.ut1_utc) | np.isfinite(records.xp)
    latest = np.maximum.accumulate(np.where(tells, np.arange(len(tells)), -1))
    return replace(records, predicted=records.predicted[latest] & (latest >= 0))


def _check_length(records: Records) -> None:
    needed = {"UT1": records.ut1_utc}
    if not records.from_vlbi:  # the VLBI Intensives measure UT1 alone
        needed["polar motion"] = records.xp + records.yp
    for name, values in needed.items():
        if (count := np.isfinite(values).sum()) < 2:
            raise Provenance(records.label).error(
                f"{name} is given at {'only one' if count else 'no'} epoch",
                "Give at least two, if need be in several files; in Python, EOP.constant "
                "takes one set of values",
            )


def _merged(parts: Sequence[Records]) -> Records:
    parts, model, converted = _on_one_model(parts)

    def stacked(role: str) -> Array:
        return np.concatenate([getattr(part, role) for part in parts])

    epochs = stacked("mjd")
    source = np.repeat(np.arange(len(parts)), [len(part.mjd) for part in parts])
    spacings = [np.median(np.diff(part.mjd)) for part in parts if len(part.mjd) > 1]
    tolerance = min([_SAME_EPOCH, *(spacing / 4 for spacing in spacings)])
    winners = [
        _best_rows(epochs, source, stacked(roles[0]), stacked(flag), tolerance)
        for roles, flag in _GROUPS
    ]
    mjd = np.unique(epochs[np.concatenate(winners)])
    mjd = mjd[np.diff(mjd, prepend=-np.inf) > _ONE_ROW]

    columns: dict[str, Any] = {flag: np.zeros(len(mjd), bool) for _, flag in _GROUPS}
    for (roles, flag), rows in zip(_GROUPS, winners, strict=True):
        places = mjd.searchsorted(epochs[rows], side="right") - 1
        for role in roles:
            columns[role] = np.full(len(mjd), np.nan)
            columns[role][places] = stacked(role)[rows]
        if roles != ("lod",):
            columns[flag][places] |= stacked(flag)[rows]
    ut1_rows = winners[0]
    labels = [part.label for part in parts]
    _check_joints(
        epochs[ut1_rows], stacked("ut1_utc")[ut1_rows], source[ut1_rows], labels
    )
    return Records(
        label=_label(labels),
        mjd=mjd,
        offsets_model=model,
        converted_offsets=converted,
        from_vlbi=any(part.from_vlbi for part in parts),
        **columns,
    )


def _best_rows(
    epochs: Array, source: Array, values: Array, predicted: Array, tolerance: float
) -> Array:
    """The indices of the rows that no better one displaces, in order of epoch."""
    rank = np.where(
        np.isfinite(values), source + ~predicted * (source.max(initial=0) + 1), -1
    )
    kept = np.empty(0, np.intp)
    for level in np.unique(rank[rank >= 0])[::-1]:
        rows = np.flatnonzero(rank == level)
        better = np.concatenate([[-np.inf], epochs[kept], [np.inf]])
        following = better.searchsorted(epochs[rows])
        before, after = (
            epochs[rows] - better[following - 1],
            better[following] - epochs[rows],
        )
        displaced = np.minimum(before, after) <= tolerance
        displaced |= predicted[rows] & (before + after <= _CLOSE_ROWS)
        kept = np.insert(kept, following[~displaced] - 1, rows[~displaced])
    return kept


def _on_one_model(parts: Sequence[Records]) -> tuple[list[Records], str | None, bool]:
    """The parts with their offsets from one model; that model; and if all were converted.

    It is the last that a part names. Parts that name none are taken to share it.
    """
    with_offsets = [part for part in parts if np.isfinite(part.dx).any()]
    converted = bool(with_offsets) and all(p.converted_offsets for p in with_offsets)
    named = [p.offsets_model for p in with_offsets if not p.converted_offsets]
    model = next(filter(None, reversed(named)), None)

    def moved(part: Records) -> Records:
        own = IERS_REFERENCE if part.converted_offsets else part.offsets_model
        if not model or own in (None, model):
            return part
        dx, dy = [part.dx, part.dy] + (
            pole_of(own, part.mjd) - pole_of(model, part.mjd)
        )
        return replace(part, dx=as_exported("dx", dx), dy=as_exported("dy", dy))

    return [moved(part) for part in parts], model, converted


def _check_joints(mjd: Array, ut1_utc: Array, source: Array, labels: list[str]) -> None:
    if (row := first_false_step(mjd, ut1_utc)) is not None:
        raise Provenance(labels[source[row + 1]]).error(
            f"UT1-UTC is {ut1_utc[row + 1]:.4f} s on {calendar_date(mjd[row + 1])}, after "
            f"{ut1_utc[row]:.4f} s on {calendar_date(mjd[row])} in {labels[source[row]]}, "
            "which does not fit the known leap seconds",
            "Leave out the predictions that were made before a leap second was announced",
        )


def _label(labels: list[str]) -> str:
    *others, last = dict.fromkeys(labels)
    if len(others) > 2:
        return f"{others[0]} and {len(others)} other files"
    return f"{', '.join(others)} and {last}" if others else last
