"""Capitaine, Wallace & Chapront 2005, §2: the revisions of P03, and the fits to VLBI."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np

from ..._models.catalogue import get_model
from ..._models.families import p04_model
from ..._support.constants import ARCSEC
from .._comparison import compare_models
from .._epochs import random_epochs, time_of
from .._fcn import published_fcn
from .._observations import installed_c04
from .._polynomials import cip_polynomials
from .._precession import precession_quantities
from .._rates import fit_precession_rates
from . import p03_expressions
from .checks import Check, angle, coefficients
from .measures import fitted, uas

# In µas: X and Y as printed, each with what is to be mended in it.
_POLES = {
    ("eq. 6", "P03rev1"): (
        (
            "-1661.7 2004019180.4 -429755.8 -198618.29 7.575 5.9285",
            {0: ("-16617", "Table 5"), 1: ("2004191804", "Table 5 and eq. 7")},
        ),
        (
            "-6951 -24867 -22407272.7 1900.26 11125.25 0.1358",
            {4: ("1112.525", "Table 5")},
        ),
    ),
    ("eq. 12", "P03rev2"): (
        (
            "-1661.7 2004001300 -429775.2 -198618.39 7.576 5.9285",
            {0: ("-16617", "Table 5"), 1: ("2004192130", "Table 5 and eq. 14")},
        ),
        (
            "-6951 -25817 -22407280.1 1900.46 1112.526 1.358",
            {5: ("0.1358", "Table 5")},
        ),
    ),
}
_REVISIONS = (
    ("eq. 7", "P03rev1", "psi_a", ". -237 10"),
    ("eq. 7", "P03rev1", "omega_a", ". 1029"),
    ("eq. 13", "P03rev2", "psi_a", ". 583 15"),
    ("eq. 13", "P03rev2", "omega_a", ". 79"),
)
# dX0, dX1, dY0 and dY1 for C04 from 1980.0, by the last year and σ of dX0 and dY0.
_TABLE_1 = {
    (2000.0, 5, 6): {
        "MHB2000": "0 -32 27 71",
        "IAU2000A": "-3 129 28 -439",
        "IAU2006A": "5 666 28 -948",
        "P03rev1": "5 565 27 57",
    },
    (2004.3, 3, 4): {
        "MHB2000": "-43 -567 46 328",
        "IAU2000A": "-44 -386 47 -174",
        "IAU2006A": "-44 47 47 -685",
        "P03rev1": "-45 -67 47 329",
    },
}
_RATE_ACCURACY = 150  # µas a century (§2.7)


def _rates() -> Iterator[Check]:
    """Eqs. 3, 9 and 10."""
    old, new = (
        get_model(name).precession.coefficients for name in ("IAU2000A", "P03rev1")
    )
    sin_old, sin_new = (np.sin(each["epsilon_a"][0] * ARCSEC) for each in (old, new))
    obliquity = 1e6 * old["psi_a"][1] * (sin_old / sin_new - 1)
    yield angle("eq. 3: correction to r0 for the obliquity", "2366", obliquity)
    dx, dy = (
        uas(total[1] - rigorous[1])
        for total, rigorous in zip(
            *map(cip_polynomials, ("MHB2000", "IAU2000A")), strict=True
        )
    )
    yield angle("eq. 3: correction to r0 for the procedure", "-384", dx / sin_new)
    yield angle("eq. 3: correction to u0 for the procedure", "514", dy)

    t = np.linspace(-1, 1, 41)
    x = compare_models(time_of(t), p04_model(), p04_model(dr0=1 * u.mas))["dx"]
    partial = fitted(t, x, 3)[1] / 1e3
    yield angle("eq. 9: rate of psi_A for the dX of eq. 8", "820", 326 / partial)
    rate = fitted(t, p03_expressions.obliquity_of_date(t, get_model("P03rev2")))[1]
    yield angle("eq. 10: rate of epsilon_A", "-46836690", rate)


def _revisions() -> Iterator[Check]:
    for (source, model), pair in _POLES.items():
        for name, (printed, mended), computed in zip(
            "XY", pair, cip_polynomials(model), strict=True
        ):
            item = f"{source}: {name}"
            yield from coefficients(item, printed, uas(computed), mended=mended)

    t = random_epochs(500)
    p03 = precession_quantities(time_of(t), p04_model())
    for source, model, name, printed in _REVISIONS:
        revised = getattr(precession_quantities(time_of(t), model), name)
        item = f"{source}: {model} - P03, {name.removesuffix('_a')}_A"
        yield from coefficients(item, printed, fitted(t, revised - getattr(p03, name)))
    change = compare_models(time_of(t), p04_model(), "P03rev2")
    yield from coefficients("eq. 14: dX", ". 232 8", fitted(t, change["dx"], 2))
    yield from coefficients("eq. 14: dY", ". 79 -5", fitted(t, change["dy"], 2))


def _slopes() -> Iterator[Check]:
    """Of differences between models, with even weights over 1980-2000."""
    t = np.linspace(-0.2, 0, 2000)
    time, steady = time_of(t), p04_model(j2_rate=0)
    procedures = compare_models(time, "MHB2000", "IAU2000A")
    for name, printed in (("X", "152"), ("Y", "-514")):
        slope = fitted(t, procedures[f"d{name.lower()}"], 1)[1]
        yield angle(f"sect. 2.5: IAU 2000 - MHB 2000, slope of {name}", printed, slope)

    with_rate, without = (
        precession_quantities(time, m).psi_a for m in (p04_model(), steady)
    )
    psi = with_rate - without
    yield angle(
        "sect. 2.1: psi_A from the rate of J2, t^2", "-7e3", fitted(t, psi, 2)[2]
    )
    yield angle("footnote 1: its slope in psi_A", "1451", fitted(t, psi, 1)[1])
    x = (cip_polynomials(p04_model()).x - cip_polynomials(steady).x)[2] * t**2
    yield angle("footnote 1: its slope in X", "557", fitted(t, x, 1)[1])


def _table_1() -> Iterator[Check]:
    # Every model is held against the one observed pole.
    c04, fcn = installed_c04().replace(offsets_model="IAU2000A"), published_fcn()
    for (year, sigma_x, sigma_y), rows in _TABLE_1.items():
        span = {"start": time_of(-0.2), "stop": time_of((year - 2000) / 100)}
        accuracies = sigma_x, _RATE_ACCURACY, sigma_y, _RATE_ACCURACY
        for model, printed in rows.items():
            fit = fit_precession_rates(c04, model, fcn=fcn, **span)
            for name, value, accuracy in zip(
                ("dX0", "dX1", "dY0", "dY1"), printed.split(), accuracies, strict=True
            ):
                item = f"Table 1: {model} - C04 to {year}, {name}"
                yield angle(item, value, -getattr(fit, name.lower()).value, accuracy)


def checks() -> Iterator[Check]:
    for group in (_rates, _revisions, _slopes, _table_1, p03_expressions.checks):
        yield from group()
