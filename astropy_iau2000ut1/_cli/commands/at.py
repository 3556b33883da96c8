"""``iau2000ut1 at``: the Earth's orientation at some times."""

import argparse
import os
import re
from typing import Any

import astropy.units as u
from astropy.coordinates import Angle

from ..._dates.date_forms import NUMBER
from ..._interface.celestial import cip_xys
from ..._interface.eop import EOP
from ..._interface.sidereal import earth_rotation_angle, sidereal_time
from ..._models.catalogue import resolve_route
from ..._models.model import Model
from ..._support.constants import Array
from ..clock import Readings
from ..files import STANDARD_INPUT, check_spared, opened
from ..lookup import add_earth_options, find_eop, find_model
from ..messages import UsageError
from ..output import add_output_options, write_report
from ..report import (
    Block,
    Column,
    Report,
    degrees_of_a_turn,
    hours_of_a_turn,
    rounded,
    time_column,
)
from ..schedule import Listed, Schedule, tracked
from ..spelling import TimeReader
from ..time_options import TIME_HELP, add_time_options, stepped_times

_DESCRIPTION = """\
Print UT1-UTC, the Earth rotation angle (ERA), mean and apparent sidereal time
(GMST, GAST), the equation of the origins (EO = ERA - GAST), the celestial pole
X, Y, the locator s, and whether the Earth orientation parameters (EOP) are
observed, predicted, extrapolated or constant.
"""
_EXAMPLES = """
examples:
  iau2000ut1 at 2024-03-20T03:00 MJD60390
  iau2000ut1 at now --longitude -70d24m --eop iers2010
  iau2000ut1 at J2000 --model IAU2000A --route equinox --format json
  iau2000ut1 at --start 2024-01-01 --stop 2025-01-01 --step 10min -o year.csv
  iau2000ut1 at --times scans.txt --eop eopc04.txt --eop finals.daily -o x.fits
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "at",
        help="UT1, sidereal time and the pole at some times",
        description=_DESCRIPTION,
        epilog=TIME_HELP + _EXAMPLES,
    )
    parser.add_argument(
        "times",
        nargs="*",
        metavar="TIME",
        help="see 'times' below; a lone - reads them from standard input",
    )
    group = parser.add_argument_group("times from a file")
    group.add_argument(
        "--times",
        dest="file",
        metavar="FILE",
        help="one time a line, each answered as it comes; - is standard input",
    )
    group.add_argument(
        "--numbers",
        type=str.lower,
        choices=("mjd", "jd"),
        help="what a bare number on such a line is",
    )
    add_time_options(parser)
    add_earth_options(parser)
    parser.add_argument(
        "--route",
        help="to X, Y and s: ceo (or cio), equinox or series (default: the model's)",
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
    eop, eop_name, eop_paths = find_eop(arguments.eop)
    check_spared(eop_paths, "EOP file", arguments.output)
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
    times, path = arguments.times, arguments.file
    if STANDARD_INPUT in times and path is None:
        times, path = [each for each in times if each != STANDARD_INPUT], STANDARD_INPUT
    if times and path is not None:
        raise UsageError("give times, or a file or standard input, but not both")
    if arguments.numbers and path is None:
        raise UsageError(
            "--numbers is for --times FILE; here write MJD60389 or JD2460389"
        )
    reader = TimeReader(arguments.scale, eop)
    listed = _listed(times, reader) if times else None

    bounds = {name: getattr(arguments, name) for name in ("start", "stop", "step")}
    missing = [f"--{name}" for name, text in bounds.items() if text is None]
    if len(missing) < len(bounds):
        if times or path is not None:
            raise UsageError("give times, or --start, --stop and --step, but not both")
        if missing:
            raise UsageError(f"a range also needs {' and '.join(missing)}")
        return stepped_times(**bounds, scale=arguments.scale, eop=eop)
    if listed:
        return listed
    if path is None:
        raise UsageError(
            "give a time, such as 2024-03-20T03:00 or now; or --times FILE, or - for "
            "standard input; or --start, --stop and --step"
        )
    from ..time_lines import read_lines

    if path != STANDARD_INPUT:
        check_spared([path], "file of times", arguments.output)
    return Listed(read_lines(path, reader, arguments.numbers))


def _listed(times: list[str], reader: TimeReader) -> Schedule:
    try:
        return Listed(iter([reader.read(times)]), len(times))
    except UsageError as error:
        if len(times) == 1 and os.path.isfile(times[0]):
            raise UsageError(
                f"{times[0]!r} is a file; to read times from it, put --times before it"
            ) from None
        try:
            reader.stamp(" ".join(times))
        except UsageError:
            raise error from None
        raise UsageError(
            f"{' '.join(times)!r} is one time in several words; put it in quotes, or for "
            "a time of day, join it to its date with a T"
        ) from None


def _parse_longitude(text: str | None) -> float | None:
    """Degrees east, or None for the Greenwich angles themselves."""
    if text is None or text.lower() in ("greenwich", "tio"):
        return None
    try:
        # astropy's parser of angles is slow to start.
        is_number = re.fullmatch(NUMBER, text)
        degrees = float(text if is_number else Angle(text, u.deg).degree)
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
