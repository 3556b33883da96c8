"""Ocean tides and libration in polar motion and UT1 (IERS Conventions 2010, §5.5, §8.2)."""

from functools import cache

from .._numerics.dual import polynomial
from .._numerics.pieces import Grid
from .._series.poisson import PoissonSeries
from .._series.tables import load_series
from .._support.constants import DAY, Array, centuries
from .delta_t import historical_delta_t

GRID = Grid(days=1, nodes=18, parts=4, terms=9, worthwhile=48)


_TIDE_TABLES = {True: "ocean_tides", "desai-sibois": "ocean_tides_desai_sibois"}


@cache
def subdaily_series(ocean_tides: bool | str, libration: bool) -> PoissonSeries:
    """The chosen terms as one series, of xp and yp in radians and UT1 in seconds."""
    if not ocean_tides:
        return load_series("libration")
    tides = load_series(_TIDE_TABLES[ocean_tides])
    if not libration:
        return tides
    extra = load_series("libration")
    return tides.extended(extra.multipliers, extra.powers, extra.sine, extra.cosine)


def subdaily_terms(series: PoissonSeries, day: Array, fraction: Array) -> Array:
    """The series at a date in UT1.

    Only γ needs UT1. For the Moon's and the Sun's arguments TT comes from the
    historical ΔT, which frees the result from any table: each second by which that is
    wrong moves it by 0.002 µas.
    """
    ut1 = centuries(day, fraction)
    tt = centuries(day, fraction + historical_delta_t(day + fraction.real) / DAY)
    angles = series.angles(tt)
    angles[0] = polynomial(series.arguments["gamma"], ut1)
    return series(tt, angles)
