"""``iau2000ut1 eop``: describe, list, convert, draw or compare Earth orientation data."""

import argparse
import math
from contextlib import ExitStack
from typing import Any

import numpy as np
from astropy.time import Time

from ..._interface.eop import DEFAULT_EOP, EOP
from ..earth_options import GivenEOP, find_eop
from ..eop_curves import DIFFERENCE_UNITS, LABELS, Curve, difference, recorded
from ..eop_description import describe, describe_date, print_paragraphs
from ..eop_listing import records_report
from ..files import check_not_overwritten, is_stream, opened, replacing
from ..messages import UsageError, count_of
from ..output import add_output_options, chosen_format, write_report
from ..time_parser import TimeParser

_DESCRIPTION = """\
Describe some Earth orientation parameters (EOP): their format, the dates that
they cover, where their predictions begin and their pole offsets end, and how
they are applied. With --format or --output, list or convert their records.
Of two sources, A and B, give the difference B minus A.
"""
_EXAMPLES = """\
names:
  astropy   astropy's IERS table, used as astropy uses it
  iers2010  the same, with pole offsets, ocean tides, libration and cubics
  best      iers2010 with Desai and Sibois's ocean tides and fitted forecasts
  zero      UT1 = UTC, and no polar motion

examples:
  iau2000ut1 eop
  iau2000ut1 eop finals2000A.daily --plot finals.png
  iau2000ut1 eop astropy finals2000A.daily --start 2024-01-01 --plot change.png
  iau2000ut1 eop finals.daily --start 2024-03-01 --format table
  iau2000ut1 eop --join eopc04.23 eopc04.24 finals.daily -o joined.ecsv
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "eop",
        help="describe, list, draw or compare Earth orientation data",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    parser.add_argument(
        "sources",
        nargs="*",
        metavar="NAME|FILE",
        help=f"a name below, or a file of EOP; one or two (default: {DEFAULT_EOP})",
    )
    parser.add_argument(
        "--join",
        action="store_true",
        help="take any number of files as one series, as a repeated --eop does",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw UT1, the pole and the offsets, or their differences, as .png, .pdf "
        "or .svg (needs matplotlib)",
    )
    group = parser.add_argument_group(
        "the dates to list, draw or compare (default: all)"
    )
    group.add_argument("--start", metavar="TIME", help="such as 2024-01-01 or today")
    group.add_argument("--stop", metavar="TIME")
    add_output_options(parser, "output of the records")
    return parser


def run(arguments: argparse.Namespace) -> int:
    output, plot = arguments.output, arguments.plot
    lists_records = output is not None or arguments.format is not None
    sources = _sources(arguments)
    is_difference = len(sources) == 2
    if lists_records and is_difference:
        raise UsageError(
            "--format and --output list the records of one source; --join makes files "
            "into one"
        )
    if (arguments.start or arguments.stop) and not (
        lists_records or is_difference or plot is not None
    ):
        raise UsageError(
            "--start and --stop need --plot, --format or --output, or two sources to "
            "compare"
        )
    for source in sources:
        for target in (output, plot):
            check_not_overwritten(source.paths, "EOP file", target)

    paragraphs = [describe(source) for source in sources]
    title = " minus ".join(source.name for source in reversed(sources))
    start, stop = _span(arguments, sources[0].eop)
    if lists_records or is_difference or plot is not None:
        curves = _curves(sources, start, stop)
    if is_difference:
        paragraphs.append({"Difference": title} | _statistics(curves))

    # Neither file takes its name unless both are written.
    with ExitStack() as files:
        if plot is not None:
            from ..eop_plot import draw

            draw(curves, title, is_difference, files.enter_context(replacing(plot)))
        if lists_records:
            is_text_table = chosen_format(arguments) == "table"
            report = records_report(sources[0], start, stop, is_text_table)
            write_report(report, arguments, files.enter_context(opened(output)))
            if output is None or is_stream(output):
                return 0  # the description would be mixed with the records
            paragraphs[0]["Written"] = (
                f"{output}, {count_of(report.meta['rows'], 'row')}"
            )
    print_paragraphs(paragraphs)
    return 0


def _sources(arguments: argparse.Namespace) -> list[GivenEOP]:
    if arguments.join or not arguments.sources:
        return [find_eop(arguments.sources)]
    if len(arguments.sources) > 2:
        raise UsageError(
            "give one source, or two to compare; --join makes files into one"
        )
    return [find_eop([word]) for word in arguments.sources]


def _span(arguments: argparse.Namespace, eop: EOP) -> tuple[float, float]:
    """Return ``--start`` and ``--stop`` as MJDs in UTC."""
    time_parser = TimeParser(None, eop)
    start, stop = (
        time_parser.in_scale([time_parser.parse(text)], "utc").as_time().mjd[0]
        if text
        else end
        for text, end in ((arguments.start, -math.inf), (arguments.stop, math.inf))
    )
    if stop < start:
        raise UsageError(
            f"the stop, {arguments.stop}, is before the start, {arguments.start}"
        )
    return start, stop


def _curves(sources: list[GivenEOP], start: float, stop: float) -> dict[str, Curve]:
    """Return one source's records, or the difference of two; an error if empty."""
    if len(sources) == 2:
        curves = difference(sources[0], sources[1], start, stop)
    else:
        curves = {n: c.within(start, stop) for n, c in recorded(sources[0]).items()}
    if not any(curve.mjd.size for curve in curves.values()):
        spans = (
            f"{each.name} covers {describe_date(span.start)} to "
            f"{describe_date(span.stop)}"
            for each in sources
            if (span := each.eop.coverage())
        )
        where = "" if math.isinf(start) and math.isinf(stop) else " in the range given"
        what = "dates in common" if len(sources) == 2 else "records"
        raise UsageError(f"there are no {what}{where}: {', and '.join(spans)}")
    return curves


def _statistics(curves: dict[str, Curve]) -> dict[str, str]:
    """Summarise differences, with predictions apart because their errors are larger."""
    facts = {}
    for kind, is_predicted in (("observed", False), ("predicted", True)):
        for name, curve in curves.items():
            mjd, values, _ = curve.rows(curve.predicted == is_predicted)
            if values.size:
                row = np.abs(values).argmax()
                facts[f"{LABELS[name]}, {kind}"] = (
                    f"rms {np.sqrt(np.mean(values**2)):.4f} {DIFFERENCE_UNITS[name]}, "
                    f"largest {values[row]:+z.4f} on {Time(mjd[row], format='mjd').iso[:10]}"
                    f", {count_of(values.size, 'epoch')}"
                )
    return facts
