"""What the name of a column says of its role and its unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .series import Origin
from .units import is_unit

# In lower case, without punctuation. Those after a bar serve if the others are absent.
_SYNONYMS = {
    "mjd": "mjd mjdutc mjdtai mjdtt modifiedjuliandate",
    "jd": "jd jdutc jdtai jdtt juliandate",
    "date": "| date time epoch utc datetime dateutc timeutc obstime iso isot",
    "year": "year yr yyyy",
    "month": "month | mm",
    "day": "day | dd",
    "hour": "hour | hh hr",
    "minute": "minute | min",
    "second": "second | sec ss",
    "ut1_utc": "ut1utc ut1minusutc dut1 deltaut1utc deltaut1 | dut ututc",
    "ut1_tai": "ut1tai ut1minustai",
    "xp": "xp pmx xpole xpol polex polarx polarmotionx | x",
    "yp": "yp pmy ypole ypol poley polary polarmotiony | y",
    "dx": "dx deltax dx2000 dx2000a dxiau2000 dxiau2000a dx2006 dxiau2006",
    "dy": "dy deltay dy2000 dy2000a dyiau2000 dyiau2000a dy2006 dyiau2006",
    "dpsi": "dpsi ddpsi deltapsi dpsi1980",
    "deps": "deps ddeps depsilon deltaeps deltaepsilon deps1980",
    "lod": "lod lengthofday | loda",
    "predicted": "predicted | datatype status flag",
    "offsets_predicted": "offsetspredicted nutflag",
    "ut1_predicted": "ut1flag",
    "pole_predicted": "polpmflag",
    "xp_b": "bulbxpole bulbx",
    "yp_b": "bulbypole bulby",
    "ut1_utc_b": "bulbututc bulbut1utc",
    "dx_b": "bulbdx",
    "dy_b": "bulbdy",
    "dpsi_b": "bulbdpsi",
    "deps_b": "bulbdepsilon",
}
_ERROR_FORMS = ("e{}", "sigma{}", "sig{}", "err{}", "{}err", "{}error", "{}sigma")
_GREEK = str.maketrans({"ψ": "psi", "ε": "eps", "ϵ": "eps", "δ": "d"})
_BRACKETED = re.compile(r"(.+?)\s*[\[(]([^][()]*)[])]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in)?[\s_/]+([^\s_/]+)")
_SCALES = ("utc", "tai", "tt")


def _known_names() -> dict[str, tuple[str, bool]]:
    known: dict[str, tuple[str, bool]] = {}
    for role, synonyms in _SYNONYMS.items():
        first_choices, _, stand_ins = synonyms.partition("|")
        known |= dict.fromkeys(first_choices.split(), (role, False))
        known |= dict.fromkeys(stand_ins.split(), (role, True))
    for role in ("dx", "dy", "dpsi", "deps"):
        for name in _SYNONYMS[role].split():
            known |= {f.format(name): (f"{role}_error", False) for f in _ERROR_FORMS}
            known[f"e{name}a"] = (f"{role}_error", True)  # astropy's, for Bulletin A
    return known


_KNOWN = _known_names()


class Heading(NamedTuple):
    position: int
    name: str  # as written
    key: str  # as in the table of synonyms
    role: str
    unit: str | None
    is_stand_in: bool


def key_of(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower().translate(_GREEK))


def heading_of(name: str, position: int = 0) -> Heading | None:
    """Understands ``xp``, ``xp [mas]``, ``xp (mas)``, ``xp/mas`` and ``xp_mas``."""
    name = name.strip()
    readings: list[tuple[str, str | None]] = []
    if len(name) < 80:
        bracketed, suffixed = _BRACKETED.fullmatch(name), _SUFFIXED.fullmatch(name)
        if bracketed and bracketed[2].lower() not in _SCALES:
            readings.append((bracketed[1], bracketed[2]))
        elif suffixed and is_unit(suffixed[2]):
            readings.append((suffixed[1], suffixed[2]))
    for stem, unit in (*readings, (name, None)):
        if (key := key_of(stem)) in _KNOWN:
            role, is_stand_in = _KNOWN[key]
            return Heading(position, name, key, role, unit, is_stand_in)
    return None


def headings_by_role(names: Sequence[str], origin: Origin) -> dict[str, Heading]:
    found = [h for at, name in enumerate(names) if (h := heading_of(name, at))]
    chosen: dict[str, Heading] = {}
    for heading in sorted(found, key=lambda each: each.is_stand_in):
        rival = chosen.setdefault(heading.role, heading)
        if rival is not heading and rival.is_stand_in == heading.is_stand_in:
            raise origin.error(
                f"columns {rival.name} and {heading.name} both seem to hold the "
                f"{heading.role}",
                "Remove or rename one of them",
            )
    return chosen
