"""A file as numbered lines of text."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from ..._parsing.text import (
    FILLING,
    GET_COMPLETE_FILE,
    HASH_COMMENT,
    SEEMS_CUT_OFF,
    decode_text,
)
from ..._support.constants import Array
from ..._support.errors import EOPFormatError
from ..parsed import Provenance
from .quotes import join_quoted_lines

MOST_LINES = 5_000_000
_MOST_TABLES = 5_000
_LONGEST_LINE = 100_000
_HEAD = 20_000  # characters
_CHARACTERS_AT_ONCE, _LINES_AT_ONCE = 2**22, 2**14
# What word processors and web pages put in place of ASCII.
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " "}
_LOOKALIKES |= {"\ufeff": "", "\u200b": ""}
_COMMENT = re.compile(rf'[\s"]*({HASH_COMMENT}|%|!|//|```)')


class Line(NamedTuple):
    """One line of a file, with its number counted from 1."""

    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return _COMMENT.match(self.text) is not None


class Lines(Sequence[Line]):
    """A sequence of `Line`, stored as positions in one text to save memory."""

    def __init__(self, text: str, spans: Array) -> None:
        self._text = text
        self._spans = spans  # for each line, its number, start and stop

    @property
    def numbers(self) -> Array:
        return self._spans[:, 0]

    def __len__(self) -> int:
        return len(self._spans)

    @overload
    def __getitem__(self, index: int) -> Line: ...
    @overload
    def __getitem__(self, index: slice | Array) -> "Lines": ...
    def __getitem__(self, index: int | slice | Array) -> "Line | Lines":
        if isinstance(index, slice | np.ndarray):
            return Lines(self._text, self._spans[index])
        number, start, stop = self._spans[index].tolist()
        return Line(number, self._text[start:stop])

    def __iter__(self) -> Iterator[Line]:
        for _, block in self.blocks():
            yield from map(Line, block.numbers.tolist(), block.texts())

    def blocks(self) -> Iterator[tuple[int, "Lines"]]:
        """A few thousand lines at a time, each block with the index of its first line."""
        for start in range(0, len(self), _LINES_AT_ONCE):
            yield start, self[start : start + _LINES_AT_ONCE]

    def texts(self) -> list[str]:
        text = self._text
        return [text[start:stop] for start, stop in self._spans[:, 1:].tolist()]

    def whole_text(self) -> str:
        """The text from the first line to the last, including any lines left out."""
        return self._text[self._spans[0, 1] : self._spans[-1, 2] + 1]

    def marks(self, test: Callable[[Line], object]) -> Array:
        """A boolean array that is true for the lines that pass the test."""
        return np.fromiter(map(bool, map(test, self)), bool, len(self))

    def where(self, test: Callable[[Line], object]) -> "Lines":
        return self[self.marks(test)]

    def parts(self, is_first: Callable[[Line], object]) -> list["Lines"]:
        """Split before each line that passes the test. Lines above the first are dropped."""
        starts = np.flatnonzero(self.marks(is_first)).tolist()
        return [self[a:b] for a, b in zip(starts, [*starts[1:], None], strict=False)]


class Document:
    """A file's content, with its text and lines computed on first use."""

    def __init__(self, content: bytes, provenance: Provenance) -> None:
        self.content = content
        self.provenance = provenance

    @cached_property
    def text(self) -> str:
        text = decode_text(self.content).replace("\r\n", "\n").replace("\r", "\n")
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
        return text

    @property
    def head(self) -> str:
        """The start of the text, in which formats are detected."""
        return self.text[:_HEAD]

    @cached_property
    def lines(self) -> Lines:
        """The lines that are not blank. A row with a newline in quotes is one line."""
        if self.text.count("\n") > MOST_LINES:
            raise self.provenance.error(
                f"the file has over {MOST_LINES:,} lines",
                "Cut it to the dates you need",
            )
        lines = self._split(self.text)
        text, removed = join_quoted_lines(self.text, self.provenance)
        return self._split(text, removed) if removed else lines

    def _split(self, text: str, removed_newlines: Sequence[int] = ()) -> Lines:
        spans = np.concatenate(list(_spans(text)))
        if not len(spans):
            raise self.provenance.error("the file is empty", GET_COMPLETE_FILE)
        spans[:, 0] += np.searchsorted(removed_newlines, spans[:, 1])
        lines = Lines(text, spans)
        longest = lines[int((spans[:, 2] - spans[:, 1]).argmax())]
        if (length := len(longest.text)) > _LONGEST_LINE:
            raise self.error(
                longest,
                f"the line has {length:,} characters, and is no row of a table",
                "Check that it is the right file",
            )
        return lines

    def check_table_count(self, count: int) -> None:
        """Refuse a file of too many tables, since each is checked by itself."""
        if count > _MOST_TABLES:
            raise self.provenance.error(
                f"the file holds over {_MOST_TABLES:,} tables, which is the limit",
                "Cut it to the dates you need",
            )

    @cached_property
    def unterminated_line(self) -> int | None:
        """The number of the last line, if no newline ends it."""
        is_filled = self.text[self.text.rfind("\n") + 1 :].strip(FILLING)
        return self.lines[-1].number if is_filled else None

    def part(self, lines: Lines) -> "Document":
        """These lines as a file of their own, in which they keep their numbers."""
        part = Document(b"", self.provenance)
        part.text, part.lines, part.unterminated_line = (
            lines.whole_text(),
            lines,
            self.unterminated_line,
        )
        return part

    def provenance_of(self, rows: Lines) -> Provenance:
        return Provenance(self.provenance.label, rows.numbers)

    def error(self, line: Line, cause: str, remedy: str) -> EOPFormatError:
        return self.provenance.error_at_line(line.number, cause, remedy)

    def cut_off(self, line: Line, sign: str) -> EOPFormatError:
        """The error for a truncated file. ``sign`` is the evidence."""
        return self.error(line, f"the file is cut off: {sign}", GET_COMPLETE_FILE)

    def seems_cut_off(self, line: Line) -> EOPFormatError:
        return self.error(line, *SEEMS_CUT_OFF)


def _spans(text: str) -> Iterator[Array]:
    """The number, start and stop of each line that is not blank, in blocks."""
    start, number = 0, 1
    while start <= len(text):
        stop = text.find("\n", start + _CHARACTERS_AT_ONCE)
        texts = text[start : len(text) if stop < 0 else stop].split("\n")
        lengths = np.fromiter(map(len, texts), np.int32, len(texts))
        stops = start + np.cumsum(lengths + 1) - 1
        filled = np.array([bool(each.strip(FILLING)) for each in texts])
        spans = [number + np.arange(len(texts)), stops - lengths, stops]
        yield np.array(spans, np.int32).T[filled]
        start, number = int(stops[-1]) + 1, number + len(texts)
