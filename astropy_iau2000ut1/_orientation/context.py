"""`EvaluationContext`: what all the blocks of epochs in one call share."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

from .._eop import freshness
from .._eop.astropy_table import refresh_if_due
from .._eop.options import Options
from .._eop.sources import (
    AstropyTable,
    Constant,
    Snapshot,
    Source,
    Spliced,
    base_source,
    frozen,
    load_for_days,
    offsets_source,
)
from .._eop.table import EOPTable
from .._eop.utc import UtcHistory, utc_history
from .._models.equator import EquatorAngle
from .._models.model import Model
from .._numerics.epochs import Epochs
from .._numerics.pieces import DateFunction, EpochsPerDay, Grid, Tabulated
from .._support.constants import MJD_ZERO, Array, centuries
from .._support.impl import impl
from .._support.lazy import lazy

Value = TypeVar("Value")


class EvaluationContext:
    """The epochs of one call, the EOP that apply, and the series prepared for them."""

    _may_refresh = True

    def __init__(
        self, epochs: Epochs, source: Source, options: Options, rates: bool = False
    ) -> None:
        self.epochs = epochs
        self.source = source
        self.options = options
        self.rates = rates  # whether results carry their rates per day of TT
        self._tabulated: dict[Hashable, Any] = {}

    def at(self, epochs: Epochs) -> "EvaluationContext":
        """A context with the same EOP, for other epochs."""
        return EvaluationContext(epochs, self.source, self.options, self.rates)

    @lazy
    def data(self) -> Constant | EOPTable:
        """The data that give UT1 and polar motion."""
        if len(self.epochs) != 1:
            return self.source.load()
        date = (self.epochs.jd1.item() - MJD_ZERO) + self.epochs.jd2.item()
        return load_for_days(self.source, self.options, [int(date)])

    def refresh_data(self) -> None:
        """Download a newer table first, if one is due. Call this before any lookup.

        Reading `data` does not do it, because a result that needs no value from the
        table, such as the model's pole, is no reason to download.
        """
        if not (self._may_refresh and freshness.downloads_allowed()):
            return
        self._may_refresh = False
        sources = base_source(self.source), offsets_source(self.source, self.options)[0]
        for source, data in zip(sources, (self.data, self.offsets[0]), strict=True):
            if isinstance(source, AstropyTable) and self._needs_download(data):
                refresh_if_due()
                # Both are loaded anew when next read.
                del self.data, self.offsets
                return

    def _needs_download(self, table: Any) -> bool:
        if table.predictions_start is None:
            return False
        dates = (self.epochs.jd1 - MJD_ZERO) + self.epochs.jd2
        is_predicted = (dates >= table.predictions_start + 1).any()
        return bool(is_predicted) and freshness.is_download_due(table)

    def frozen_source(self) -> Source:
        """The source with its data fixed, after any refresh that the epochs call for."""
        self.refresh_data()
        return frozen(self.source)

    @lazy
    def offsets(self) -> tuple[Any, Options]:
        """The data that give the pole offsets, and their options."""
        if not isinstance(self.source, Spliced):
            return self.data, self.options
        source, options = offsets_source(self.source, self.options)
        return source.load(), options

    @lazy
    def adds_subdaily(self) -> bool:
        """Whether tides and libration are wanted, and are not in the data already."""
        return self.options.subdaily and not (
            isinstance(self.data, EOPTable) and self.data.includes_subdaily
        )

    @lazy
    def history(self) -> UtcHistory:
        """The leap seconds, and the steps and rates of UTC before 1972."""
        source = base_source(self.source)
        return source.table.history if isinstance(source, Snapshot) else utc_history()

    @lazy
    def epochs_per_day(self) -> EpochsPerDay | None:
        """How dense the epochs are, which decides where interpolation pays."""
        return self.epochs.epochs_per_day()

    def tabulated(
        self,
        owner: Hashable,
        function: DateFunction,
        grid: Grid,
        outputs: Sequence[int],
    ) -> Tabulated:
        """A smooth function of the date, interpolated where the epochs are dense."""
        key = owner, tuple(outputs)
        if key not in self._tabulated:
            self._tabulated[key] = Tabulated(
                owner, function, grid, outputs, self.epochs_per_day
            )
        return self._tabulated[key]

    def once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """The result of ``make``, which is shared by all the blocks of the call."""
        if key not in self._tabulated:
            self._tabulated[key] = make()
        return self._tabulated[key]

    def equator_angles(
        self, model: Model, route: str, angles: Sequence[EquatorAngle]
    ) -> Tabulated:
        """Some of a model's angles, such as X, Y and s, as a function of TT in two parts."""
        owner, grid = (impl(model).serial, route), impl(model).grid
        return self.tabulated(
            owner, partial(_equator_angles, model, route), grid, angles
        )


def _equator_angles(model: Model, route: str, day: Array, fraction: Array) -> Array:
    return impl(model).equator_angles(route, centuries(day, fraction))
