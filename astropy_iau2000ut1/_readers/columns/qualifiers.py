"""Columns that qualify the epochs: AM or PM, a time zone, or a time scale."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..._support.constants import Array
from ..dates import mjd_of_iso
from ..parsed import Provenance, first_row
from .comments import Comment, stated_scale
from .epochs import CALENDAR, CLOCK_UNITS, epochs_of
from .names import SCALES, Heading
from .time_columns import CLOCK_TEXT, QUALIFIERS

_SCALE_OF_WORD = {scale.upper(): scale for scale in SCALES}
_SCALE_OF_WORD |= {"GMT": "utc", "TDT": "tt", "TDB": "tt"}  # TDB is within 2 ms of TT
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+]?)(\d\d?)(?::?([0-5]\d)|([.,]\d+))?")
_WIDEST_ZONE = 14  # hours
_NAMES_ITS_ZONE = re.compile(
    r"(:\d\d|T\d{4})[\d.,]* ?([AP]M ?)?([-+]\d|Z|UT|GMT|T[AT])"
)
_COUNTS_OF_DAYS = ("mjd", "jd")


def qualified_epochs(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    provenance: Provenance,
    times: tuple[Array, str] | None,
    comments: Sequence[Comment],
) -> tuple[Array, str, list[str]]:
    """Like `epochs_of`, with the `QUALIFIERS` applied and removed from ``columns``."""
    given: dict[str, list[tuple[Heading, Array]]] = {role: [] for role in QUALIFIERS}
    for key, heading in headings.items():
        if heading.role in given:
            given[heading.role].append((heading, np.char.upper(columns.pop(key))))
    headings = {key: h for key, h in headings.items() if h.role not in given}
    for heading, _ in given["other_scale_or_zone"]:
        raise provenance.error(
            f"column {heading.name} names time scales or zones, which may be the epochs'",
            "If they are, name it time_scale or time_zone; if not, remove it",
        )
    for heading, cells in given["half_of_day"]:
        _to_24_hours(columns, headings, heading.name, cells, provenance)
    for heading, cells in given["time_scale"]:
        headings = _apply_scale_column(headings, heading.name, cells, provenance, times)
    # A scale may also stand where a unit would, as in "date (TDB)".
    as_units = [
        Comment(f"{heading.name.partition(' ')[0]}: time in {heading.unit}")
        for heading in headings.values()
        if _is_of_epoch(heading) and heading.unit
    ]
    named = _named_scales(headings, times)
    stated = stated_scale([*comments, *as_units], named, provenance)
    if stated:
        headings = _with_scale_in_names(headings, stated)

    mjd, scale, unused = epochs_of(columns, headings, provenance, times)
    zones = [each for each in given["zone"] if not _all_utc(each[1])]
    for heading, cells in zones:
        is_counted = bool(times or columns.keys() & _COUNTS_OF_DAYS)
        if is_counted and not any(
            h.role in CLOCK_UNITS or h.role == "date" for h in headings.values()
        ):
            unused.append(heading.name)  # an MJD is in no zone
            continue
        hours = _zone_hours(heading, cells, provenance)
        if is_counted or len(zones) > 1 or not _may_be_local(columns, headings, mjd):
            raise provenance.error(
                f"column {heading.name} gives a zone, but the epochs are not plainly "
                "times of day in it",
                "Remove it, or give only a local date and time beside it",
            )
        mjd = mjd - hours / 24
    for heading, cells in given["other_time"]:
        if _holds_other_times(cells, mjd):
            if (mjd == np.floor(mjd)).all():
                raise provenance.error(
                    f"column {heading.name} holds times of day, and the epochs have none",
                    "If they are the epochs', name it time; if not, remove it",
                )
            unused.append(heading.name)
    return mjd, scale, unused


def _to_24_hours(
    columns: dict[str, Array],
    headings: Mapping[str, Heading],
    name: str,
    cells: Array,
    provenance: Provenance,
) -> None:
    """Apply a column of AM and PM to the hours, in place."""
    halves = np.char.replace(cells, ".", "")
    if (row := first_row(~np.isin(halves, ["AM", "PM"]))) is not None:
        raise provenance.error(f"{name} is neither AM nor PM", "Correct it", row)
    remedy = f"Give the hours from 0 to 23, and remove column {name}"
    clocks = [
        key
        for key, heading in headings.items()
        if heading.role == "date" and re.search(r"\d:\d\d$", "".join(columns[key][:1]))
    ]
    if not clocks and "hour" not in columns:
        raise provenance.error(
            f"column {name} has AM or PM, and none has the hour", remedy
        )
    for key in clocks:
        columns[key] = np.char.add(columns[key], np.char.add(" ", halves))
    if "hour" in columns:
        hour, is_late = columns["hour"], halves == "PM"
        if (
            row := first_row((hour >= 13) & ~is_late | (hour < 1) & is_late)
        ) is not None:
            raise provenance.error(
                f"{hour[row]:g} {halves[row]} is no hour", remedy, row
            )
        columns["hour"] = hour % 12 + 12 * is_late


def _apply_scale_column(
    headings: Mapping[str, Heading],
    name: str,
    cells: Array,
    provenance: Provenance,
    times: tuple[Array, str] | None,
) -> dict[str, Heading]:
    """The headings, with the scale from a column added to the epoch's names."""
    words = np.unique(cells).tolist()
    if times and [word.lower() for word in words] == [times[1]]:
        return dict(headings)
    scales = {_SCALE_OF_WORD.get(word, "") for word in words}
    if len(scales) > 1 or "" in scales:
        raise provenance.error(
            f"column {name} gives the time scale as {', '.join(map(repr, words[:5]))}",
            "Give all the epochs in one of UTC, TAI and TT",
        )
    scale = "".join(scales)
    if others := _named_scales(headings, times) - {scale}:
        raise provenance.error(
            f"column {name} gives {scale.upper()}, but the epochs say {min(others).upper()}",
            "Correct the one, or remove the other",
        )
    return _with_scale_in_names(headings, scale)


