"""A text file as numbered lines, and the signs that it was cut off."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._errors import EOPFormatError
from .._text import FILLING, HASH_COMMENT, SEEMS_CUT_OFF, last_number_is_short
from .series import Origin

_MOST_LINES = 5_000_000
_LONGEST_LINE = 100_000
# What word processors and web pages put in place of ASCII.
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " "}
_LOOKALIKES |= {"\ufeff": "", "\u200b": ""}
_COMMENT = re.compile(rf'[\s"]*({HASH_COMMENT}|%|!|//|```)')


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return _COMMENT.match(self.text) is not None


@dataclass(frozen=True)
class Document:
    """The lines that are not blank."""

    origin: Origin
    lines: list[Line]
    unended: int | None  # the number of the last line, if no newline ends it

    def origin_of(self, rows: Iterable[Line]) -> Origin:
        return Origin(self.origin.label, [line.number for line in rows])

    def error(self, line: Line, cause: str, remedy: str) -> EOPFormatError:
        return self.origin.error_at_line(line.number, cause, remedy)

    def cut_off(self, line: Line, sign: str) -> EOPFormatError:
        return self.error(
            line, f"the file is cut off: {sign}", "Download the file again"
        )

    def seems_cut_off(self, line: Line) -> EOPFormatError:
        return self.error(line, *SEEMS_CUT_OFF)

    def check_last_number(self, line: Line, rows: Sequence[Sequence[str]]) -> None:
        """Refuse a file that stops inside a number, which would still parse."""
        if line.number == self.unended and last_number_is_short(rows):
            raise self.seems_cut_off(line)


def split_lines(text: str, origin: Origin) -> Document:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    if text.count("\n") > _MOST_LINES:
        raise origin.error(
            f"the file has over {_MOST_LINES:,} lines", "Cut it to the dates you need"
        )
    texts = text.split("\n")
    lines = [Line(n, line) for n, line in enumerate(texts, 1) if line.strip(FILLING)]
    if not lines:
        raise origin.error("the file is empty", "Download it again")
    document = Document(origin, lines, len(texts) if texts[-1] else None)
    longest = max(lines, key=lambda line: len(line.text))
    if len(longest.text) > _LONGEST_LINE:
        raise document.error(
            longest,
            f"the line has {len(longest.text):,} characters, and is no row of a table",
            "Check that it is the right file",
        )
    return document
