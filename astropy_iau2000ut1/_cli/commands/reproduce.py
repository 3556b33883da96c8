"""``iau2000ut1 reproduce``: the papers' figures, computed afresh."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..._constants import Array
from ..files import opened, replacing
from ..messages import UsageError, say
from ..output import add_output_options, write_report
from ..report import Column, Report, is_numeric, plain

_DESCRIPTION = """\
Compute the figures published in the papers behind this package, and set them
beside the published values. The exit status is 1 if any misses its tolerance.
"""
_EXAMPLES = """\
examples:
  iau2000ut1 reproduce
  iau2000ut1 reproduce --plots figures -o results.ecsv
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "reproduce",
        help="recompute the figures published in the papers",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    parser.add_argument(
        "--plots",
        metavar="DIR",
        help="also draw the papers' plots in this folder, which is made if need be "
        "(needs matplotlib)",
    )
    add_output_options(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    from ... import analysis

    with opened(arguments.output) as stream:
        plots = []
        if arguments.plots is not None:
            plots = _draw(analysis.plot_papers, Path(arguments.plots))
        table = analysis.reproduce()
        block = [_bare(table[name]) for name in table.colnames]
        columns = list(map(_column, table.colnames, block))
        passed = np.count_nonzero(table["ok"])
        caption = [f"{passed} of {len(table)} published figures are reproduced"]
        caption += [f"Drew {path}" for path in plots]
        write_report(Report(columns, [block], caption), arguments, stream)
    if passed == len(table):
        return 0
    failed = "; ".join(f"{r['paper']}, {r['item']}" for r in table if not r["ok"])
    say("error", f"{len(table) - passed} of {len(table)} not reproduced: {failed}")
    return 1


def _bare(column: Any) -> Array:
    values = np.asarray(column)
    return values if values.dtype.kind in "fiub" else values.astype(str)


def _column(name: str, values: Array) -> Column:
    if name == "ok":
        return Column(name, style=lambda ok: plain(np.where(ok, "yes", "NO")))
    if is_numeric(values):
        return Column(name, style=lambda numbers: [f"{n:.12g}" for n in numbers])
    return Column(name)


def _draw(plot_papers: Callable[[Path], Iterable[Path]], folder: Path) -> list[Path]:
    """Drawn elsewhere first, so that a failure leaves the folder as it was."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise UsageError(f"--plots needs a folder, and {str(folder)!r} is not one")
    with tempfile.TemporaryDirectory() as scratch:
        drawn = {folder / Path(p).name: p for p in plot_papers(Path(scratch))}
        folder.mkdir(parents=True, exist_ok=True)
        for target, source in drawn.items():
            with replacing(str(target)) as draft:
                shutil.copyfile(source, draft)
    return list(drawn)
