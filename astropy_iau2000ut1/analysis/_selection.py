"""The choice of terms for a harmonic fit, by forward search and backward elimination.

A line is one frequency. A term is a line times a power of t, which is its envelope.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from .._series.poisson import PoissonSeries
from .._support.constants import TURN, Array
from ._candidate_terms import blank_terms, resolvable_lines
from ._regression import Estimate, Limits, Regression, Samples, is_periodic, phasors_of

SAMPLES_PER_UNKNOWN = 4
_HIGHEST_POWER = 3  # of t, in a periodic term
_MOST_TERMS = 200
# Spectral leakage: a line shows with less than _SIDE_LOBE of its amplitude at frequencies
# more than _NEIGHBOURHOOD times the resolution away.
_SIDE_LOBE = 0.25
_NEIGHBOURHOOD = 8
_SEARCHED_SAMPLES = 6000
# The search estimates a term less well than the fit, so its threshold is lower.
_SEARCH_THRESHOLD = 0.8


class Selection(NamedTuple):
    """The final fit, with the terms that it accepted and those that it rejected."""

    fit: Regression
    accepted: Estimate
    rejected: Estimate


def sizes(terms: PoissonSeries, t: Array) -> Array:
    """The largest size of each term over the dates."""
    return terms.amplitudes * np.abs(t).max() ** terms.powers


def _strongest(strength: Array, neighbours: Array, floor: float) -> Array:
    """A mask of the (line, power) to add: those too strong to be spectral leakage."""
    strong = strength > max(_SIDE_LOBE * strength.max(initial=0), floor)
    total = np.linalg.norm(strength, axis=1)
    strong[total < (neighbours * total).max(axis=1, initial=0)] = False
    # A line that is added with some power of t gets all the lower powers too.
    return np.logical_or.accumulate(strong[:, ::-1], axis=1)[:, ::-1]


def _spectrum(fit: Regression, phasors: Array) -> tuple[Array, Array]:
    """The complex amplitude of the residuals, and its error, by line and power of t."""
    samples = fit.samples
    t, weights = samples.t, samples.weights
    # Orthonormal envelopes separate a growing term from a steady one.
    envelopes = legvander(2 * (t - t.min()) / np.ptp(t) - 1, _HIGHEST_POWER)
    triangle = np.linalg.qr(envelopes * weights[:, np.newaxis])[1]
    envelopes = envelopes @ np.linalg.pinv(triangle) * np.sign(triangle.diagonal())
    total = np.linalg.norm(weights)
    amplitudes = phasors @ (envelopes * (weights**2 * fit.residuals)[:, np.newaxis])
    noise = np.outer(
        samples.noise_excess(phasors, fit.residuals),
        samples.variance(envelopes.T, fit.residuals, fit.unknowns),
    )
    return 2 * amplitudes / total, np.sqrt(2 * noise) / total


def _search(
    samples: Samples, lines: PoissonSeries, degree: int, limits: Limits
) -> tuple[PoissonSeries, Estimate]:
    """Add the strongest terms in the residuals until none is left.

    Return the terms found, and the amplitudes of the other lines in the residuals.
    """
    frequencies, t = np.abs(lines.frequencies), samples.t
    width = _NEIGHBOURHOOD * TURN / np.ptp(t)
    neighbours = np.abs(frequencies - frequencies[:, np.newaxis]) < width
    phasors = phasors_of(lines, t)
    most_terms = min((t.size // SAMPLES_PER_UNKNOWN - degree - 1) // 2, _MOST_TERMS)
    constants = np.zeros((degree + 1, len(lines.arguments)), dtype=int)

    taken = np.zeros((len(frequencies), _HIGHEST_POWER + 1), dtype=bool)
    # Over a few decades the polynomial would hide the 18.6-year term from the search.
    taken[: min(most_terms, 1), 0] = True
    while True:
        rows, powers = np.nonzero(taken)
        multipliers = np.concatenate([constants, lines.multipliers[rows]])
        terms = blank_terms(lines, multipliers, np.append(range(degree + 1), powers))
        fit = Regression(samples, terms, limits)
        amplitudes, errors = _spectrum(fit, phasors)
        strength = np.abs(amplitudes) * ~taken
        strength[strength < _SEARCH_THRESHOLD * limits.significance * errors] = 0
        found = _strongest(strength, neighbours, limits.smallest / 2)
        if not found.any() or (taken | found).sum() > most_terms:
            break
        taken |= found

    large = fit.amplitudes * np.abs(t).max() ** terms.powers >= limits.smallest
    steady, error = amplitudes[:, :1], errors[:, 0]
    others = replace(lines, sine=steady.imag, cosine=steady.real)
    passed_over = Estimate(others, error, error, others.amplitudes / error)
    return (
        terms.select(large | ~is_periodic(terms)),
        passed_over.select(~taken[:, 0] & (others.amplitudes >= limits.smallest)),
    )


def _eliminate(fit: Regression, significance: float) -> tuple[Estimate, list[Estimate]]:
    """Drop insignificant terms singly, since dropping one can make another significant."""
    kept = np.ones(len(fit.terms.powers), dtype=bool)
    # The constant, which is first, stays.
    doubtful = np.append(False, fit.is_noisy()[1:])
    dropped: list[Estimate] = []
    while True:
        estimate = fit.estimate(kept)
        weak = np.flatnonzero(doubtful[kept] & (estimate.significance < significance))
        if not weak.size:
            return estimate, dropped
        # The highest power goes first, so that the simplest description survives.
        order = np.lexsort([estimate.significance[weak], -estimate.terms.powers[weak]])
        dropped.append(estimate.select(weak[order[:1]]))
        kept[np.flatnonzero(kept)[weak[order[0]]]] = False


def select_terms(
    samples: Samples, nutation: PoissonSeries, degree: int, limits: Limits
) -> Selection:
    """Fit a polynomial and the periodic terms that are significant in the samples."""
    size = samples.t.size
    rows = np.random.default_rng(0).choice(size, min(size, _SEARCHED_SAMPLES), False)
    searched = samples.select(rows)
    lines = resolvable_lines(nutation, searched.t)
    terms, rejected = _search(searched, lines, degree, limits)
    while True:
        fit = Regression(samples, terms, limits)
        accepted, dropped = _eliminate(fit, limits.significance)
        if not dropped:
            return Selection(fit, accepted, rejected)
        terms = accepted.terms
        for each in dropped:
            rejected = rejected.joined(each)
