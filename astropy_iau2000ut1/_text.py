"""Text out of a file's bytes, however an editor saved them."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero beside each ASCII character.
    head = content[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return "utf-8-sig"


def decode_text(content: bytes) -> str:
    """The text, without a byte-order mark or end-of-file padding.

    What is not Unicode is taken for Windows-1252. Numbers are ASCII in every code page,
    so a wrong guess can only spoil a comment, or a unit that then fails to parse.
    """
    encoding = _encoding(content)
    if encoding.startswith("utf-16") and len(content) % 2 and content.endswith(b"\0"):
        content = content[:-1]
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        is_legacy = encoding == "utf-8-sig" and not content.startswith(codecs.BOM_UTF8)
        text = content.decode("cp1252" if is_legacy else encoding, errors="replace")
    return text.rstrip("\0\x1a")
