"""``iau2000ut1 run``: run an unchanged program inside `use`."""

import argparse
import multiprocessing.spawn
from collections.abc import Callable, Sequence
from typing import Any

from ... import use
from ..._interface.eop import EOP
from ..earth_options import (
    EARTH_OPTIONS_WITH_VALUES,
    add_earth_options,
    chosen_eop,
    find_model,
)
from ..messages import PROGRAM, UsageError
from ..program import Program

_USAGE = f"""\
{PROGRAM} run [-h] [--model MODEL] [--eop NAME|FILE] [CORRECTION ...]
                      (SCRIPT | -m MODULE) [ARGUMENT ...]"""
_DESCRIPTION = """\
Run a Python program as python would, but inside
astropy_iau2000ut1.use(model, eop, patch_erfa=True). Everything after SCRIPT
or MODULE belongs to the program, and the exit status is its own.
"""
_EXAMPLES = """\
examples:
  iau2000ut1 run plan_night.py --site paranal
  iau2000ut1 run --eop iers2010 -m pipeline.reduce night1.fits
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "run",
        help="run a Python program, faster or with other data",
        usage=_USAGE,
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )
    add_earth_options(parser)
    return parser


def split(words: Sequence[str]) -> tuple[Sequence[str], Program | None]:
    """Separate the command's options from the program and its own arguments."""
    at = 0
    while at < len(words):
        own, word, rest = words[:at], words[at], words[at + 1 :]
        if word in ("-m", "--"):
            return own, Program(rest[0], word == "-m", rest[1:]) if rest else None
        if word.startswith("-m"):
            return own, Program(word[2:], True, rest)
        if word == "-" or not word.startswith("-"):
            return own, Program(word, False, rest)
        at += 2 if word in EARTH_OPTIONS_WITH_VALUES else 1
    return words, None


def run(arguments: argparse.Namespace) -> Callable[[], None]:
    """Return a function that starts the program, for `main` to call last."""
    if arguments.program is None:
        raise UsageError(f"give a SCRIPT, or -m MODULE; see '{PROGRAM} run --help'")
    source = chosen_eop(arguments)
    # Frames that hold a name, unlike an object, can be written to any table.
    settings = _UseSettings(
        find_model(arguments.model).name, source.name if source.is_named else source.eop
    )

    def start() -> None:
        _enter(settings.model, settings.eop)
        arguments.program.run()

    return start


class _UseSettings:
    """A model and an EOP. Unpickling this in a worker process calls `use` there."""

    def __init__(self, model: str, eop: str | EOP) -> None:
        self.model, self.eop = model, eop

    def __reduce__(self) -> tuple[Any, ...]:
        return _enter, (self.model, self.eop)


def _enter(model: str, eop: str | EOP) -> None:
    """Call `use` and never undo it: threads and ``atexit`` handlers may run late."""
    use(model, eop, patch_erfa=True)
    if "forkserver" in multiprocessing.get_all_start_methods():
        # That server would import the program ahead of its workers, outside `use`.
        multiprocessing.set_forkserver_preload([])
    # A forked worker inherits `use`. A spawned one unpickles these data first of all.
    prepare = multiprocessing.spawn.get_preparation_data

    def with_settings(name: str) -> dict[str, Any]:
        return prepare(name) | {PROGRAM: _UseSettings(model, eop)}

    multiprocessing.spawn.get_preparation_data = with_settings
