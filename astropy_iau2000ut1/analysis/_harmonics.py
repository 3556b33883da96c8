"""Successive harmonic analysis: samples of an angle as a polynomial and periodic terms."""

import numbers
from dataclasses import dataclass, field, replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time
from numpy.polynomial.legendre import legvander

from .._constants import CENTURY, MICROARCSEC, TURN, Array
from .._interface.defaults import resolve_model
from .._interface.times import Timeline, check_time, split_mask
from .._models.model import Model
from .._series.dual import polynomial
from .._series.fitting import fit_series
from .._series.poisson import PoissonSeries
from .._units import single, value_in
from ._epochs import tt_centuries

_SINGLES = 200  # nutation terms whose arguments are tried
_PAIRED = 12  # those whose sums and differences are tried too
_HIGHEST_POWER = 3  # of t, in a periodic term
_HIGHEST_DEGREE = 8
_SAMPLES_PER_UNKNOWN = 4
_MOST_TERMS = 200
# A line leaks less than _SIDE_LOBE into those more than _NEIGHBOURHOOD resolutions away.
_SIDE_LOBE = 0.25
_NEIGHBOURHOOD = 8
_SEARCHED_SAMPLES = 6000
# Aliases correlate this much over an eighth of the samples, or over the fewest that show it.
_ALIASED = 0.5
_FEWEST_CORRELATED = 50


def _with_terms(
    series: PoissonSeries, multipliers: Array, powers: Any
) -> PoissonSeries:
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
    return _with_terms(nutation, rows * np.sign(leading)[:, np.newaxis], 0)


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


def _each_term(series: PoissonSeries, t: Array) -> Array:
    """With shape (terms, epochs)."""
    phases = series.multipliers @ series.angles(t)
    waves = series.sine * np.sin(phases) + series.cosine * np.cos(phases)
    return waves * t ** series.powers[:, np.newaxis]


def _sizes(series: PoissonSeries, t: Array) -> Array:
    return series.amplitudes * np.abs(t).max() ** series.powers


def _strongest(strength: Array, neighbours: Array, floor: float) -> Array:
    """Which (line, power) to add: those that cannot be the leak of a stronger line."""
    strong = strength > max(_SIDE_LOBE * strength.max(initial=0), floor)
    total = np.linalg.norm(strength, axis=1)
    strong[total < (neighbours * total).max(axis=1, initial=0)] = False
    # An envelope of some degree brings all the lower powers with it.
    return np.logical_or.accumulate(strong[:, ::-1], axis=1)[:, ::-1]