def _named_scales(
    headings: Mapping[str, Heading], times: tuple[Array, str] | None
) -> set[str]:
    """The scales that the columns of the epoch have in their names, or as a `Time`."""
    keys = [heading.key for heading in headings.values() if _is_of_epoch(heading)]
    named = {scale for key in keys for scale in SCALES if key.endswith(scale)}
    return named | {times[1]} if times else named


def _with_scale_in_names(
    headings: Mapping[str, Heading], scale: str
) -> dict[str, Heading]:
    """The headings as if ``mjd`` were named ``mjd_tai``, and so on."""
    return {
        key: heading._replace(key=heading.key + scale)
        if _is_of_epoch(heading)
        else heading
        for key, heading in headings.items()
    }


def _is_of_epoch(heading: Heading) -> bool:
    return heading.role in ("date", *_COUNTS_OF_DAYS, *CALENDAR)


def _all_utc(cells: Array) -> bool:
    return all(
        re.fullmatch(r"(ETC/)?(UTC?|GMT|Z)?[-+0:.]*", c) for c in np.unique(cells)
    )


def _zone_hours(heading: Heading, cells: Array, provenance: Provenance) -> Array:
    """Each row's time zone, in hours east."""

    def hours(cell: str) -> float:
        if not (found := _OFFSET.fullmatch(cell)):
            return 0.0 if cell in ("UTC", "GMT", "Z") else np.nan
        sign, whole, minutes, decimals = found.groups("")
        size = float(whole + decimals.replace(",", ".")) + int(minutes or 0) / 60
        return -size if sign == "-" else size

    distinct, rows = np.unique(cells, return_inverse=True)
    offsets = np.array(list(map(hours, distinct)))[rows]
    is_zone = (np.abs(offsets) <= _WIDEST_ZONE) & (offsets * 4 == np.rint(offsets * 4))
    # A bare 120 could be minutes, and not 1:20.
    is_zone &= ~(np.char.isdigit(cells) & (np.char.str_len(cells) == 3))
    is_zone &= (heading.unit or "h").lower().startswith("h")
    if (row := first_row(~is_zone)) is not None:
        raise provenance.error(
            f"{heading.name} is {str(cells[row])!r}, which is not a zone's offset in hours",
            "Write it like +02:00, since the names of zones are ambiguous",
            row,
        )
    return offsets


def _may_be_local(
    columns: Mapping[str, Array], headings: Mapping[str, Heading], mjd: Array
) -> bool:
    """Whether the epochs have a time of day, and name no zone or scale themselves."""
    has_clock = bool(columns.keys() & CLOCK_UNITS) or (mjd != np.floor(mjd)).any()
    for key, heading in headings.items():
        if _is_of_epoch(heading) and heading.key.endswith((*SCALES, "ut")):
            return False
        if heading.role == "date":
            texts = "\n".join(columns[key].tolist()).upper()
            if _NAMES_ITS_ZONE.search(texts):
                return False
            has_clock |= ":" in texts
    return bool(has_clock)


def _holds_other_times(cells: Array, mjd: Array) -> bool:
    """Whether these are times on the epochs' own days, and not the epochs."""
    distinct, rows = np.unique(cells, return_inverse=True)
    is_clock = np.array([bool(re.fullmatch(CLOCK_TEXT, c, re.I)) for c in distinct])
    dated = np.where(is_clock, np.char.add("1858-11-17 ", distinct), distinct)
    other = mjd_of_iso(dated.tolist())[rows] + is_clock[rows] * np.floor(mjd)
    other, mjd = other[np.isfinite(other)], mjd[np.isfinite(other)]
    is_same_day = (np.floor(other) == np.floor(mjd)).all()
    return bool(is_same_day and (np.abs(other - mjd) > 1 / 1440).any())
