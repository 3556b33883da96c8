"""``iau2000ut1 update``: download the current IERS table into astropy's cache."""

import argparse
import warnings
from typing import Any

from astropy.utils import iers
from astropy.utils.data import CacheMissingWarning

from ..._interface.update import update_eop
from ..eop_description import describe_coverage, print_paragraphs

_DESCRIPTION = """\
Download the current table of Earth orientation parameters from astropy's IERS
servers into astropy's cache, and print the dates that it covers. This is the
only command that uses the network. If the download fails, or is not a whole
table, the cache stays as it was.

Other commands, and Python programs, use the cached table whenever the installed
one is more than 30 days old (astropy's setting auto_max_age).
"""
_EXAMPLES = """\
examples:
  iau2000ut1 update
  iau2000ut1 at now --eop best
"""


def add_parser(commands: Any) -> argparse.ArgumentParser:
    return commands.add_parser(
        "update",
        help="download the current Earth orientation data",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
    )


def run(arguments: argparse.Namespace) -> int:
    # Without a cache, the new table would be lost when this process ends.
    with warnings.catch_warnings():
        warnings.simplefilter("error", CacheMissingWarning)
        try:
            coverage = update_eop()
        except CacheMissingWarning:
            raise OSError(
                "the IERS table was not updated, because astropy's cache cannot be "
                "written; make it writable, or set XDG_CACHE_HOME to a folder that is"
            ) from None
    facts = describe_coverage(coverage)
    limit = iers.conf.auto_max_age
    if iers.conf.auto_download and limit is not None:
        facts["Used"] = f"whenever the installed table is over {limit:g} days old"
    else:
        warnings.warn(
            "other commands will not use this table, because astropy's configuration "
            "turns off auto_download or auto_max_age in [utils.iers.iers]",
            stacklevel=1,
        )
    print_paragraphs([facts])
    return 0
