"""Cells in quotes that run over several lines, as CSV allows."""

import re

from ..parsed import Provenance

# The quotes are the first and last characters of a cell. A quote that stands alone is a
# ditto mark or the sign for arcseconds, and opens no cell.
_QUOTED_CELL = re.compile(
    r'"(?<![^,;\t\n ]")(?=[^\s,;"/)\]]|"")(?:[^"]{1,10000}+|""){1,100}+"(?![^,;\t\n ])'
)
# An epoch, UT1, x and y, and then another cell.
_ROW_OF_DATA = re.compile(
    r"\n *+\d[-\d.:/T]{4,}+([,;\t ]++[-+]?\d*+[.,]\d++){3}[,;\t ]"
)
_LONGEST_COMMENT = 2_000  # characters


def join_quoted_lines(text: str, provenance: Provenance) -> tuple[str, list[int]]:
    """The text with a blank for each newline inside quotes, and the positions of those."""
    pieces, positions = [], []
    copied = searched = 0
    while cell := _QUOTED_CELL.search(text, searched):
        start, searched = cell.span()
        if "\n" not in cell[0]:
            continue
        before = text[max(start - _LONGEST_COMMENT, 0) : start].rpartition("\n")[2]
        if before.lstrip().startswith("#"):  # a comment ends with its line
            searched = text.index("\n", start)
            continue
        # Two stray quotes must not hide the rows between them.
        if _ROW_OF_DATA.search(cell[0]):
            raise provenance.error_at_line(
                text.count("\n", 0, start) + 1,
                "a quote opens here, and encloses what looks like a row of data",
                "Close the quote on this line, or remove it",
            )
        positions += [start + each.start() for each in re.finditer("\n", cell[0])]
        pieces += [text[copied:start], cell[0].replace("\n", " ")]
        copied = searched
    return "".join([*pieces, text[copied:]]), positions
