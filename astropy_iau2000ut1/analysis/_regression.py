"""Weighted least squares for given terms, allowing for outliers and coloured noise."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .._series.poisson import PoissonSeries
from .._support.constants import TURN, Array
from .._support.lazy import lazy

# The noise at a frequency is estimated from this many frequencies on each side of it.
_NEIGHBOURS = 16
# The standard deviation of normal noise, divided by its median absolute value.
_SIGMA_PER_MEDIAN = 1.4826
# Terms that are each too small to fit can add up to this many times the smallest fitted
# one, so a residual of that size is not an outlier.
_UNFITTED_SUM = 30
_MOST_CLIPPINGS = 10
# Ridge regularisation keeps the fit solvable if the dates do not separate two terms.
_RIDGE = 1e-14


class Limits(NamedTuple):
    """The thresholds for keeping a term or a sample; see `fit_harmonics`."""

    smallest: float  # radians
    significance: float  # standard errors
    clip: float  # standard deviations


@dataclass(frozen=True, eq=False)
class Samples:
    """The values of an angle, in radians, with their epochs and weights."""

    t: Array
    values: Array
    weights: Array  # 1/σ, and zero for an outlier

    def select(self, rows: Array) -> Self:
        return type(self)(self.t[rows], self.values[rows], self.weights[rows])

    @lazy
    def frequency_shifts(self) -> Array:
        """Factors that shift a wave to nearby frequencies; shape (samples, shifts)."""
        mean = np.average(self.t, weights=self.weights**2)
        variance = np.average((self.t - mean) ** 2, weights=self.weights**2)
        steps = np.arange(1, _NEIGHBOURS + 1) * TURN / np.sqrt(12 * variance)
        above = np.exp(1j * np.outer(self.t, steps))
        return np.concatenate([above, above.conj()], axis=1)

    def noise_excess(self, waves: Array, residuals: Array) -> Array:
        """The residuals' power near each wave, relative to white noise; at least 1."""
        weighted = self.weights**2 * residuals
        power = np.abs(waves @ (self.frequency_shifts * weighted[:, np.newaxis])) ** 2
        # The median is not raised by spectral lines. For white noise it is ln 2 times
        # the mean.
        white = np.log(2) * np.abs(waves) ** 2 @ weighted**2 + np.finfo(float).tiny
        return np.maximum(np.median(power, axis=1) / white, 1)

    def variance(self, envelopes: Array, residuals: Array, unknowns: int) -> Array:
        """The variance of unit weight, for each envelope.

        It is the larger of the variance over all samples, and that over the samples where
        the envelope is large.
        """
        squares, used = (self.weights * residuals) ** 2, np.count_nonzero(self.weights)
        shares = (envelopes * self.weights) ** 2
        local = shares @ squares / shares.sum(axis=1)
        overall = max(squares.sum() / used, np.finfo(float).tiny ** 0.5)
        return np.maximum(local, overall) * used / max(used - unknowns, 1)


def phasors_of(terms: PoissonSeries, t: Array) -> Array:
    """exp(i ARG), with shape (terms, epochs)."""
    return np.exp(1j * (terms.multipliers @ terms.angles(t)))


def is_periodic(terms: PoissonSeries) -> Array:
    return np.count_nonzero(terms.multipliers, axis=1) > 0


class Estimate(NamedTuple):
    """Terms with their amplitudes, and for each the errors and the significance."""

    terms: PoissonSeries
    sine_errors: Array
    cosine_errors: Array
    significance: Array

    def select(self, rows: Array) -> "Estimate":
        return Estimate(self.terms.select(rows), *(each[rows] for each in self[1:]))

    def joined(self, other: "Estimate") -> "Estimate":
        more = other.terms
        return Estimate(
            self.terms.extended(more.multipliers, more.powers, more.sine, more.cosine),
            *map(np.append, self[1:], other[1:]),
        )


