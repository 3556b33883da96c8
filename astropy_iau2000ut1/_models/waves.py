"""Sums of periodic terms whose amplitudes change slowly: products and integrals.

A term is the real part of A(t) exp(i ARGUMENT), with A known at Chebyshev nodes across
the long-term span. Nothing fast is ever sampled, so the cost is the same for any span.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.polynomial import chebyshev
from numpy.polynomial.polynomial import polyder

from .._numerics import dual
from .._series.poisson import PoissonSeries
from .._support.constants import MICROARCSEC, Array
from .long_term import SPAN

_X = chebyshev.chebpts1(64)
NODES = SPAN * _X

# What may be left out of an integral: for a product of two terms, and for a whole term.
_NEGLIGIBLE_PRODUCT = 1e-4 * MICROARCSEC
_NEGLIGIBLE_TERM = 2e-3 * MICROARCSEC
# Of the polynomials that stand for an amplitude, and for all that is slow.
_AMPLITUDE_DEGREE = 12
_SECULAR_DEGREE = 48
# Radians a century. A slower term cannot be told from a change of amplitude.
_SLOWEST = _AMPLITUDE_DEGREE / SPAN


@cache
def _basis(degree: int) -> tuple[Array, Array]:
    """Chebyshev polynomials at the nodes, and their rates: (nodes, degree + 1)."""
    rates = chebyshev.chebval(_X, chebyshev.chebder(np.eye(degree + 1))).T / SPAN
    return chebyshev.chebvander(_X, degree), rates


def _in_powers(coefficients: Array) -> Array:
    """From a Chebyshev series on the span to a polynomial in t."""
    powers = chebyshev.cheb2poly(coefficients)
    return powers / SPAN ** np.arange(len(powers))


def secular_integral(rates: Array) -> Array:
    """The polynomial in t that is zero at J2000 and has these rates at the nodes."""
    fit = chebyshev.chebfit(_X, rates, _SECULAR_DEGREE - 1)
    return _in_powers(chebyshev.chebint(fit, scl=SPAN))


def _memory(frequencies: Array) -> Array:
    """The centuries over which a term builds up in an integral."""
    return 1 / np.maximum(np.abs(frequencies), 1 / SPAN)


@dataclass(frozen=True, eq=False)
class Waves:
    source: PoissonSeries  # for its fundamental arguments
    multipliers: Array  # (terms, arguments)
    amplitudes: Array  # (terms, nodes), complex

    @classmethod
    def of(cls, series: PoissonSeries, output: int) -> Self:
        constants = (series.cosine - 1j * series.sine)[:, [output]]
        growth = NODES ** series.powers[:, np.newaxis]
        return cls(series, series.multipliers, constants * growth).merged()

    @property
    def sizes(self) -> Array:
        return np.abs(self.amplitudes).max(axis=1)

    @property
    def frequencies(self) -> Array:
        return self.multipliers @ self.source.argument_polynomials[:, 1]

    def _phase_rates(self) -> Array:
        rates = polyder(self.source.argument_polynomials.T)
        return self.multipliers @ dual.polynomial(rates[..., np.newaxis], NODES)

    def _with(self, multipliers: Array, amplitudes: Array) -> Self:
        return replace(self, multipliers=multipliers, amplitudes=amplitudes)

    def _select(self, terms: Array) -> Self:
        return self._with(self.multipliers[terms], self.amplitudes[terms])

    def merged(self) -> Self:
        """One term for each argument and its negative."""
        backward = (self.frequencies < 0)[:, np.newaxis]
        multipliers, term = np.unique(
            np.where(backward, -self.multipliers, self.multipliers),
            axis=0,
            return_inverse=True,
        )
        amplitudes = np.zeros((len(multipliers), len(NODES)), dtype=complex)
        forward = np.where(backward, self.amplitudes.conj(), self.amplitudes)
        np.add.at(amplitudes, term.ravel(), forward)
        return self._with(multipliers, amplitudes)

    def scaled(self, factor: Any) -> Self:
        """Times a smooth function, given at the nodes."""
        return self._with(self.multipliers, self.amplitudes * factor)

    def plus(self, *others: Self) -> Self:
        return self._with(
            np.concatenate([each.multipliers for each in (self, *others)]),
            np.concatenate([each.amplitudes for each in (self, *others)]),
        ).merged()

    def times(self, other: Self) -> Self:
        """The product, without the terms that would add nothing to its integral."""
        sizes = np.outer(self.sizes, other.sizes / 2)
        first, second = np.nonzero(sizes > _NEGLIGIBLE_PRODUCT / SPAN)
        halves = []
        for sign, amplitudes in ((1, other.amplitudes), (-1, other.amplitudes.conj())):
            beat = self.frequencies[first] + sign * other.frequencies[second]
            kept = sizes[first, second] * _memory(beat) > _NEGLIGIBLE_PRODUCT
            i, j = first[kept], second[kept]
            multipliers = self.multipliers[i] + sign * other.multipliers[j]
            halves.append(
                self._with(multipliers, self.amplitudes[i] * amplitudes[j] / 2)
            )
        return halves[0].plus(halves[1])

    def rate(self) -> Self:
        values, rates = _basis(_AMPLITUDE_DEGREE)
        change = self.amplitudes @ (rates @ np.linalg.pinv(values)).T
        turning = 1j * self._phase_rates() * self.amplitudes
        return self._with(self.multipliers, change + turning)

    def integral(self) -> tuple[Array, PoissonSeries]:
        """A polynomial in t for the slow terms, and a series for the others."""
        is_slow = np.abs(self.frequencies) < _SLOWEST
        slow = self._select(is_slow)
        phases = slow.multipliers @ self.source.angles(NODES)
        rates = (slow.amplitudes * np.exp(1j * phases)).real.sum(axis=0)
        matters = self.sizes * _memory(self.frequencies) > _NEGLIGIBLE_TERM
        return secular_integral(rates), self._select(
            matters & ~is_slow
        ).antiderivative()

    def antiderivative(self) -> PoissonSeries:
        """B exp(i ARGUMENT), where the polynomial B solves B′ + i ARGUMENT′ B = A.

        This is the collocation of Levin 1982, Math. Comp. 38, 531.
        """
        values, rates = _basis(_AMPLITUDE_DEGREE)
        design = rates + 1j * self._phase_rates()[..., np.newaxis] * values
        solutions = np.linalg.pinv(design) @ self.amplitudes[..., np.newaxis]
        polynomials = [
            _in_powers(chebyshev.chebtrim(each, _NEGLIGIBLE_TERM / 2))
            for each in solutions[..., 0]
        ]
        counts = [len(each) for each in polynomials]
        amplitudes = np.concatenate([np.empty(0), *polynomials])[:, np.newaxis]
        return replace(
            self.source,
            multipliers=self.multipliers.repeat(counts, axis=0),
            powers=np.array([n for count in counts for n in range(count)], dtype=int),
            sine=-amplitudes.imag,
            cosine=amplitudes.real,
        )
