"""The form in which an EOP is pickled, which every later release must be able to read."""

from typing import Any

from .._eop.options import LIKE_ASTROPY, Options
from .._eop.records import Records
from .._eop.sources import (
    AstropyTable,
    Constant,
    FCNSource,
    FixedTable,
    Source,
    Spliced,
)

_PLAIN_KINDS = {"astropy": AstropyTable, "constant": Constant, "circle": FCNSource}
_CORRECTIONS = ("interpolation", "pole_offsets", "ocean_tides", "libration")


def stored_source(source: Source) -> tuple[str, dict[str, Any]]:
    """The kind of a source, and its fields as plain data."""
    if isinstance(source, FixedTable):
        return "records", vars(source.records)
    if isinstance(source, Spliced):
        parts = {
            name: stored_source(vars(source)[name]) for name in ("base", "offsets")
        }
        return "spliced", vars(source) | parts
    kind = next(name for name, known in _PLAIN_KINDS.items() if type(source) is known)
    return kind, vars(source)


def restored_source(kind: str, data: dict[str, Any]) -> Source:
    """The inverse of `stored_source`."""
    if kind == "records":
        return FixedTable(Records(**data))
    if kind == "spliced":
        base, offsets = (restored_source(*data[name]) for name in ("base", "offsets"))
        return Spliced(
            base, offsets, data["interpolation"], data.get("forecast", "file")
        )
    return _PLAIN_KINDS[kind](**data)


def restored_options(kind: str, options: dict[str, Any]) -> Options:
    """The stored options, with those that an earlier release lacked filled in.

    Release 0.1 had no ``future``. It is taken from the built-in EOP whose other options
    are most like these. A missing ``forecast`` is ``"file"``.
    """
    like_astropy = sum(
        options[name] == getattr(LIKE_ASTROPY, name) for name in _CORRECTIONS
    )
    holds = kind == "constant" or (kind == "astropy" and like_astropy > 2)
    return Options(future="hold" if holds else "model")._replace(**options)
