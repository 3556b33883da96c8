"""Capitaine, Guinot & McCarthy 2000.

The package does not carry the paper's nutation. That of IAU 2000 stands in for it.
"""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from numpy.polynomial import Polynomial

from ..._models import published
from ..._models.catalogue import get_model
from ..._models.families import iers1996_model
from ..._models.model import Model
from ..._models.nutation import Nutation
from ..._models.origins import ERA_RATE
from ..._numerics import dual
from ..._support.constants import CENTURY, MICROARCSEC, TURN, Array
from .._cip_series import cip_series
from .._epochs import random_epochs, time_of
from .._harmonics import fit_harmonics
from .._integrals import model_pole, ut1_sensitivity
from .._observations import installed_c04
from .._polar_motion import integrate_s_prime
from .._polynomials import cip_polynomials
from .._sidereal import gmst_expression
from .checks import Check, Misprint, angle, coefficients, figure
from .measures import (
    amplitude,
    fitted,
    precession_rate_in_right_ascension,
    relative_rate,
    secular,
    secular_s,
    uas,
)

# By function and power of t. 2⊙ is 2F − 2D + 2Ω, and 2☾ is 2F + 2Ω.
_TABLE_2A = {
    ("sin", 0): {
        "Om": "-2641",
        "2Om": "-63",
        "2F - 2D + 3Om": "-12",
        "-2F + 2D - Om": "11",
        "2F - 2D + 2Om": "4",
        "2F + 3Om": "-2",
        "-2F - Om": "2",
        "3Om": "2",
        "-lp + Om": "-1",
        "-lp - Om": "1",
        "l + Om": "1",
        "-l + Om": "-1",
        "lp + 2F - 2D + 2Om": "-1",
    },
    ("sin", 1): {"Om": "2"},
    ("cos", 1): {"2Om": "4"},
    ("sin", 2): {"Om": "744", "2F - 2D + 2Om": "57", "2F + 2Om": "10", "2Om": "-9"},
}
_TABLE_2B = {
    ("cos", 3): {"Om": "-23", "2F - 2D + 2Om": "-1"},
    ("sin", 2): {
        "-lp": "6",
        "lp + 2F - 2D + 2Om": "2",
        "l": "-3",
        "2F + 3Om": "2",
        "l + 2F + 2Om": "1",
        "-lp + 2F - 2D + 2Om": "-1",
        "2F - 2D + 3Om": "-1",
        "-l + 2F + 2Om": "-1",
        "-l + 2D": "-1",
    },
}
_LISTED = 0.5  # µas: the tables hold what rounds to 1
_DELAUNAY = ("l", "lp", "F", "D", "Om")
_YEARS_18, _HALF_YEAR, _FORTNIGHT = "Om", "2F - 2D + 2Om", "2F + 2Om"


def _polynomials(terms: QTable) -> Iterator[Check]:
    x, y = secular(terms, "x_cos"), secular(terms, "y_cos")
    printed = "-17130 2004193319 -427160.5 -198621.0 -46.1 5.8"
    yield from coefficients("eq. 18: X", printed, x)
    printed = "-5202 -21942.1 -22407286.3 1841.6 -3.7 1.9"
    yield from coefficients("eq. 19: Y", printed, y)
    yield angle("sect. 5.2: Y1", Misprint("-22194", "-21942.1", "eq. 19"), y[1])

    old_x, old_y = map(uas, cip_polynomials(_of_1980()))
    new_x, new_y = map(uas, cip_polynomials(_of_1980(**_rates_of_1996())))
    slip = Misprint("1176e2", "-1176e2", "eq. 16")
    yield angle("sect. 5.2: change of X1", slip, new_x[1] - old_x[1])
    yield angle("sect. 5.2: change of Y1", "-227e2", new_y[1] - old_y[1])
    yield angle("sect. 5.2: change of Y2", "26e2", new_y[2] - old_y[2])


def _lunisolar(terms: QTable, columns: list[str]) -> QTable:
    """The periodic terms without a planet, which are those that Table 1 lists."""
    others = [terms[name] != 0 for name in columns if name not in _DELAUNAY]
    return terms[~np.any(others, axis=0) & (terms["argument"] != "0")]


