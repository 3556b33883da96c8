"""Access to the implementation object behind a public class.

`Precession`, `Nutation`, `Model` and `EOP` each wrap one, which users never see. The
package's other modules reach it only through the functions here.
"""

from typing import Any, Protocol, TypeVar

Inside = TypeVar("Inside")
Public = TypeVar("Public")


class _HasInside(Protocol[Inside]):
    _inside: Inside


def inside(public: _HasInside[Inside]) -> Inside:
    """The implementation object that a public object wraps."""
    return public._inside


def around(kind: type[Public], made: Any) -> Public:
    """Wrap an implementation object in a public class, without calling ``__init__``."""
    public = kind.__new__(kind)
    vars(public)["_inside"] = made
    return public