class Regression:
    """A least-squares fit of ``terms``, repeated until the set of outliers is stable."""

    def __init__(self, samples: Samples, terms: PoissonSeries, limits: Limits) -> None:
        self.terms, self._limits = terms, limits
        self._phasors = phasors_of(terms, samples.t)
        self._envelopes = samples.t ** terms.powers[:, np.newaxis]
        periodic = is_periodic(terms)
        # A cosine for every term, and then a sine for each periodic one.
        self._term_of = np.append(np.arange(periodic.size), np.flatnonzero(periodic))
        self._design = np.concatenate(
            [self._phasors.real, self._phasors.imag[periodic]]
        )
        self._design *= self._envelopes[self._term_of]

        kept = np.ones(samples.t.size, dtype=bool)
        for _ in range(_MOST_CLIPPINGS):
            self.samples = replace(samples, weights=samples.weights * kept)
            self._fit()
            self.deviations = self._deviations(samples.weights)
            small = np.abs(self.residuals) <= _UNFITTED_SUM * limits.smallest
            kept, before = small | (np.abs(self.deviations) <= limits.clip), kept
            if (kept == before).all():
                break

    def _fit(self) -> None:
        # Far from J2000 the powers of t are too alike for normal equations.
        system = np.vstack([self._design, self.samples.values]) * self.samples.weights
        self._triangle = np.asarray(np.linalg.qr(system.T, mode="r"))
        self._solution = self._solve(np.arange(self.unknowns))[0]
        self.residuals = self.samples.values - self._solution @ self._design

    def _solve(self, columns: Array) -> tuple[Array, Array]:
        """Solve for some unknowns, with the others at zero; also give the covariance."""
        system = self._triangle[:, np.append(columns, -1)]
        ridge = _RIDGE * np.diag(np.linalg.norm(system, axis=0))[:-1]
        triangle = np.asarray(np.linalg.qr(np.vstack([system, ridge]), mode="r"))
        inverse = np.linalg.inv(triangle[:-1, :-1])
        solution = np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
        return solution, inverse @ inverse.T

    def _deviations(self, weights: Array) -> Array:
        """The residuals in standard deviations, which are estimated from the median."""
        scaled = self.residuals * weights
        sigma = _SIGMA_PER_MEDIAN * np.median(np.abs(scaled))
        return scaled / max(sigma, np.finfo(float).tiny ** 0.5)

    @property
    def unknowns(self) -> int:
        return self._term_of.size

    @property
    def amplitudes(self) -> Array:
        return np.sqrt(np.bincount(self._term_of, self._solution**2))

    @lazy
    def _noise(self) -> Array:
        """For each term, the variance of unit weight against which it is tested."""
        excess = self.samples.noise_excess(
            self._phasors * self._envelopes, self.residuals
        )
        return excess * self.samples.variance(
            self._envelopes, self.residuals, self.unknowns
        )

    def estimate(self, kept: Array) -> Estimate:
        """Fit only the ``kept`` terms, with errors from the residuals of the full fit."""
        solution, covariance = self._solve(np.flatnonzero(kept[self._term_of]))
        terms = self.terms.select(kept)
        count, periodic = len(terms.powers), is_periodic(terms)
        cosine, cosine_variance = solution[:count], covariance.diagonal()[:count]
        sine, sine_variance, shared = np.zeros((3, count))
        sine[periodic] = solution[count:]
        sine_variance[periodic] = covariance.diagonal()[count:]
        shared[periodic] = covariance[count:, :count][:, periodic].diagonal()
        # Wald's statistic: the cosine, and what the sine adds independently of it.
        slope = shared / cosine_variance
        rest = np.where(periodic, np.abs(sine_variance - slope * shared), 1)
        wald = cosine**2 / cosine_variance + (sine - slope * cosine) ** 2 / rest
        noise = self._noise[kept]
        return Estimate(
            replace(terms, sine=sine[:, np.newaxis], cosine=cosine[:, np.newaxis]),
            np.sqrt(sine_variance * noise),
            np.sqrt(cosine_variance * noise),
            np.sqrt(wald / noise),
        )

    def is_noisy(self) -> Array:
        """For each term, whether noise could give an amplitude as large as ``smallest``."""
        error_of_mean = np.sqrt(self._noise / (self.samples.weights**2).sum())
        return self._limits.significance * error_of_mean > self._limits.smallest
