"""The fields and header comments that the VLBI series of the IVS and the IERS share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._eop.utc import utc_history
from ..._support.constants import Array
from ..assembly.ut1 import is_ut1_minus_tai
from ..columns.delimited import find_header
from ..columns.units import is_unit, unit_factor
from ..parsed import ParsedSeries
from ..text.lines import Document, Lines
from ..text.rows import Splitter, read_fields, split_fields

# Each estimate's field and its error's, counted from 0; and their unit in the IVS.
ESTIMATES = {
    "xp": (1, 6, "arcsec"),
    "yp": (2, 7, "arcsec"),
    "ut1": (3, 8, "s"),
    "dx": (4, 9, "mas"),
    "dy": (5, 10, "mas"),
    "lod": (21, 26, "s"),
}
FEWEST_FIELDS, FIELDS_WITH_RATES = 19, 29
OVERLAP = 0.5  # days: simultaneous sessions may be listed in either order
# One asterisk begins a comment; several are a number too long for its field.
STAR_COMMENT = re.compile(r"\s*\*(?!\*)")
_FILLER = re.compile(r"-0|\*+")
# Such as "4  sec  UT1-TAI", or "1  2-13  F12.6  days  Modified Julian date".
_FIELD_DESCRIPTION = re.compile(
    r"\W*(\d\d?)\s+(?:\d+-\d+\s+)?(?:[FIAE]\d+(?:[.,]\d+)?\s+)?(\S+)\s+([A-Za-z].*)",
    re.I,
)
_OF_EPOCHS = re.compile(
    r"time\W+(argument|tag|scale|system)|\bepochs?\b|\bmjd\b|julian"
)
# In a difference, or after a time of day, a scale is not that of the epochs.
_NOT_A_SCALE = re.compile(r"\b(ut1?|tai|utc)\s*[-_]\s*(utc|tai|ut1)\b|\d:\d\d\S*\s*\w+")
_SCALE = re.compile(r"\b(utc|tai|tt|tdt|tdb)\b")
_REFERENCE = re.compile(
    r"(?:w\.?r\.?t\.?|respect to|relative to)\s+(?:the\s+)?IAU[ _-]?(2000|2006)", re.I
)
_SLOPE_SPANS = (0.5, 40.0)  # days between sessions whose UT1 gives a length of day
# No offset is known to 2 µas, and few series are as poor as 2 mas.
_LEAST_ERROR_IN_MAS = 2e-3


@dataclass
class SeriesHeader:
    """The time scale, units and conventions that a series' header states."""

    scale: str
    units: dict[int, str] = field(default_factory=dict)  # by field
    ut1_role: str | None = None
    names_nutation: bool | None = None
    offsets_model: str | None = None

    def parse_fields(self, comments: Sequence[str]) -> None:
        """Take the epochs' scale and the meaning of each field from comments in prose."""
        for comment in comments:
            text = " ".join(split_fields(comment))
            described = _FIELD_DESCRIPTION.fullmatch(text)
            if described and is_unit(described[2]):
                self._parse_field(
                    int(described[1]) - 1, described[2], described[3].lower()
                )
            elif _OF_EPOCHS.search(text.lower()):
                self._parse_scale(text.lower())

    def _parse_scale(self, text: str) -> None:
        if len(scales := set(_SCALE.findall(_NOT_A_SCALE.sub("", text)))) == 1:
            self.scale = re.sub("td[tb]", "tt", scales.pop())

    def _parse_field(self, at: int, unit: str, meaning: str) -> None:
        self.units[at] = unit
        if at == 0:
            self._parse_scale(meaning)
        elif at == 3 and (clocks := set(re.findall(r"ut1\W*(utc|tai)", meaning))):
            self.ut1_role = f"ut1_{clocks.pop()}" if len(clocks) == 1 else None
        elif at == 4:
            # The format's own description, "dpsi or dX", settles nothing.
            names = re.findall(r"\bdx\b|psi|longitude", meaning)
            kinds = {name != "dx" for name in names}
            self.names_nutation = kinds.pop() if len(kinds) == 1 else None

    def parse_units_and_model(self, comments: Sequence[str]) -> None:
        """Take a row of units in brackets, and the offsets' reference model."""
        for comment in comments:
            units = re.findall(r"\[([^]]*)]", comment)
            if len(units) >= FEWEST_FIELDS:
                self.units = dict(enumerate(units))
            offsets = re.search(r"offset|nutation|\bdx\b|psi", comment, re.I)
            if offsets and (
                reference := _REFERENCE.search(" ".join(split_fields(comment)))
            ):
                self.offsets_model = f"IAU{reference[1]}A"

    @property
    def stated_model(self) -> str | None:
        """The offsets' reference, or None for dX and dY from IAU 2000A, the usual one."""
        if self.offsets_model == "IAU2000A" and not self.names_nutation:
            return None
        return self.offsets_model


