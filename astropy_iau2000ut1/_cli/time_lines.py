"""Times from a file or standard input, one a line, handed on as they arrive."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .._dates.date_forms import NUMBER, SCALES
from .clock import Readings
from .files import STANDARD_INPUT
from .messages import UsageError
from .spelling import Stamp, TimeReader

_CHUNK = 2**18  # bytes
_LONGEST_LINE = 2**16  # characters
_GZIP = b"\x1f"
_NUMBER = re.compile(NUMBER)
_HEADING = re.compile(
    r"(?:(?P<count>m?jd)|time|date|datetime|epoch|obstime|timestamp|isot?)?s?"
    rf"[ _(\[]*(?P<scale>{'|'.join(SCALES)})?[)\]]?",
    re.IGNORECASE,
)


def read_lines(
    path: str, reader: TimeReader, numbers: str | None
) -> Iterator[Readings]:
    """In the scale of the first time. ``numbers`` says what a bare number counts."""
    name = "standard input" if path == STANDARD_INPUT else path
    scale, is_first = None, True
    for lines in _numbered_lines(path, name):
        stamps: list[Stamp] = []
        fault = None
        for number, line in lines:
            # What a spreadsheet puts around a lone column goes too.
            if not (text := line.partition("#")[0].strip().strip(" \t,;\"'\ufeff")):
                continue
            try:
                if is_first and (heading := _HEADING.fullmatch(text)):
                    numbers = _agreed(numbers, heading["count"], "--numbers")
                    reader.scale = _agreed(reader.scale, heading["scale"], "--scale")
                else:
                    is_counted = numbers and _NUMBER.fullmatch(text)
                    stamps.append(
                        reader.stamp(f"{numbers}{text}" if is_counted else text)
                    )
            except UsageError as error:
                advice = _advice(text, numbers)
                fault = ValueError(f"{name}, line {number}: {error}{advice}")
                break
            is_first = False
        if stamps:
            scale = scale or stamps[0][1]
            yield reader.gathered(stamps, scale)
        if fault:  # only once the lines before it are answered
            raise fault
    if scale is None:
        raise ValueError(f"{name} holds no times; give one a line")


def _advice(line: str, numbers: str | None) -> str:
    if re.search(r"[,;\t]", line):
        return "; of several columns, pass on only the times, as with cut"
    is_bare = not numbers and _NUMBER.fullmatch(line)
    return ", or give --numbers mjd or jd" if is_bare else ""


def _agreed(given: str | None, headed: str | None, option: str) -> str | None:
    if given and headed and given != headed.lower():
        raise UsageError(f"the heading says {headed}, but {option} says {given}")
    return headed.lower() if headed else given


def _numbered_lines(path: str, name: str) -> Iterator[list[tuple[int, str]]]:
    """The whole lines that have come so far, without waiting for more."""
    done, unfinished = 0, ""
    for text in _decoded(path, name):
        *lines, unfinished = (unfinished + text).split("\n")
        yield list(enumerate(lines, start=done + 1))
        done += len(lines)
        if len(unfinished) > _LONGEST_LINE:
            raise ValueError(
                f"{name}, line {done + 1} has no end; give one time a line"
            )
    yield [(done + 1, unfinished)]


def _decoded(path: str, name: str) -> Iterator[str]:
    with _opened(path, name) as stream:
        chunk = stream.read1(_CHUNK)
        if len(chunk) == 1:  # too little to show the encoding
            chunk += stream.read1(_CHUNK)
        # Times are ASCII, so a legacy code page can spoil only a comment.
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(_encoding(chunk))("replace"), translate=True
        )
        while chunk:
            yield decoder.decode(chunk)
            chunk = stream.read1(_CHUNK)
        yield decoder.decode(b"", final=True)


def _encoding(beginning: bytes) -> str:
    if beginning.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if beginning.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(beginning[:2].find(0), "utf-8")


@contextmanager
def _opened(path: str, name: str) -> Iterator[io.BufferedIOBase]:
    if path == STANDARD_INPUT and sys.stdin is None:
        raise UsageError("standard input is closed; give --times FILE")
    is_own = path != STANDARD_INPUT
    with open(path if is_own else sys.stdin.fileno(), "rb", closefd=is_own) as file:
        # On a terminal, a look ahead would swallow a first Ctrl-D.
        if file.isatty() or not file.peek(1).startswith(_GZIP):
            yield file
            return
        import gzip
        import zlib

        try:
            with gzip.GzipFile(fileobj=file) as unpacked:
                yield unpacked
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(
                f"{name} is cut off or damaged ({error}); pack or copy it again"
            ) from None
