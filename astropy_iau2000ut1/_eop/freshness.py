"""When the predictions in astropy's default table are stale, and when to download.

The rule is that of astropy's ``IERS_Auto``: a requested time is among the predictions,
and the first prediction is more than ``iers.conf.auto_max_age`` days old.
"""

import time
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from astropy.config import get_config
from astropy.utils import iers

from .._support.constants import current_mjd
from .downloads import table_urls
from .table import EOPTable

_RETRY_AFTER = 3600.0  # seconds


class Failure(NamedTuple):
    """A download that left the table stale."""

    urls: tuple[str, ...]
    when: float  # as from `time.time`
    cause: str


class _Setting:
    """One of astropy's IERS settings, read several times faster than through ``conf``.

    ``conf`` parses and checks the stored value at each read, which would add half to the
    time of a call for one epoch. Here that is done only when the stored value changes.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._section = getattr(iers.Conf, name).module
        self._last: tuple[Any, Any] = object(), None

    def value(self) -> Any:
        section = get_config(self._section)
        if self._name not in section:
            return getattr(iers.conf, self._name)
        stored, last = section[self._name], self._last
        if stored is not last[0]:
            last = self._last = stored, getattr(iers.conf, self._name)
        return last[1]


_MAX_AGE, _AUTO_DOWNLOAD = _Setting("auto_max_age"), _Setting("auto_download")
_downloads_allowed = False
_failure: Failure | None = None


def allow_downloads(allowed: bool) -> None:
    """`use` turns this on while a block is open, since plain astropy would download."""
    global _downloads_allowed
    _downloads_allowed = allowed


def downloads_allowed() -> bool:
    return _downloads_allowed


def auto_download() -> bool:
    return _AUTO_DOWNLOAD.value()


def is_stale(table: EOPTable) -> bool:
    """Whether the table's predictions are too old. Only astropy's default table can be."""
    if table.predictions_start is None:
        return False
    limit = _MAX_AGE.value()
    return limit is not None and current_mjd() - table.predictions_start > limit


def is_download_due(table: EOPTable) -> bool:
    """Whether a lookup among the table's predictions should first fetch a newer table."""
    return (
        _downloads_allowed
        and is_stale(table)
        and auto_download()
        and recent_failure() is None
    )


def remember_failure(cause: str) -> None:
    global _failure
    _failure = Failure(table_urls(), time.time(), cause)


def recent_failure() -> Failure | None:
    """The last failure, if it was within the hour and at the URLs that are set now."""
    failure = _failure
    if failure is None or not 0 <= time.time() - failure.when < _RETRY_AFTER:
        return None
    return failure if failure.urls == table_urls() else None


def cache_key(data: object, days: Sequence[int]) -> Hashable:
    """What a result for some days depends on besides the data; no days means any day.

    The key changes whenever a call would warn differently, or would download.
    """
    if not isinstance(data, EOPTable) or data.predictions_start is None:
        return None
    if (days and days[-1] < data.predictions_start) or not is_stale(data):
        return None
    return is_download_due(data), _failure, recent_failure() is None