def _table_1(terms: QTable, model: Model) -> Iterator[Check]:
    """Table 1 is not in the paper, but §4.1 counts its terms."""
    terms = _lunisolar(terms, list(terms.meta["arguments"]))
    # Each nutation alone, at a thousandth of its size, has no products to speak of.
    table = model.nutation.to_table()
    for name in table.colnames:
        if name.startswith(("dpsi", "deps")):
            table[name] /= 1e3
    faint = Model("faint", model.precession, Nutation.from_table(table))
    linear = cip_series(faint, 0.001 * u.uas).terms
    steady = terms[terms["power"] == 0]
    for name, column in (("X", "x_sin"), ("Y", "y_cos")):
        alone = 1e3 * np.array(
            [amplitude(linear, column, a) for a in steady["argument"]]
        )
        crossed = (np.abs(uas(steady[column]) - alone) > _LISTED) & (alone != 0)
        item = f"Table 1: terms of {name}"
        yield figure(f"{item} changed by products", "20", crossed.sum(), "terms")
        both = [uas(terms[f"{name.lower()}_{each}"]) for each in ("sin", "cos")]
        counts = np.bincount(terms["power"], np.sum(np.abs(both) > _LISTED, axis=0))
        yield figure(f"{item} in t", "12e1", counts[1], "terms")
        yield figure(f"{item} in t^2", "25", counts[2], "terms")


def _table_2(terms: QTable) -> Iterator[Check]:
    polynomial = secular(terms, "s_cos")
    yield from coefficients("Table 2a: s + XY/2", "2184 3810 -106 -72573", polynomial)
    yield from coefficients("Table 2b: s + XY/2", ". . . . 28 13", polynomial)
    for table, groups in (("Table 2a", _TABLE_2A), ("Table 2b", _TABLE_2B)):
        for (function, power), rows in groups.items():
            for argument, printed in rows.items():
                computed = amplitude(terms, f"s_{function}", argument, power)
                item = f"{table}: t^{power} {function}({argument})"
                yield angle(item, printed, computed)


def _sizes_of_origins(terms: QTable) -> Iterator[Check]:
    x, y = (
        Polynomial(secular(terms, name) * MICROARCSEC) for name in ("x_cos", "y_cos")
    )
    s = secular(terms, "s_cos").sum() - x(1) * y(1) / 2 / MICROARCSEC
    yield angle("sect. 2.5: polynomial of s after a century", "4e4", s)
    # With eq. 10.
    delta_s = -((x**2 + y**2) / 8 * (x * y.deriv() - y * x.deriv())).integ()
    yield angle("eq. 21: delta s after a century", "1", delta_s(1) / MICROARCSEC)

    t = np.linspace(-0.379, 0, 500)
    rate = fitted(t, integrate_s_prime(time_of(t), installed_c04()), 1)[1]
    slip = Misprint("4e2", "5e1", "sect. 4.2")
    yield angle("sect. 2.5: s' after a century, from C04", slip, abs(rate))
    yield figure("sect. 4.2: rate of s', from C04 in 1962-2000", "-5e1", rate, "uas/cy")

    dx, dy = dual.rate(
        model_pole(get_model("IAU2000B"), dual.seed(random_epochs(50_000)))
    )
    # The Earth turns faster about the instantaneous axis, which holds the pole's motion.
    excess = np.mean(dx**2 + dy**2) / (2 * ERA_RATE * CENTURY) / MICROARCSEC
    yield angle("eqs. 11, 27: stellar angle of the IRP - the CEP, t^1", "73", excess)


def _stellar_angle() -> Iterator[Check]:
    """From the GMST of 1982, as in 2003, §2, note 1."""
    constant, rate = gmst_expression("IAU1980")["coefficient"][:2].to_value(u.day)
    rate -= (
        precession_rate_in_right_ascension() - secular_s(get_model("IAU1980"))[1]
    ) * (MICROARCSEC / TURN)
    accuracy = MICROARCSEC / TURN
    yield figure(
        "eq. 22: at J2000", "0.7790572732640", constant + 0.5, "turn", accuracy
    )
    yield figure(
        "eq. 22: daily rate, less one turn",
        "0.00273781191135448",
        rate / CENTURY,
        "turn",
        accuracy / CENTURY,
    )


def _of_1980(nutation: Nutation = published.NUTATION_1980, **angles: Any) -> Model:
    """The system of 1980, with a part of it changed."""
    return Model("changed", published.EQUATOR_1976.replace(**angles), nutation)


def _rates_of_1996() -> dict[str, Any]:
    angles = published.PRECESSION_1996.coefficients
    return {name: angles[name] for name in ("psi_a", "omega_a", "epsilon_a")}


