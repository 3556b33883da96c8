"""The differences between models' sidereal times, and the classical forms of GMST."""

from functools import partial
from typing import Literal, TypeAlias, get_args

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.table import QTable
from astropy.time import Time

from .._interface.defaults import resolve_eop, resolve_model
from .._interface.eop import EOP
from .._interface.flat_time import FlatTime
from .._models.model import Model
from .._models.origins import gmst_minus_era
from .._orientation.blocks import EpochBlock, evaluate
from .._orientation.earth_orientation import EarthOrientation
from .._support.constants import ARCSEC, DAY, TURN, Array
from .._support.impl import impl
from ._epochs import evaluate_at_tt

_SECOND_OF_TIME = TURN / DAY  # radians
GmstForm: TypeAlias = Literal["42", "B.1", "B.2"]
_FORMS = get_args(GmstForm)


def _era_minus_ut1() -> Array:
    """The constant and the rate of ERA − UT1, in radians and centuries of UT1."""
    # With zero coefficients, the classical expression is GMST = UT1.
    return -gmst_minus_era("0", "0")


def _gmst_change(old: Model, new: Model, block: EpochBlock) -> Array:
    before, after = (
        EarthOrientation(block, m, "equinox").gmst_minus_era() for m in (old, new)
    )
    return after - before


def _complementary_change(old: Model, new: Model, t: Array) -> Array:
    before, after = (impl(m).origins.complementary(t)[0] for m in (old, new))
    return after - before


def dgmst(
    time: Time,
    old: str | Model | None = "IAU1980",
    new: str | Model | None = "IAU2000A",
    *,
    eop: str | EOP | None = None,
) -> Angle:
    """Compute the change in GMST from one model to another, at equal UT1.

    With the default models this is eq. 43 of Capitaine et al. 2003.

    Parameters
    ----------
    time : `~astropy.time.Time`
    old, new : str or Model, optional
    eop : str or EOP, optional
        The source of TT − UT1, which only the GMST of 1982 needs (eq. 14).

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import dgmst
    >>> print(f"{dgmst(Time('J2000', scale='tt')).to(u.uas):.0f}")
    14599 uas
    """
    flat_time = FlatTime(time)
    change = partial(_gmst_change, resolve_model(old), resolve_model(new))
    context = impl(resolve_eop(eop)).context(flat_time.epochs)
    return flat_time.quantity(evaluate(context, change), u.rad, Angle)


def dee(
    time: Time,
    old: str | Model | None = "IAU1980",
    new: str | Model | None = "IAU2000A",
) -> Angle:
    """Compute the change in the complementary terms of the equation of the equinoxes.

    With the default models this is eq. 45 of Capitaine et al. 2003. It leaves out the
    change in Δψ cos ε_A, which `~astropy_iau2000ut1.equation_of_the_equinoxes` includes.

    Parameters
    ----------
    time : `~astropy.time.Time`
    old, new : str or Model, optional

    Returns
    -------
    `~astropy.coordinates.Angle`

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import dee
    >>> print(f"{dee(Time('J2000', scale='tt')).to(u.uas):.0f}")
    4 uas
    """
    flat_time = FlatTime(time)
    change = partial(_complementary_change, resolve_model(old), resolve_model(new))
    return flat_time.quantity(evaluate_at_tt(flat_time, change), u.rad, Angle)


def gmst_expression(model: str | Model | None = None, form: GmstForm = "B.1") -> QTable:
    """Write a model's GMST in a classical form, with the ERA expanded.

    GMST is the UT1 time of day plus the sum of the terms. t is TT and t_u is UT1, in
    Julian centuries from J2000. ``IAU1980`` has terms in t_u alone (eq. B.3).
    ``Vondrak2011`` has about fifty terms, for its span of 20,000 years.

    Parameters
    ----------
    model : str or Model, optional
    form : {"B.1", "B.2", "42"}, optional
        The equation of Capitaine et al. 2003. Eq. B.1 is in seconds of time, and eq. 42
        is the same in arcseconds. Eq. B.2 has a term in t − t_u in place of that in t, so
        that it compares with the expression of 1982.

    Returns
    -------
    `~astropy.table.QTable`
        The columns ``term`` and ``coefficient``.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import gmst_expression
    >>> for term, coefficient in gmst_expression("IAU2000A", "B.2")[:4]:
    ...     print(f"{coefficient:.7f} * {term}")
    24110.5493771 s * 1
    8640184.7945360 s * t_u
    307.4771600 s * t - t_u
    0.0931118 s * t^2
    """
    origins = impl(resolve_model(model)).origins
    if not isinstance(form, str) or form not in _FORMS:
        raise ValueError(f"form must be one of {_FORMS}, not {form!r}")
    constant, rate, *higher = origins.gmst
    era = _era_minus_ut1()
    terms, variable = {"1": era[0] + constant, "t_u": era[1]}, origins.gmst_variable
    terms[variable] = terms.get(variable, 0.0) + rate
    if form == "B.2" and "t" in terms:
        terms["t_u"] += rate
        terms["t - t_u"] = terms.pop("t")
    terms |= {f"{variable}^{power}": each for power, each in enumerate(higher, 2)}
    unit, size = (u.arcsec, ARCSEC) if form == "42" else (u.s, _SECOND_OF_TIME)
    coefficients = np.array(list(terms.values())) / size * unit
    return QTable({"term": list(terms), "coefficient": coefficients})
