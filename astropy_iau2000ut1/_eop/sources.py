"""Where an EOP's numbers come from, and the options that say how they are used."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._models.model import Model
from .astropy_table import current_table
from .records import Records
from .table import Table
from .utc import utc_history


@dataclass(frozen=True)
class Constant:
    """Seconds and radians, the same at every date."""

    ut1_utc: float = 0.0
    xp: float = 0.0
    yp: float = 0.0
    dx: float = 0.0
    dy: float = 0.0
    dpsi: float = 0.0
    deps: float = 0.0

    @property
    def has_offsets(self) -> bool:
        return any((self.dx, self.dy, self.dpsi, self.deps))

    def load(self) -> "Constant":
        return self


@dataclass(frozen=True)
class AstropyTable:
    """Whichever table astropy has active at the time of a call."""

    def load(self) -> Table:
        return current_table()


class FixedTable:
    """A user's own data."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self._table = Table(records, utc_history())

    def load(self) -> Table:
        if self._table.history is not (history := utc_history()):
            self._table = Table(self.records, history)
        return self._table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FixedTable) and (
            self is other or self._fingerprint() == other._fingerprint()
        )

    def _fingerprint(self) -> list[object]:
        fields = vars(self.records).values()
        return [f.tobytes() if isinstance(f, np.ndarray) else f for f in fields]


Source: TypeAlias = Constant | AstropyTable | FixedTable


@dataclass(frozen=True)
class Options:
    interpolation: str = "cubic"
    pole_offsets: bool = True
    ocean_tides: bool = True
    libration: bool = True
    outside: str = "warn"
    offsets_model: Model | None = None

    @property
    def subdaily(self) -> bool:
        return self.ocean_tides or self.libration
