"""A user's table as a VOTable."""

import io
import re

from ..columns.tables import series_from_table
from ..series import Origin, Series
from ..text.lines import Document
from ..text.xml import walk, xml_content
from ._astropy import parsed

NAME = "VOTable"


def recognises(document: Document) -> bool:
    return re.search(r"<(\w+:)?VOTABLE\b", document.head) is not None


def read(document: Document) -> list[Series]:
    origin, lines = document.origin, []

    def inspect(element: str, attributes: dict[str, str], line: int) -> None:
        if element == "tr":
            lines.append(line)
        elif element != "link" and any(name.endswith("href") for name in attributes):
            raise origin.error_at_line(
                line,
                "the VOTable's data lie at another address, which is never opened",
                "Save the table with its data inside it",
            )

    walk(document, NAME, inspect)
    content = io.BytesIO(xml_content(document))
    table = parsed(content, "votable", origin, use_names_over_ids=True)
    if len(lines) == len(table):
        origin = Origin(origin.label, lines)
    return [series_from_table(table, origin)]