def _change_of_model() -> Iterator[Check]:
    """Each line of eq. 26, by integration with only its own part of the model changed."""
    time, old = time_of(random_epochs(1000)), _of_1980()

    def change(new: Model) -> QTable:
        turn = ut1_sensitivity(time, old, new)
        return fit_harmonics(
            time, turn, "IAU2000A", degree=4, smallest=0.03 * u.uas
        ).terms

    bias = published.PRECESSION_1996.coefficients
    pole = change(_of_1980(xi0=bias["xi0"], eta0=bias["eta0"]))
    equinox = change(_of_1980(dalpha0=bias["dalpha0"]))
    rates = change(_of_1980(**_rates_of_1996()))
    nutation = change(_of_1980(get_model("IAU2000A").nutation))

    proof = "eq. 25, with the values of sect. 5.2"
    for cause, terms, power, function, argument, printed in (
        ("pole offset", pole, 1, "cos", "0", "-50"),
        ("pole offset", pole, 2, "cos", "0", Misprint("2", "-2", proof)),
        ("equinox offset", equinox, 2, "cos", "0", "4"),
        ("precession rates", rates, 2, "cos", "0", Misprint("-119", "-110", proof)),
        ("nutation", nutation, 1, "cos", "0", "5"),
        ("pole offset", pole, 0, "cos", _YEARS_18, "1"),
        ("nutation", nutation, 0, "sin", _YEARS_18, "-1"),
        ("precession rates", rates, 1, "cos", _YEARS_18, "5"),
        ("precession rates", rates, 1, "cos", _FORTNIGHT, "-1"),
    ):
        wave = "" if argument == "0" else f" {function}({argument})"
        computed = amplitude(terms, function, argument, power)
        yield angle(f"eq. 26: {cause}, t^{power}{wave}", printed, computed)
    total = sum(
        amplitude(each, "cos", "0") for each in (pole, equinox, rates, nutation)
    )
    yield angle("eq. 26: t^0", "1", total)

    item = "sect. 5.2: change in the rate of UT1"
    rate = relative_rate(-2 * secular(rates, "cos")[2])
    yield figure(f"{item}, from t^2 after a century", "5.0", rate * 1e15, "1e-15")
    rate = relative_rate(-secular(pole, "cos")[1])
    yield figure(f"{item}, from t", "1.0", rate * 1e15, "1e-15")


def _uncertainties(terms: QTable) -> Iterator[Check]:
    """Eq. 28, with the uncertainties of eq. 17 and §5.4. All is in µas."""
    x1, y2 = secular(terms, "x_cos")[1], secular(terms, "y_cos")[2]
    faster = published.corrected(published.EQUATOR_1976, psi_a=(0, 0.020))
    sigma_x, sigma_y = (
        np.abs(uas(after - before))
        for before, after in zip(
            cip_polynomials(_of_1980()),
            cip_polynomials(_of_1980(**faster.coefficients)),
            strict=True,
        )
    )
    yield angle("sect. 5.4: sigma of X1", "8e3", sigma_x[1])
    yield angle("sect. 5.4: sigma of Y2", "2e2", sigma_y[2])

    def size_and_speed(argument: str) -> Array:
        a, b = (abs(amplitude(terms, name, argument)) for name in ("x_sin", "y_cos"))
        days = terms["period"][terms["argument"] == argument][0].to_value(u.day)
        return np.array([a, b, TURN * CENTURY / abs(days)])

    def area(argument: str, sigma: float) -> float:
        a, b, speed = size_and_speed(argument)
        return speed * (a + b) * sigma / 2

    _, b, speed = size_and_speed(_YEARS_18)
    sigma_pole, sigma_equinox, sigma_y1 = 10, 10_000, 1000
    for name, printed, product in (
        ("Y2 sigma(xi0)", "0.001", -y2 * sigma_pole),
        ("X1 sigma(eta0)", "0.10", x1 * sigma_pole),
        ("X1^2 sigma(dalpha0)/2", "0.5", x1**2 * MICROARCSEC * sigma_equinox / 2),
        ("X1 sigma(Y1)/2", "5", x1 * sigma_y1 / 2),
        ("b sigma(xi0)", "0.0004", b * sigma_pole),
        ("b sigma(X1)", "0.36", b * sigma_x[1]),
        ("area of the 18.6-year term", "0.52", area(_YEARS_18, 400)),
        ("area of the half-yearly term", "0.30", area(_HALF_YEAR, 10)),
        ("area of the fortnightly term", "0.78", area(_FORTNIGHT, 10)),
        ("X1 sigma(b)/omega", "0.11", x1 * 400 / speed),
    ):
        yield figure(f"eq. 28: {name}", printed, product * MICROARCSEC, "uas")
    rate = relative_rate(x1 * sigma_y1 * MICROARCSEC)
    yield figure("sect. 5.4: sigma of the rate of UT1", "2.0", rate * 1e16, "1e-16")


def checks() -> Iterator[Check]:
    model = iers1996_model(get_model("IAU2000A").nutation)
    terms = cip_series(model).terms
    yield from _polynomials(terms)
    yield from _table_1(terms, model)
    yield from _table_2(terms)
    yield from _sizes_of_origins(terms)
    yield from _stellar_angle()
    yield from _change_of_model()
    yield from _uncertainties(terms)
