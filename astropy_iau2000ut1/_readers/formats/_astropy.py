"""What the formats that astropy parses have in common."""

import warnings
from typing import Any

from astropy.table import Table
from astropy.utils import data, iers

from ..columns.tables import series_from_table
from ..series import Origin, Series
from ..text.lines import Document, Lines

LINES_SEARCHED = 500
# astropy holds each cell of such text as an object, in some 30 times the room.
TEXT_LIMIT = 48 * 2**20


def parsed(source: Any, format_name: str, origin: Origin, **options: Any) -> Table:
    """The table, read with the network shut off."""
    try:
        with (
            warnings.catch_warnings(),
            data.conf.set_temp("allow_internet", False),
            iers.conf.set_temp("auto_download", False),
        ):
            # What matters among these, such as an unknown unit, is an error later.
            warnings.simplefilter("ignore")
            return Table.read(source, format=format_name, **options)
    except Exception as error:  # the parsers raise many kinds
        raise origin.error(
            f"astropy cannot read the file as {format_name} ({str(error)[:300]})",
            "Download or write the file again",
        ) from error


def check_size_of_text(document: Document, name: str) -> None:
    if len(document.text) > TEXT_LIMIT:
        raise document.origin.error(
            f"the file holds over {TEXT_LIMIT // 2**20} MB, which is the limit for {name}",
            "Write the table as FITS, or cut it to the dates you need",
        )


def read_fixed_width(
    document: Document, lines: Lines, format_name: str
) -> list[Series]:
    texts = lines.texts()
    ends_short = len(texts[-1].rstrip()) < len(texts[-2:][0].rstrip())
    if lines[-1].number == document.unended and ends_short:
        raise document.seems_cut_off(lines[-1])
    # The final newline keeps astropy from taking the text for a path or a URL.
    table = parsed("\n".join(texts) + "\n", format_name, document.origin, guess=False)
    rows = lines[len(lines) - len(table) :]
    return [series_from_table(table, document.origin_of(rows))]
