"""Decoding a file's bytes as text, and detecting a last line that was cut off."""

import codecs
import re
from collections.abc import Sequence
from statistics import median_low

FILLING = ' \t\f\v;,"\0\x1a'  # all that an empty row of a spreadsheet holds
BLANKS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
# The error values of spreadsheets, without their #, in English and in translation.
_NOT_AVAILABLE = (
    r"(?i:N/A)|N/[BD]|NV|NA|I/T|Н/Д|PUUTTUU|SAKNAS|HIÁNYZIK|YOK|GETTING_DATA"
)
_ERROR_NAMES = (
    "VALUE REF DIV/0 NAME NUM NULL SPILL CALC FIELD BLOCKED CONNECT BUSY UNKNOWN ERROR"
    " WERT BEZUG ZAHL ÜBERLAUF KALK"  # German
    " VALEUR NOM NOMBRE NUL PROPAGATION EPARS"  # French
    " VALOR NULO NOME NÚM DESBORDAMIENTO DESPEJAR"  # Spanish and Portuguese
    " VALORE RIF NULLO ESPANSIONE"  # Italian
    " WAARDE VERW DEEL/0 DELING.DOOR.0 NAAM GETAL LEEG"  # Dutch
    " VÄRDEFEL REFERENS DIVISION/0 NAMN OGILTIGT SKÄRNING"  # Swedish
    " VÆRDI VERDI REFERENCE NAVN"  # Danish and Norwegian
    " ARVO VIITTAUS JAKO/0 NIMI LUKU TYHJÄ"  # Finnish
    " ARG ADR DZIEL/0 NAZWA LICZBA ZERO"  # Polish
    " HODNOTA ODKAZ DĚLENÍ_NULOU NÁZEV ČÍSLO"  # Czech
    " ÉRTÉK HIV ZÉRÓOSZTÓ NÉV SZÁM NULLA"  # Hungarian
    " DEĞER BAŞV SAYI/0 AD SAYI BOŞ"  # Turkish
    " ЗНАЧ ССЫЛКА ДЕЛ/0 ИМЯ ЧИСЛО ПУСТО"  # Russian
)
_FAILED_FORMULA = rf"[¡¿]?(?:{'|'.join(map(re.escape, _ERROR_NAMES.split()))})[!?]"
SPREADSHEET_ERROR = rf"#(?:{_NOT_AVAILABLE}|{_FAILED_FORMULA})"
# A row that begins with one of those, or with the ##### of a narrow column, is a damaged
# row and not a comment. So is any #WORD! that is followed by cells of numbers.
HASH_COMMENT = (
    rf"#(?!N/A|{_FAILED_FORMULA}|(?:{_NOT_AVAILABLE}|#+)[,;\t]\W*\d"
    r"|[A-Z/0]+[!?](?:[,;\s]+[-+]?\d[\d.]*){3})"
)
# Remedies that hold for a user's own table as well as for a published file.
CORRECT_LINE = "Correct that line, or replace the file with an intact copy"
GET_COMPLETE_FILE = "Replace the file with a complete copy"
SEEMS_CUT_OFF = (
    "the file seems cut off: its last line stops short of those above it",
    f"{GET_COMPLETE_FILE}, or end the line with a newline if it is whole",
)
_NUMBER_OR_ITS_START = re.compile(r"[-+]?\d*+[.,]?\d*+([eE][-+]?\d*)?")
_DATE_OR_TIME = re.compile(r"\d+[-/:]\w")
ROWS_COMPARED = 20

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


def last_number_is_short(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the last row's last number is shorter than is usual in its column.

    That is a sign that the file was cut off. A date or a time of day counts as a number.
    """
    *earlier, last = (row[-1].strip(' "') for row in rows[-ROWS_COMPARED:])
    if not earlier:
        return False
    if all(_DATE_OR_TIME.match(cell) for cell in earlier):
        return len(last) < min(map(len, earlier))
    return bool(
        _NUMBER_OR_ITS_START.fullmatch(last)
        and _precision(last) < median_low(map(_precision, earlier))
    )


def _precision(number: str) -> tuple[bool, int]:
    """Whether a number has a decimal mark, and the count of digits after it."""
    _, point, digits = number.lstrip("+-").replace(",", ".").rpartition(".")
    return bool(point), len(digits)
