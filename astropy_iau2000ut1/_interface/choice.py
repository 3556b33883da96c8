"""The inside of an `EOP`."""

from typing import NamedTuple

from .._eop.options import LIKE_ASTROPY, Options
from .._eop.sources import Constant, Source
from .._numerics.epochs import Epochs
from .._orientation.job import Job


class Choice(NamedTuple):
    """Where the numbers come from, and how they are used."""

    source: Source
    options: Options

    def job(self, epochs: Epochs, rates: bool = False) -> Job:
        return Job(epochs, self.source, self.options, rates)

    def quiet(self) -> "Choice":
        return Choice(self.source, self.options._replace(outside="ignore"))


# UT1 = UTC and no tables: time scales as astropy and erfa convert them.
NO_DATA = Choice(Constant(), LIKE_ASTROPY)
