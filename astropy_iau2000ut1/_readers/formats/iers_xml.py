"""The IERS data centre's XML, of ``finals``, C04 and Bulletins A and B.

In the current layout the root is ``EOP``, and ``headerLineUnits`` gives the units. Each
``timeSeries`` is an epoch, whose ``pole``, ``UT`` and ``nutation`` have a ``type``. In
``finals`` these come twice, with Bulletin A and Bulletin B as their ``source``.

In the older layout of ``finals`` the root is ``Finals``. Each ``EOPSet`` is an epoch,
with an element for each bulletin. The units are those of the text file, and not stated.
"""

import re
from collections import defaultdict

import numpy as np

from ..._parsing.text import CORRECT_LINE, GET_COMPLETE_FILE
from ..columns.named import TEXT_ROLES, check_roles, series_from_columns
from ..columns.names import heading_of, headings_by_role
from ..parsed import ParsedSeries, Provenance
from ..text.lines import Document
from ..text.numbers import parse_columns
from ..text.xml import XmlParser
from .iers_csv import FINALS, units_by_role

# For each group of values, the name of the column that its ``type`` becomes.
_FLAGS = {"pole": "polpmflag", "ut": "ut1flag", "ut1": "ut1flag", "nutation": "nutflag"}
_BULLETIN_B = "bulB/"  # the prefix of those columns in the IERS's CSV
_MOST_COLUMNS = 100


def recognises(document: Document) -> bool:
    head = document.head
    return _is_older_layout(document) or bool(
        re.search(r"<(\w+:)?EOP[\s>]", head, re.I)
        and re.search(r"iers\.org|<(\w+:)?(headerLine|timeSeries)", head, re.I)
    )


def _is_older_layout(document: Document) -> bool:
    return re.search(r"<(\w+:)?Finals[\s>]", document.head, re.I) is not None


class _CellCollector(XmlParser):
    """Gathers the values into columns, under the names that the IERS's CSV uses."""

    row_element = "timeseries"

    def __init__(self, document: Document) -> None:
        super().__init__(document, "XML")
        self.units: dict[str, str] = {}
        self.cells: dict[str, list[str]] = defaultdict(list)
        self._section = ""  # the row or the block of units that is open
        self._prefix = ""
        self._is_leaf = False

    def start(self, element: str, attributes: dict[str, str]) -> None:
        self._is_leaf = True
        if element in ("headerlineunits", self.row_element):
            self._section, self._prefix = element, ""
        elif (prefix := self._prefix_within(element, attributes)) is not None:
            self._prefix, self._is_leaf = prefix, False
            if element in _FLAGS and self._section == self.row_element:
                self._add(prefix + _FLAGS[element], attributes.get("type", ""))

    def _prefix_within(self, element: str, attributes: dict[str, str]) -> str | None:
        """The prefix of the columns in a group of values; None for any other element."""
        if element not in ("time", "dataeop", "product", "pole", "ut", "nutation"):
            return None
        source = attributes.get("source", "").replace(" ", "").lower()
        return _BULLETIN_B if source == "bulletinb" else ""

    def end(self, element: str, text: str) -> None:
        if element == self._section:
            self._section = ""
        elif self._is_leaf and self._section:
            # The parts of a date are dateYear, dateMonth and so on.
            name = self._prefix + (element.removeprefix("date") or element)
            if self._section == self.row_element:
                self._add(name, text)
            else:
                self.units[name] = text
        self._is_leaf = False

    def _add(self, name: str, text: str) -> None:
        cells, rows = self.cells[name], len(self.row_lines)
        if len(cells) == rows:
            cause = f"{name} is given twice for one epoch"
            raise self.provenance.error_at_line(self.line, cause, CORRECT_LINE)
        if len(self.cells) > _MOST_COLUMNS:
            raise self.provenance.error_at_line(
                self.line,
                f"the rows have over {_MOST_COLUMNS} kinds of element, which is the limit",
                "Check that it is the right file",
            )
        cells += [""] * (rows - 1 - len(cells)) + [text]

    def unit_of(self, name: str) -> str | None:
        """A unit that is stated for one bulletin holds for the other too."""
        forms = (name, _BULLETIN_B + name, name.removeprefix(_BULLETIN_B))
        return next(filter(None, map(self.units.get, forms)), None)


class _OlderCellCollector(_CellCollector):
    """The same for the older layout of ``finals``."""

    row_element = "eopset"

    def _prefix_within(self, element: str, attributes: dict[str, str]) -> str | None:
        if element in ("bulletina", "bulletinb"):
            return _BULLETIN_B if element == "bulletinb" else ""
        return self._prefix if element in _FLAGS else None

    def unit_of(self, name: str) -> str | None:
        heading = heading_of(name)
        return units_by_role(FINALS).get(heading.role) if heading else None


def read(document: Document) -> list[ParsedSeries]:
    collector = _OlderCellCollector if _is_older_layout(document) else _CellCollector
    found = collector(document)
    found.parse()
    provenance = Provenance(document.provenance.label, found.row_lines)
    cells = found.cells
    if not found.row_lines:
        raise provenance.error("there are no rows of data", GET_COMPLETE_FILE)
    if cells.keys().isdisjoint(("ut1-utc", "ut1_utc")):  # only Bulletin B is given
        cells = {name.removeprefix(_BULLETIN_B): each for name, each in cells.items()}
    names = list(cells)
    headings = headings_by_role(names, provenance)
    check_roles(headings, names, provenance)

    columns, units = {}, {}
    for key, heading in headings.items():
        name = heading.name
        texts = cells.pop(name)
        texts += [""] * (len(found.row_lines) - len(texts))
        if heading.role in TEXT_ROLES:
            columns[key] = np.array([text[:60] for text in texts])
        else:
            columns[key] = parse_columns({name: texts}, provenance)[name]
            units[key] = found.unit_of(name)
    return [series_from_columns(columns, headings, units, names, provenance)]
