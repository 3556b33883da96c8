"""VLBI series in the IVS layout, versions 2 and 3, and Paris Observatory's form of it."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from .._constants import Array
from .._eop.utc import utc_history
from .lines import Document, Line
from .rows import (
    check_widths,
    first_data_line,
    header_and_rows,
    read_fields,
    split_fields,
    usual_width,
)
from .series import FETCH_AGAIN, Series
from .units import is_unit, scale_of

# Each estimate's field and its error's, counted from 0; and their standard unit.
_ESTIMATES = {
    "xp": (1, 6, "arcsec"),
    "yp": (2, 7, "arcsec"),
    "ut1": (3, 8, "s"),
    "dx": (4, 9, "mas"),
    "dy": (5, 10, "mas"),
    "lod": (21, 26, "s"),
}
_FEWEST_FIELDS, _FIELDS_WITH_RATES = 19, 29
_KEYWORD_ROLES = {"XPOL": "xp", "YPOL": "yp", "DUT1": "ut1", "LOD": "lod"}
_KEYWORD_ROLES |= {"DX": "dx", "DY": "dy", "DPSI": "dx", "DEPS": "dy"}
_VERSION_3 = re.compile(r"\s*%=IVS-EOP", re.I)
_FILLER = re.compile(r"-0|\*+")
_STARRED = re.compile(r"^\s*\*(?!\*)")  # several are a number too long for its field
_FIELD_DESCRIPTION = re.compile(r"\W*(\d\d?)\s+(\S+)\s+([A-Za-z].*)")
_REFERENCE = re.compile(
    r"(?:w\.?r\.?t\.?|respect to|relative to)\s+(?:the\s+)?IAU[ _-]?(2000|2006)", re.I
)
# Simultaneous sessions may be listed in either order; in version 3, epoch by epoch.
_OVERLAP, _OVERLAP_OF_VERSION_3 = 0.5, 2.0  # days
_SLOPE_SPANS = (0.5, 40.0)  # days between sessions whose UT1 gives a length of day


@dataclass
class _Header:
    scale: str = "tai"  # as version 2.2 lays down
    units: dict[int, str] = field(default_factory=dict)  # by field
    ut1_role: str | None = None
    names_nutation: bool | None = None
    offsets_model: str | None = None


def is_ivs_version_3(document: Document) -> bool:
    return any(_VERSION_3.match(line.text) for line in document.lines[:50])


def is_ivs(row: str) -> bool:
    fields = split_fields(row)
    return len(fields) >= _FEWEST_FIELDS and bool(
        re.fullmatch(r"\d{5}([.,]\d*)?", fields[0])
    )


def with_plain_comments(document: Document) -> Document:
    """An asterisk begins a comment in an IVS series; elsewhere it may mark a row."""
    lines = [
        Line(number, _STARRED.sub("#", text)) if "*" in text else Line(number, text)
        for number, text in document.lines
    ]
    start = first_data_line(lines)
    if start < len(lines) and is_ivs(lines[start].text):
        return replace(document, lines=lines)
    return document


def read_ivs(document: Document) -> Series:
    version_3 = is_ivs_version_3(document)
    header, rows, fields = (_version_3 if version_3 else _version_2)(document)
    origin = document.origin_of(rows)
    positions = {"mjd": 0}
    for role, (at, error_at, _) in _ESTIMATES.items():
        if role != "lod" or len(fields[0]) >= _FIELDS_WITH_RATES:
            positions |= {role: at, f"{role}_error": error_at}
    fields = [["" if _FILLER.fullmatch(f) else f for f in row] for row in fields]
    columns = read_fields(document, rows, fields, positions)
    for role in (role for role in _ESTIMATES if role in columns):
        at, error_at, standard = _ESTIMATES[role]
        unit = header.units.get(at, standard)
        errors = columns[f"{role}_error"]
        columns[role][errors == 0] = np.nan  # not estimated
        columns[role] *= scale_of(unit, role, role, document.origin)
        errors *= scale_of(
            header.units.get(error_at, unit), role, role, document.origin
        )

    ut1 = columns.pop("ut1")
    # UT1 - TAI has been beyond -9 s for as long as there has been VLBI.
    from_tai = np.sum(ut1 < -5) > np.sum(ut1 >= -5)
    ut1_role = header.ut1_role or ("ut1_tai" if from_tai else "ut1_utc")
    columns[ut1_role] = ut1
    if "lod" in columns:
        columns["lod"] *= _sign_of_lod(columns)
    if header.names_nutation:
        for pole, nutation in (("dx", "dpsi"), ("dy", "deps")):
            columns[nutation] = columns.pop(pole)
            columns[f"{nutation}_error"] = columns.pop(f"{pole}_error")
    return Series(
        origin,
        columns,
        scale=header.scale,
        offsets_named=header.names_nutation is not None,
        offsets_model=_stated_model(header),
        from_vlbi=True,
        overlap=_OVERLAP_OF_VERSION_3 if version_3 else _OVERLAP,
    )


def _stated_model(header: _Header) -> str | None:
    """IAU 2000A is worth stating only for dψ and dε, which usually refer to IAU 1980."""
    if header.offsets_model == "IAU2000A" and not header.names_nutation:
        return None
    return header.offsets_model


def _sign_of_lod(columns: dict[str, Array]) -> float:
    """Some centres give the rate of UT1, which has the opposite sign. NaN if unknown."""
    mjd, lod = columns["mjd"], columns["lod"]
    with np.errstate(all="ignore"):  # the values are checked later
        ut1_tai = columns.get("ut1_tai")
        if ut1_tai is None:
            ut1_tai = columns["ut1_utc"] - utc_history().tai_minus_utc_at(mjd)
        mjd, lod, ut1_tai = (a[np.isfinite(lod + ut1_tai)] for a in (mjd, lod, ut1_tai))
        spans = np.diff(mjd)
        usable = (spans >= _SLOPE_SPANS[0]) & (spans <= _SLOPE_SPANS[1])
        agreement = np.sign(-np.diff(ut1_tai) * (lod[1:] + lod[:-1]))[usable].sum()
    return float(np.sign(agreement)) or np.nan


def _version_2(document: Document) -> tuple[_Header, list[Line], list[list[str]]]:
    comments, rows = header_and_rows(document.lines)
    fields = [split_fields(line.text) for line in rows]
    check_widths(document, rows, fields, max(usual_width(fields), _FEWEST_FIELDS))
    network = fields[-1][-1]  # two characters for each station
    if rows[-1].number == document.unended and network.isalpha() and len(network) % 2:
        raise document.seems_cut_off(rows[-1])

    header = _Header()
    if fields[0][11].startswith("$"):  # a database's name: Paris Observatory's form
        header.units[_ESTIMATES["lod"][0]] = "ms"
    for comment in comments:
        if "GETPAR_EOP" in comment.upper():
            header.scale = "tt"
        if described := _FIELD_DESCRIPTION.fullmatch(" ".join(split_fields(comment))):
            _note_description(header, int(described[1]) - 1, described[2], described[3])
    _note_comments(header, comments)
    return header, rows, fields


def _note_description(header: _Header, at: int, unit: str, meaning: str) -> None:
    """From a comment such as ``4  sec  UT1-TAI``."""
    if not is_unit(unit):
        return
    header.units[at], meaning = unit, meaning.lower()
    if at == 0 and (scale := re.search(r"\b(utc|tai|tt|tdt)\b", meaning)):
        header.scale = scale[1].replace("tdt", "tt")
    elif at == 3 and (clock := re.search(r"ut1\W*(utc|tai)", meaning)):
        header.ut1_role = f"ut1_{clock[1]}"
    elif at == 4:
        # The format's own description, "dpsi or dX", settles nothing.
        kinds = {name != "dx" for name in re.findall(r"\bdx\b|psi|longitude", meaning)}
        header.names_nutation = kinds.pop() if len(kinds) == 1 else None


def _note_comments(header: _Header, comments: list[str]) -> None:
    """A row of units in brackets, and the model named beside the offsets."""
    for comment in comments:
        units = re.findall(r"\[([^]]*)]", comment)
        if len(units) >= _FEWEST_FIELDS:
            header.units = dict(enumerate(units))
        offsets = re.search(r"offset|nutation|\bdx\b|psi", comment, re.I)
        if offsets and (reference := _REFERENCE.search(comment)):
            header.offsets_model = f"IAU{reference[1]}A"


def _version_3(document: Document) -> tuple[_Header, list[Line], list[list[str]]]:
    lines = document.lines
    marks = [line.text.strip(' \t;,"').upper() for line in lines]
    if "+DATA" not in marks or "-DATA" not in marks:
        missing = "-DATA" if "+DATA" in marks else "+DATA"
        raise document.cut_off(lines[-1], f"{missing} is missing")
    start, stop = marks.index("+DATA"), marks.index("-DATA")
    rows = [
        line for line in lines[start + 1 : stop] if line.text.lstrip()[0] not in "#*!"
    ]
    if not rows:
        raise document.error(lines[start], "the block is empty", "Use another file")
    if marks.count("+DATA") > 1:
        raise document.error(
            lines[marks.index("+DATA", start + 1)],
            "a second block of data begins",
            "Keep each series in a file of its own",
        )
    # The network and a comment of any length may follow.
    fields = [split_fields(line.text)[:_FIELDS_WITH_RATES] for line in rows]
    check_widths(document, rows, fields, _FIELDS_WITH_RATES)

    header = _Header()
    for line in lines[:start]:
        _note_keyword(header, document, line)
    # Some writers give EOP_ESTIMATED the constraint's unit, so the row of units wins.
    _note_comments(
        header, [line.text for line in lines if line.number < rows[0].number]
    )
    return header, rows, fields


def _note_keyword(header: _Header, document: Document, line: Line) -> None:
    keyword, *values = split_fields(line.text.upper()) or [""]
    if keyword.startswith("%=IVS-EOP"):
        scales = [value for value in values if value in ("UTC", "TAI", "TT", "TDT")]
        if not scales:
            raise document.error(
                line, "the epochs' time scale is not UTC, TAI or TT", FETCH_AGAIN
            )
        header.scale = scales[-1].lower().replace("tdt", "tt")
    elif keyword == "NUTATION_TYPE" and values:
        header.names_nutation = {"EQU": True, "CIO": False}.get(values[0][:3])
    elif keyword == "ROTATION_TYPE" and values:
        header.ut1_role = {"UT1-UTC": "ut1_utc", "UT1-TAI": "ut1_tai"}.get(
            values[0][:7]
        )
    elif keyword == "EOP_ESTIMATED" and len(values) >= 3:
        name, _, form = values[0].partition("_")
        if name in _KEYWORD_ROLES and not form.startswith("DER"):  # a rate
            header.units[_ESTIMATES[_KEYWORD_ROLES[name]][0]] = values[2]
