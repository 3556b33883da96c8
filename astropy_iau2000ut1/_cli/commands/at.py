"""``iau2000ut1 at``: the Earth's orientation at some times."""

import argparse
from typing import Any

import astropy.units as u
from astropy.coordinates import Angle

from ..._constants import Array
from ..._interface.celestial import cip_xys
from ..._interface.eop import DEFAULT_EOP, EOP, EOPS
from ..._interface.sidereal import earth_rotation_angle, sidereal_time
from ..._models.catalogue import DEFAULT_MODEL, resolve_route
from ..._models.model import Model
from ..clock import Readings
from ..files import opened, same_file
from ..lookup import find_eop, find_model
from ..messages import UsageError
from ..output import add_output_options, write_report
from ..progress import tracked
from ..report import (
    Block,
    Column,
    Report,
    degrees_of_a_turn,
    hours_of_a_turn,
    rounded,
    time_column,
)
from ..schedule import Schedule
from ..time_options import TIME_HELP, add_time_options, listed_times, stepped_times

_DESCRIPTION = """\
Print UT1-UTC, the Earth rotation angle (ERA), mean and apparent sidereal time
(GMST, GAST), the equation of the origins (EO = ERA - GAST), the celestial pole
X, Y, the locator s, and whether the Earth orientation parameters (EOP) are
observed, predicted or extrapolated.
"""
_EXAMPLES = """
examples:
  iau2000ut1 at 2024-03-20T03:00 MJD60390
  iau2000ut1 at now --longitude -70d24m --eop iers2010
  iau2000ut1 at J2000 --model IAU2000A --route equinox --format json
  iau2000ut1 at --start 2024-01-01 --stop 2025-01-01 --step 10min -o year.csv
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "at",
        help="UT1, sidereal time and the pole at some times",
        description=_DESCRIPTION,
        epilog=TIME_HELP + _EXAMPLES,
    )
    parser.add_argument("times", nargs="*", metavar="TIME", help="see 'times' below")
    add_time_options(parser)
    parser.add_argument(
        "--model",
        default=DEFAULT_MODEL,
        help="one of 'iau2000ut1 models' (default: %(default)s)",
    )
    parser.add_argument(
        "--route",
        help="to X, Y and s: ceo (or cio), equinox or series (default: the model's)",
    )
    parser.add_argument(
        "--eop",
        default=DEFAULT_EOP,
        metavar="NAME|FILE",
        help="astropy, iers2010, zero, or a file of EOP (default: %(default)s)",
    )
    parser.add_argument(
        "--longitude",
        metavar="ANGLE",
        help="give local angles, at this many degrees east or an angle such as -70d24m",
    )
    add_output_options(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    model = find_model(arguments.model)
    try:
        route = resolve_route(arguments.route, model)
    except ValueError as error:
        raise UsageError(error) from None
    longitude = _parse_longitude(arguments.longitude)
    eop, eop_name = find_eop(arguments.eop)
    is_file = eop_name not in EOPS.names()
    if is_file and arguments.output and same_file(arguments.output, eop_name):
        raise UsageError(f"the output would overwrite the EOP file {arguments.eop!r}")
    schedule = _schedule(arguments, eop)

    caption = f"Model {model.name}, route {route}, EOP {eop_name}"
    meta: dict[str, Any] = {"model": model.name, "route": route, "eop": eop_name}
    meta["scale"] = schedule.scale
    if longitude is not None:
        caption += f", local to longitude {longitude:.12g} deg east"
        meta["longitude_deg"] = longitude
    columns = [time_column(schedule), *_columns(local=longitude is not None)]

    # Rows that scroll by on the terminal show the progress themselves.
    with (
        opened(arguments.output) as stream,
        tracked(schedule, hidden=stream.isatty()) as times,
    ):
        blocks = (_block(each, model, route, eop, longitude) for each in times)
        write_report(Report(columns, blocks, [caption], meta), arguments, stream)
    return 0


def _schedule(arguments: argparse.Namespace, eop: EOP) -> Schedule:
    bounds = {name: getattr(arguments, name) for name in ("start", "stop", "step")}
    missing = [f"--{name}" for name, text in bounds.items() if text is None]
    if arguments.times:
        listed = listed_times(arguments.times, arguments.scale, eop)
        if len(missing) < len(bounds):
            raise UsageError("give times, or --start, --stop and --step, but not both")
        return listed
    if len(missing) == len(bounds):
        raise UsageError(
            "give a time, such as 2024-03-20T03:00 or now, or --start, --stop and --step"
        )
    if missing:
        raise UsageError(f"a range also needs {' and '.join(missing)}")
    return stepped_times(**bounds, scale=arguments.scale, eop=eop)


def _parse_longitude(text: str | None) -> float | None:
    """Degrees east, or None for the Greenwich angles themselves."""
    if text is None or text.lower() in ("greenwich", "tio"):
        return None
    try:
        degrees = float(Angle(text, u.deg).degree)
    except (ValueError, OverflowError):
        raise UsageError(
            f"cannot read the longitude {text!r}; give degrees east, such as -70.4, or "
            "an angle such as -70d24m"
        ) from None
    if not abs(degrees) <= 360:
        raise UsageError(f"the longitude {text!r} is not between -360 and 360 degrees")
    return degrees


def _columns(local: bool) -> list[Column]:
    era, mean, apparent = (
        ("local ERA", "LMST", "LAST") if local else ("ERA", "GMST", "GAST")
    )
    microarcseconds = rounded(6)
    # The widths hold any value from 1900 to 2100.
    return [
        Column("ut1_utc", "s", "UT1-UTC", rounded(7), width=10),
        Column(era.lower().replace(" ", "_"), "deg", era, degrees_of_a_turn, width=13),
        Column(mean.lower(), "deg", mean, hours_of_a_turn, "h:m:s"),
        Column(apparent.lower(), "deg", apparent, hours_of_a_turn, "h:m:s"),
        Column("eo", "arcsec", "EO", microarcseconds, width=12),
        Column("x", "arcsec", "X", microarcseconds, width=12),
        Column("y", "arcsec", "Y", microarcseconds, width=10),
        Column("s", "arcsec", "s", microarcseconds, width=9),
        Column("status", heading="EOP status", width=12),
    ]


def _block(
    readings: Readings, model: Model, route: str, eop: EOP, longitude: float | None
) -> Block:
    time = readings.as_time()

    def sidereal(kind: str, meridian: float | str) -> Array:
        return sidereal_time(time, kind, meridian, model, eop=eop).degree

    era = earth_rotation_angle(time, "tio", eop=eop).degree
    apparent = sidereal("apparent", "greenwich")
    # `equation_of_the_origins` leaves out the pole offsets, which GAST includes.
    origins = era - apparent
    origins -= 360 * (origins / 360).round()
    if longitude is not None:
        apparent = sidereal("apparent", longitude)
        # So that the ERA takes the model's meridian, which under IAU1980 has no s′.
        era = (apparent + origins) % 360
    mean = sidereal("mean", "greenwich" if longitude is None else longitude)
    pole = cip_xys(time, model, route=route, eop=eop)
    parameters = eop.at(time)
    return [
        readings,
        parameters.ut1_utc.to_value(u.s),
        *(era, mean, apparent, origins * 3600),
        *(angle.arcsec for angle in pole),
        parameters.status,
    ]
