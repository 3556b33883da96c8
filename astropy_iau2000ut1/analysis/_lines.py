"""The arguments that a harmonic fit may try on a set of dates."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._series.poisson import PoissonSeries
from .._support.constants import TURN, Array

_SINGLES = 200  # nutation terms whose arguments are tried
_PAIRED = 12  # those whose sums and differences are tried too
# Aliases correlate this much over an eighth of the samples, or over the fewest that show it.
_ALIASED = 0.5
_FEWEST_CORRELATED = 50


def with_terms(series: PoissonSeries, multipliers: Array, powers: Any) -> PoissonSeries:
    blank = np.zeros((len(multipliers), 1))
    powers = np.broadcast_to(powers, len(multipliers))
    return replace(
        series, multipliers=multipliers, powers=powers, sine=blank, cosine=blank
    )


def _candidates(nutation: PoissonSeries, resolution: float) -> PoissonSeries:
    """The arguments of nutation and of its products, likeliest first, each resolvable."""
    order = np.argsort(-nutation.amplitudes, kind="stable")[:_SINGLES]
    rows, sizes = nutation.multipliers[order], nutation.amplitudes[order]
    first, second = np.triu_indices(min(len(rows), _PAIRED))
    products = sizes[first] * sizes[second]
    rows = np.concatenate(
        [rows, rows[first] + rows[second], rows[first] - rows[second]]
    )
    # Precession multiplies a single term by about a thousandth.
    rows = rows[
        np.argsort(-np.concatenate([sizes / 1e3, products, products]), kind="stable")
    ]
    frequencies = np.abs(rows @ nutation.argument_polynomials[:, 1])
    kept: list[int] = []
    for row, frequency in enumerate(frequencies):
        if np.abs(np.append(frequencies[kept], 0) - frequency).min() > resolution:
            kept.append(row)
    rows = rows[kept]
    # As in the papers' tables, the first multiplier is positive.
    leading = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)]
    return with_terms(nutation, rows * np.sign(leading)[:, np.newaxis], 0)


def _without_aliases(lines: PoissonSeries, t: Array) -> PoissonSeries:
    """Even steps make distant lines look alike, and they would fit as a cancelling pair."""
    # Only part of the interval, because envelopes widen a line to a few resolutions.
    t = np.unique(t)[: max(t.size // 8, _FEWEST_CORRELATED)]
    # The first row stands for the polynomial.
    speeds = np.append(0, lines.frequencies)
    phasors = np.exp(1j * np.outer(speeds, t))
    alike = np.zeros((speeds.size, speeds.size), dtype=bool)
    for others, beats in ((phasors.conj(), -speeds), (phasors, speeds)):
        distant = np.abs(np.add.outer(speeds, beats)) * np.ptp(t) > TURN
        alike |= distant & (np.abs(phasors @ others.T) > _ALIASED * t.size)
    kept = ~alike.diagonal()
    for row in range(speeds.size):
        kept[row + 1 :] &= ~(kept[row] & alike[row, row + 1 :])
    return lines.select(kept[1:])


def resolvable_lines(nutation: PoissonSeries, t: Array) -> PoissonSeries:
    """Terms without amplitudes, the likeliest first."""
    return _without_aliases(_candidates(nutation, TURN / np.ptp(t)), t)