def begins_with_mjd(fields: Sequence[str]) -> bool:
    return len(fields) >= FEWEST_FIELDS and bool(
        re.fullmatch(r"\d{5}([.,]\d*)?", fields[0])
    )


def has_uncommented_header(document: Document) -> bool:
    """Whether a row of names, outside the comments, makes this a user's table."""
    if (header := find_header(document)) is None:
        return False
    line = document.lines[header.position]
    return not (line.is_comment or STAR_COMMENT.match(line.text))


def unit_of_offsets(errors: Array) -> str | None:
    """Either "arcsec" or "mas", judged by the size of the uncertainties."""
    if not (errors > 0).any():
        return None
    return "arcsec" if np.median(errors[errors > 0]) < _LEAST_ERROR_IN_MAS else "mas"


def read_estimates(
    document: Document,
    rows: Lines,
    width: int,
    description: SeriesHeader,
    split: Splitter = split_fields,
) -> ParsedSeries:
    """Read the rows of a VLBI series, as its header describes them."""

    def without_fillers(text: str) -> list[str]:
        return ["" if _FILLER.fullmatch(each) else each for each in split(text)]

    roles = [role for role in ESTIMATES if role != "lod" or width >= FIELDS_WITH_RATES]
    positions = {"mjd": 0}
    for role in roles:
        positions[role], positions[f"{role}_error"], _ = ESTIMATES[role]
    columns = read_fields(document, rows, width, positions, without_fillers)
    usual = dict.fromkeys(("dx", "dy"), unit_of_offsets(columns["dy_error"]))
    for role in roles:
        at, error_at, standard = ESTIMATES[role]
        unit = description.units.get(at, usual.get(role) or standard)
        errors = columns[f"{role}_error"]
        columns[role][errors == 0] = np.nan  # not estimated
        columns[role] *= unit_factor(unit, role, role, document.provenance)
        error_unit = description.units.get(error_at, unit)
        errors *= unit_factor(error_unit, role, role, document.provenance)

    ut1 = columns.pop("ut1")
    guess = "ut1_tai" if is_ut1_minus_tai(columns["mjd"], ut1) else "ut1_utc"
    columns[description.ut1_role or guess] = ut1
    if "lod" in columns:
        columns["lod"] *= _sign_of_lod(columns)
    if description.names_nutation:
        for pole, nutation in (("dx", "dpsi"), ("dy", "deps")):
            columns[nutation] = columns.pop(pole)
            columns[f"{nutation}_error"] = columns.pop(f"{pole}_error")
    return ParsedSeries(
        document.provenance_of(rows),
        columns,
        scale=description.scale,
        offsets_named=description.names_nutation is not None,
        offsets_model=description.stated_model,
        from_vlbi=True,
        overlap=OVERLAP,
    )


def _sign_of_lod(columns: dict[str, Array]) -> float:
    """1 if the field is the length of day, -1 if the rate of UT1, NaN if unknown."""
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
