"""astropy's own edges, computed by the package wherever it can."""

from collections.abc import Callable
from typing import Any

from astropy.coordinates.erfa_astrom import erfa_astrom

from .._frames.transforms import transform
from .._interface.times import OutOfReach
from .provider import is_complete, is_users_own


def is_astropys(edge: Any) -> bool:
    """An edge that a user has put in the place of astropy's stays."""
    module = getattr(getattr(edge, "func", None), "__module__", None)
    return str(module).startswith("astropy.")


def served(original: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """What the package cannot do, astropy does, or refuses in its own words."""

    def through_the_package(source: Any, target: Any) -> Any:
        if not (is_complete(source) and is_complete(target)) or is_users_own(
            erfa_astrom.get()
        ):
            return original(source, target)
        try:
            return transform(source, target)
        except OutOfReach:
            return original(source, target)

    return through_the_package
