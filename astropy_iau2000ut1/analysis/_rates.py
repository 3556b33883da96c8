"""Precession rates and frame biases from observed pole offsets."""

from dataclasses import dataclass, field

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._constants import MICROARCSEC, Array
from .._interface.defaults import resolve_model
from .._interface.eop import EOP
from .._models.families import p04_model
from .._models.model import Model
from ._epochs import time_of
from ._fcn import FreeCoreNutation, fit_circle
from ._observations import interval, observed_offsets

_RATE = u.uas / u.hyr  # per Julian century
_LINES = {"dx0": u.uas, "dy0": u.uas, "dx1": _RATE, "dy1": _RATE}
_P04 = {"dxi0": u.uas, "deta0": u.uas, "dr0": _RATE, "du0": _RATE}


@dataclass(frozen=True, eq=False)
class PrecessionFit:
    """What `fit_precession_rates` returns. Rates are per Julian century.

    Attributes
    ----------
    dx0, dy0, dx1, dy1 : `~astropy.units.Quantity`
        The observed pole minus the model's, as dX = dx0 + dx1 t and dY = dy0 + dy1 t.
        Table 1 of Capitaine et al. 2005 has the opposite sign.
    dxi0, deta0, dr0, du0 : `~astropy.units.Quantity`
        The same fit as arguments of `~astropy_iau2000ut1.p04_model`. These are
        corrections to P03, whichever model was named.
    errors : dict
        The formal error of each of those eight, by name.
    rms_x, rms_y : `~astropy.units.Quantity`
        The weighted scatter about the two lines.
    chi2 : float
        The reduced χ². It is NaN if the series gives no errors; the formal errors then
        come from the scatter.
    fcn : FreeCoreNutation or None
        What was removed first.
    offsets : `~astropy.table.QTable`
        What was fitted: ``time``, and ``dx`` and ``dy`` from the model's pole, less the FCN.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_precession_rates
    >>> fit = fit_precession_rates(start=Time("2000-01-01"), stop=Time("2009-12-31"))
    >>> len(fit.offsets)
    3653
    """

    dx0: u.Quantity
    dy0: u.Quantity
    dx1: u.Quantity
    dy1: u.Quantity
    dxi0: u.Quantity
    deta0: u.Quantity
    dr0: u.Quantity
    du0: u.Quantity
    errors: dict[str, u.Quantity]
    rms_x: u.Quantity
    rms_y: u.Quantity
    chi2: float
    fcn: FreeCoreNutation | None
    offsets: QTable = field(repr=False)

    @property
    def p04_arguments(self) -> dict[str, u.Quantity]:
        """The keywords with which `~astropy_iau2000ut1.p04_model` follows the data."""
        return {name: getattr(self, name) for name in _P04}


def _p04_partials(t: Array) -> Array:
    """Of X and Y, by each fitted parameter (2005, eq. 25)."""

    def mean_pole(**change: u.Quantity) -> Array:
        return p04_model(**change).precession._matrix(t)[2][:2]

    step = 1 * u.mas
    moved = np.array([mean_pole(**{name: step}) for name in _P04])
    return (moved - mean_pole()) / step.to_value(u.rad)


def _quantities(values: Array, units: dict[str, u.UnitBase]) -> dict[str, u.Quantity]:
    pairs = zip(units.items(), values / MICROARCSEC, strict=True)
    return {name: value * unit for (name, unit), value in pairs}


def fit_precession_rates(
    eop: str | EOP | None = None,
    model: str | Model | None = None,
    *,
    start: Time | None = None,
    stop: Time | None = None,
    fcn: FreeCoreNutation | bool = True,
) -> PrecessionFit:
    """Fit straight lines to the observed pole minus a model's.

    This is the fit of Capitaine et al. 2005, §2.5–2.6. The observed pole is the tabulated
    dX and dY added to ``IAU2000A``, or to the ``offsets_model`` of ``eop``. Predictions
    are left out, and so are the zeros that C04 holds before 1984. Rows are weighted by
    their errors; rows without one are left out, unless none has one.

    The formal errors take the rows as independent. The paper puts the real uncertainty
    of its rates at 150 µas a century, where they say 60.

    Parameters
    ----------
    eop : str or EOP, optional
        Its offsets are used whether or not ``pole_offsets`` is on.
    model : str or Model, optional
    start, stop : `~astropy.time.Time`, optional
        The interval of observations; by default, all.
    fcn : FreeCoreNutation or bool, optional
        The free core nutation to remove first. True fits it, as `fit_fcn` does; False
        leaves it in.

    Returns
    -------
    PrecessionFit

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fit_precession_rates
    >>> fit = fit_precession_rates(start=Time("1995-01-01"), stop=Time("2015-01-01"))
    >>> iau.p04_model(**fit.p04_arguments, name="P04-C04")
    <Model P04-C04>
    """
    chosen = resolve_model(model)
    if not isinstance(fcn, FreeCoreNutation | bool | np.bool_):
        raise TypeError(f"fcn must be True, False or a FreeCoreNutation, not {fcn!r}")
    offsets = observed_offsets(eop, *interval(start, stop))
    t = offsets.t
    removed = fcn if isinstance(fcn, FreeCoreNutation) else None
    if fcn and not removed:
        removed = fit_circle(offsets, None)
    circle = removed._offsets(t) if removed else 0.0

    values = offsets.from_pole_of(chosen) - circle
    axes = np.eye(2)[..., np.newaxis]
    lines = offsets.solve(np.concatenate([axes * t**0, axes * t]), values)
    p04 = offsets.solve(_p04_partials(t), offsets.from_pole_of(p04_model()) - circle)

    rms_x, rms_y = offsets.weighted_rms(lines.residuals) / MICROARCSEC * u.uas
    dx, dy = values / MICROARCSEC * u.uas
    return PrecessionFit(
        **_quantities(lines.values, _LINES),
        **_quantities(p04.values, _P04),
        errors=_quantities(lines.errors, _LINES) | _quantities(p04.errors, _P04),
        rms_x=rms_x,
        rms_y=rms_y,
        chi2=lines.chi2,
        fcn=removed,
        offsets=QTable({"time": time_of(t), "dx": dx, "dy": dy}),
    )
