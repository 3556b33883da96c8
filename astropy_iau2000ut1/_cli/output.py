"""The options ``--output`` and ``--format``, and the choice of a report's writer."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import TextIO

from .files import COMPRESSIONS, same_file
from .fits import write_fits
from .formats import write_csv, write_ecsv, write_json, write_tsv
from .messages import UsageError
from .report import Block, Report
from .text_table import write_text_table

_WRITERS = {
    "table": write_text_table,
    "csv": write_csv,
    "tsv": write_tsv,
    "ecsv": write_ecsv,
    "json": write_json,
    "fits": write_fits,
}
_FORMAT_OF_SUFFIX = {f".{name}": name for name in _WRITERS}
_FORMAT_OF_SUFFIX |= {".tab": "tsv", ".fit": "fits", ".fts": "fits"}
# These suffixes are refused: a text table under such a name would mislead.
_OTHER_FORMATS = """
    .xlsx .xls .xlsm .xlsb .ods .numbers .doc .docx .odt .rtf .pdf .ps .eps .png .jpg .jpeg
    .gif .svg .tif .tiff .parquet .parq .pq .feather .arrow .orc .avro .h5 .hdf .hdf5 .he5
    .nc .cdf .zarr .asdf .npy .npz .pkl .pickle .mat .sav .dta .rds .rdata .db .sqlite
    .sqlite3 .sql .vot .votable .xml .html .htm .tex .latex .md .rst .yaml .yml .toml .jsonl
    .ndjson .ipac .tbl .rdb .mrt .qdp .psv
"""
_OTHER_COMPRESSIONS = ".zip .zst .zstd .z .lz .lz4 .lzma .br .7z .rar .tar .tgz .fz"


def add_output_options(parser: argparse.ArgumentParser, title: str = "output") -> None:
    group = parser.add_argument_group(title)
    group.add_argument(
        "--format",
        type=str.lower,
        choices=list(_WRITERS),
        metavar="FORMAT",
        help="table, or at full precision csv, tsv, ecsv, json or fits (default: the "
        "suffix of FILE, or else table)",
    )
    group.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help=f"write here, not to standard output; {', '.join(COMPRESSIONS)} compress it",
    )


def check_output(arguments: argparse.Namespace) -> None:
    """Refuse a bad file name before any work is done."""
    plot, output = getattr(arguments, "plot", None), arguments.output
    if plot and output and same_file(plot, output):
        raise UsageError(f"--plot and --output both name {plot!r}")
    chosen_format(arguments)


def chosen_format(arguments: argparse.Namespace) -> str:
    """Return the format that ``--format`` gives, or else the output's suffix."""
    path = PurePath((arguments.output or "").lower())
    suffix = PurePath(path.stem).suffix if path.suffix in COMPRESSIONS else path.suffix
    if suffix in (*_OTHER_COMPRESSIONS.split(), *COMPRESSIONS):
        raise UsageError(
            f"cannot write {arguments.output!r}: {suffix} is not a compression that this "
            f"command makes there; end the name with one of {', '.join(COMPRESSIONS)}"
        )
    if arguments.format is None and suffix in _OTHER_FORMATS.split():
        raise UsageError(
            f"cannot write {arguments.output!r}: {suffix} names a format that this command "
            "does not write; use .csv, .tsv, .ecsv, .json, .fits or .txt"
        )
    return arguments.format or _FORMAT_OF_SUFFIX.get(suffix, "table")


def write_report(report: Report, arguments: argparse.Namespace, stream: TextIO) -> None:
    # Compute the first block now, so that an early error comes before any heading.
    _, blocks = report.started()
    started = _flushing(blocks, stream)
    _WRITERS[chosen_format(arguments)](replace(report, blocks=started), stream)


def _flushing(blocks: Iterator[Block], stream: TextIO) -> Iterator[Block]:
    """Flush after each block: the sender of the next times may be waiting for it."""
    for block in blocks:
        yield block
        stream.flush()
