"""Models and Earth orientation data by name, with errors worded for the shell."""

import argparse
import os
from collections.abc import Sequence
from typing import NamedTuple

from .._interface.eop import DEFAULT_EOP, EOP, EOPS, get_eop
from .._models.catalogue import DEFAULT_MODEL, get_model, list_models
from .._models.model import Model
from .messages import UsageError, say


class Source(NamedTuple):
    eop: EOP
    name: str  # what to call it
    paths: Sequence[str] = ()


def add_earth_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        default=DEFAULT_MODEL,
        help="one of 'iau2000ut1 models' (default: %(default)s)",
    )
    parser.add_argument(
        "--eop",
        action="append",
        default=[],
        metavar="NAME|FILE",
        help=f"astropy, iers2010, zero, or a file of EOP (default: {DEFAULT_EOP}); "
        "repeat it to join files into one series",
    )


def find_model(name: str) -> Model:
    try:
        return get_model(name)
    except ValueError:
        raise UsageError(
            f"unknown model {name!r}; the known ones are {', '.join(list_models())}"
        ) from None


def find_eop(words: Sequence[str]) -> Source:
    """A name, or files as one series. A name wins over a file of that name."""
    words = words or [DEFAULT_EOP]
    names = [name for word in words if (name := _eop_name(word))]
    if not names:
        return Source(EOP.read(words), " + ".join(words), words)
    if len(names) < len(words):
        raise UsageError(
            f"only files can be joined into one series, and {names[0]} is a name; give "
            "it alone, or give files"
        )
    if len(set(names)) > 1:
        say(
            "warning",
            f"only files can be joined, so the last name, {names[-1]}, is used",
        )
    return Source(get_eop(names[-1]), names[-1])


def _eop_name(word: str) -> str | None:
    """As it is registered, or None for a file."""
    try:
        return EOPS.spelling(word)
    except ValueError:
        if os.path.exists(os.path.expanduser(word)):
            return None
        raise UsageError(
            f"the EOP {word!r} is neither a local file nor a known name "
            f"({', '.join(EOPS.names())})"
        ) from None
