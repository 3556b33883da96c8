"""Which terms a harmonic fit takes: a search forward, and then elimination."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from .._series.poisson import PoissonSeries
from .._support.constants import TURN, Array
from ._lines import resolvable_lines, with_terms
from ._regression import Estimate, Limits, Regression, Samples, is_periodic, phasors_of

SAMPLES_PER_UNKNOWN = 4
_HIGHEST_POWER = 3  # of t, in a periodic term
_MOST_TERMS = 200
# A line leaks less than _SIDE_LOBE into those more than _NEIGHBOURHOOD resolutions away.
_SIDE_LOBE = 0.25
_NEIGHBOURHOOD = 8
_SEARCHED_SAMPLES = 6000
# The search sees a term less well than the fit, and so asks for less significance.
_LENIENCE = 0.8


class Selection(NamedTuple):
    fit: Regression
    accepted: Estimate
    rejected: Estimate


def sizes(terms: PoissonSeries, t: Array) -> Array:
    """The most that each term reaches in the interval."""
    return terms.amplitudes * np.abs(t).max() ** terms.powers


def _strongest(strength: Array, neighbours: Array, floor: float) -> Array:
    """Which (line, power) to add: those that cannot be the leak of a stronger line."""
    strong = strength > max(_SIDE_LOBE * strength.max(initial=0), floor)
    total = np.linalg.norm(strength, axis=1)
    strong[total < (neighbours * total).max(axis=1, initial=0)] = False
    # An envelope of some degree brings all the lower powers with it.
    return np.logical_or.accumulate(strong[:, ::-1], axis=1)[:, ::-1]


def _spectrum(fit: Regression, phasors: Array) -> tuple[Array, Array]:
    """For each line and degree of envelope: cos + i sin in the residuals, and its error."""
    samples = fit.samples
    t, weights = samples.t, samples.weights
    # Orthonormal envelopes tell a growing term from a steady one.
    envelopes = legvander(2 * (t - t.min()) / np.ptp(t) - 1, _HIGHEST_POWER)
    triangle = np.linalg.qr(envelopes * weights[:, np.newaxis])[1]
    envelopes = envelopes @ np.linalg.pinv(triangle) * np.sign(triangle.diagonal())
    total = np.linalg.norm(weights)
    amplitudes = phasors @ (envelopes * (weights**2 * fit.residuals)[:, np.newaxis])
    noise = np.outer(
        samples.colour(phasors, fit.residuals),
        samples.variance(envelopes.T, fit.residuals, fit.unknowns),
    )
    return 2 * amplitudes / total, np.sqrt(2 * noise) / total


def _search(
    samples: Samples, lines: PoissonSeries, degree: int, limits: Limits
) -> tuple[PoissonSeries, Estimate]:
    """The terms worth a fit, and what the residuals hold of the other lines."""
    speeds, t = np.abs(lines.frequencies), samples.t
    width = _NEIGHBOURHOOD * TURN / np.ptp(t)
    neighbours = np.abs(speeds - speeds[:, np.newaxis]) < width
    phasors = phasors_of(lines, t)
    room = min((t.size // SAMPLES_PER_UNKNOWN - degree - 1) // 2, _MOST_TERMS)
    constants = np.zeros((degree + 1, len(lines.arguments)), dtype=int)

    taken = np.zeros((len(speeds), _HIGHEST_POWER + 1), dtype=bool)
    # Over a few decades the polynomial would hide the 18.6-year term from the search.
    taken[: min(room, 1), 0] = True
    while True:
        rows, powers = np.nonzero(taken)
        multipliers = np.concatenate([constants, lines.multipliers[rows]])
        terms = with_terms(lines, multipliers, np.append(range(degree + 1), powers))
        fit = Regression(samples, terms, limits)
        amplitudes, errors = _spectrum(fit, phasors)
        strength = np.abs(amplitudes) * ~taken
        strength[strength < _LENIENCE * limits.significance * errors] = 0
        found = _strongest(strength, neighbours, limits.smallest / 2)
        if not found.any() or (taken | found).sum() > room:
            break
        taken |= found

    large = fit.amplitudes * np.abs(t).max() ** terms.powers >= limits.smallest
    steady, error = amplitudes[:, :1], errors[:, 0]
    left = replace(lines, sine=steady.imag, cosine=steady.real)
    passed_over = Estimate(left, error, error, left.amplitudes / error)
    return (
        terms.select(large | ~is_periodic(terms)),
        passed_over.select(~taken[:, 0] & (left.amplitudes >= limits.smallest)),
    )


def _eliminate(fit: Regression, significance: float) -> tuple[Estimate, list[Estimate]]:
    """Drop insignificant terms one by one, since each may be hiding another."""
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
    """Fit a polynomial and those of the nutation's lines that the samples show."""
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
