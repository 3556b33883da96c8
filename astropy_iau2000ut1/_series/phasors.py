"""The phasors exp(i ARG) of all terms of a series, by one multiplication for each.

A term's argument is a sum of fundamental arguments, so its phasor is the product of
two simpler ones. That is several times cheaper than a sine and a cosine, and keeps
double precision.
"""

from itertools import pairwise
from typing import TypeAlias

import numpy as np

from .._support.constants import Array

# The (fundamental argument, multiplier) pairs of a term.
_Key: TypeAlias = tuple[tuple[int, int], ...]


class PhasorPlan:
    """The products that lead from the fundamental arguments to a set of terms.

    The rows of the result are the constant 1, the fundamental arguments, their
    negatives, and then products in rounds, each made of earlier rows alone.
    """

    def __init__(self, multipliers: Array) -> None:
        count = multipliers.shape[1]
        seeds: list[_Key] = [()]
        seeds += [((column, sign),) for sign in (1, -1) for column in range(count)]
        self._round = dict.fromkeys(seeds, 0)
        self._factors: dict[_Key, tuple[_Key, _Key]] = {}
        terms = [
            tuple(pair for pair in enumerate(row) if pair[1])
            for row in multipliers.tolist()
        ]
        for term in sorted(terms, key=len):
            self._plan(term)

        order = sorted(self._round, key=self._round.__getitem__)
        row_of = {key: row for row, key in enumerate(order)}
        self.size = len(order)
        self.term_rows = np.array([row_of[term] for term in terms], dtype=np.intp)
        pairs = np.array(
            [
                [row_of[part] for part in self._factors[key]]
                for key in order[len(seeds) :]
            ],
            dtype=np.intp,
        ).reshape(-1, 2)
        bounds = np.cumsum(np.bincount(list(self._round.values()))).tolist()
        self._products = [
            (start, stop, *pairs[start - len(seeds) : stop - len(seeds)].T.copy())
            for start, stop in pairwise(bounds)
        ]

    def _plan(self, key: _Key) -> int:
        """Plan the product for ``key``, and return the round that makes it."""
        if key not in self._round:
            first, second = self._factors[key] = self._split(key)
            self._round[key] = 1 + max(self._plan(first), self._plan(second))
        return self._round[key]

    def _split(self, key: _Key) -> tuple[_Key, _Key]:
        """Split a term into two factors, preferring ones that are planned already."""
        if len(key) == 1:
            ((column, multiplier),) = key
            half = multiplier // 2
            return ((column, half),), ((column, multiplier - half),)
        for cut in range(1, len(key)):
            if key[:cut] in self._round and key[cut:] in self._round:
                return key[:cut], key[cut:]
        return key[: len(key) // 2], key[len(key) // 2 :]

    def __call__(self, fundamental: Array) -> Array:
        """Compute all rows from the phasors of the fundamental arguments."""
        count, *epochs = fundamental.shape
        rows = np.empty((self.size, *epochs), dtype=complex)
        rows[0] = 1
        rows[1 : count + 1] = fundamental
        np.conjugate(fundamental, out=rows[count + 1 : 2 * count + 1])
        for start, stop, first, second in self._products:
            np.multiply(rows.take(first, 0), rows.take(second, 0), out=rows[start:stop])
        return rows
