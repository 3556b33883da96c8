"""Functions of one date that pyerfa sums term by term, each as columns of numbers.

They call the bare ufuncs, which never warn and which `use` never replaces.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from erfa import ufunc

from .._numerics import dual
from .._numerics.epochs import Epochs
from .._numerics.pieces import Grid, Tabulated
from .._support.constants import MJD_ZERO, TURN, Array

GRID = Grid(days=8, nodes=16, parts=8, terms=7, worthwhile=24)
# The Moon and Mercury have shorter periods.
_FINE_GRID = Grid(days=4, nodes=16, parts=4, terms=9, worthwhile=32)
# For the rate of a smooth series at a lone date, in days: rounding and curvature then
# each spoil less than a billionth of the Earth's acceleration.
_HALF_STEP = 2.0**-9


@dataclass(frozen=True)
class Series:
    identity: Hashable
    # From a Julian date in two parts to the outputs, on the last axis.
    columns: Callable[[Any, Any], Array]
    outputs: int
    grid: Grid = GRID

    def _direct(self, day: Any, fraction: Any) -> Array:
        jd1 = day + MJD_ZERO
        values = self.columns(jd1, fraction.real).T
        if not dual.has_rate(fraction):
            return values
        (behind, start), (ahead, stop) = (
            self._beside(jd1, fraction.real, step) for step in (-_HALF_STEP, _HALF_STEP)
        )
        return dual.join(values, (ahead - behind) / (stop - start) * fraction.imag)

    def _beside(self, jd1: Any, jd2: Any, step: float) -> tuple[Array, float]:
        try:
            return self.columns(jd1, jd2 + step).T, step
        except ValueError:  # past the end of a kernel
            return self.columns(jd1, jd2).T, 0.0

    def prepared(
        self, epochs: Epochs, outputs: Sequence[int] | None = None
    ) -> Tabulated:
        rows = range(self.outputs) if outputs is None else outputs
        try:
            return Tabulated(
                self.identity, self._direct, self.grid, rows, epochs.census()
            )
        except ValueError:
            # A cell reaches past the end of a kernel, where the epochs may not.
            return Tabulated(self.identity, self._direct, self.grid, rows, None)


def sampled(tabulated: Tabulated, epochs: Epochs, pace: Any = None) -> Array:
    """Shape (outputs, epochs). With ``pace``, the dates' own rates, it has rates too."""
    result = np.empty(
        (tabulated.outputs, len(epochs)), float if pace is None else complex
    )
    for span in epochs.spans(pace is not None):
        day, fraction = epochs[span].day_and_fraction()
        if pace is not None:
            fraction = dual.join(fraction, pace[span])
        result[:, span] = tabulated(day, fraction)
    return result


def _vectors(*states: Array) -> Array:
    return np.concatenate([each[part] for each in states for part in "pv"], axis=-1)


def angles(name: str, count: int) -> Series:
    """A function of precession and nutation that gives one angle, or several."""

    def columns(jd1: Any, jd2: Any) -> Array:
        result = getattr(ufunc, name)(jd1, jd2)
        return np.stack(result if count > 1 else [result], axis=-1)

    return Series(name, columns, count)


def matrix(name: str) -> Series:
    def columns(jd1: Any, jd2: Any) -> Array:
        result = getattr(ufunc, name)(jd1, jd2)
        return result.reshape(*result.shape[:-2], 9)

    return Series(name, columns, 9)


# Heliocentric, then barycentric, position and velocity.
EARTH = Series("epv00", lambda jd1, jd2: _vectors(*ufunc.epv00(jd1, jd2)[:2]), 12)
MOON = Series(
    "moon98", lambda jd1, jd2: _vectors(ufunc.moon98(jd1, jd2)), 6, _FINE_GRID
)


@cache
def planet(number: int) -> Series:
    def columns(jd1: Any, jd2: Any) -> Array:
        return _vectors(ufunc.plan94(jd1, jd2, number)[0])

    return Series(("plan94", number), columns, 6, _FINE_GRID)


# A site so far out that its part of TDB − TT is not lost in the rounding of the rest.
_FAR_SITE = 2.0**30


def _site_terms(jd1: Any, jd2: Any) -> Array:
    sites = ((0.25, _FAR_SITE, 0.0), (0.0, _FAR_SITE, 0.0), (0.0, 0.0, _FAR_SITE))
    centre = ufunc.dtdb(jd1, jd2, 0.0, 0.0, 0.0, 0.0)
    terms = [ufunc.dtdb(jd1, jd2, ut, 0.0, u, v) - centre for ut, u, v in sites]
    return np.stack([centre, *(term / _FAR_SITE for term in terms)], axis=-1)


# TDB − TT at the geocentre; and that with its factors of a site's coordinates.
TDB_AT_CENTRE = Series(
    "dtdb", lambda jd1, jd2: np.asarray(ufunc.dtdb(jd1, jd2, 0, 0, 0, 0))[..., None], 1
)
TDB_AT_SITES = Series("dtdb at sites", _site_terms, 4, Grid(8, 16, 8, 7, worthwhile=96))


def tdb_at_site(terms: Any, ut: Any, longitude: Any, u: Any, v: Any) -> Any:
    """TDB − TT is linear in the site's distances from the axis, u, and the equator, v."""
    sine, cosine = dual.sincos(TURN * (ut - np.floor(ut.real)) + longitude)
    return terms[0] + u * (terms[1] * sine + terms[2] * cosine) + v * terms[3]
