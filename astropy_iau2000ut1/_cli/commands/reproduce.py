"""``iau2000ut1 reproduce``: the papers' figures, computed afresh."""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.constants import Array
from ..files import opened, replacing
from ..messages import UsageError, say
from ..output import add_output_options, write_report
from ..report import Column, Report, Style, plain

_DESCRIPTION = """\
Compute the figures published in the papers behind this package, and set them
beside the published values, each with a verdict: agrees, misprint, differs or
unresolved. The exit status is 1 if a verdict is not the one that the manual
records.
"""
_VERDICTS = ("agrees", "misprint", "differs", "unresolved")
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
        columns = [_column(name, table["tolerance"]) for name in table.colnames]
        counts = {each: int(np.sum(table["verdict"] == each)) for each in _VERDICTS}
        tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        caption = [f"Verdicts on {len(table)} published figures: {tally}"]
        caption += [f"Drew {path}" for path in plots]
        write_report(Report(columns, [block], caption, counts), arguments, stream)
    changed = table[table["verdict"] != table["recorded"]]
    if not len(changed):
        return 0
    listed = "; ".join(
        f"{row['paper']}, {row['item']} has '{row['verdict']}' for '{row['recorded']}'"
        for row in changed
    )
    say(
        "error",
        f"{len(changed)} of {len(table)} verdicts are not the manual's: {listed}",
    )
    return 1


def _bare(column: Any) -> Array:
    values = np.asarray(column)
    return values if values.dtype.kind in "fiub" else values.astype(str)


def _column(name: str, tolerances: Array) -> Column:
    def digits(numbers: Iterable[float]) -> list[str]:
        return [str(float(number)).removesuffix(".0") for number in numbers]

    def to_a_hundredth_of_tolerance(numbers: Array) -> list[str]:
        places = 2 - np.floor(np.log10(tolerances)).astype(int)
        return digits(
            round(n, p) + 0.0
            for n, p in zip(numbers.tolist(), places.tolist(), strict=True)
        )

    styles: dict[str, Style] = {
        "published": digits,
        "computed": to_a_hundredth_of_tolerance,
        "tolerance": lambda numbers: digits(float(f"{n:.3g}") for n in numbers),
        "ok": lambda ok: plain(np.where(ok, "yes", "NO")),
    }
    return Column(name, style=styles.get(name, plain))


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
