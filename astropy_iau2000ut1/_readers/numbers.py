"""Numbers out of cells of text."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._constants import Array
from .._text import BLANKS
from .series import FETCH_AGAIN, Origin


def parse_columns(
    columns: Mapping[str, Sequence[str]], origin: Origin
) -> dict[str, Array]:
    """Floats, with NaN for blanks. The keys name the columns in messages."""
    joined = {name: "".join(cells) for name, cells in columns.items()}
    # Beside decimal points, a comma may as well group thousands.
    decimal_commas = not any("." in text for text in joined.values())
    parsed = {}
    for name, cells in columns.items():
        if decimal_commas and "," in joined[name]:
            cells = [cell.replace(",", ".") for cell in cells]
        parsed[name] = _parse(cells, name, origin)
    return parsed


def _parse(cells: Sequence[str], name: str, origin: Origin) -> Array:
    values = []
    for row, cell in enumerate(cells):
        try:
            value = float(cell)
        except ValueError:
            value = math.nan if cell.strip().lower() in BLANKS else math.inf
        if math.isinf(value) or "_" in cell:
            remedy = FETCH_AGAIN
            if "," in cell:
                remedy = "Use one decimal mark throughout, and do not group thousands"
            cause = f"{name} is {cell.strip()[:40]!r}, which is not a number"
            raise origin.error(cause, remedy, row)
        values.append(value)
    return np.array(values, dtype=float)
