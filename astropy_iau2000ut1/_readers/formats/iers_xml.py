"""The IERS data centre's XML, of ``finals``, C04 and Bulletins A and B.

``headerLineUnits`` gives the units. Each ``timeSeries`` is an epoch, whose ``pole``,
``UT`` and ``nutation`` have a ``type``; in ``finals`` they come once for each ``source``.
"""

import re
from collections import defaultdict

import numpy as np

from ..columns.named import TEXT_ROLES, check_roles, series_from_columns
from ..columns.names import headings_by_role
from ..series import FETCH_AGAIN, Origin, Series
from ..text.lines import Document
from ..text.numbers import parse_columns
from ..text.xml import walk

NAME = "the IERS's XML"

# The name in a table of the flag of each group of values.
_FLAGS = {"pole": "polpmflag", "ut": "ut1flag", "nutation": "nutflag"}


def recognises(document: Document) -> bool:
    head = document.head
    return bool(
        re.search(r"<(\w+:)?EOP[\s>]", head, re.I)
        and re.search(r"iers\.org|<(\w+:)?(headerLine|timeSeries)", head, re.I)
    )


class _Collector:
    """Gathers the cells of each element, under the name that the IERS's CSV gives it."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.units: dict[str, str] = {}
        self.cells: dict[str, list[str]] = defaultdict(list)
        self.lines: list[int] = []
        self._within, self._prefix, self._is_leaf, self._line = "", "", False, 0

    def start(self, element: str, attributes: dict[str, str], line: int) -> None:
        self._is_leaf, self._line = True, line
        if element in ("headerlineunits", "timeseries"):
            self._within, self._prefix = element, ""
            self.lines += [line] * (element == "timeseries")
        elif element in ("time", "dataeop", "product", *_FLAGS):
            is_b = attributes.get("source", "").replace(" ", "").lower() == "bulletinb"
            self._prefix, self._is_leaf = "bulB/" * is_b, False
            if element in _FLAGS and self._within == "timeseries":
                self._add(self._prefix + _FLAGS[element], attributes.get("type", ""))

    def end(self, element: str, text: str) -> None:
        name = self._prefix + re.sub("^date(?=.)", "", element)
        if element == self._within:
            self._within = ""
        elif self._is_leaf and self._within == "headerlineunits":
            self.units[name] = text
        elif self._is_leaf and self._within:
            self._add(name, text)
        self._is_leaf = False

    def _add(self, name: str, text: str) -> None:
        cells = self.cells[name]
        if len(cells) == len(self.lines):
            cause = f"{name} is given twice for one epoch"
            raise self.origin.error_at_line(self._line, cause, FETCH_AGAIN)
        cells += [""] * (len(self.lines) - 1 - len(cells)) + [text]


def read(document: Document) -> list[Series]:
    found = _Collector(document.origin)
    walk(document, "XML", found.start, found.end)
    origin, cells = Origin(document.origin.label, found.lines), found.cells
    if not found.lines:
        raise origin.error("there are no rows of data", "Download the file again")
    if "ut1-utc" not in cells:  # Bulletin B is then all there is
        cells = {name.removeprefix("bulB/"): each for name, each in cells.items()}
    names = list(cells)
    headings = headings_by_role(names, origin)
    check_roles(headings, names, origin)

    columns, units = {}, {}
    for key, heading in headings.items():
        name = heading.name
        texts = cells.pop(name)
        texts += [""] * (len(found.lines) - len(texts))
        if heading.role in TEXT_ROLES:
            columns[key] = np.array([text[:60] for text in texts])
        else:
            columns[key] = parse_columns({name: texts}, origin)[name]
            forms = (name, f"bulB/{name}", name.removeprefix("bulB/"))
            units[key] = next(filter(None, map(found.units.get, forms)), None)
    return [series_from_columns(columns, headings, units, names, origin)]
