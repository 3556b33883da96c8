"""The periodic terms that a harmonic fit can try, given its dates."""

from dataclasses import replace

import numpy as np

from .._series.poisson import PoissonSeries
from .._support.constants import TURN, Array

_SINGLES = 200  # how many of the largest nutation terms have their arguments tried
_PAIRED = 12  # how many also have the sums and differences of their arguments tried
# Two terms are aliases if their correlation exceeds this. It is measured on an eighth of
# the samples, but on no fewer than _FEWEST_CORRELATED.
_ALIASED = 0.5
_FEWEST_CORRELATED = 50


def blank_terms(
    series: PoissonSeries, multipliers: Array, powers: Array | int
) -> PoissonSeries:
    """A series on the same fundamental arguments, with these terms at zero amplitude."""
    blank = np.zeros((len(multipliers), 1))
    powers = np.broadcast_to(powers, len(multipliers))
    return replace(
        series, multipliers=multipliers, powers=powers, sine=blank, cosine=blank
    )


def _candidates(nutation: PoissonSeries, resolution: float) -> PoissonSeries:
    """The arguments of the nutation terms and of their products, the likeliest first.

    An argument is dropped if its frequency is within ``resolution`` of a likelier one.
    """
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
    return blank_terms(nutation, rows * np.sign(leading)[:, np.newaxis], 0)


def _without_aliases(lines: PoissonSeries, t: Array) -> PoissonSeries:
    """Drop each line that these dates cannot distinguish from a likelier one.

    With even steps, lines of very different frequencies can have the same samples. A fit
    would give such a pair large amplitudes that cancel.
    """
    # A shorter interval also catches near aliases, which matter because a power of t
    # spreads a line over neighbouring frequencies.
    t = np.unique(t)[: max(t.size // 8, _FEWEST_CORRELATED)]
    # The first row stands for the polynomial.
    frequencies = np.append(0, lines.frequencies)
    phasors = np.exp(1j * np.outer(frequencies, t))
    alike = np.zeros((frequencies.size, frequencies.size), dtype=bool)
    for others, beats in ((phasors.conj(), -frequencies), (phasors, frequencies)):
        distant = np.abs(np.add.outer(frequencies, beats)) * np.ptp(t) > TURN
        alike |= distant & (np.abs(phasors @ others.T) > _ALIASED * t.size)
    kept = ~alike.diagonal()
    for row in range(frequencies.size):
        kept[row + 1 :] &= ~(kept[row] & alike[row, row + 1 :])
    return lines.select(kept[1:])


def resolvable_lines(nutation: PoissonSeries, t: Array) -> PoissonSeries:
    """The terms that a fit at these dates can separate, the likeliest first."""
    return _without_aliases(_candidates(nutation, TURN / np.ptp(t)), t)
