"""The lines that Fukushima fits to the observed pole (his eqs. 19-24)."""

from dataclasses import dataclass, field

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._interface.eop import EOP
from .._models.catalogue import get_model
from .._numerics.dual import polynomial
from .._numerics.rotations import z_rotation
from .._orientation.offsets import Equator, nutated_further, nutation_offsets
from .._support.constants import MILLIARCSEC, Array
from .._support.impl import impl
from ._epochs import time_of
from ._observations import installed_c04, interval, observed_offsets

# In centuries from J2000. His precession was fitted to the VLBI sessions of 1979-2000.
FUKUSHIMA_YEARS = (-0.21, 0.0)
J1990 = -0.1
_RATE = u.mas / u.hyr


@dataclass(frozen=True, eq=False)
class FukushimaFit:
    """The lines fitted by `fit_fukushima`. Rates are per Julian century.

    Attributes
    ----------
    dee_1990, dee_2000, dee_rate : `~astropy.units.Quantity`
        The line through ΔEE: its values at J1990 (eq. 23) and J2000 (eq. 24), and its rate.
    equinox_2000, equinox_rate : `~astropy.units.Quantity`
        The line through the equinox correction E (eq. 20).
    errors : dict
        The formal error of each of those five, by name.
    rms : `~astropy.units.Quantity`
        The weighted scatter of ΔEE about its line. It includes the free core nutation.
    samples : `~astropy.table.QTable`
        The fitted data: ``time``, ``dee`` and ``equinox``.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_fukushima
    >>> fit = fit_fukushima(start=Time("1995-01-01"), stop=Time("1995-12-31"))
    >>> len(fit.samples)
    365
    """

    dee_1990: u.Quantity
    dee_2000: u.Quantity
    dee_rate: u.Quantity
    equinox_2000: u.Quantity
    equinox_rate: u.Quantity
    errors: dict[str, u.Quantity]
    rms: u.Quantity
    samples: QTable = field(repr=False)


def dee_and_equinox(t: Array, offsets: Array) -> Array:
    """Compute ΔEE and E, given the observed dX and dY from the pole of F03.

    ΔEE = EE_1980 + δψ cos ε_A − EE_F03 (Fukushima, eq. 22), and E is the angle in
    (N P)_observed = R3(E) (N P)_F03 (eq. 19).
    """
    old, new = get_model("IAU1980"), get_model("F03")
    before, after = (
        Equator(*impl(model).equator_angles("equinox", t)) for model in (old, new)
    )
    dx, dy = offsets + np.array([after.x - before.x, after.y - before.y])
    observed = nutated_further(  # eqs. 17 and 18
        before, impl(old.precession).obliquity(t), *nutation_offsets(before, dx, dy)
    )
    # The equation of the equinoxes is GAST − ERA less GMST − ERA.
    ee_observed = -observed.equation_of_origins - polynomial(impl(old).origins.gmst, t)
    ee_new = -after.equation_of_origins - polynomial(impl(new).origins.gmst, t)
    equinox = z_rotation(after.to_equinox(), observed.to_equinox())
    return np.array([ee_observed - ee_new, equinox])


def _fit_line(t: Array, values: Array, errors: Array | None) -> Array:
    """Fit a line, and return [[constant, its error], [rate, its error]].

    Without ``errors``, the errors of the result are estimated from the scatter.
    """
    if errors is None:
        line, covariance = np.polyfit(t, values, 1, cov=True)
    else:
        line, covariance = np.polyfit(t, values, 1, w=1 / errors, cov="unscaled")
    return np.column_stack([line, np.sqrt(covariance.diagonal())])[::-1]


def fit_fukushima(
    eop: str | EOP | None = None,
    *,
    start: Time | None = None,
    stop: Time | None = None,
) -> FukushimaFit:
    """Fit the lines that keep UT1 continuous under ``F03`` (Fukushima, eqs. 19–24).

    ΔEE is the equation of the equinoxes of ``IAU1980``, with the observed δψ cos ε_A, less
    that of ``F03``. E is the rotation about the pole from the equinox of ``F03`` to the
    observed one. UT1 depends only on their sum. An error in the observed pole moves the
    two in opposite directions, and cancels in the sum.

    Parameters
    ----------
    eop : str or EOP, optional
        By default the C04 series that astropy has installed. Its rows are chosen as in
        `fit_precession_rates`, and weighted by their errors in X.
    start, stop : `~astropy.time.Time`, optional
        The interval of observations. Without either, it is the paper's: 1979.0 to 2000.0.

    Returns
    -------
    FukushimaFit

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_fukushima
    >>> fit = fit_fukushima()
    >>> print(f"{fit.dee_1990:.0f}, {fit.dee_2000 + fit.equinox_2000:.1f}")
    -12 mas, 12.9 mas
    """
    years = FUKUSHIMA_YEARS if start is None and stop is None else interval(start, stop)
    offsets = observed_offsets(installed_c04() if eop is None else eop, *years)
    t = offsets.t
    f03 = get_model("F03")
    dee, equinox = dee_and_equinox(t, offsets.from_pole_of(f03)) / MILLIARCSEC
    errors = None
    if offsets.errors is not None:
        # An error δψ in longitude is δψ sin ε in X, and δψ cos ε in these angles.
        errors = (
            offsets.errors[0] / np.tan(impl(f03.precession).obliquity(t)) / MILLIARCSEC
        )

    from_1990, from_2000 = _fit_line(t - J1990, dee, errors), _fit_line(t, dee, errors)
    equinox_line = _fit_line(t, equinox, errors)
    results = {
        "dee_1990": from_1990[0] * u.mas,
        "dee_2000": from_2000[0] * u.mas,
        "dee_rate": from_2000[1] * _RATE,
        "equinox_2000": equinox_line[0] * u.mas,
        "equinox_rate": equinox_line[1] * _RATE,
    }
    residuals = dee - polynomial(from_2000[:, 0], t)
    weights = None if errors is None else errors**-2.0
    return FukushimaFit(
        **{name: value for name, (value, _) in results.items()},
        errors={name: error for name, (_, error) in results.items()},
        rms=np.sqrt(np.average(residuals**2, weights=weights)) * u.mas,
        samples=QTable(
            {"time": time_of(t), "dee": dee * u.mas, "equinox": equinox * u.mas}
        ),
    )
