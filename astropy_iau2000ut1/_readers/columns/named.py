"""Building a series from named columns, whether of a table, of text or of XML."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import astropy.units as u
import numpy as np

from ..._support.constants import DAY, Array
from ..._support.errors import EOPFormatError
from ..parsed import TIDE_FREE, ParsedSeries, Provenance
from .comments import (
    Comment,
    check_comment_count,
    check_kind_of_ut1,
    comment_warnings,
    stated_missing_values,
    stated_offsets_models,
)
from .epochs import CALENDAR, CLOCK_UNITS, gives_the_day
from .flags import (
    POSSIBLE_FLAG,
    PREDICTION_FLAGS,
    TABLE_FLAGS,
    UT1_OR_POLE_FLAGS,
    parse_flags,
    possible_flag_warning,
)
from .names import ERROR_ROLES, UT1_ROLES, Heading, is_tide_free, unused_eop_names
from .qualifiers import qualified_epochs
from .time_columns import QUALIFIERS
from .units import unit_factor

_Unit: TypeAlias = str | u.UnitBase | None

TEXT_ROLES = (
    "date",
    "offsets_model",
    POSSIBLE_FLAG,
    *PREDICTION_FLAGS,
    *TABLE_FLAGS,
    *QUALIFIERS,
)
_EPOCH_ROLES = ("mjd", "jd", "jd_rest", *CALENDAR)
_PAIRS = (("dx", "dy"), ("dpsi", "deps"))
_REVERSED = {"tai_ut1": "ut1_tai", "utc_ut1": "ut1_utc"}


def check_roles(
    headings: Mapping[str, Heading],
    names: Sequence[str],
    provenance: Provenance,
    has_times: bool = False,
) -> None:
    """Refuse a table that lacks the epoch, UT1, the pole, or half a pair of offsets."""
    present = {heading.role for heading in headings.values()}
    has_ut1 = not present.isdisjoint(UT1_ROLES)
    if not has_ut1 and any(map(is_tide_free, names)):
        raise provenance.error(*TIDE_FREE)
    needs = {
        "mjd": has_times or gives_the_day(present),
        "ut1_utc (or ut1_tai)": has_ut1,
        "xp": "xp" in present,
        "yp": "yp" in present,
    }
    for first, second in _PAIRS:
        needs[first] = first in present or second not in present
        needs[second] = second in present or first not in present
    if missing := [name for name, is_met in needs.items() if not is_met]:
        listed = ", ".join(name[:30] for name in names[:40]) or "none"
        remedy = "Rename the columns, or add those that are missing"
        if missing == ["xp", "yp"]:
            remedy = (
                "Polar motion is needed as well as UT1: add xp and yp from a finals or C04 "
                "file, or as zeros with a unit if an error of 0.6 arcsec is acceptable. If "
                "the table has them under other names, rename them"
            )
        raise provenance.error(
            f"there is no column for {', '.join(missing)}; the columns are {listed}",
            remedy,
        )


def series_from_columns(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    units: Mapping[str, _Unit],
    names: Sequence[str],
    provenance: Provenance,
    at_header: Provenance | None = None,
    times: tuple[Array, str] | None = None,
    comments: Sequence[Comment] = (),
) -> ParsedSeries:
    """Apply the units, flags and comments to the columns, and find the epochs.

    ``columns`` holds text for `TEXT_ROLES` and floats for the rest, and is modified.
    ``times`` are the MJDs and the scale of a `Time` column, if the table has one.
    """
    check_comment_count(comments, provenance)
    doubts = check_kind_of_ut1(
        comments, headings, any(map(is_tide_free, names)), provenance
    )
    _mask_missing_values(columns, headings, stated_missing_values(comments))
    unused = unused_eop_names(names, headings)
    unused += _apply_units(columns, headings, units, at_header or provenance)
    _check_pairs(columns, headings, provenance)
    headings = {
        key: heading._replace(unit=heading.unit or str(units.get(key) or ""))
        for key, heading in headings.items()
    }
    mjd, scale, unread = qualified_epochs(
        columns, headings, provenance, times, comments
    )
    for key, heading in headings.items():
        if heading.role in ("date", "jd", "jd_rest", *CALENDAR):
            del columns[key]
    doubts += _combine_flags(columns, headings, provenance)
    columns["mjd"] = mjd
    for role, forward in _REVERSED.items():
        if role in columns:
            columns.setdefault(forward, -columns.pop(role))

    converted, from_vlbi = (bool(np.any(columns.pop(r, False))) for r in TABLE_FLAGS)
    model = _offsets_model(columns, headings, comments, provenance)
    return ParsedSeries(
        provenance,
        columns,
        scale=scale,
        offsets_model=model,
        converted_offsets=converted,
        from_vlbi=from_vlbi,
        warnings=[
            f"column {name} looks like Earth orientation or a time, and is not used. "
            "Give it a name and a unit that the manual lists, or remove it"
            for name in unused + unread
        ]
        + doubts
        + comment_warnings(comments, has_flags="predicted" in columns),
    )


def _apply_units(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    units: Mapping[str, _Unit],
    provenance: Provenance,
) -> list[str]:
    """Convert in place. Drop uncertainties with a wrong unit, and return their names."""
    scales: dict[str, float] = {}
    dropped = []
    for role, heading in headings.items():
        if heading.role in TEXT_ROLES or role in ERROR_ROLES:
            continue
        if np.isnan(columns[role]).all():  # a blank column needs no unit
            scales[role] = 1.0
        else:
            scales[role] = _conversion_factor(heading, units.get(role), provenance)
    for role in filter(headings.__contains__, ERROR_ROLES):
        heading, unit = headings[role], units.get(role)
        of_values = [scales[each] for each in ERROR_ROLES[role] if each in scales]
        try:
            is_bare = of_values and not (heading.unit or str(unit or ""))
            scales[role] = (
                of_values[0]
                if is_bare
                else _conversion_factor(heading, unit, provenance)
            )
        except EOPFormatError:
            dropped.append(heading.name)
            del columns[role]
    with np.errstate(all="ignore"):  # an overflow is refused later, as too large
        for role, scale in scales.items():
            columns[role] = columns[role] * scale
    return dropped


def _conversion_factor(heading: Heading, unit: _Unit, provenance: Provenance) -> float:
    """The factor for the unit in the column's name, or for the one given."""
    role, name = heading.role, heading.name
    stated = [each for each in (unit, heading.unit) if each is not None and str(each)]
    if role in CLOCK_UNITS and stated:
        try:
            return unit_factor(stated[0], "date", name, provenance) / (
                CLOCK_UNITS[role] * DAY
            )
        except EOPFormatError:  # such as "hh" or "UTC"
            return 1.0
    if role in (*CALENDAR, "jd_rest") or (role in ("mjd", "jd") and not stated):
        return 1.0
    scales = [unit_factor(each, role, name, provenance) for each in stated or [""]]
    if not math.isclose(scales[0], scales[-1]):
        raise provenance.error(
            f"column {name} has the unit {unit}, which its name contradicts",
            "Correct the one or the other",
        )
    return scales[0]


