"""`Choice`, the implementation of an `EOP`, and the built-in ones."""

from typing import NamedTuple

from .._eop.options import BEST, LIKE_ASTROPY, Options
from .._eop.sources import AstropyTable, Constant, Source
from .._numerics.epochs import Epochs
from .._orientation.job import Job


class Choice(NamedTuple):
    """A source of Earth orientation data, and the options with which it is applied."""

    source: Source
    options: Options

    def job(self, epochs: Epochs, rates: bool = False) -> Job:
        """Start a computation with these data at some epochs."""
        return Job(epochs, self.source, self.options, rates)

    def quiet(self) -> "Choice":
        """The same, with no warning or error for missing or stale data."""
        return Choice(self.source, self.options._replace(outside="ignore"))


# UT1 = UTC and no tables: time scales as astropy and erfa convert them.
NO_DATA = Choice(Constant(), LIKE_ASTROPY)

BUILT_IN = {
    "astropy": Choice(AstropyTable(), LIKE_ASTROPY),
    "iers2010": Choice(AstropyTable(), Options()),
    "best": Choice(AstropyTable(), BEST),
    "zero": NO_DATA,
}
