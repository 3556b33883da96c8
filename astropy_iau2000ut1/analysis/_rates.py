"""Precession rates and frame biases from observed pole offsets."""

from dataclasses import dataclass, field
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .._interface.defaults import resolve_model
from .._interface.eop import EOP
from .._models.families import p04_model
from .._models.model import Model
from .._models.published import J2_RATE_P03
from .._numerics.dual import polynomial
from .._series.tables import fundamental_arguments
from .._support.constants import MICROARCSEC, Array
from .._support.impl import impl
from ._epochs import time_of
from ._fcn import FreeCoreNutation, fit_amplitudes
from ._integrals import model_pole
from ._observations import ObservedOffsets, Solution, interval, observed_offsets

_RATE = u.uas / u.hyr  # per Julian century
_P04 = {"dxi0": u.uas, "deta0": u.uas, "dr0": _RATE, "du0": _RATE}
_J2_STEP = 1e-6
# p04_model refuses a smaller relative rate, as a likely mistake for the rate of J2 itself.
# Such a rate moves the pole by under 1 µas in 20 years, so it is passed as zero.
_NIL_J2_RATE = 2e-8 / u.hyr


class _Unknown(NamedTuple):
    """A parameter of the fit."""

    unit: u.UnitBase
    partial: Array  # the change in dX and dY for one unit: radians, shape (2, epochs)


