"""Earth orientation data as curves: one source's records, or two sources' difference."""

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time

from .._interface.celestial import cip_xys
from .._interface.eop import EOP
from .._support.constants import Array
from .earth_options import GivenEOP
from .messages import UsageError

UNITS = {"ut1_utc": u.s, "xp": u.arcsec, "yp": u.arcsec, "dx": u.mas, "dy": u.mas}
DIFFERENCE_UNITS = dict.fromkeys(UNITS, u.mas) | {"ut1_utc": u.ms}
LABELS = {"ut1_utc": "UT1", "xp": "xp", "yp": "yp", "dx": "dX", "dy": "dY"}

_OFFSETS = ("dx", "dy")
_GAP = 10  # times a series' usual spacing, or a day if that is longer


class Curve(NamedTuple):
    """One quantity at its epochs, each flagged as observed or predicted."""

    mjd: Array  # UTC
    values: Array
    predicted: Array  # of bool

    def rows(self, chosen: Array) -> "Curve":
        return Curve(*(each[chosen] for each in self))

    def within(self, start: float, stop: float) -> "Curve":
        return self.rows((self.mjd >= start) & (self.mjd <= stop))

    def gaps(self) -> Array:
        """Return, for each pair of neighbours, whether records are missing between them."""
        spacing = np.diff(self.mjd)
        return spacing > _GAP * max(np.median(spacing) if spacing.size else 0, 1)


def recorded(source: GivenEOP) -> dict[str, Curve]:
    """Return each quantity's records, in `UNITS` and without blank values."""
    if source.eop.coverage() is None:
        raise UsageError(
            f"{source.name} is constant, and has no records to list, draw or compare"
        )
    table = source.eop.to_table()
    mjd = np.asarray(table["mjd"], dtype=float)
    curves = {}
    for name, unit in UNITS.items():
        values = table[name].to_value(unit)
        predicted = np.asarray(
            table["offsets_predicted" if name in _OFFSETS else "predicted"]
        )
        curves[name] = Curve(mjd, values, predicted).rows(np.isfinite(values))
    return curves


def difference(a: GivenEOP, b: GivenEOP, start: float, stop: float) -> dict[str, Curve]:
    """Return B minus A, in `DIFFERENCE_UNITS`, flagged as predicted where either is."""
    of_a, of_b = recorded(a), recorded(b)
    curves = {}
    for name, unit in DIFFERENCE_UNITS.items():
        shared = _shared_epochs(of_a[name], of_b[name]).within(start, stop)
        if shared.mjd.size:
            time = Time(shared.mjd, format="mjd")
            change = _value(b.eop, name, time) - _value(a.eop, name, time)
            shared = shared._replace(values=change.to_value(unit))
        curves[name] = shared
    return curves


def _shared_epochs(first: Curve, second: Curve) -> Curve:
    """Return the epochs of the sparser series at which the other can be interpolated."""
    if not (first.mjd.size and second.mjd.size):
        return first.rows(np.zeros(first.mjd.size, dtype=bool))
    start, stop = max(first.mjd[0], second.mjd[0]), min(first.mjd[-1], second.mjd[-1])
    sparse, dense = sorted(
        (first, second), key=lambda c: c.within(start, stop).mjd.size
    )
    sparse = sparse.within(start, stop)
    after = dense.mjd.searchsorted(sparse.mjd)
    in_gap = np.append(False, dense.gaps())[after] & (dense.mjd[after] != sparse.mjd)
    predicted = sparse.predicted | dense.predicted[after]
    return sparse._replace(predicted=predicted).rows(~in_gap)


def _as_recorded(eop: EOP) -> EOP:
    """Return an EOP that interpolates the records, and adds nothing to them."""
    return eop.replace(
        interpolation="cubic",
        pole_offsets=True,
        ocean_tides=False,
        libration=False,
        forecast="file",
        outside="ignore",
    )


def _value(eop: EOP, name: str, time: Time) -> u.Quantity:
    if name in _OFFSETS:
        # Compare whole poles, since the sources' offsets may refer to different models.
        return cip_xys(time, eop=_as_recorded(eop))[_OFFSETS.index(name)]
    return getattr(_as_recorded(eop).at(time), name)
