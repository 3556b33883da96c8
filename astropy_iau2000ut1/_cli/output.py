"""The options that say where a report goes, and in which format."""

import argparse
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import TextIO

from .formats import write_csv, write_ecsv, write_json
from .readable import write_readable
from .report import Report

_WRITERS = {
    "table": write_readable,
    "csv": write_csv,
    "ecsv": write_ecsv,
    "json": write_json,
}


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        type=str.lower,
        choices=list(_WRITERS),
        metavar="FORMAT",
        help="table, or at full precision csv, ecsv or json (default: the suffix of "
        "FILE, or else table)",
    )
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write here, not to standard output"
    )


def chosen_format(arguments: argparse.Namespace) -> str:
    suffix = PurePath(arguments.output or "").suffix.lower().removeprefix(".")
    return arguments.format or (suffix if suffix in _WRITERS else "table")


def write_report(report: Report, arguments: argparse.Namespace, stream: TextIO) -> None:
    # What fails at once should fail before a heading is printed.
    blocks = iter(report.blocks)
    started = replace(report, blocks=chain([next(blocks)], blocks))
    _WRITERS[chosen_format(arguments)](started, stream)
