"""Sums, products, rates and integrals of Poisson series, term by term."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyder

from .._support.constants import Array

# Of t. What lies beyond is under 0.001 µas within a century of J2000.
DEGREE = 12


def exponential(angle: Array) -> Array:
    """The Taylor series of exp(i angle), for each row of polynomial coefficients."""
    series = np.zeros((len(angle), DEGREE + 1), dtype=complex)
    series[:, 0] = np.exp(1j * angle[:, 0])
    rate = 1j * polyder(angle, axis=1)
    # The derivative of the series is the series times ``rate``.
    for power in range(1, DEGREE + 1):
        known = series[:, power - 1 :: -1][:, : rate.shape[1]]
        series[:, power] = (known * rate[:, : known.shape[1]]).sum(axis=1) / power
    return series


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """The different rows of an array of integers, and which of them each row is."""
    packed = np.ascontiguousarray(rows, dtype=np.int32)
    # As strings of bytes they sort many times faster than under ``axis=0``.
    keys = packed.view(np.dtype((np.void, packed.strides[0]))).ravel()
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    return packed[first], place


@dataclass(frozen=True, eq=False)
class Expansion:
    """A real function as the sum of terms c t^j exp(i ARG), in conjugate pairs."""

    arguments: Array  # (arguments, coefficients): polynomials in t
    floor: float  # a term or a product of two is dropped if it is smaller
    indices: Array  # (terms, 1 + arguments): j, and the multipliers that make ARG
    amplitudes: Array  # (terms,)

    @classmethod
    def zero(cls, arguments: Array, floor: float) -> Self:
        indices = np.zeros((0, 1 + len(arguments)), dtype=np.int32)
        return cls(arguments, floor, indices, np.zeros(0, dtype=complex))

    @property
    def powers(self) -> Array:
        return self.indices[:, 0]

    @property
    def multipliers(self) -> Array:
        return self.indices[:, 1:]

    @property
    def phases(self) -> Array:
        """ARG of each term, as a polynomial in t."""
        return self.multipliers @ self.arguments

    def of_terms(self, indices: Array, amplitudes: Array) -> Self:
        """Another function on the same arguments, with like terms collected."""
        wanted = (indices[:, 0] <= DEGREE) & (amplitudes != 0)
        indices, amplitudes = indices[wanted], amplitudes[wanted]
        if wanted.any():
            indices, place = distinct_rows(indices)
            real = np.bincount(place, amplitudes.real)
            amplitudes = real + 1j * np.bincount(place, amplitudes.imag)
        collected = replace(self, indices=indices, amplitudes=amplitudes)
        return collected.select(np.abs(amplitudes) >= self.floor)

    def of_envelopes(self, indices: Array, envelopes: Array) -> Self:
        """Like `of_terms`, with a polynomial in t for each amplitude."""
        term, power = np.nonzero(envelopes)
        raised = indices[term]
        raised[:, 0] += power
        return self.of_terms(raised, envelopes[term, power])

    def of_polynomial(self, coefficients: Sequence[float] | Array) -> Self:
        constant = np.zeros((1, self.indices.shape[1]), dtype=np.int32)
        return self.of_envelopes(constant, np.array([coefficients], dtype=complex))

    def select(self, terms: Array) -> Self:
        return replace(
            self, indices=self.indices[terms], amplitudes=self.amplitudes[terms]
        )

    def __add__(self, other: Self) -> Self:
        return self.of_terms(
            np.concatenate([self.indices, other.indices]),
            np.concatenate([self.amplitudes, other.amplitudes]),
        )

    def __sub__(self, other: Self) -> Self:
        return self + other.scaled(-1)

    def scaled(self, factor: float | Array) -> Self:
        return replace(self, amplitudes=self.amplitudes * factor)

    def __mul__(self, other: Self) -> Self:
        other = other.select(np.argsort(-np.abs(other.amplitudes), kind="stable"))
        # Each term meets only those that are large enough to matter beside it.
        partners = np.searchsorted(
            -np.abs(other.amplitudes), -self.floor / np.abs(self.amplitudes)
        )
        first = np.repeat(np.arange(partners.size), partners)
        second = np.arange(first.size) - (np.cumsum(partners) - partners)[first]
        return self.of_terms(
            self.indices[first] + other.indices[second],
            self.amplitudes[first] * other.amplitudes[second],
        )

    def with_powers_moved(self, step: int) -> Array:
        indices = self.indices.copy()
        indices[:, 0] += step
        return indices

    def rate(self) -> Self:
        """The derivative by t."""
        turning = 1j * self.amplitudes[:, np.newaxis] * polyder(self.phases, axis=1)
        growing = self.amplitudes * self.powers
        return self.of_envelopes(
            self.with_powers_moved(-1), np.column_stack([growing, turning])
        )

    def integral(self, slowest: float) -> Self:
        """An integral over t, in which frequencies under ``slowest`` become powers of t."""
        is_slow = np.abs(self.phases[:, 1]) < slowest
        slow, left = self.select(is_slow), self.select(~is_slow)
        indices = slow.with_powers_moved(1)
        indices[:, 1:] = 0
        powers = indices[:, :1] + np.arange(DEGREE + 1)
        envelopes = slow.amplitudes[:, np.newaxis] * exponential(slow.phases)
        total = self.of_envelopes(indices, envelopes / powers)
        # By parts: each round leaves lower powers of t, or far smaller amplitudes.
        while left.amplitudes.size:
            speeds = polyder(left.phases, axis=1)
            part = left.scaled(1 / (1j * speeds[:, 0]))
            total += part
            excess = 1j * speeds
            excess[:, 0] = 0
            left = self.of_envelopes(
                part.with_powers_moved(-1),
                -part.amplitudes[:, np.newaxis]
                * np.column_stack([part.powers, excess]),
            )
        return total

    def at_epoch(self) -> float:
        """The value at t = 0."""
        steady = self.select(self.powers == 0)
        return float((steady.amplitudes * np.exp(1j * steady.phases[:, 0])).real.sum())

    def polynomial(self) -> Array:
        """The coefficients of the terms without an argument."""
        secular = self.select(np.count_nonzero(self.multipliers, axis=1) == 0)
        return np.bincount(secular.powers, secular.amplitudes.real, DEGREE + 1)
