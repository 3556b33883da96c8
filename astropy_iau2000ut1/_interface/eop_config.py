"""`EOPConfig`, the implementation of an `EOP`, and the built-in ones."""

from typing import NamedTuple

from .._eop.options import BEST, LIKE_ASTROPY, Options
from .._eop.sources import AstropyTable, Constant, Source
from .._numerics.epochs import Epochs
from .._orientation.context import EvaluationContext


class EOPConfig(NamedTuple):
    """The contents of an `EOP`, which ``impl(eop)`` returns: a source of data, and options.

    It holds no numbers itself. ``source.load()`` gives the current `EOPTable` or `Constant`.
    """

    source: Source
    options: Options

    def context(self, epochs: Epochs, rates: bool = False) -> EvaluationContext:
        """Start a computation with these data at some epochs."""
        return EvaluationContext(epochs, self.source, self.options, rates)

    def quiet(self) -> "EOPConfig":
        """The same, with no warning or error for missing or stale data."""
        return EOPConfig(self.source, self.options._replace(outside="ignore"))


# UT1 = UTC and no tables: time scales as astropy and erfa convert them.
NO_DATA = EOPConfig(Constant(), LIKE_ASTROPY)

BUILT_IN = {
    "astropy": EOPConfig(AstropyTable(), LIKE_ASTROPY),
    "iers2010": EOPConfig(AstropyTable(), Options()),
    "best": EOPConfig(AstropyTable(), BEST),
    "zero": NO_DATA,
}
