"""A series out of named columns, from a table, from delimited text or from XML."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._support.constants import DAY, Array
from ..._support.errors import EOPFormatError
from ..series import Origin, Series
from .epochs import CALENDAR, CLOCK_UNITS, tells_the_day
from .names import ERRORS, UT1_ROLES, Heading, is_tide_free, suggestive_names
from .qualifiers import qualified_epochs
from .time_columns import QUALIFIERS
from .units import scale_of

TIDE_FREE = (
    "the series is of UT1R or UT1S, from which the zonal tides were taken, and such a "
    "series is not read",
    "Use the same product with UT1 itself",
)
_OF_UT1_OR_POLE = ("predicted", "ut1_predicted", "pole_predicted")
_FLAGS = (*_OF_UT1_OR_POLE, "offsets_predicted", "offsets_predicted_a")
_TRAITS = ("converted_offsets", "from_vlbi")  # flags that hold for the whole table
TEXT_ROLES = ("date", "offsets_model", *_FLAGS, *_TRAITS, *QUALIFIERS)
_MARKS = ("predicted", "prediction", "true", "yes")
_PAIRS = (("dx", "dy"), ("dpsi", "deps"))
_REVERSED = {"tai_ut1": "ut1_tai", "utc_ut1": "ut1_utc"}


def check_roles(
    headings: Mapping[str, Heading],
    names: Sequence[str],
    origin: Origin,
    has_times: bool = False,
) -> None:
    present = {heading.role for heading in headings.values()}
    has_ut1 = not present.isdisjoint(UT1_ROLES)
    if not has_ut1 and any(map(is_tide_free, names)):
        raise origin.error(*TIDE_FREE)
    needs = {
        "mjd": has_times or tells_the_day(present),
        "ut1_utc (or ut1_tai)": has_ut1,
        "xp": "xp" in present,
        "yp": "yp" in present,
    }
    for first, second in _PAIRS:
        needs[first] = first in present or second not in present
        needs[second] = second in present or first not in present
    if missing := [name for name, is_met in needs.items() if not is_met]:
        listed = ", ".join(name[:30] for name in names[:40]) or "none"
        raise origin.error(
            f"there is no column for {', '.join(missing)}; the columns are {listed}",
            "Rename the columns, or add those that are missing",
        )


def series_from_columns(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    units: Mapping[str, Any],
    names: Sequence[str],
    origin: Origin,
    at_header: Origin | None = None,
    times: tuple[Array, str] | None = None,
) -> Series:
    """From text for `TEXT_ROLES` and floats for the rest, in the units given beside them.

    ``columns`` is used up. ``times`` are the MJDs and the scale of a column of `Time`.
    """
    unused = suggestive_names(names, headings)
    unused += _apply_units(columns, headings, units, at_header or origin)
    _check_pairs(columns, headings, origin)
    headings = {
        key: heading._replace(unit=heading.unit or str(units.get(key) or ""))
        for key, heading in headings.items()
    }
    mjd, scale, unread = qualified_epochs(columns, headings, origin, times)
    for key, heading in headings.items():
        if heading.role in ("date", "jd", "jd_rest", *CALENDAR):
            del columns[key]
        elif heading.role in _FLAGS or key in _TRAITS:
            columns[key] = _flags(columns[key], heading)
    columns["mjd"] = mjd
    for role, forward in _REVERSED.items():
        if role in columns:
            columns.setdefault(forward, -columns.pop(role))
    if flags := [columns[k] for k, h in headings.items() if h.role in _OF_UT1_OR_POLE]:
        columns["predicted"] = np.any(flags, axis=0)
        columns.setdefault("offsets_predicted", columns["predicted"])

    converted, from_vlbi = (bool(np.any(columns.pop(r, False))) for r in _TRAITS)
    model = _offsets_model(columns.pop("offsets_model", None), headings, origin)
    return Series(
        origin,
        columns,
        scale=scale,
        offsets_model=model,
        converted_offsets=converted,
        from_vlbi=from_vlbi,
        remarks=[
            f"column {name} looks like Earth orientation or a time, and is not used. "
            "Give it a name and a unit that the manual lists, or remove it"
            for name in unused + unread
        ],
    )


def _apply_units(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    units: Mapping[str, Any],
    origin: Origin,
) -> list[str]:
    """Convert in place. Uncertainties in a unit that will not do are dropped, and named."""
    scales: dict[str, float] = {}
    dropped = []
    for role, heading in headings.items():
        if heading.role in TEXT_ROLES or role in ERRORS:
            continue
        if np.isnan(columns[role]).all():  # a blank column needs no unit
            scales[role] = 1.0
        else:
            scales[role] = _scale(heading, units.get(role), origin)
    for role in filter(headings.__contains__, ERRORS):
        heading, unit = headings[role], units.get(role)
        of_values = [scales[each] for each in ERRORS[role] if each in scales]
        try:
            is_bare = of_values and not (heading.unit or str(unit or ""))
            scales[role] = of_values[0] if is_bare else _scale(heading, unit, origin)
        except EOPFormatError:
            dropped.append(heading.name)
            del columns[role]
    with np.errstate(all="ignore"):  # an overflow is refused later, as too large
        for role, scale in scales.items():
            columns[role] = columns[role] * scale
    return dropped


def _scale(heading: Heading, unit: Any, origin: Origin) -> float:
    """From the unit in the column's name or beside it."""
    role, name = heading.role, heading.name
    stated = [each for each in (unit, heading.unit) if each is not None and str(each)]
    if role in CLOCK_UNITS and stated:
        try:
            return scale_of(stated[0], "date", name, origin) / (CLOCK_UNITS[role] * DAY)
        except EOPFormatError:  # such as "hh" or "UTC"
            return 1.0
    if role in (*CALENDAR, "jd_rest") or (role in ("mjd", "jd") and not stated):
        return 1.0
    scales = [scale_of(each, role, name, origin) for each in stated or [""]]
    if not math.isclose(scales[0], scales[-1]):
        raise origin.error(
            f"column {name} has the unit {unit}, which its name contradicts",
            "Correct the one or the other",
        )
    return scales[0]


