"""A model: precession, nutation, and the expressions that tie them to the ERA."""

from typing import Any, Self

from .._support.impl import impl
from .._support.registry import check_name
from .model_impl import ModelImpl
from .nutation import Nutation
from .precession import Precession


class Model:
    """A precession and a nutation, with the sidereal time that belongs to them.

    GMST, the equation of the equinoxes and s are derived by integration when the model
    is first used, which takes about a second. Their constants are chosen so that UT1 is
    the same as under ``IAU2000A`` on 2003-01-01 (Capitaine et al. 2003, §7.1).

    At dates where the precession is more than 1″ from that of ``Vondrak2011``, results
    come with a `PrecessionRangeWarning`. Built-in models come from `get_model`.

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
        parts = (name, precession, nutation, description)
        self._impl = ModelImpl(*parts, pickled_as=(Model, parts))

    @property
    def name(self) -> str:
        """The model's name."""
        return self._impl.name

    @property
    def description(self) -> str:
        """A one-line description of the model."""
        return self._impl.description

    @property
    def precession(self) -> Precession:
        """The model's frame bias and precession."""
        return self._impl.precession

    @property
    def nutation(self) -> Nutation:
        """The model's nutation."""
        return self._impl.nutation

    @property
    def native_route(self) -> str:
        """The route taken when none is named."""
        return self._impl.native_route

    @property
    def routes(self) -> tuple[str, ...]:
        """The routes that the model has."""
        return (
            ("ceo", "equinox", "series") if self._impl.xy_table else ("ceo", "equinox")
        )

    def __repr__(self) -> str:
        return f"<Model {self._impl.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._impl.pickled_as

    # A model never changes, and a copied frame must stay equivalent to its original.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self is other or self._impl.definition == impl(other).definition

    def __hash__(self) -> int:
        return hash(self._impl.name)
