"""A model: precession, nutation, and the expressions that tie them to the ERA."""

import itertools
import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from .._numerics.pieces import Grid
from .._series.tables import load_series
from .._support.constants import CENTURY, MICROARCSEC, Array
from .._support.lazy import lazy
from .._support.registry import check_name
from .derivation import derived_origins
from .drift import NO_DATES, Drift
from .equator import equator_of_date
from .nutation import Nutation
from .origins import Origins
from .precession import Precession

MakeOrigins = Callable[[Precession, Nutation], Origins]

_SERIALS = itertools.count()
_PIECE_TOLERANCE = 0.01 * MICROARCSEC


class Model:
    """A precession and a nutation, with the sidereal time that belongs to them.

    GMST, the equation of the equinoxes and s are derived by integration when the model
    is first used, in about a second, and tied to UT1 on 2003-01-01 (Capitaine et al.
    2003, §7.1). Built-in models come from `get_model`. At dates where the precession is
    more than 1″ from that of ``Vondrak2011``, results raise a `PrecessionRangeWarning`.

    Parameters
    ----------
    name : str
        The name under which `register_model` would list it.
    precession : Precession
    nutation : Nutation
    description : str, optional

    Examples
    --------
    >>> mixed = iau.Model(
    ...     "P03+2000B",
    ...     iau.get_model("IAU2006A").precession,
    ...     iau.get_model("IAU2000B").nutation,
    ... )
    >>> angle = iau.equation_of_the_origins(Time("2024-03-20"), mixed)
    >>> print(f"{angle.arcsec:.2f}")
    -1112.91
    """

    def __init__(
        self,
        name: str,
        precession: Precession,
        nutation: Nutation,
        description: str = "",
    ) -> None:
        check_name(name)
        for argument, value, kind in (
            ("precession", precession, Precession),
            ("nutation", nutation, Nutation),
            ("description", description, str),
        ):
            if not isinstance(value, kind):
                raise TypeError(
                    f"{argument} must be a {kind.__name__}, not {type(value).__name__}"
                )
        self._name = name
        self._precession = precession
        self._nutation = nutation
        self._description = description
        self._native_route = "ceo"
        self._xy_table: str | None = None
        # Whether the IERS Conventions add tabulated dX and dY to its pole as they are.
        self._takes_offsets_as_given = False
        self._drift = Drift(name, precession, nutation)
        self._make_origins: MakeOrigins = derived_origins
        # The public call that makes the model again, for pickle.
        self._maker: tuple[Any, ...] = (
            Model,
            (name, precession, nutation, description),
        )
        # The model's identity in the piece cache. Unlike id(), it is never reused.
        self._serial = next(_SERIALS)

    def _specialised(
        self,
        origins: MakeOrigins,
        maker: tuple[Any, ...],
        native_route: str = "ceo",
        xy_table: str | None = None,
        takes_offsets_as_given: bool = False,
        sound_dates: tuple[float, float] = NO_DATES,
    ) -> Self:
        """Finish a model whose origins are published, or derived in its own way."""
        self._make_origins = origins
        self._maker = maker
        self._native_route = native_route
        self._xy_table = xy_table
        self._takes_offsets_as_given = takes_offsets_as_given
        self._drift.sound_dates = sound_dates
        return self

    @property
    def name(self) -> str:
        """The model's name."""
        return self._name

    @property
    def description(self) -> str:
        """What the model is, in a line."""
        return self._description

    @property
    def precession(self) -> Precession:
        """The model's frame bias and precession."""
        return self._precession

    @property
    def nutation(self) -> Nutation:
        """The model's nutation."""
        return self._nutation

    @property
    def native_route(self) -> str:
        """The route taken when none is named."""
        return self._native_route

    @property
    def routes(self) -> tuple[str, ...]:
        """The routes that the model has."""
        return ("ceo", "equinox", "series") if self._xy_table else ("ceo", "equinox")

    def __repr__(self) -> str:
        return f"<Model {self._name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._maker

    # A model never changes, and a copied frame must stay equivalent to its original.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self is other or self._definition == other._definition

    def __hash__(self) -> int:
        return hash(self._name)

    @lazy
    def _definition(self) -> tuple[Any, ...]:
        """All that decides the model's numbers, so that it equals its unpickled copy."""
        return (
            self._name,
            getattr(self._maker[0], "func", self._maker[0]),
            self._precession.coefficients,
            self._nutation._fingerprint(),
        )

    @lazy
    def _origins(self) -> Origins:
        return self._make_origins(self._precession, self._nutation)

    def _slow(self, route: str, t: Array) -> Array:
        table = self._xy_table if route == "series" else None
        xy = load_series(table) if table else None
        return equator_of_date(
            self._precession, self._nutation, self._origins, route, xy, t
        )

    @lazy
    def _grid(self) -> Grid:
        """The longest cells on which the nutation is interpolated within tolerance."""
        series = self._nutation._series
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
