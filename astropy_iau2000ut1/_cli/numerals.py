"""Arrays of numbers as text, a decimal place at a time.

Spelling each float in Python would take most of the time of a long range.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._constants import Array

# A text for each number is built from parts: a fixed string, or rows of `digits`.
Part: TypeAlias = str | Array

_ZERO = ord("0")
_ENOUGH_DIGITS = 17  # to tell any two floats apart
_POWERS_OF_TEN = np.array([float(10**n) for n in range(23)])  # all exact


def digits(integers: Array, width: int) -> Array:
    """Character codes of zero-padded numbers, with shape ``(width, numbers)``."""
    codes = np.empty((width, len(integers)), dtype=np.uint8)
    for place in reversed(range(width)):
        tens = integers // 10
        codes[place] = integers - 10 * tens
        integers = tens
    return codes + _ZERO


def joined(parts: Sequence[Part]) -> Array:
    """An array of strings. Null characters at their ends drop off."""
    count = next(part.shape[1] for part in parts if not isinstance(part, str))
    codes = np.empty((count, sum(map(len, parts))), dtype=np.uint32)
    end = 0
    for part in parts:
        start, end = end, end + len(part)
        codes[:, start:end] = list(map(ord, part)) if isinstance(part, str) else part.T
    return codes.view(f"U{end}").ravel()


def fixed_point(values: Array, decimals: int) -> list[str]:
    """As ``"%.nf"``, but with no sign on zero."""
    usual = np.abs(values) < _POWERS_OF_TEN[15 - decimals]
    integers = np.rint(np.where(usual, values, 0) * 10**decimals).astype(np.int64)
    size = np.abs(integers)
    length = _POWERS_OF_TEN.searchsorted(size, side="right")
    texts = _with_point(integers < 0, size, length - decimals, decimals, trim=False)
    return _amended(texts, values, usual, lambda value: f"{value:.{decimals}f}")


def round_trip(values: Array) -> list[str]:
    """Like `repr`: the fewest digits from which `float` recovers each value exactly."""
    size = np.abs(values, dtype=float)
    usual = (size >= 1e-4) & (size < 1e15)  # `repr` gives these no exponent
    size[~usual] = 1.0
    whole = np.floor(np.log10(size)).astype(np.int64) + 1
    decimals = _ENOUGH_DIGITS - whole
    scale = _POWERS_OF_TEN[decimals]

    product, error = _exact_product(size, scale)
    nearest = product.astype(np.int64) + np.rint(error).astype(np.int64)
    excess = error - np.rint(error)
    # A decimal reads back as this float if it is less than halfway to the next one.
    reach = 0.499_999 * scale * (size - np.nextafter(size, 0))
    integers = nearest
    for dropped in (10, 100):
        rest = nearest % dropped
        change = dropped * (rest + excess > dropped / 2) - rest
        integers = np.where(np.abs(change - excess) < reach, nearest + change, integers)

    # Next to a power of ten, the logarithm may have miscounted the digits.
    usual &= (nearest >= 10 ** (_ENOUGH_DIGITS - 1)) & (integers < 10**_ENOUGH_DIGITS)
    texts = _with_point(values < 0, integers, whole, decimals, trim=True)
    return _amended(texts, values, usual, repr)


def _exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product and what rounding took from it, by Dekker's splitting."""

    def halves(x: Array) -> tuple[Array, Array]:
        spread = x * (2**27 + 1)
        high = spread - (spread - x)
        return high, x - high

    (a1, a2), (b1, b2), product = halves(a), halves(b), a * b
    return product, (((a1 * b1 - product) + a1 * b2) + a2 * b1) + a2 * b2


def _with_point(
    negative: Array, integers: Array, whole: Array, decimals: Array | int, trim: bool
) -> list[str]:
    """Numbers of one sign and one place of the point are spelled together."""
    layouts = 2 * whole + negative
    texts = np.empty(len(integers), dtype="U24")
    lowest = layouts.min(initial=0)
    for layout in lowest + np.flatnonzero(np.bincount(layouts - lowest)):
        rows = np.flatnonzero(layouts == layout)
        before = max(whole[rows[0]], 1)
        after = decimals if isinstance(decimals, int) else decimals[rows[0]]
        codes = digits(integers[rows], before + after)
        if trim:
            ending = np.ones(len(rows), dtype=bool)
            for place in codes[:before:-1]:
                ending &= place == _ZERO
                place[ending] = 0
        sign = "-" if negative[rows[0]] else ""
        texts[rows] = joined([sign, codes[:before], ".", codes[before:]])
    return texts.tolist()


def _amended(
    texts: list[str], values: Array, usual: Array, spell: Callable[[float], str]
) -> list[str]:
    rows = np.flatnonzero(~usual)
    for row, value in zip(rows.tolist(), values[rows].tolist(), strict=True):
        texts[row] = spell(value)
    return texts
