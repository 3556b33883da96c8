"""A printed figure beside its computed value, and the rules that give it a verdict.

``docs/papers.rst`` states the same rules. A figure is passed as text, so that its last
printed digit is known: "12e1" is 120, given to the nearest ten.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple, SupportsFloat, TypeAlias

import numpy as np

from ..._support.constants import Array

Verdict: TypeAlias = Literal["agrees", "misprint", "differs", "unresolved"]

# Each of the three papers of Capitaine et al. claims this, in µas after a century.
STATED_ACCURACY = 1.0
_NOT_PRINTED = "."


class Misprint(NamedTuple):
    """A figure that other figures of the same paper prove wrong."""

    printed: str
    corrected: str
    proof: str


@dataclass(frozen=True)
class Check:
    """One row of the table: a figure of a paper, and the value computed for it."""

    name: str
    unit: str
    method: str
    published: Decimal  # as printed, or as corrected if it is a misprint
    computed: float
    accuracy: float = 0.0  # what the paper states
    misprint: Misprint | None = None
    may_be_cut: bool = True  # False for a count, which has no further digits

    @property
    def printed(self) -> Decimal:
        return Decimal(self.misprint.printed) if self.misprint else self.published

    @property
    def _last_digit(self) -> float:
        return 10.0 ** int(self.published.as_tuple().exponent)

    @property
    def _miss(self) -> float:
        return abs(self.computed - float(self.published))

    @property
    def _digit_tolerance(self) -> float:
        """How far a value can be from the figure, and still be rounded or cut to it."""
        published = float(self.published)
        # Cutting only ever makes a number smaller in size.
        is_larger = (self.computed - published) * published > 0
        return self._last_digit * (1.0 if is_larger and self.may_be_cut else 0.5)

    @property
    def tolerance(self) -> float:
        return max(self._digit_tolerance, self.accuracy)

    @property
    def ok(self) -> bool:
        return self._miss < self.tolerance

    @property
    def matches_digits(self) -> bool:
        return self.published != 0 and self._miss < self._digit_tolerance

    @property
    def relies_on_cut(self) -> bool:
        """Whether the verdict would be another if figures could only be rounded."""
        needs_digits = self._miss >= self.accuracy or self._is_below_accuracy
        is_cut = self.matches_digits and self._miss > self._last_digit / 2
        return is_cut and needs_digits

    @property
    def _is_below_accuracy(self) -> bool:
        return abs(float(self.published)) <= self.accuracy

    @property
    def verdict(self) -> Verdict:
        if not self.ok:
            return "differs"
        if self._is_below_accuracy and not self.matches_digits:
            return "unresolved"
        return "misprint" if self.misprint else "agrees"


@dataclass(frozen=True)
class Method:
    """A way of computing figures, which makes the checks that result from it.

    The description goes into the note of each row.
    """

    description: str

    def figure(
        self,
        name: str,
        printed: str | Misprint,
        computed: SupportsFloat,
        unit: str = "uas",
        accuracy: float = 0.0,
    ) -> Check:
        """A figure that is held to its printed digits, unless an accuracy is given."""
        misprint = printed if isinstance(printed, Misprint) else None
        published = printed.corrected if isinstance(printed, Misprint) else printed
        return Check(
            name,
            unit,
            self.description,
            Decimal(published),
            float(computed),
            float(accuracy),
            misprint,
        )

    def angle(
        self,
        name: str,
        printed: str | Misprint,
        computed: SupportsFloat,
        accuracy: float = STATED_ACCURACY,
    ) -> Check:
        """An angle in µas, to which the paper's stated accuracy applies."""
        return self.figure(name, printed, computed, "uas", accuracy)

    def count(self, name: str, printed: str, computed: SupportsFloat) -> Check:
        """A number of terms."""
        number = Decimal(printed)
        return Check(
            name, "terms", self.description, number, float(computed), may_be_cut=False
        )

    def upper_limit(
        self, name: str, limit: str, values: Array, unit: str = "uas"
    ) -> Check:
        """A limit on the size of some values, as the figure zero with that tolerance."""
        zero = Decimal(0).quantize(Decimal(limit))
        largest = float(np.abs(values).max())
        return Check(name, unit, self.description, zero, largest, float(limit))

    def polynomial(
        self,
        name: str,
        printed: str,
        computed: Array,
        accuracy: float | Array = STATED_ACCURACY,
        unit: str = "uas",
        misprints: Mapping[int, tuple[str, str]] | None = None,
    ) -> Iterator[Check]:
        """One check for each power of t, from figures separated by spaces.

        A full stop stands for a power that is not printed. ``misprints`` gives, by
        power, the corrected figure and its proof.
        """
        words = printed.split()
        accuracies = np.broadcast_to(accuracy, len(words))
        for power, word in enumerate(words):
            if word != _NOT_PRINTED:
                correction = misprints and misprints.get(power)
                value = Misprint(word, *correction) if correction else word
                yield self.figure(
                    f"{name}, t^{power}",
                    value,
                    computed[power],
                    unit,
                    accuracies[power],
                )