def _check_pairs(
    columns: Mapping[str, Array], headings: Mapping[str, Heading], origin: Origin
) -> None:
    for pair in _PAIRS:
        filled = [role in columns and np.isfinite(columns[role]).any() for role in pair]
        if filled[0] != filled[1]:
            blank, other = (
                headings[role].name for role in pair[:: -1 if filled[0] else 1]
            )
            raise origin.error(
                f"column {blank} is blank, though {other} is not",
                "Give both or neither",
            )


def _flags(cells: Array, heading: Heading) -> Array:
    """The start of a word will do, so that one cut short does not turn into a no."""
    # Under any other name, a 1 could mean anything.
    takes_ones = heading.key.endswith("predicted") or heading.role in _TRAITS

    def is_set(cell: str) -> bool:
        if cell in ("1", "1.0"):
            return takes_ones
        return bool(cell) and any(mark.startswith(cell) for mark in _MARKS)

    distinct, rows = np.unique(cells, return_inverse=True)
    return np.array([is_set(cell.strip().lower()) for cell in distinct], bool)[rows]


def _offsets_model(
    cells: Array | None, headings: Mapping[str, Heading], origin: Origin
) -> str | None:
    models = [] if cells is None else sorted(set(cells.tolist()) - {""})
    if len(models) > 1:
        raise origin.error(
            f"the offsets refer to several models: {', '.join(models[:5])}",
            "Write the rows of each to a file of their own, and read the files together",
        )
    from_2006 = "dx" in headings and headings["dx"].key.endswith("2006")
    return models[0] if models else "IAU2006A" if from_2006 else None
