"""Parsing cells of text as numbers."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..._parsing.text import BLANKS
from ..._support.constants import Array
from ..parsed import Provenance, first_row

_POINT = re.compile(r"\d\.")


def parse_columns(
    columns: Mapping[str, Sequence[str]],
    provenance: Provenance,
    lenient: Collection[str] = (),
) -> dict[str, Array]:
    """Floats, with NaN for blanks. The keys name the columns in messages.

    In a ``lenient`` column, whatever is not a number counts as a blank.
    """
    joined = {name: " ".join(cells) for name, cells in columns.items()}
    # If decimal points are in use, a comma may group thousands. A number like .00009 does
    # not count: a spreadsheet that writes commas treats it as text, and leaves it.
    decimal_commas = not any(map(_POINT.search, joined.values()))
    parsed = {}
    for name, cells in columns.items():
        if decimal_commas and "," in joined[name]:
            cells = [cell.replace(",", ".") for cell in cells]
        values = _floats(cells, "_" in joined[name])
        if name in lenient:
            values[np.isinf(values)] = np.nan
        elif (row := first_row(np.isinf(values))) is not None:
            cause = f"{name} is {cells[row].strip()[:40]!r}, which is not a number"
            if "," in cells[row]:
                remedy = "Use one decimal mark throughout, and do not group thousands"
                raise provenance.error(cause, remedy, row)
            raise provenance.bad_value(cause, row)
        parsed[name] = values
    return parsed


def _floats(cells: Sequence[str], has_underscores: bool) -> Array:
    """The cells as floats: NaN for a blank, and infinity for anything but a number."""
    if has_underscores:  # Python would take them for separators of thousands
        cells = [cell.replace("_", "?") for cell in cells]
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return np.fromiter(map(_float, cells), float, len(cells))


def _float(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan if cell.strip().lower() in BLANKS else math.inf
