"""Access to the implementation object behind a public class.

`Precession`, `Nutation`, `Model` and `EOP` each wrap one, which users never see. The
package's other modules reach it only through the functions here.
"""

from typing import Protocol, TypeVar

Impl = TypeVar("Impl")
Public = TypeVar("Public")


class _HasImpl(Protocol[Impl]):
    """A public object that wraps an implementation object."""

    _impl: Impl


def impl(public: _HasImpl[Impl]) -> Impl:
    """The implementation object that a public object wraps."""
    return public._impl


def from_impl(kind: type[Public], implementation: object) -> Public:
    """Wrap an implementation object in a public class, without calling ``__init__``."""
    public = kind.__new__(kind)
    vars(public)["_impl"] = implementation
    return public
