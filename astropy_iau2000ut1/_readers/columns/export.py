"""Writing `Records` as a table that reads back exactly."""

import astropy.units as u
import numpy as np
from astropy.table import QTable

from ..._eop.records import Records
from ..._support.constants import Array

UNITS = {
    "mjd": u.day,
    "ut1_utc": u.s,
    "xp": u.arcsec,
    "yp": u.arcsec,
    "dx": u.mas,
    "dy": u.mas,
    "lod": u.s,
    "ut1_error": u.s,
    "xp_error": u.arcsec,
    "yp_error": u.arcsec,
    "dx_error": u.mas,
    "dy_error": u.mas,
}
_DECIMALS = 10


def _radians_per_unit(role: str) -> float:
    return UNITS[role].to(u.rad) if UNITS[role].is_equivalent(u.rad) else 1.0


def rounded_for_export(role: str, values: Array) -> Array:
    """Round radians so that conversion to the table's unit and back is exact."""
    return values if (scale := _radians_per_unit(role)) == 1 else values / scale * scale


def records_table(records: Records, offsets_model: str | None) -> QTable:
    """The table that ``EOP.to_table`` returns."""
    table = QTable()
    for role, unit in UNITS.items():
        scale, held = _radians_per_unit(role), getattr(records, role)
        # Where both give the same radians, 0.136894 is better than 0.13689399999999998.
        short = np.round(held / scale, _DECIMALS)
        table[role] = np.where(short * scale == held, short, held / scale) * unit
    table["predicted"] = records.predicted
    table["offsets_predicted"] = records.offsets_predicted
    # These are columns because most formats of file lose a table's metadata.
    for role, value in (
        ("offsets_model", offsets_model),
        ("converted_offsets", records.converted_offsets),
        ("from_vlbi", records.from_vlbi),
    ):
        if value:
            table[role] = np.full(len(table), value)
    return table
