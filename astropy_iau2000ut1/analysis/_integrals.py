"""The position of the CEO, as s or as q, by integration of its definition."""

from collections.abc import Callable
from functools import partial

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.time import Time

from .._interface.defaults import resolve_eop, resolve_model
from .._interface.flat_time import FlatTime
from .._models.model import Model
from .._models.precession import Precession
from .._numerics.dual import rate
from .._numerics.rotations import Rows, identity
from .._orientation.blocks import EpochBlock, evaluate
from .._orientation.earth_orientation import EarthOrientation
from .._support.constants import Array
from .._support.impl import impl
from ._epochs import evaluate_at_tt, precession_epochs, time_of
from ._precession import fukushima_williams_angles
from ._quadrature import integrate

_T_OF_J2000 = np.zeros(1)


def _pole_vector(precession: Precession, t: Array, dpsi: Array, deps: Array) -> Rows:
    """X, Y and Z: the last row of N P B (Capitaine et al. 2003, §5.2)."""
    return impl(precession).nutated(t, dpsi, deps, identity(t))[2]


def model_pole(model: Model, t: Array) -> Array:
    """The model's X and Y, with shape (2, epochs)."""
    return np.array(
        _pole_vector(model.precession, t, *impl(model.nutation).angles(t))[:2]
    )


def _s_rate(precession: Precession, t: Array, dpsi: Array, deps: Array) -> Array:
    """ds/dt = −(X Y′ − Y X′) / (1 + Z) (Capitaine et al. 2003, eq. 6)."""
    x, y, z = _pole_vector(precession, t, dpsi, deps)
    return -(x.real * rate(y) - y.real * rate(x)) / (1 + z.real)


def _delta_q_rate(precession: Precession, t: Array, dpsi: Array, deps: Array) -> Array:
    """The rate of δq = q − q* (Fukushima, eq. 7), with ε̄ mean and ε true::

    ψ′ (cos ε − cos ε̄) + (ε̄′ − φ̄′) ψ sin ε̄
    + φ̄′ [(ψ − sin ψ) sin ε̄ − sin ψ (sin ε − sin ε̄)]
    + 2 γ̄′ [sin²((ε − φ̄)/2) + sin²(ψ/2) sin ε sin φ̄]
    """
    gamma, phi, mean_psi, obliquity = fukushima_williams_angles(precession, t)
    psi, mean, true = (mean_psi + dpsi).real, obliquity.real, (obliquity + deps).real
    sin_mean, sin_true, sin_psi = np.sin(mean), np.sin(true), np.sin(psi)
    bracket = np.sin((true - phi.real) / 2) ** 2
    bracket += np.sin(psi / 2) ** 2 * sin_true * np.sin(phi.real)
    return (
        rate(mean_psi + dpsi) * (np.cos(true) - np.cos(mean))
        + rate(obliquity - phi) * psi * sin_mean
        + rate(phi) * ((psi - sin_psi) * sin_mean - sin_psi * (sin_true - sin_mean))
        + 2 * rate(gamma) * bracket
    )


def q_star(precession: Precession, t: Array, dpsi: Array | float = 0.0) -> Array:
    """q* = ψ cos ε̄ − γ̄: precession and nutation in right ascension (Fukushima, eq. 6)."""
    gamma, _, psi, obliquity = fukushima_williams_angles(precession, t)
    return (psi + dpsi) * np.cos(obliquity) - gamma


def _model_q_star(model: Model, t: Array) -> Array:
    return q_star(model.precession, t, impl(model.nutation).angles(t)[0])


def _model_s(model: Model, route: str, block: EpochBlock) -> Array:
    return EarthOrientation(block, model, route).xys[2]


def _model_q(model: Model, route: str, block: EpochBlock) -> Array:
    return -EarthOrientation(block, model, route).equation_of_origins


def _at_j2000(angle: Callable[[EpochBlock], Array]) -> float:
    """An angle at J2000, as the constant of an integral (Capitaine et al. 2003, §3.3)."""
    # Only the sidereal time of 1982 depends on the EOP.
    eop = resolve_eop(None).replace(pole_offsets=False, outside="ignore")
    context = impl(eop).context(FlatTime(time_of(0.0)).epochs)
    return float(evaluate(context, angle)[0])


def s_at_j2000(model: Model, route: str) -> float:
    return _at_j2000(partial(_model_s, model, route))


