"""``iau2000ut1 eop``: what some Earth orientation data cover."""

import argparse
from typing import Any

from astropy.time import Time

from ..._interface.eop import DEFAULT_EOP, EOP
from ..files import opened
from ..lookup import find_eop
from ..messages import encodable

_DESCRIPTION = """\
Say which dates some Earth orientation parameters (EOP) cover, where their
predictions begin and their pole offsets end, and how they are applied.
"""
_EXAMPLES = """\
names:
  astropy   astropy's IERS table, used as astropy uses it
  iers2010  the same, with pole offsets, ocean tides, libration and cubics
  zero      UT1 = UTC, and no polar motion

examples:
  iau2000ut1 eop
  iau2000ut1 eop finals2000A.daily
"""
_CORRECTIONS = ("pole_offsets", "ocean_tides", "libration")


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "eop",
        help="what the Earth orientation data cover",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    parser.add_argument(
        "eop",
        nargs="?",
        default=DEFAULT_EOP,
        metavar="NAME|FILE",
        help="a name below, or a file of EOP (default: %(default)s)",
    )
    return parser


def run(arguments: argparse.Namespace) -> int:
    eop, name = find_eop(arguments.eop)
    facts = {"EOP": name} | _facts(eop)
    width = max(map(len, facts))
    with opened(None) as stream:
        for label, fact in facts.items():
            stream.write(encodable(f"{label:<{width}}  {fact}\n", stream))
    return 0


def _facts(eop: EOP) -> dict[str, str]:
    coverage, options = eop.coverage(), eop.options
    if coverage is None:
        return {"Covers": "every date, with constant values"}
    applied = [name.replace("_", " ") for name in _CORRECTIONS if options[name]]
    if coverage.offsets_stop is None and options["pole_offsets"]:
        applied.remove("pole offsets")
    return {
        "Data begin": _date(coverage.start),
        "Data end": _date(coverage.stop),
        "Predictions begin": _date(coverage.predictions_start),
        "Pole offsets end": _date(coverage.offsets_stop),
        "Interpolation": options["interpolation"],
        "Applied": ", ".join(["UT1-UTC", "polar motion", *applied]),
    }


def _date(time: Time | None) -> str:
    if time is None:
        return "(there are none)"
    minute = time.isot[:16].removesuffix("T00:00")
    return f"{minute} UTC (MJD {round(time.mjd, 3):.10g})"
