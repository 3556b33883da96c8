"""A user's table as Parquet."""

import io

from ..columns.tables import series_from_table
from ..series import Series
from ..text.lines import Document
from ._astropy import parsed

NAME = "Parquet"


def recognises(document: Document) -> bool:
    return document.content.startswith(b"PAR1")


def read(document: Document) -> list[Series]:
    table = parsed(io.BytesIO(document.content), "parquet", document.origin)
    return [series_from_table(table, document.origin)]
