"""Columns that mark rows as predicted or observed, and other true-or-false columns.

A word that is not understood is an error, so that no prediction is taken for an
observation.
"""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..._parsing.text import BLANKS
from ..._support.constants import Array
from ..parsed import Provenance, first_row
from .names import Heading, normalised_name

UT1_OR_POLE_FLAGS = ("predicted", "ut1_predicted", "pole_predicted")
PREDICTION_FLAGS = (*UT1_OR_POLE_FLAGS, "offsets_predicted", "offsets_predicted_a")
TABLE_FLAGS = ("converted_offsets", "from_vlbi")  # these hold for the whole table

# Words and names are matched in lower case, without punctuation.
_PREDICTED = (
    "pred|predict(ed|ions?)?|forecast(ed|s)?|extrap|extrapolat(ed|ion)|projected"
)
_OBSERVED = "obs|observ(ed|ations?)|measure(d|ment)"
_PREDICTED_WORD = re.compile(f"p|{_PREDICTED}")
# The IERS writes I or "iers" for its rapid values, and astropy B for Bulletin B.
_OBSERVED_WORD = re.compile(
    f"[oirb]|{_OBSERVED}|final|rapid|definitive|iers|bulletinb|c04"
)
_TRUE = ("true", "t", "yes", "y")
_FALSE = ("false", "f", "no", "n")
_ASTROPY_FLAGS = ("ut1flag", "polpmflag", "nutflag", "nutflaga")
_NUMBERS = {"1": True, "1.0": True, "0": False, "0.0": False}

_MEANS_PREDICTED = re.compile(f"{_PREDICTED}")
_MEANS_OBSERVED = re.compile("observed|measured|isobs")
_IS_SURELY_A_FLAG = re.compile(
    f"is({_PREDICTED}|{_OBSERVED})$|({_PREDICTED})(flag|status)"
    "|^(ut1|eop|pole|pm|nutation|data)status$"
)
_STATUS_NAME = re.compile("status|flag|type|kind|source|origin|mode|quality|pred|obs")
_OF_OFFSETS = re.compile("nut|offset|cip|cpo|^(is)?d(x|y|psi|eps)|d(x|y|psi|eps)$")
_OF_OTHER_QUANTITY = re.compile("lod|lengthofday|rate")


def with_flag_columns(
    headings: Mapping[str, Heading],
    names: Sequence[str],
    values_at: Callable[[int], set[str]],
) -> dict[str, Heading]:
    """Add the columns that mark predictions under a name that is not a known synonym.

    Such a column has a name like ``is_predicted`` and holds true and false, or has any
    name and holds a word like ``forecast``. ``values_at`` gives the distinct cells of the
    column at a position.
    """
    found = dict(headings)
    taken = {heading.position for heading in headings.values()}
    for position, name in enumerate(names):
        # astropy keeps Bulletin A's flags beside those that it applies.
        if position in taken or (name.endswith("Flag_A") and name[:-2] in names):
            continue
        key = normalised_name(name)
        if not _OF_OTHER_QUANTITY.search(key) and _is_flag(key, values_at(position)):
            role = "offsets_predicted" if _OF_OFFSETS.search(key) else "predicted"
            found[f"{role} {position}"] = Heading(position, name, key, role)
    return found


def _is_flag(key: str, cells: set[str]) -> bool:
    if _IS_SURELY_A_FLAG.search(key):
        return True
    values = {cell.strip().lower() for cell in cells} - BLANKS
    if _meaning_of_true(key) is not None and values <= {*_TRUE, *_FALSE, *_NUMBERS}:
        return bool(values)
    words = set(map(normalised_name, values))
    # P may also be a band or a polarisation, so it needs a fitting name or partner.
    may_be_status = _STATUS_NAME.search(key) or words in ({"i", "p"}, {"o", "p"})
    if (
        may_be_status
        and "p" in words
        and all(word in ("p", "f") or _OBSERVED_WORD.fullmatch(word) for word in words)
    ):
        return True
    return any(map(_PREDICTED_WORD.fullmatch, words - {"p"}))


def _meaning_of_true(key: str) -> bool | None:
    """Whether a true cell under this name is a prediction; None if the name is neutral."""
    is_predicted, is_observed = (
        _MEANS_PREDICTED.search(key),
        _MEANS_OBSERVED.search(key),
    )
    if bool(is_predicted) == bool(is_observed):
        return None
    return bool(is_predicted) != key.removeprefix("is").startswith(("not", "non", "un"))


def parse_flags(cells: Array, heading: Heading, provenance: Provenance) -> Array:
    """True where a row is a prediction, or where one of `TABLE_FLAGS` is set."""
    distinct, rows = np.unique(cells, return_inverse=True)
    words = [str(cell).strip().lower() for cell in distinct]
    if heading.key in _ASTROPY_FLAGS:  # astropy turns a blank flag into "0"
        words = ["" if word == "0" else word for word in words]
    if_true = True if heading.role in TABLE_FLAGS else _meaning_of_true(heading.key)
    meanings = [_meaning(word, if_true, words) for word in words]
    is_unknown = np.array([meaning is None for meaning in meanings], bool)
    if (row := first_row(is_unknown[rows])) is not None:
        cause = f"{heading.name} is {str(cells[row]).strip()[:40]!r}"
        if heading.role in TABLE_FLAGS:
            raise provenance.error(cause, "Write True or False", row)
        remedy = "Write True or False, or observed or predicted"
        if if_true is None:
            remedy = (
                "Write observed or predicted; or name the column predicted, if 1 marks a "
                "prediction; or remove the column, if it means something else"
            )
        cause += ", which does not show whether the row is observed or predicted"
        raise provenance.error(cause, remedy, row)
    return np.array(meanings, bool)[rows]


def _meaning(word: str, if_true: bool | None, column: list[str]) -> bool | None:
    """Whether one cell marks a prediction; None if that is not known."""
    if word in BLANKS:  # the mark that the column's name describes is absent
        return if_true is False and not BLANKS.issuperset(column)
    if _PREDICTED_WORD.fullmatch(normalised_name(word)):
        return True
    if _OBSERVED_WORD.fullmatch(normalised_name(word)):
        return False
    if if_true is None:
        # A number could be any code. F could be "forecast", unless P or T is used too.
        if word == "f" and {"p", "t"}.isdisjoint(column):
            return None
        return True if word in _TRUE else False if word in _FALSE else None
    if word in _NUMBERS:
        return _NUMBERS[word] == if_true
    return if_true if word in _TRUE else (not if_true) if word in _FALSE else None
