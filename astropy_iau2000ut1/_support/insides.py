"""The one place where a public class hands its inside to the layers below.

`Precession`, `Nutation`, `Model` and `EOP` each keep what they compute with in an
object whose names are plain. Users' programs never see it.
"""

from typing import Any, Protocol, TypeVar

Inside = TypeVar("Inside")
Public = TypeVar("Public")


class _HasInside(Protocol[Inside]):
    _inside: Inside


def inside(public: _HasInside[Inside]) -> Inside:
    return public._inside


def around(kind: type[Public], made: Any) -> Public:
    """A public object about an inside that its constructor would not make."""
    public = kind.__new__(kind)
    vars(public)["_inside"] = made
    return public
