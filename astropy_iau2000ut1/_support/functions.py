"""Where a function comes from, to tell astropy's and pyerfa's from someone's patch."""

from typing import Any


def defining_package(value: Any) -> str:
    """The package that holds the code of a function, method or property; "" for a mock.

    ``__module__`` would not do, since `functools.wraps` copies it to a wrapper.
    """
    function = (
        value.fget if isinstance(value, property) else getattr(value, "__func__", value)
    )
    name = getattr(function, "__globals__", {}).get("__name__", "")
    return str(name).partition(".")[0]
