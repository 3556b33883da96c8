"""XML, parsed with no entity expanded and nothing fetched."""

import re
from collections.abc import Callable
from xml.parsers import expat

from ..series import FETCH_AGAIN
from .lines import Document


def xml_content(document: Document) -> bytes:
    """From its first tag on, with the lines where they were.

    The text is decoded already, so its declaration of an encoding no longer holds.
    """
    text = document.text
    start = text.find("<")
    body = re.sub(r"(?i)\A<\?xml[^>]*>", "", text[start : text.rfind(">") + 1])
    return ("\n" * text.count("\n", 0, start) + body).encode()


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

    def start(name: str, attributes: dict[str, str]) -> None:
        texts.clear()
        lowered = {key.lower(): value for key, value in attributes.items()}
        on_start(name.rpartition(":")[2].lower(), lowered, parser.CurrentLineNumber)

    def end(name: str) -> None:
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
        cause = f"the {kind} is cut off or damaged ({expat.ErrorString(error.code)})"
        raise document.origin.error_at_line(error.lineno, cause, FETCH_AGAIN) from error
