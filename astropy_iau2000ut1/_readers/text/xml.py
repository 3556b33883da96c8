"""XML, parsed with no entity expanded and nothing fetched."""

import re
from collections.abc import Callable
from xml.parsers import expat

from ..series import FETCH_AGAIN, PASS_A_LIST
from .lines import Document, Line


def xml_content(document: Document) -> bytes:
    """From its first tag on, with the lines where they were.

    The text is decoded already, so its declaration of an encoding no longer holds.
    """
    text = document.text
    start = text.find("<")
    body = re.sub(r"(?i)\A<\?xml[^>]*>", "", text[start : text.rfind(">") + 1])
    return ("\n" * text.count("\n", 0, start) + body).encode()


def around_xml(document: Document) -> list[Line]:
    """The lines that `xml_content` leaves out."""
    text = document.text
    start, stop = text.find("<"), text.rfind(">") + 1
    above = enumerate(text[:start].split("\n"), 1)
    below = enumerate(text[stop:].split("\n"), text.count("\n", 0, stop) + 1)
    return [Line(*each) for each in (*above, *below)]


def walk(
    document: Document,
    kind: str,
    on_start: Callable[[str, dict[str, str], int], None],
    on_end: Callable[[str, str], None] | None = None,
) -> None:
    """Tell of each element: its name, attributes and line; then its name and text.

    Names are in lower case, and without their prefix.
    """
    parser = expat.ParserCreate()
    parser.buffer_text = True
    texts: list[str] = []
    depth, is_whole = 0, False

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        texts.clear()
        lowered = {key.lower(): value for key, value in attributes.items()}
        on_start(name.rpartition(":")[2].lower(), lowered, parser.CurrentLineNumber)

    def end(name: str) -> None:
        nonlocal depth, is_whole
        depth -= 1
        is_whole = depth == 0
        if on_end:
            on_end(name.rpartition(":")[2].lower(), "".join(texts).strip())
        texts.clear()

    def refuse(name: str, *_: object) -> None:
        raise document.origin.error_at_line(
            parser.CurrentLineNumber,
            f"the {kind} has an entity, {name[:40]}, and entities are never expanded",
            "Write the values out in full, and remove the DOCTYPE",
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = texts.append
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(xml_content(document), True)
    except expat.ExpatError as error:
        if is_whole:
            raise document.origin.error_at_line(
                error.lineno,
                f"the {kind} ends, and more follows",
                f"Remove that, or if files were joined, {PASS_A_LIST}",
            ) from error
        cause = f"the {kind} is cut off or damaged ({expat.ErrorString(error.code)})"
        raise document.origin.error_at_line(error.lineno, cause, FETCH_AGAIN) from error
