"""Errors and warnings on standard error, and text that any locale can print."""

import sys
import unicodedata
from typing import TextIO

PROGRAM = "iau2000ut1"

_LOOKALIKES = {"μ": "u", "−": "-", "–": "-", "′": "'", "×": "x", "±": "+-", "§": "s."}


class UsageError(Exception):
    """A mistake on the command line."""


def print_message(kind: str, message: object) -> None:
    """Write a message on standard error as exactly one line."""
    if sys.stderr is not None:
        line = " ".join(f"{PROGRAM}: {kind}: {message}".split())
        print(encodable(line, sys.stderr), file=sys.stderr)


def count_of(count: int, noun: str) -> str:
    """Return "1 row" or "1,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def encodable(text: str, stream: TextIO) -> str:
    """Return the text, transliterated to ASCII if the stream cannot encode it."""
    try:
        text.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        return in_ascii(text)
    return text


def in_ascii(text: str) -> str:
    return "".join(map(_in_ascii, unicodedata.normalize("NFKD", text)))


def _in_ascii(character: str) -> str:
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    if unicodedata.combining(character):
        return ""
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"]:
        return words[-1].title() if character.isupper() else words[-1].lower()
    return character.encode("ascii", "backslashreplace").decode()
