"""The inside of a `Model`: all that the layers below compute with."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._numerics.pieces import Grid
from .._series.tables import load_series
from .._support.constants import CENTURY, MICROARCSEC, Array, centuries
from .._support.insides import inside
from .._support.lazy import lazy
from .derivation import derived_origins
from .drift import NO_DATES, Drift
from .equator import equator_of_date
from .nutation import Nutation
from .origins import Origins
from .precession import Precession

MakeOrigins = Callable[[Precession, Nutation], Origins]

_SERIALS = itertools.count()
_PIECE_TOLERANCE = 0.01 * MICROARCSEC


@dataclass(eq=False)
class Theory:
    name: str
    precession: Precession
    nutation: Nutation
    description: str
    # The public call that makes the model again, for pickle.
    maker: tuple[Any, ...]
    make_origins: MakeOrigins = derived_origins
    native_route: str = "ceo"
    xy_table: str | None = None
    # Whether the IERS Conventions add tabulated dX and dY to its pole as they are.
    takes_offsets_as_given: bool = False
    # The MJDs between which its precession is known to need no warning.
    sound_dates: tuple[float, float] = NO_DATES
    # Its identity in the cache. Unlike id(), it is never reused.
    serial: int = field(default_factory=_SERIALS.__next__, init=False)

    @lazy
    def definition(self) -> tuple[Any, ...]:
        """All that decides the model's numbers, so that it equals its unpickled copy."""
        return (
            self.name,
            self.make_origins,
            self.precession.coefficients,
            inside(self.nutation).fingerprint(),
        )

    @lazy
    def drift(self) -> Drift:
        return Drift(self.name, self.precession, self.nutation, self.sound_dates)

    @lazy
    def origins(self) -> Origins:
        return self.make_origins(self.precession, self.nutation)

    def slow(self, route: str, t: Array) -> Array:
        table = self.xy_table if route == "series" else None
        xy = load_series(table) if table else None
        return equator_of_date(
            self.precession, self.nutation, self.origins, route, xy, t
        )

    def nutation_angles(self, day: Array, fraction: Array) -> Array:
        """Compute Δψ, Δε and ε_A, with shape (3, epochs), at MJDs of TT in two parts."""
        t = centuries(day, fraction)
        dpsi, deps = inside(self.nutation).angles(t)
        return np.array([dpsi, deps, inside(self.precession).obliquity(t)])

    @lazy
    def grid(self) -> Grid:
        """The longest cells on which the nutation is interpolated within tolerance."""
        series = inside(self.nutation).series
        speeds = np.abs(series.frequencies) / CENTURY

        def error(days: float, count: int) -> float:
            # The bound on Chebyshev interpolation of a sinusoid.
            terms = series.amplitudes * (speeds * days / 4) ** count
            return 2 * terms.sum() / math.factorial(count)

        grids = [Grid(days, 16, 8, 7, worthwhile=24) for days in (8, 4, 2, 1)]
        for grid in grids:
            bound = error(grid.days, grid.nodes) + error(
                grid.days / grid.parts, grid.terms
            )
            if bound < _PIECE_TOLERANCE:
                return grid
        return Grid(1, 16, 16, 10, worthwhile=24)
