"""A series out of named columns, from a table or from delimited text."""

import math
from collections.abc import Iterable, Mapping, Sequence

import astropy.units as u
import numpy as np

from .._constants import MJD_ZERO, Array
from .dates import mjd_of_calendar, mjd_of_iso, with_century
from .names import Heading
from .series import Origin, Series, first_row
from .units import scale_of

FLAGS = ("predicted", "offsets_predicted", "ut1_predicted", "pole_predicted")
CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_MARKS_OF_PREDICTION = {"p", "predicted", "prediction", "true", "t", "yes", "y"}
_PAIRS = (("dx", "dy"), ("dpsi", "deps"))


def check_roles(roles: Iterable[str], names: Sequence[str], origin: Origin) -> None:
    present = set(roles)
    needs = {
        "mjd": bool(present & {"mjd", "jd", "date"}) or present >= set(CALENDAR[:3]),
        "ut1_utc (or ut1_tai)": bool(present & {"ut1_utc", "ut1_tai"}),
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


def scale_of_column(
    heading: Heading, unit: str | u.UnitBase | None, origin: Origin, default: str = ""
) -> float:
    """From the unit in the column's name or beside it; failing both, the default."""
    role, name = heading.role, heading.name
    stated = [each for each in (unit, heading.unit) if each is not None and str(each)]
    if role in CALENDAR or (role in ("mjd", "jd") and not stated):
        return 1.0
    scales = [scale_of(each, role, name, origin) for each in stated or [default]]
    if not math.isclose(scales[0], scales[-1]):
        raise origin.error(
            f"column {name} has the unit {unit}, which its name contradicts",
            "Correct the one or the other",
        )
    return scales[0]


def flags_of(cells: Iterable[object], heading: Heading) -> Array:
    marks = _MARKS_OF_PREDICTION
    if heading.key.endswith("predicted"):  # elsewhere a 1 could mean anything
        marks = marks | {"1", "1.0"}
    return np.array([str(cell).strip().lower() in marks for cell in cells], dtype=bool)


def dates_of(
    cells: Sequence[str], headings: Mapping[str, Heading], origin: Origin
) -> Array:
    """Beside an MJD, a date that a spreadsheet has rewritten can be done without."""
    mjd = mjd_of_iso(cells)
    if not headings.keys() & {"mjd", "jd", "year"} and (
        (row := first_row(np.isnan(mjd))) is not None
    ):
        raise origin.error(
            f"{headings['date'].name} is {str(cells[row])[:40]!r}, which is not an ISO "
            "date",
            "Write dates as 2024-01-31 or 2024-01-31T12:00, or add a column mjd",
            row,
        )
    return mjd


def series_from_columns(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    origin: Origin,
    scale: str | None = None,
) -> Series:
    """``scale`` is that of a column of `Time`; otherwise the MJD's name may give one."""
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
    if "mjd" not in columns and "jd" in columns:
        columns["mjd"] = columns["jd"] - MJD_ZERO
    if columns.keys() >= set(CALENDAR[:3]):
        if "mjd" in columns:
            columns["year"] = with_century(columns["year"], columns["mjd"])
        date = mjd_of_calendar(
            columns["year"], columns["month"], columns["day"], origin
        )
        minutes = columns.get("minute", 0) + columns.get("second", 0) / 60
        columns["calendar"] = date + (columns.get("hour", 0) + minutes / 60) / 24
    elif "date" in columns:
        columns["calendar"] = columns["date"]
    if "mjd" not in columns:
        columns["mjd"] = columns["calendar"]
    epoch = headings.get("mjd") or headings.get("jd")
    named_scale = epoch.key.partition("jd")[2] if epoch else ""

    flags = [columns[role] for role in FLAGS if role in columns and role != FLAGS[1]]
    if flags:
        columns["predicted"] = np.any(flags, axis=0)
        columns.setdefault("offsets_predicted", columns["predicted"])
    from_2006 = "dx" in headings and headings["dx"].key.endswith("2006")
    return Series(
        origin,
        columns,
        scale=scale or named_scale or "utc",
        offsets_model="IAU2006A" if from_2006 else None,
    )
