"""A block of epochs with the Earth orientation parameters there, and the walk over them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._eop import shortfalls
from .._eop.sources import Constant
from .._eop.table import Table
from .._support.constants import Array
from .._support.lazy import lazy
from .._support.notes import one_warning, report
from .clocks import Clocks, Moment
from .job import Job


class Instants(Clocks):
    def day_and_tai(self) -> tuple[Array, Array]:
        """TAI as a whole MJD and a fraction."""
        return self.day, self.tai

    @lazy
    def polar_motion(self) -> tuple[Any, Any]:
        self.job.refresh_data()
        data = self.job.data
        if isinstance(data, Constant):
            xp, yp = data.xp, data.yp
        else:
            xp, yp = data.polar_motion(self.moment)
            report(shortfalls.in_pole(data, self.moment), self.job.options.outside)
        if not self.job.adds_subdaily:
            return xp, yp
        return xp + self.subdaily[0], yp + self.subdaily[1]

    @lazy
    def offsets_moment(self) -> Moment:
        return Moment(self, self.tai, self.job.offsets[1])

    @lazy
    def tabulated_offsets(self) -> Array:
        """dX and dY as a table, or a free core nutation, gives them."""
        self.job.refresh_data()
        data, options = self.job.offsets
        if isinstance(data, Table):
            report(shortfalls.in_offsets(data, self.offsets_moment), options.outside)
        return data.pole_offsets(self.offsets_moment)


def evaluate(
    job: Job,
    function: Callable[[Instants], Any],
    shape: tuple[int, ...] = (),
    by_component: bool = False,
) -> Array:
    """Gather a function of blocks into shape ``(epochs, *shape)``.

    The function returns nested sequences whose last axis is the epochs. With
    ``by_component`` the epochs of each component lie together in memory.
    """
    epochs, kind = job.epochs, complex if job.rates else float
    result = np.empty((len(epochs), *shape), kind, "F" if by_component else "C")
    with one_warning():
        if epochs.ut1_utc is not None and (lacking := np.isnan(epochs.ut1_utc)).any():
            others = epochs[lacking]
            others.ut1_utc = None
            result[lacking] = evaluate(job.at(others), function, shape)
            result[~lacking] = evaluate(job.at(epochs[~lacking]), function, shape)
            return result
        for span in epochs.spans(job.rates):
            values = function(Instants(job, span))
            if not shape:
                result[span] = values
                continue
            for index, row in enumerate(values):
                result[span, index] = getattr(row, "T", row)
    return result
