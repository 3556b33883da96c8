"""Detection of time columns by their values, where the name alone is ambiguous."""

import re
from collections.abc import Callable, Mapping, Sequence

from ..._parsing.text import BLANKS
from .names import Heading, normalised_name, stem_and_unit

ROWS_SAMPLED = 200
# The roles of text columns that modify the epoch, or may contradict it.
QUALIFIERS = ("half_of_day", "zone", "time_scale", "other_time", "other_scale_or_zone")

CLOCK_TEXT = r"([01]?\d|2[0-4])(:\d\d(:\d\d([.,]\d*)?)?( ?[AP]M)?|h\d\dm?| ?[AP]M)"
_DATE_AND_CLOCK = r"\d{4}[-/]\w+[-/]\d+[T ]\d\d?:\d\d.*"
_SCALE_TEXT = "TAI|TT|TDT|TDB|TCG|TCB"
_ZONE_TEXT = (
    r"(UTC|GMT) ?[-+]\d[\d:.]*|[-+](0\d|1[0-4]):(00|30|45)|[CEW]ES?T|[CEMP][SD]T|[BHIJ]ST"
    r"|(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/\w+"
)
_PARTS_OF_CLOCK = {"m": ("minute", "hour"), "s": ("second", "minute")}
_ZONE_NAME = re.compile(r"tz(info|name)?|timezone|(utc?|gmt|tz|zone|timezone)offset")
_SCALE_NAME = re.compile(r"(time|t|epoch|date|mjd)?(scale|sys|system)|ts")
_CLOCK_NAME = re.compile(r"(utc?)?(clock|clocktime|hms|hhmm|hhmmss|time)(utc|tai|tt)?")
# Angles and lengths of time are written like clocks.
_NO_EPOCH = re.compile(
    r"(ra|dec?)(j?\d+)?|declination|ascension|ha|angle|lat\w*|lon\w*|az\w*|alt\w*|el"
    r"|[gl][am]?st|era|sidereal|dur\w*|exp\w*|elapsed|length|span|interval|step"
)


def with_time_columns(
    headings: Mapping[str, Heading],
    names: Sequence[str],
    sample: Callable[[int], Sequence[str]],
) -> dict[str, Heading]:
    """Add the columns whose values show that they are part of the epoch.

    ``sample`` gives some cells of the column at a position.
    """
    found = dict(headings)
    taken = {heading.position for heading in headings.values()}
    # By name, so that h is settled before m, and m before s.
    for at in sorted(set(range(len(names))) - taken, key=lambda at: names[at].lower()):
        cells = [c.strip() for c in sample(at) if c.strip().lower() not in BLANKS]
        stem, unit = stem_and_unit(names[at])
        heading = Heading(at, names[at], normalised_name(stem), "", unit)
        role = _role_of_numbers(heading, cells, found)
        if role is None or role in found:
            role = _role_of_texts(stem, cells) if cells else None
        if role:
            label = f"{role} {at}" if role in ("date", *QUALIFIERS) else role
            found[label] = heading._replace(role=role)
    return found


def _most_match(pattern: str, cells: list[str]) -> bool:
    """Whether most cells match. A few bad cells then cause an error later."""
    return 2 * sum(bool(re.fullmatch(pattern, c, re.I)) for c in cells) > len(cells)


def _role_of_numbers(
    heading: Heading, cells: list[str], found: Mapping[str, Heading]
) -> str | None:
    """The role of a column h, m, s or mjd2, which may also mean other things."""
    if heading.key == "h" and heading.unit in (None, "h", "UTC"):
        return "hour" if _most_match(r"([01]?\d|2[0-4])([.,]\d*)?", cells) else None
    if heading.key == "mjd2":
        return "day_fraction" if _most_match(r"0([.,]\d*)?", cells) else None
    role, of_larger = _PARTS_OF_CLOCK.get(heading.key, (None, ""))
    larger = found.get(of_larger)
    belongs = larger and (
        len(larger.key) == 1 or larger.position == heading.position - 1
    )
    return role if belongs and _most_match(r"[0-6]?\d([.,]\d*)?", cells) else None


def _role_of_texts(stem: str, cells: list[str]) -> str | None:
    """The role of a column of AM or PM, zones, time scales or times of day."""
    key = normalised_name(stem)
    if key in ("ampm", "meridiem") or _most_match(r"[AP]\.?M\.?", cells):
        return "half_of_day"
    if _ZONE_NAME.fullmatch(key) or (
        key in ("zone", "offset")
        and _most_match(rf"{_ZONE_TEXT}|[-+][01]\d(00|30)?", cells)
    ):
        return "zone"
    if _SCALE_NAME.fullmatch(key) and (
        _most_match(rf"{_SCALE_TEXT}|UT[C1]?|GMT", cells)
        or (key not in ("sys", "system") and _most_match(r"[A-Z]{2,4}1?|local", cells))
    ):
        return "time_scale"
    if _CLOCK_NAME.fullmatch(key) and (
        _most_match(CLOCK_TEXT, cells)
        or (key.startswith("h") and _most_match(r"[\d.,]+", cells))
    ):
        return "date"
    if any(map(_NO_EPOCH.fullmatch, re.split(r"[\W_]+", stem.lower()))):
        return None
    if _most_match(f"{CLOCK_TEXT}|{_DATE_AND_CLOCK}", cells):
        return "other_time"
    label = f"{_SCALE_TEXT}|{_ZONE_TEXT}"
    is_label = _most_match(f"{label}|UTC", cells) and any(
        _most_match(label, [c]) for c in cells
    )
    return "other_scale_or_zone" if is_label else None
