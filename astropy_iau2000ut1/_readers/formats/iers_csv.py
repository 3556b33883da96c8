"""The IERS data centre's CSV, of C04, ``finals`` and Bulletins A and B.

All four have the same names and state no units, yet each keeps the units of its text.
"""

import re
from collections.abc import Mapping

import numpy as np

from ..._support.constants import Array
from ..columns.delimited import find_header, read_delimited
from ..columns.names import Heading, heading_of, normalised_name
from ..parsed import ParsedSeries
from ..text.lines import Document, Line

_NAMES = {"mjd", "year", "type", "ut1utc", "sigmaut1utc"}
_SIGMA = re.compile("sigma", re.I)
# A column Type stands before the values that it describes.
_FLAG_BEFORE = {"xp": "pole_predicted", "ut1_utc": "ut1_predicted"}
_FLAG_BEFORE |= {"dpsi": "offsets_predicted", "dx": "offsets_predicted"}
_QUANTITIES = ("xp yp", "ut1_utc", "lod", "dx dy dpsi deps")
FINALS = "finals or Bulletin A"
_UNITS = {
    "C04": ("arcsec", "s", "s", "arcsec"),
    FINALS: ("arcsec", "s", "ms", "mas"),
    "Bulletin B": ("mas", "ms", "ms", "mas"),
}


def recognises(document: Document) -> bool:
    header = find_header(document)
    return header is not None and header.keys >= _NAMES


def read(document: Document) -> list[ParsedSeries]:
    """Read the file, or each of several joined files with its own names and units."""
    lines = document.lines
    headers = np.flatnonzero(lines.marks(_names_columns)).tolist()
    # Names with nothing under them are only repeated.
    boundaries = [
        at for at in headers[1:] if at - 1 not in headers and at + 1 < len(lines)
    ]
    document.check_table_count(len(boundaries))
    if not boundaries:
        return [_read_one(document)]
    spans = zip([0, *boundaries], [*boundaries, None], strict=True)
    return [_read_one(document.part(lines[start:stop])) for start, stop in spans]


def _names_columns(line: Line) -> bool:
    if not _SIGMA.search(line.text) or line.is_comment:
        return False
    return set(map(normalised_name, re.split(r"[;,|\s]", line.text))) >= _NAMES


def _read_one(document: Document) -> ParsedSeries:
    header = find_header(document)
    assert header is not None
    return read_delimited(document, header, _units, _flags(header.names))


def _flags(names: list[str]) -> dict[str, Heading]:
    """The Type columns. If they were reordered, any of them may mark a prediction."""
    # A program that needs distinct names will have numbered them.
    types = [
        at for at, n in enumerate(names) if re.fullmatch(r"type\d?", normalised_name(n))
    ]
    flags = {}
    for at in types:
        described = heading_of("".join(names[at + 1 : at + 2]))
        if described and (role := _FLAG_BEFORE.get(described.role)):
            flags[role] = Heading(at, names[at], "type", role)
    if flags.keys() >= {"pole_predicted", "ut1_predicted"}:
        return flags
    return {
        f"{at} predicted": Heading(at, names[at], "type", "predicted") for at in types
    }


def _units(columns: Mapping[str, Array]) -> dict[str, str]:
    return units_by_role(_product(columns))


def units_by_role(product: str) -> dict[str, str]:
    """The units in the text file of an IERS product."""
    return {
        role + end: unit
        for roles, unit in zip(_QUANTITIES, _UNITS[product], strict=True)
        for role in roles.split()
        for end in ("", "_b")
    }


def _product(columns: Mapping[str, Array]) -> str:
    """Infer which product the file is, from its columns and the size of its values."""

    def typical(*roles: str) -> float:
        sizes = np.abs([columns[role] for role in roles if role in columns])
        return float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else 0.0

    if any(role.endswith("_b") for role in columns):
        return FINALS
    if not any((cells != "").any() for k, cells in columns.items() if "predicted" in k):
        return "C04"  # which leaves the types blank
    if typical("xp", "yp") > 1:  # arcseconds that the pole never reaches
        return "Bulletin B"
    # In arcseconds and seconds, these would be beyond what the Earth does.
    in_thousandths = typical("dx", "dy", "lod") > 0.01 or typical("dpsi", "deps") > 1
    return FINALS if in_thousandths else "C04"