@dataclass(frozen=True, eq=False)
class PrecessionFit:
    """The lines and the P04 parameters fitted by `fit_precession_rates`.

    Rates are per Julian century.

    Attributes
    ----------
    dx0, dy0, dx1, dy1 : `~astropy.units.Quantity`
        The observed pole minus the model's, as dX = dx0 + dx1 t and dY = dy0 + dy1 t.
        Table 1 of Capitaine et al. 2005 has the opposite sign.
    dxi0, deta0, dr0, du0 : `~astropy.units.Quantity`
        The arguments of `~astropy_iau2000ut1.p04_model` that fit the same observed pole.
        These are corrections to P03, whichever model was named.
    errors : dict
        The formal error of every fitted quantity, by name.
    rms_x, rms_y : `~astropy.units.Quantity`
        The weighted scatter about the fit.
    chi2 : float
        The reduced χ². It is NaN if the series gives no errors; the formal errors then
        come from the scatter.
    fcn : FreeCoreNutation or None
        The free core nutation that was removed before the fit.
    offsets : `~astropy.table.QTable`
        The fitted data: ``time``, and ``dx`` and ``dy`` from the model's pole, less the FCN.
        ``dx_error`` and ``dy_error`` are the series' own, or NaN if it has none; ``dx_fit``
        and ``dy_fit`` are the fitted values.
    dx2, dy2 : `~astropy.units.Quantity` or None
        With ``quadratic``, the coefficients of t².
    dx_sin, dx_cos, dy_sin, dy_cos : `~astropy.units.Quantity` or None
        With ``principal_nutation``, the coefficients of sin Ω and cos Ω.
    j2_rate : `~astropy.units.Quantity` or None
        With ``j2_rate``, the whole of J̇₂/J₂, as `~astropy_iau2000ut1.p04_model` takes it.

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
    dx2: u.Quantity | None = None
    dy2: u.Quantity | None = None
    dx_sin: u.Quantity | None = None
    dx_cos: u.Quantity | None = None
    dy_sin: u.Quantity | None = None
    dy_cos: u.Quantity | None = None
    j2_rate: u.Quantity | None = None

    @property
    def p04_arguments(self) -> dict[str, u.Quantity]:
        """The keywords with which `~astropy_iau2000ut1.p04_model` follows the data."""
        arguments = {name: getattr(self, name) for name in _P04}
        if self.j2_rate is not None:
            arguments["j2_rate"] = self.j2_rate * (abs(self.j2_rate) > _NIL_J2_RATE)
        return arguments


def _in_x_and_y(suffix: str, unit: u.UnitBase, function: Array) -> dict[str, _Unknown]:
    """Two unknowns: the coefficients of a function of time in dX and in dY."""
    return {
        name + suffix: _Unknown(unit, np.outer(axis, function * MICROARCSEC))
        for name, axis in zip(("dx", "dy"), np.eye(2), strict=True)
    }


def _polynomials(t: Array, degree: int) -> dict[str, _Unknown]:
    unknowns: dict[str, _Unknown] = {}
    for power in range(degree + 1):
        unknowns |= _in_x_and_y(str(power), u.uas / u.hyr**power, t**power)
    return unknowns


def _principal_nutation(t: Array) -> dict[str, _Unknown]:
    """The coefficients of sin Ω and cos Ω, in dX and in dY."""
    node = polynomial(fundamental_arguments()["Om"], t)
    sine = _in_x_and_y("_sin", u.uas, np.sin(node))
    return sine | _in_x_and_y("_cos", u.uas, np.cos(node))


def _p04_mean_pole(t: Array, **change: u.Quantity) -> Array:
    return impl(p04_model(**change).precession).matrix(t)[2][:2]


def _p04_precession(t: Array) -> dict[str, _Unknown]:
    """The biases and rates of P04 (Capitaine et al. 2005, eq. 25), by finite differences."""
    p03 = _p04_mean_pole(t)
    return {
        name: _Unknown(unit, (_p04_mean_pole(t, **{name: 1000 * unit}) - p03) / 1000)
        for name, unit in _P04.items()
    }


def _j2_rate(t: Array, p03: Array) -> dict[str, _Unknown]:
    """J̇₂/J₂, which also scales the nutation (Capitaine et al. 2005, eqs. 29 and 30)."""
    moved = model_pole(p04_model(j2_rate=J2_RATE_P03 + _J2_STEP), t)
    return {"j2_rate": _Unknown(u.hyr**-1, (moved - p03) / _J2_STEP)}


def _by_name(unknowns: dict[str, _Unknown], numbers: Array) -> dict[str, u.Quantity]:
    pairs = zip(unknowns.items(), numbers, strict=True)
    return {name: number * unknown.unit for (name, unknown), number in pairs}


def _solve(
    offsets: ObservedOffsets, unknowns: dict[str, _Unknown], values: Array
) -> tuple[dict[str, u.Quantity], dict[str, u.Quantity], Solution]:
    """Fit the unknowns. Return their values and errors by name, and the solution."""
    solution = offsets.solve(np.array([x.partial for x in unknowns.values()]), values)
    return (
        _by_name(unknowns, solution.values),
        _by_name(unknowns, solution.errors),
        solution,
    )


def _offsets_table(offsets: ObservedOffsets, values: Array, residuals: Array) -> QTable:
    errors = values * np.nan if offsets.errors is None else offsets.errors
    table = QTable({"time": time_of(offsets.t)})
    for suffix, pair in (
        ("", values),
        ("_error", errors),
        ("_fit", values - residuals),
    ):
        table[f"dx{suffix}"], table[f"dy{suffix}"] = pair / MICROARCSEC * u.uas
    return table


def _check_switches(**switches: bool) -> None:
    for name, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} must be True, to fit it, or False; not {value!r}")


def fit_precession_rates(
    eop: str | EOP | None = None,
    model: str | Model | None = None,
    *,
    start: Time | None = None,
    stop: Time | None = None,
    fcn: FreeCoreNutation | bool = True,
    quadratic: bool = False,
    j2_rate: bool = False,
    principal_nutation: bool = False,
) -> PrecessionFit:
    """Fit straight lines to the observed pole minus a model's.

    This is the fit of Capitaine et al. 2005, §2.5–2.6. The observed pole is the one that
    the transformations apply under ``model``. That depends on the model unless ``eop`` has
    an ``offsets_model``, so give it one to compare models. Predictions are left out, and
    so are the zeros that C04 holds before 1984. Rows are weighted by their errors; rows
    without one are left out, unless none has one.

    The formal errors take the rows as independent. The paper puts the real uncertainty
    of its rates at 150 µas a century, against formal errors of 60.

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
    quadratic : bool, optional
        Add t² to the lines. Its counterpart in the fit of P04 is ``j2_rate``.
    j2_rate : bool, optional
        Fit P04's J̇₂/J₂ too, which bends X by 1 mas t² for 1e-6 a century.
    principal_nutation : bool, optional
        Add the 18.6-year term, to the lines and to the fit of P04. Over a few decades an
        error in that term looks like a slope or a curve.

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
    _check_switches(
        quadratic=quadratic, j2_rate=j2_rate, principal_nutation=principal_nutation
    )
    offsets = observed_offsets(eop, *interval(start, stop))
    t = offsets.t
    periodic = _principal_nutation(t) if principal_nutation else {}
    removed = fcn if isinstance(fcn, FreeCoreNutation) else None
    if fcn and not removed:
        removed = fit_amplitudes(
            offsets, None, *(each.partial for each in periodic.values())
        )
    fcn_offsets = (
        np.array([each.radian for each in removed.at(time_of(t))]) if removed else 0.0
    )

    values = offsets.from_pole_of(chosen) - fcn_offsets
    curves = _polynomials(t, 2 if quadratic else 1) | periodic
    fitted, errors, solution = _solve(offsets, curves, values)

    p03 = model_pole(p04_model(), t)
    unknowns = _p04_precession(t) | periodic | (_j2_rate(t, p03) if j2_rate else {})
    p04, p04_errors, _ = _solve(
        offsets, unknowns, values + (model_pole(chosen, t) - p03)
    )
    if j2_rate:
        p04["j2_rate"] += J2_RATE_P03 / u.hyr

    rms_x, rms_y = offsets.weighted_rms(solution.residuals) / MICROARCSEC * u.uas
    # Both fits have the 18.6-year term; the one that is reported is that of ``model``.
    return PrecessionFit(
        **(p04 | fitted),
        errors=p04_errors | errors,
        rms_x=rms_x,
        rms_y=rms_y,
        chi2=solution.chi2,
        fcn=removed,
        offsets=_offsets_table(offsets, values, solution.residuals),
    )
