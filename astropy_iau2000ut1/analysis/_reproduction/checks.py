"""A printed figure beside its recomputed value, and the verdict on the two.

A figure is given as text, so that it keeps its digits. Its tolerance is half a unit of the
last one, or the accuracy that its paper states, if that is more.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..._support.constants import Array

# The three papers of Capitaine et al. each claim this, in µas after a century.
STATED_ACCURACY = 1.0
_ABSENT = "."


class Misprint(NamedTuple):
    """A figure that other figures of the same paper prove wrong."""

    printed: str
    mended: str
    proof: str


class Check(NamedTuple):
    item: str
    published: float
    computed: float
    tolerance: float
    misprint: Misprint | None = None

    @property
    def ok(self) -> bool:
        return abs(self.computed - self.published) <= self.tolerance

    @property
    def verdict_if_ok(self) -> str:
        if abs(self.published) <= self.tolerance:
            return "unresolved"
        return "misprint" if self.misprint else "agrees"


def figure(
    item: str, printed: str | Misprint, computed: Any, unit: str, accuracy: float = 0
) -> Check:
    misprint = printed if isinstance(printed, Misprint) else None
    number = Decimal(printed.mended if isinstance(printed, Misprint) else printed)
    rounding = Decimal("0.5").scaleb(int(number.as_tuple().exponent))
    tolerance = max(float(rounding), float(accuracy))
    return Check(
        f"{item} ({unit})", float(number), float(computed), tolerance, misprint
    )


def angle(
    item: str, printed: str | Misprint, computed: Any, accuracy: float = STATED_ACCURACY
) -> Check:
    return figure(item, printed, computed, "uas", accuracy)


def bound(item: str, limit: float, values: Any, unit: str = "uas") -> Check:
    """For a printed upper limit."""
    return Check(f"{item} ({unit})", 0.0, float(np.abs(values).max()), limit)


def coefficients(
    item: str,
    printed: str,
    computed: Array,
    accuracy: float | Array = STATED_ACCURACY,
    unit: str = "uas",
    mended: Mapping[int, tuple[str, str]] | None = None,
) -> Iterator[Check]:
    """One check for each power of t, from figures between spaces.

    A full stop stands for a power that is not printed. ``mended`` gives, by power, what a
    misprint should be and its proof.
    """
    words = printed.split()
    accuracies = np.broadcast_to(accuracy, len(words))
    for power, word in enumerate(words):
        if word != _ABSENT:
            slip = mended and mended.get(power)
            value = Misprint(word, *slip) if slip else word
            yield figure(
                f"{item}, t^{power}", value, computed[power], unit, accuracies[power]
            )
