"""Units, in the spellings that the headers of files use."""

import re
import warnings

import astropy.units as u

from ..parsed import Provenance

_SPELLINGS = {
    u.arcsec: "\" '' ″ ” as asc asec arcsec arcsecs arcsecond arcseconds",
    u.mas: "mas marcsec milliarcsec milliarcsecond milliarcseconds",
    u.uas: "uas µas μas muas uarcsec microarcsec microarcsecond microarcseconds",
    u.arcmin: "arcmin",
    u.deg: "deg degree degrees °",
    u.rad: "rad radian radians",
    u.s: "s sec secs second seconds",
    u.ms: "ms msec millisecond milliseconds",
    u.us: "us µs μs usec microsecond microseconds",
    u.hour: "h hr hour hours",
    u.day: "d day days mjd",
}
_UNITS = {name: unit for unit, names in _SPELLINGS.items() for name in names.split()}
_SECONDS = ("ut1", "tai_ut1", "utc_ut1", "lod", "date")
_PER_DAY = re.compile(r"\s*/\s*(d|day)$", re.I)


def is_unit(text: str) -> bool:
    return text.strip().lower() in _UNITS


def unit_factor(
    unit: str | u.UnitBase, role: str, name: str, provenance: Provenance
) -> float:
    """The factor that converts a column in this unit to days, seconds or radians."""
    wanted, example = u.rad, "arcsec or mas"
    if role in ("mjd", "jd"):
        wanted, example = u.day, "d"
    elif role.startswith(_SECONDS):
        wanted, example = u.s, "s or ms"
    if not isinstance(unit, str) and unit.is_equivalent(wanted):
        return float(unit.to(wanted))
    text = str(unit).strip()
    if role.startswith("lod"):  # some write the excess of a day as a rate
        text = _PER_DAY.sub("", text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return float(u.Unit(_UNITS.get(text.lower(), text)).to(wanted))
    except (ValueError, TypeError, ArithmeticError):
        fault = f"is in {str(unit)!r}" if text else "has no unit"
        raise provenance.error(
            f"column {name} {fault}",
            f"Give it a unit such as {example}; in a CSV header, write it in brackets "
            "after the name",
        ) from None
