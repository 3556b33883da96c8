"""The figures of Capitaine, Wallace & Chapront 2005, §2: P03 revised, and fits to VLBI."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np

from ..._interface.eop import EOP
from ..._models.catalogue import get_model
from ..._models.families import p04_model
from ..._support.constants import ARCSEC
from .._comparison import compare_models
from .._epochs import random_epochs, single_epoch, time_of
from .._fcn import fit_amplitudes, published_fcn
from .._observations import installed_c04, observed_offsets
from .._polynomials import cip_polynomials
from .._precession import precession_quantities
from .._rates import fit_precession_rates
from . import p03_expressions
from .checks import Check, Method
from .measures import fit_polynomial, obliquity_at_j2000, uas

# In µas: X and Y as printed, each with the corrections to its misprints.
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
# dX0, dX1, dY0 and dY1 for C04 from 1980.0, by the last year and the σ of dX0 and dY0.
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


def _procedure_terms() -> tuple[float, float, float]:
    """The rates in X, Y and ψ_A, in µas, that the old VLBI procedure leaves out.

    It applies the frame bias at the date, as if it were a nutation, and has no dα₀. So
    the bias is not carried along by precession, which is the term ψ₁ times the bias.
    """
    model = get_model("IAU2000A")
    angles, obliquity = model.precession.coefficients, obliquity_at_j2000(model)
    xi0, eta0, dalpha0 = (1e6 * angles[name] for name in ("xi0", "eta0", "dalpha0"))
    psi1, sine, cosine = (
        angles["psi_a"][1] * ARCSEC,
        np.sin(obliquity),
        np.cos(obliquity),
    )
    x = -eta0 * psi1 * cosine
    y = (xi0 * cosine + dalpha0 * sine) * psi1
    return x, y, x / sine


def _rates() -> Iterator[Check]:
    """Eqs. 3, 9 and 10, and the rates of §2.5 that eq. 3 corrects for."""
    old, new = get_model("IAU2000A"), get_model("P03rev1")
    ratio = np.sin(obliquity_at_j2000(old)) / np.sin(obliquity_at_j2000(new))
    correction = 1e6 * old.precession.coefficients["psi_a"][1] * (ratio - 1)
    method = Method(
        "the rate of psi_A that keeps psi_A sin(epsilon0) unchanged (sect. 1)"
    )
    yield method.angle("eq. 3: correction to r0 for the obliquity", "2366", correction)

    method = Method("the products of the frame bias and the precession rate (inferred)")
    x, y, psi = _procedure_terms()
    yield method.angle("eq. 3: correction to r0 for the procedure", "-384", -psi)
    yield method.angle("eq. 3: correction to u0 for the procedure", "514", -y)
    yield method.angle("sect. 2.5: IAU 2000 - MHB 2000, slope of X", "152", x)
    yield method.angle("sect. 2.5: IAU 2000 - MHB 2000, slope of Y", "-514", y)

    t = np.linspace(-1, 1, 41)
    dx = compare_models(time_of(t), p04_model(), p04_model(dr0=1 * u.mas))["dx"]
    partial = fit_polynomial(t, dx, 3)[1] / 1e3
    method = Method("the dX of eq. 8, over the change in X for a change in r0")
    yield method.angle("eq. 9: rate of psi_A for the dX of eq. 8", "820", 326 / partial)
    obliquity = p03_expressions.obliquity_of_date(t, get_model("P03rev2"))
    yield p03_expressions.FROM_THE_POLES.angle(
        "eq. 10: rate of epsilon_A", "-46836690", fit_polynomial(t, obliquity)[1]
    )


def _revisions() -> Iterator[Check]:
    """X and Y of the two revisions of P03, and how those differ from P03."""
    for (source, model), pair in _POLES.items():
        for name, (printed, misprints), computed in zip(
            "XY", pair, cip_polynomials(model), strict=True
        ):
            yield from p03_expressions.MULTIPLIED_OUT.polynomial(
                f"{source}: {name}", printed, uas(computed), misprints=misprints
            )

    method = Method("a polynomial fitted to the difference between the two models")
    t = random_epochs(500)
    p03 = precession_quantities(time_of(t), p04_model())
    for source, model, name, printed in _REVISIONS:
        revised = getattr(precession_quantities(time_of(t), model), name)
        item = f"{source}: {model} - P03, {name.removesuffix('_a')}_A"
        difference = fit_polynomial(t, revised - getattr(p03, name))
        yield from method.polynomial(item, printed, difference)
    change = compare_models(time_of(t), p04_model(), "P03rev2")
    dx, dy = (fit_polynomial(t, change[name], 2) for name in ("dx", "dy"))
    yield from method.polynomial("eq. 14: dX", ". 232 8", dx)
    yield from method.polynomial("eq. 14: dY", ". 79 -5", dy)


def _effect_of_j2_rate() -> Iterator[Check]:
    method = Method("P03 with and without its J2 rate, fitted evenly over 1980-2000")
    t = np.linspace(-0.2, 0, 2000)
    p03, steady = p04_model(), p04_model(j2_rate=0)
    with_rate, without = (precession_quantities(time_of(t), m) for m in (p03, steady))
    psi = with_rate.psi_a - without.psi_a
    item = "sect. 2.1: psi_A from the rate of J2, t^2"
    yield method.angle(item, "-7e3", fit_polynomial(t, psi, 2)[2])
    item = "footnote 1: its slope in"
    yield method.angle(f"{item} psi_A", "1451", fit_polynomial(t, psi, 1)[1])
    x = (cip_polynomials(p03).x - cip_polynomials(steady).x)[2] * t**2
    yield method.angle(f"{item} X", "557", fit_polynomial(t, x, 1)[1])


def _table_1(c04: EOP) -> Iterator[Check]:
    """The lines fitted to each model minus C04."""
    method = Method("weighted lines fitted to today's C04, less the FCN of Table 2")
    # With an offsets_model, every model is compared with the same observed pole.
    c04, fcn = c04.replace(offsets_model="IAU2000A"), published_fcn()
    for (year, sigma_x, sigma_y), rows in _TABLE_1.items():
        start, stop = time_of(-0.2), time_of((year - 2000) / 100)
        accuracies = sigma_x, _RATE_ACCURACY, sigma_y, _RATE_ACCURACY
        for model, printed in rows.items():
            fit = fit_precession_rates(c04, model, fcn=fcn, start=start, stop=stop)
            for name, value, accuracy in zip(
                ("dX0", "dX1", "dY0", "dY1"), printed.split(), accuracies, strict=True
            ):
                item = f"Table 1: {model} - C04 to {year}, {name}"
                computed = -getattr(fit, name.lower()).value
                yield method.angle(item, value, computed, accuracy)


def _table_2(c04: EOP) -> Iterator[Check]:
    """The FCN amplitudes that the paper fitted itself. Its cos is −Xs, and its sin Xc."""
    method = Method(
        "a sine and a cosine fitted to two years of today's C04 (sect. 2.5)"
    )
    printed = published_fcn("fitted").to_table()
    # C04 has no pole offsets before 1984, which the first two nodes would need.
    for row in printed[2:]:
        node = row["node"]
        t = single_epoch(node, "node")
        offsets = observed_offsets(c04, t - 0.01, t + 0.01)
        (fit,) = fit_amplitudes(offsets, node.reshape(1)).to_table()
        for function, column, sign in (("cos", "xs", -1), ("sin", "xc", 1)):
            yield method.angle(
                f"Table 2: FCN from C04 in {node.ymdhms.year}, {function}",
                f"{sign * uas(row[column]):.0f}",
                sign * uas(fit[column]),
                float(uas(row[f"{column}_error"]).round()),
            )


def checks() -> Iterator[Check]:
    c04 = installed_c04()
    yield from _rates()
    yield from _revisions()
    yield from _effect_of_j2_rate()
    yield from _table_1(c04)
    yield from _table_2(c04)
    yield from p03_expressions.checks()