def decompose(
    t: Array, values: Array, nutation: PoissonSeries, degree: int, smallest: float
) -> tuple[Array, PoissonSeries]:
    """A polynomial, and the periodic terms that reach ``smallest`` in the interval."""
    resolution = TURN / np.ptp(t)
    count = min(t.size, _SEARCHED_SAMPLES)
    sample = np.random.default_rng(0).choice(t.size, count, replace=False)
    at, wanted = t[sample], values[sample]
    lines = _without_aliases(_candidates(nutation, resolution), at)
    speeds = np.abs(lines.frequencies)
    neighbours = np.abs(speeds - speeds[:, np.newaxis]) < _NEIGHBOURHOOD * resolution
    phasors = np.exp(1j * (lines.multipliers @ lines.angles(at)))
    # Orthonormal envelopes tell a growing term from a steady one.
    envelopes = legvander(2 * (at - t.min()) / np.ptp(t) - 1, _HIGHEST_POWER)
    envelopes *= 2 / np.sqrt(count * (envelopes**2).sum(axis=0))
    room = min((count // _SAMPLES_PER_UNKNOWN - degree - 1) // 2, _MOST_TERMS)

    taken = np.zeros((len(speeds), _HIGHEST_POWER + 1), dtype=bool)
    while True:
        rows, powers = np.nonzero(taken)
        terms = _with_terms(lines, lines.multipliers[rows], powers)
        secular, terms = fit_series(at, wanted, degree, terms)
        left = wanted - polynomial(secular, at) - _each_term(terms, at).sum(axis=0)
        strength = np.abs(phasors @ (envelopes * left[:, np.newaxis])) * ~taken
        found = _strongest(strength, neighbours, smallest / 2)
        if not found.any() or (taken | found).sum() > room:
            break
        taken |= found
    return fit_series(t, values, degree, terms.select(_sizes(terms, t) >= smallest))


def spelled(multipliers: Array, names: list[str]) -> str:
    """Such as ``2F - 2D + 3Om``."""
    words = [
        f"{'-' if count < 0 else '+'} {abs(count) if abs(count) > 1 else ''}{name}"
        for count, name in zip(multipliers, names, strict=True)
        if count
    ]
    return " ".join(words).replace(" ", "", 1).removeprefix("+")


def _term_table(
    t: Array, values: Array, secular: Array, series: PoissonSeries
) -> QTable:
    constants = np.zeros((len(secular), len(series.arguments)), dtype=int)
    amplitudes = secular[:, np.newaxis]
    series = series.extended(constants, range(len(secular)), 0 * amplitudes, amplitudes)
    series = series.select(np.argsort(-_sizes(series, t), kind="stable"))
    left = values - np.cumsum(_each_term(series, t), axis=0)
    with np.errstate(divide="ignore"):
        periods = TURN * CENTURY / np.abs(series.frequencies)
    angles = {
        "sin": series.sine[:, 0],
        "cos": series.cosine[:, 0],
        "rms": np.sqrt((left**2).mean(axis=1)),
        "worst": np.abs(left).max(axis=1),
    }
    names = list(series.arguments)
    return QTable(
        {
            "argument": [spelled(row, names) or "0" for row in series.multipliers],
            "period": periods * u.day,
            "power": series.powers,
        }
        | {name: column / MICROARCSEC * u.uas for name, column in angles.items()}
    )


@dataclass(frozen=True, eq=False)
class HarmonicFit:
    """What `fit_harmonics` returns.

    Attributes
    ----------
    polynomial : `~astropy.coordinates.Angle`
        The coefficients, in ascending powers of Julian centuries of TT from J2000.
    terms : `~astropy.table.QTable`
        A row for each term t^``power`` (``sin`` sin ARG + ``cos`` cos ARG), the largest
        in the interval first. ``argument`` spells ARG in the column names of
        `~astropy_iau2000ut1.Nutation.to_table`, and is ``"0"`` in the rows of the
        polynomial; ``period`` is its period. ``rms`` and ``worst`` are the error of the
        series cut after that row.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_harmonics
    >>> time = Time(np.linspace(1980, 2020, 999), format="jyear", scale="tt")
    >>> fit_harmonics(time, iau.tio_locator(time)).terms_needed(1 * u.uas)
    1
    """

    polynomial: Angle
    terms: QTable = field(repr=False)

    def terms_needed(self, tolerance: u.Quantity) -> int:
        """Count the largest terms, polynomial ones too, that keep within a tolerance.

        Parameters
        ----------
        tolerance : `~astropy.units.Quantity`
            The bound on the error at every sample. It takes about one sample a day to
            catch the peaks of the error.

        Returns
        -------
        int

        Examples
        --------
        >>> from astropy_iau2000ut1.analysis import fit_harmonics
        >>> time = Time(np.linspace(1950, 2050, 999), format="jyear", scale="tt")
        >>> angle = iau.equation_of_the_equinoxes(time, "IAU1980")
        >>> fit_harmonics(time, angle, smallest=10 * u.mas).terms_needed(1 * u.arcsec)
        2
        """
        bound = single(value_in(u.uas, tolerance, "tolerance"), "tolerance")
        worst = self.terms["worst"].to_value(u.uas)
        if worst.min() >= bound:
            raise ValueError(
                f"tolerance is below the {worst.min():.3g} uas that the fit reaches; "
                "raise it, or fit again with a lower value of smallest"
            )
        return int(np.argmax(worst < bound)) + 1


def _samples(time: Time, angle: u.Quantity) -> tuple[Array, Array]:
    """t and radians, where neither is masked."""
    check_time(time)
    values, mask = split_mask(angle)
    if np.shape(values) != time.shape:
        raise ValueError(
            f"angle must have the shape of time, {time.shape}, not {np.shape(values)}"
        )
    used = ~(np.ravel(time.mask) | (False if mask is None else mask.ravel()))
    chosen = values.ravel()[used] if isinstance(values, u.Quantity) else values
    timeline = Timeline(time.ravel()[used])
    return timeline.shaped(tt_centuries(timeline)), value_in(u.rad, chosen, "angle")


def fit_harmonics(
    time: Time,
    angle: u.Quantity,
    model: str | Model | None = None,
    *,
    degree: int = 5,
    smallest: u.Quantity = 0.1 * u.uas,
) -> HarmonicFit:
    """Turn samples of an angle into a polynomial and periodic terms.

    The strongest lines left in the residuals are added in turn, and all are fitted again
    each time. This gives the form of Capitaine et al. 2003, eq. 7, and of Fukushima's δq.

    Parameters
    ----------
    time : `~astropy.time.Time`
        A few thousand times at random are best. Of two terms that even steps make alike,
        only the likelier is tried. A step near a multiple of 13.7 days makes the
        fortnightly terms look slow, and spoils the fit.
    angle : `~astropy.units.Quantity`
        Of the same shape, such as a result of `integrate_s` or `integrate_delta_q`. Masked
        elements are left out.
    model : str or Model, optional
        The arguments tried are those of its nutation, and their sums and differences,
        times up to t³. Periods longer than the interval go into the polynomial.
    degree : int, optional
        Of the polynomial.
    smallest : `~astropy.units.Quantity`, optional
        Periodic terms under this size are left out. The search also ends at 200 terms, or
        at one for every eight samples.

    Returns
    -------
    HarmonicFit

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_harmonics, integrate_delta_q
    >>> years = np.random.default_rng(0).uniform(1950, 2050, 1500)
    >>> time = Time(years, format="jyear", scale="tt")
    >>> fit = fit_harmonics(time, integrate_delta_q(time, "F03"), "F03", degree=3)
    >>> print(fit.terms["argument"][0], f"{fit.terms['sin'][0].to(u.mas):.2f}")
    Om 2.64 mas
    """
    nutation = resolve_model(model).nutation._series
    if not isinstance(degree, numbers.Integral) or not 0 <= degree <= _HIGHEST_DEGREE:
        raise ValueError(
            f"degree must be a whole number from 0 to {_HIGHEST_DEGREE}, not {degree!r}"
        )
    floor = single(value_in(u.rad, smallest, "smallest"), "smallest")
    if floor <= 0:
        raise ValueError(f"smallest must be above zero, not {smallest}")
    t, values = _samples(time, angle)
    if np.unique(t).size < (fewest := _SAMPLES_PER_UNKNOWN * (degree + 1)):
        raise ValueError(
            f"time must hold {fewest} different dates or more for degree {degree}; add "
            "samples, or lower degree"
        )
    secular, periodic = decompose(t, values, nutation, degree, floor)
    return HarmonicFit(
        Angle(secular / MICROARCSEC, u.uas), _term_table(t, values, secular, periodic)
    )
