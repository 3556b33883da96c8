"""Successive harmonic analysis: samples of an angle as a polynomial and periodic terms."""

import numbers
from dataclasses import dataclass, field
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time

from .._interface.defaults import resolve_model
from .._interface.flat_time import FlatTime, check_time, split_mask
from .._models.model import Model
from .._series.poisson import PoissonSeries
from .._support.constants import CENTURY, MICROARCSEC, TURN, Array
from .._support.impl import impl
from .._support.units import finite, single, value_in
from ._epochs import tt_centuries
from ._regression import Estimate, Limits, Samples, is_periodic
from ._selection import SAMPLES_PER_UNKNOWN, Selection, select_terms, sizes

_HIGHEST_DEGREE = 8
# Below this, clipping eats into the noise itself.
_TIGHTEST_CLIP = 2


def _argument_text(multipliers: Array, names: list[str]) -> str:
    """Write the argument of a term, such as ``2F - 2D + 3Om``."""
    words = [
        f"{'-' if count < 0 else '+'} {abs(count) if abs(count) > 1 else ''}{name}"
        for count, name in zip(multipliers, names, strict=True)
        if count
    ]
    return " ".join(words).replace(" ", "", 1).removeprefix("+")


def term_columns(terms: PoissonSeries) -> dict[str, Any]:
    """The columns that name each term. The period is negative if ARG decreases."""
    names = list(terms.arguments)
    with np.errstate(divide="ignore"):
        periods = TURN * CENTURY / terms.frequencies
    arguments = [_argument_text(row, names) or "0" for row in terms.multipliers]
    return {
        "argument": np.array(arguments, dtype=str),
        "period": periods * u.day,
        "power": terms.powers,
    }


def _uas(radians: Array) -> u.Quantity:
    return radians / MICROARCSEC * u.uas


def _terms_table(estimate: Estimate, **more_angles: Array) -> QTable:
    """A row for each term, with further columns of angles if they are given."""
    terms = estimate.terms
    angles = {"sin": terms.sine[:, 0], "cos": terms.cosine[:, 0], **more_angles}
    angles |= {"sin_error": estimate.sine_errors, "cos_error": estimate.cosine_errors}
    table = QTable(term_columns(terms) | {k: _uas(v) for k, v in angles.items()})
    table["period"] = abs(table["period"])
    table["significance"] = estimate.significance
    return table


def _accepted_table(selection: Selection) -> QTable:
    """The accepted terms, largest first, with the error of the series cut after each."""
    samples = selection.fit.samples
    samples = samples.select(samples.weights > 0)
    t, estimate = samples.t, selection.accepted
    estimate = estimate.select(np.argsort(-sizes(estimate.terms, t), kind="stable"))
    terms = estimate.terms
    phases = terms.multipliers @ terms.angles(t)
    waves = terms.sine * np.sin(phases) + terms.cosine * np.cos(phases)
    residuals = samples.values - np.cumsum(
        waves * t ** terms.powers[:, np.newaxis], axis=0
    )
    rms = np.sqrt(np.average(residuals**2, axis=1, weights=samples.weights**2))
    return _terms_table(estimate, rms=rms, worst=np.abs(residuals).max(axis=1))


@dataclass(frozen=True, eq=False)
class HarmonicFit:
    """The polynomial and the periodic terms found by `fit_harmonics`.

    Attributes
    ----------
    polynomial : `~astropy.coordinates.Angle`
        The coefficients, in ascending powers of Julian centuries of TT from J2000. Those
        that were rejected are zero.
    terms : `~astropy.table.QTable`
        A row for each term t^``power`` (``sin`` sin ARG + ``cos`` cos ARG), the largest
        in the interval first. ``argument`` writes ARG with the column names of
        `~astropy_iau2000ut1.Nutation.to_table`, and is ``"0"`` in the rows of the
        polynomial; ``period`` is its period. ``rms``, which is weighted, and ``worst``
        are the error of the series cut after that row, without the outliers.
        ``sin_error`` and ``cos_error`` are standard errors, and ``significance`` is the
        term's distance from zero in such errors.
    rejected : `~astropy.table.QTable`
        The terms that reach ``smallest`` but were not taken, the most significant first,
        with the same columns but ``rms`` and ``worst``.
    outliers : `~astropy.table.QTable`
        The samples that were left out: ``index`` in the flattened input, ``time``,
        ``residual``, and ``deviation``, which is the residual in standard deviations.
    chi2 : float
        The reduced χ² of the other samples; NaN without ``uncertainty``.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_harmonics
    >>> time = Time(np.linspace(1980, 2020, 999), format="jyear", scale="tt")
    >>> fit_harmonics(time, iau.tio_locator(time)).terms_needed(1 * u.uas)
    1
    """

    polynomial: Angle
    terms: QTable
    rejected: QTable = field(default_factory=QTable)
    outliers: QTable = field(default_factory=QTable)
    chi2: float = np.nan

    def __repr__(self) -> str:
        return (
            f"<HarmonicFit of {len(self.terms)} terms; {len(self.rejected)} terms and "
            f"{len(self.outliers)} outliers rejected>"
        )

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


