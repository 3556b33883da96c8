"""Names for models and for Earth orientation data, in any letter case."""

import threading
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

Entry = TypeVar("Entry")


class Registry(Generic[Entry]):
    """Built-in entries, each made when first asked for, and those that users add."""

    def __init__(
        self,
        noun: str,
        built_in: Mapping[str, Callable[[], Entry]],
        aliases: Mapping[str, str],
        remedy: str,
    ) -> None:
        self._noun = noun
        self._built_in = built_in
        self._remedy = remedy
        self._spellings = {name.casefold(): name for name in built_in}
        self._spellings |= {alias.casefold(): name for alias, name in aliases.items()}
        self._entries: dict[str, Entry] = {}
        self._lock = threading.RLock()

    def names(self) -> list[str]:
        return list(dict.fromkeys(list(self._spellings.values())))

    def spelling(self, name: str) -> str:
        """The name as it is registered."""
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {type(name).__name__}")
        try:
            return self._spellings[name.casefold()]
        except KeyError:
            raise ValueError(
                f"unknown {self._noun} {str(name)!r}; the known ones are "
                f"{', '.join(self.names())}. {self._remedy}"
            ) from None

    def get(self, name: str) -> Entry:
        name = self.spelling(name)
        if name not in self._entries:
            with self._lock:
                if name not in self._entries:
                    self._entries[name] = self._built_in[name]()
        return self._entries[name]

    def name_of(self, entry: Entry) -> str | None:
        entries = list(self._entries.items())
        return next((name for name, known in entries if known is entry), None)

    def built_in_name(self, entry: Entry) -> str | None:
        entries = self._entries
        return next(
            (name for name in self._built_in if entries.get(name) is entry), None
        )

    def add(self, name: str, entry: Entry, overwrite: bool) -> None:
        check_name(name)
        with self._lock:
            taken = self._spellings.get(name.casefold())
            if taken is not None and self._entries.get(taken) is entry:
                return
            if taken in self._built_in:
                raise ValueError(
                    f"{name!r} is a built-in {self._noun}; choose another name"
                )
            if taken is not None and not overwrite:
                raise ValueError(
                    f"another {self._noun} is registered as {taken!r}; choose another "
                    "name, or pass overwrite=True to replace it"
                )
            self._entries[taken or name] = entry
            self._spellings[name.casefold()] = taken or name


def check_name(name: object) -> None:
    if not isinstance(name, str):
        raise TypeError(f"name must be a str, not {type(name).__name__}")
    if not name.strip():
        raise ValueError("name must not be blank")
