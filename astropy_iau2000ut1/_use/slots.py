"""Replacing a name or an edge of astropy's, and putting it back.

Others replace such things too: a test with ``mock.patch``, or a program with an edge of
its own. They may start and end in any order relative to a `use` block, so:

- only what is still astropy's or pyerfa's own is replaced;
- only what is still the package's own is put back;
- a replacement that someone saved, and restores after the block, acts as the original.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from inspect import getattr_static
from typing import Any

from astropy.coordinates import frame_transform_graph

from .._support.functions import defining_package
from .edges import ServedEdge, is_astropys_edge


class Slot(ABC):
    """A place that holds something which `use` replaces."""

    _original: Any = None
    _replacement: Any = None

    @abstractmethod
    def read(self) -> Any:
        """What the place holds now."""

    @abstractmethod
    def write(self, value: Any) -> None:
        """Put something there."""

    @abstractmethod
    def replacement_for(self, original: Any) -> Any:
        """The package's version of ``original``; None to leave that in place."""

    def replace(self) -> None:
        """Put the package's version there, unless someone else's is there."""
        current = self.read()
        if current is None or current is self._replacement:
            return
        if current is not self._original:
            if (replacement := self.replacement_for(current)) is None:
                return
            self._original, self._replacement = current, replacement
        self.write(self._replacement)

    def restore(self) -> None:
        """Put the original back, unless someone has replaced the replacement."""
        if self._replacement is not None and self.read() is self._replacement:
            self.write(self._original)


class NameSlot(Slot):
    """A public attribute of a class or a module."""

    def __init__(self, owner: Any, name: str, wrap: Callable[[Any], Any]) -> None:
        self.owner, self.name, self._wrap = owner, name, wrap
        self._is_inherited = name not in vars(owner)

    def read(self) -> Any:
        return getattr_static(self.owner, self.name, None)

    def write(self, value: Any) -> None:
        if self._is_inherited and value is self._original:
            delattr(self.owner, self.name)
        else:
            setattr(self.owner, self.name, value)

    def replacement_for(self, original: Any) -> Any:
        if defining_package(original) not in ("astropy", "erfa"):
            return None
        return self._wrap(original)


class EdgeSlot(Slot):
    """The direct edge between two of astropy's frames."""

    def __init__(self, source: type, target: type) -> None:
        self.ends = source, target

    def read(self) -> Any:
        path, _ = frame_transform_graph.find_shortest_path(*self.ends)
        if path is None or len(path) != 2:
            return None
        return frame_transform_graph.get_transform(*self.ends).transforms[0]

    def write(self, value: Any) -> None:
        frame_transform_graph.add_transform(*self.ends, value)

    def replacement_for(self, original: Any) -> Any:
        return ServedEdge(original) if is_astropys_edge(original) else None