def _samples(
    time: Time, angle: u.Quantity, uncertainty: u.Quantity | None
) -> tuple[Samples, Array]:
    """Check the input. Return its unmasked elements, and their flat indices."""
    check_time(time)
    given = {"angle": angle}
    if uncertainty is not None:
        if isinstance(uncertainty, u.Quantity) and uncertainty.isscalar:
            uncertainty = uncertainty * np.ones(time.shape)
        given["uncertainty"] = uncertainty
    used, bare = ~np.ravel(time.mask), {}
    for name, quantity in given.items():
        bare[name], mask = split_mask(quantity)
        if isinstance(bare[name], u.Quantity) and quantity.shape != time.shape:
            raise ValueError(
                f"{name} must have the shape of time, {time.shape}, not {quantity.shape}"
            )
        if mask is not None and mask.shape == time.shape:
            used = used & ~mask.ravel()
    radians = {
        name: value_in(u.rad, q.ravel()[used] if isinstance(q, u.Quantity) else q, name)
        for name, q in bare.items()
    }
    errors = radians.get("uncertainty", np.ones(used.sum()))
    if (errors <= 0).any():
        raise ValueError(
            f"uncertainty must be above zero, and {(errors <= 0).sum()} of its elements "
            "are not; mask those"
        )
    flat_time = FlatTime(time.ravel()[used])
    t = flat_time.shaped(tt_centuries(flat_time))
    return Samples(t, radians["angle"], 1 / errors), np.flatnonzero(used)


def _limits(smallest: u.Quantity, significance: float, clip: float | None) -> Limits:
    """Check the arguments that decide which terms and samples are kept."""
    limits = Limits(
        single(value_in(u.rad, smallest, "smallest"), "smallest"),
        single(finite(significance, "significance"), "significance"),
        np.inf if clip is None else single(finite(clip, "clip"), "clip"),
    )
    if limits.smallest <= 0:
        raise ValueError(f"smallest must be above zero, not {smallest}")
    if limits.significance < 0:
        raise ValueError(f"significance must be zero or more, not {significance}")
    if limits.clip < _TIGHTEST_CLIP:
        raise ValueError(
            f"clip must be {_TIGHTEST_CLIP} or more, or None to keep every sample, "
            f"not {clip}"
        )
    return limits


def fit_harmonics(
    time: Time,
    angle: u.Quantity,
    model: str | Model | None = None,
    *,
    degree: int = 5,
    smallest: u.Quantity = 0.1 * u.uas,
    uncertainty: u.Quantity | None = None,
    significance: float = 5.0,
    clip: float | None = 5.0,
) -> HarmonicFit:
    """Turn samples of an angle into a polynomial and periodic terms.

    The strongest lines left in the residuals are added in turn, and all are fitted again
    each time. This gives the form of Capitaine et al. 2003, eq. 7, and of Fukushima's δq.
    From observations, it leaves out the outliers and the terms that noise could have made.

    Parameters
    ----------
    time : `~astropy.time.Time`
        A few thousand random times are best; the search for terms uses at most 6000. With
        even steps, of two terms that are aliases only the likelier is tried. A step near a
        multiple of 13.7 days aliases the fortnightly terms to slow ones, and spoils the fit.
    angle : `~astropy.units.Quantity`
        Of the same shape, such as a result of `integrate_s` or a column of
        `PrecessionFit`'s ``offsets``. Masked elements are left out.
    model : str or Model, optional
        The arguments tried are those of its nutation, and their sums and differences, each
        with powers of t up to t³. Periods longer than the interval go into the
        polynomial.
    degree : int, optional
        The highest power of the polynomial.
    smallest : `~astropy.units.Quantity`, optional
        Periodic terms under this size are left out. If the noise is too weak to produce a
        term of this size, ``significance`` is not applied. The search also ends at 200
        terms, or at one term for every eight samples.
    uncertainty : `~astropy.units.Quantity`, optional
        The standard error of each sample, or one for all. It sets the weights and
        ``chi2``. The errors of the terms come from the residuals either way.
    significance : float, optional
        Any term except the constant is rejected if it is fewer than this many standard
        errors from zero. Its errors are increased if the residuals near its frequency are
        stronger than white noise. Zero accepts every term found. Use that for an angle
        computed over a few years, whose unresolved terms can look like noise.
    clip : float or None, optional
        A sample is an outlier if its weighted residual is over this many standard
        deviations, estimated from the median, and the residual is over 30 times
        ``smallest``. None keeps every sample.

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
    nutation = impl(resolve_model(model).nutation).series
    if not isinstance(degree, numbers.Integral) or not 0 <= degree <= _HIGHEST_DEGREE:
        raise ValueError(
            f"degree must be a whole number from 0 to {_HIGHEST_DEGREE}, not {degree!r}"
        )
    limits = _limits(smallest, significance, clip)
    samples, indices = _samples(time, angle, uncertainty)
    if np.unique(samples.t).size < (fewest := SAMPLES_PER_UNKNOWN * (degree + 1)):
        raise ValueError(
            f"time must hold {fewest} different dates or more for degree {degree}; add "
            "samples, or lower degree"
        )
    selection = select_terms(samples, nutation, degree, limits)
    fit, accepted, rejected = selection
    secular = accepted.terms.select(~is_periodic(accepted.terms))
    outlying = fit.samples.weights == 0
    squares = (fit.samples.weights * fit.residuals)[~outlying] ** 2
    freedom = squares.size - fit.unknowns
    return HarmonicFit(
        Angle(_uas(np.bincount(secular.powers, secular.cosine[:, 0], degree + 1))),
        _accepted_table(selection),
        _terms_table(rejected.select(np.argsort(-rejected.significance))),
        QTable(
            {
                "index": indices[outlying],
                "time": time.ravel()[indices[outlying]],
                "residual": _uas(fit.residuals[outlying]),
                "deviation": fit.deviations[outlying],
            }
        ),
        np.nan if uncertainty is None else float(squares.sum() / freedom),
    )