def _check_pairs(
    columns: Mapping[str, Array],
    headings: Mapping[str, Heading],
    provenance: Provenance,
) -> None:
    """Refuse a pair of offsets of which only one column has values."""
    for pair in _PAIRS:
        filled = [role in columns and np.isfinite(columns[role]).any() for role in pair]
        if filled[0] != filled[1]:
            blank, other = (
                headings[role].name for role in pair[:: -1 if filled[0] else 1]
            )
            raise provenance.error(
                f"column {blank} is blank, though {other} is not",
                "Give both or neither",
            )


def _mask_missing_values(
    columns: dict[str, Array], headings: Mapping[str, Heading], numbers: list[float]
) -> None:
    """Replace with NaN the numbers that stand for no value, except in the epochs."""
    for key, heading in headings.items():
        if numbers and heading.role not in (*TEXT_ROLES, *_EPOCH_ROLES):
            columns[key] = np.where(
                np.isin(columns[key], numbers), np.nan, columns[key]
            )


def _combine_flags(
    columns: dict[str, Array], headings: Mapping[str, Heading], provenance: Provenance
) -> list[str]:
    """Parse the flags in place, and return warnings about them.

    A row is predicted if any of several columns marks it.
    """
    warnings, flags = [], []
    for key, heading in headings.items():
        if heading.role == POSSIBLE_FLAG:
            warnings.append(possible_flag_warning(columns.pop(key), heading))
        elif heading.role in (*PREDICTION_FLAGS, *TABLE_FLAGS):
            has_values = _rows_with_values(columns, heading.role)
            values, doubts = parse_flags(
                columns.pop(key), heading, has_values, provenance
            )
            flags.append((heading.role, values))
            warnings += doubts
    for role, values in flags:
        combined = "predicted" if role in UT1_OR_POLE_FLAGS else role
        columns[combined] = columns.get(combined, False) | values
    if "predicted" in columns:
        columns.setdefault("offsets_predicted", columns["predicted"])
    return warnings


def _rows_with_values(columns: Mapping[str, Array], flag_role: str) -> Array:
    """The rows that hold any of the quantities that a flag describes."""
    described = {
        "ut1_predicted": UT1_ROLES,
        "pole_predicted": ("xp",),
        "offsets_predicted": ("dx", "dpsi"),
    }.get(flag_role, (*UT1_ROLES, "xp"))
    values = [columns[role] for role in described if role in columns]
    return np.asarray(np.isfinite(values).any(axis=0))


def _offsets_model(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    comments: Sequence[Comment],
    provenance: Provenance,
) -> str | None:
    """The offsets' reference: from its own column, the name of dX, or a comment."""
    cells = columns.pop("offsets_model", None)
    models = set() if cells is None else set(cells.tolist()) - {""}
    if not models and "dx" in headings and headings["dx"].key.endswith("2006"):
        models = {"IAU2006A"}
    if "dx" in headings or "dpsi" in headings:
        has_dx = "dx" in columns and bool(np.nan_to_num(columns["dx"]).any())
        stated = stated_offsets_models(comments, has_dx, provenance)
        models |= stated - {model.upper() for model in models}
    if len(models) > 1:
        raise provenance.error(
            f"the offsets refer to several models: {', '.join(sorted(models)[:5])}",
            "Correct the one that is wrong; or write the rows of each model to a file of "
            "their own, and read the files together",
        )
    return models.pop() if models else None