def _delta_q(model: Model, t: Array) -> Array:
    """δq, with the constant that gives the model's own q at J2000."""
    q = _at_j2000(partial(_model_q, model, impl(model).origins.sidereal_route))
    return q - _model_q_star(model, _T_OF_J2000) + integrate(_delta_q_rate, model, t)


def integrate_s(time: Time, model: str | Model | None = None) -> Angle:
    """Compute s by integrating its definition along the path of the model's pole.

    This is s = −∫ (X Y′ − Y X′) / (1 + Z) dt (Capitaine et al. 2003, eq. 6). Only the
    constant is taken from the model's own s: the two are equal at J2000, so the result
    compares directly with ``cip_xys(time, model).s``.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Each century from J2000 takes about half a second, and is then cached.
    model : str or Model, optional

    Returns
    -------
    `~astropy.coordinates.Angle`
        The error of integration is under 0.05 µas over 1800–2200.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import integrate_s
    >>> time = Time("2007-04-05 12:00")
    >>> print(f"{integrate_s(time).to(u.uas):.0f}, {iau.cip_xys(time).s.to(u.uas):.0f}")
    -2200 uas, -2200 uas
    """
    flat_time, chosen = FlatTime(time), resolve_model(model)
    change = integrate(_s_rate, chosen, precession_epochs(flat_time, chosen))
    constant = s_at_j2000(chosen, chosen.native_route)
    return flat_time.quantity(constant + change, u.rad, Angle)


def integrate_q(time: Time, model: str | Model | None = None) -> Angle:
    """Compute q = GAST − ERA, the arc from the true equinox to the CEO, by integration.

    It is q* = ψ cos ε̄ − γ̄ plus `integrate_delta_q` (Fukushima, eqs. 5–7). Only the
    constant is taken from the model's own sidereal time: the two are equal at J2000, so
    the result compares directly with ``-equation_of_the_origins(time, model)``.

    Parameters
    ----------
    time : `~astropy.time.Time`
        Each century from J2000 takes about half a second, and is then cached.
    model : str or Model, optional

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import integrate_q
    >>> print(f"{integrate_q(Time('2007-04-05')).arcsec:.3f}")
    338.085
    """
    flat_time, chosen = FlatTime(time), resolve_model(model)
    q = evaluate_at_tt(flat_time, partial(_model_q_star, chosen))
    q += _delta_q(chosen, precession_epochs(flat_time, chosen))
    return flat_time.quantity(q, u.rad, Angle)


def integrate_delta_q(time: Time, model: str | Model | None = None) -> Angle:
    """Compute δq, what q adds to the precession and nutation in right ascension.

    This is Fukushima's eq. 7, with the constant of `integrate_q`. Under ``F03`` that is
    his own choice: the secular part of δq is zero at J2000.

    Parameters
    ----------
    time : `~astropy.time.Time`
    model : str or Model, optional

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import integrate_delta_q
    >>> print(f"{integrate_delta_q(Time('2010-01-01'), 'F03').to(u.mas):.2f}")
    -2.89 mas
    """
    flat_time, chosen = FlatTime(time), resolve_model(model)
    return flat_time.quantity(
        _delta_q(chosen, precession_epochs(flat_time, chosen)), u.rad, Angle
    )


def ut1_sensitivity(
    time: Time, old: str | Model | None, new: str | Model | None
) -> Angle:
    """Compute how a change of precession-nutation changes the observed ERA.

    This is Δθ = Δs + (X ΔY − Y ΔX)/2, less its value at J2000 (Capitaine et al. 2000,
    eq. 24). The CEO of each model is integrated from the same point at J2000, whereas
    `compare_models` uses each model's adopted origins. 1 µas of Δθ is 0.066 µs of UT1.

    Parameters
    ----------
    time : `~astropy.time.Time`
    old, new : str or Model

    Returns
    -------
    `~astropy.coordinates.Angle`
        The angle under ``new`` minus that under ``old``.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import ut1_sensitivity
    >>> change = ut1_sensitivity(Time("J2020", scale="tt"), "IAU1980", "IAU2000A")
    >>> print(f"{change.to(u.uas):.0f}")
    -14 uas
    """
    flat_time, old, new = FlatTime(time), resolve_model(old), resolve_model(new)
    t = np.append(_T_OF_J2000, precession_epochs(flat_time, old, new))
    x, y = model_pole(old, t)
    dx, dy = model_pole(new, t) - (x, y)
    change = integrate(_s_rate, new, t) - integrate(_s_rate, old, t)
    change += (x * dy - y * dx) / 2
    return flat_time.quantity(change[1:] - change[0], u.rad, Angle)
