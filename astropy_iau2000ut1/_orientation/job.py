"""One call's work: what its blocks of epochs share."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from .._constants import Array, centuries
from .._eop.sources import Constant, Options, Source
from .._eop.table import Table
from .._eop.utc import UtcHistory, utc_history
from .._lazy import lazy
from .._models.equator import Slow
from .._models.model import Model
from .._series.pieces import Census, DateFunction, Grid, Tabulated
from .epochs import Epochs

# Epochs worked on together: few enough that their arrays stay in the processor's cache.
BLOCK = 8192


class Job:
    def __init__(
        self, epochs: Epochs, source: Source, options: Options, rates: bool = False
    ) -> None:
        self.epochs = epochs
        self.source = source
        self.options = options
        self.rates = rates  # whether results carry their rates per day of TT
        self._tabulated: dict[Hashable, Tabulated] = {}

    @lazy
    def data(self) -> Constant | Table:
        return self.source.load()

    @lazy
    def history(self) -> UtcHistory:
        return utc_history()

    @lazy
    def census(self) -> Census | None:
        return self.epochs.census()

    def spans(self) -> Iterable[slice | int]:
        if len(self.epochs) == 1:
            # Arithmetic on scalars is ten times quicker than on arrays of one element.
            return [0]
        block = BLOCK // 2 if self.rates else BLOCK
        return (slice(i, i + block) for i in range(0, len(self.epochs), block))

    def tabulated(
        self,
        owner: Hashable,
        function: DateFunction,
        grid: Grid,
        outputs: Sequence[int],
    ) -> Tabulated:
        key = (owner, tuple(outputs))
        if key not in self._tabulated:
            self._tabulated[key] = Tabulated(
                owner, function, grid, outputs, self.census
            )
        return self._tabulated[key]

    def slow(
        self, model: Model, route: str, *rows: Slow
    ) -> Callable[[Array, Any], Array]:
        """Some of a model's slow angles, as a function of TT in two parts."""
        return self.tabulated(
            (model._serial, route),
            lambda day, fraction: model._slow(route, centuries(day, fraction)),
            model._grid,
            rows,
        )
