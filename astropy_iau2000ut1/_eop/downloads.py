"""The IERS's current ``finals2000A.all``, from astropy's URLs and its download cache."""

import os
import warnings
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.error import HTTPError

import astropy.units as u
import numpy as np
from astropy.utils import data, iers

from .._support.errors import EOPFormatError
from . import bundled

_HEADERS = {"User-Agent": "astropy/iers", "Accept": "*/*"}
_FIRST_MJD = 41_684  # 1973-01-02, on which the IERS's file begins
_FEWEST_PREDICTIONS = 360  # days; the IERS predicts for a year and about a week
_FIRST_DAYS_ERROR = 0.5 * u.ms  # the IERS's first prediction of UT1 is better than this


class Release(NamedTuple):
    """One issue of ``finals2000A.all`` that shows no sign of being cut off."""

    content: bytes
    columns: bundled.Columns

    @property
    def last_mjd(self) -> float:
        return float(self.columns["MJD"][-1].value)

    def as_astropy_table(self) -> iers.IERS_Auto:
        with TemporaryDirectory() as folder:
            path = Path(folder, "finals2000A.all")
            path.write_bytes(self.content)
            table = iers.IERS_Auto.read(file=str(path))
        del table.meta["data_path"]
        table.meta["data_url"] = table_urls()[0]
        return table


def table_urls() -> tuple[str, ...]:
    """astropy's URL of the table, which is also its key in the cache, and the mirror."""
    urls = iers.conf.iers_auto_url, iers.conf.iers_auto_url_mirror
    return tuple(dict.fromkeys(urls))


def cached_release() -> Release | None:
    """The table in astropy's download cache, if there is one. Opens no connection.

    astropy caches whatever a server sends, so the file may be an error page.
    """
    try:
        path = data.download_file(table_urls()[0], cache=True, sources=[])
        status = os.stat(path)
        return _read_cached(path, status.st_ino, status.st_mtime_ns, status.st_size)
    except (KeyError, OSError):
        return None


@lru_cache(maxsize=1)
def _read_cached(path: str, *version: int) -> Release | None:
    try:
        return _parse(Path(path).read_bytes())
    except ValueError:
        return None


def download_release() -> Release:
    """Download the table into astropy's cache, unless the cache has a newer one.

    Returns the newer of the two. The cache is written only after the file was checked.
    """
    causes, is_malformed = [], False
    for url in table_urls():
        try:
            content = _fetch(url)
        except Exception as error:  # urllib, http and ssl share no narrower class
            if isinstance(error, HTTPError):
                error.close()  # It holds the connection open.
            causes.append(f"{url} could not be downloaded ({error})")
            continue
        cached = cached_release()
        try:
            release = _parse(content)
            _check_against_earlier_releases(release, cached)
        except ValueError as error:
            causes.append(f"{url} did not send a whole finals2000A table ({error})")
            is_malformed = True
            continue
        if cached is not None and cached.last_mjd > release.last_mjd:
            return cached
        _store(release)
        return release
    raise (EOPFormatError if is_malformed else OSError)("; ".join(causes))


def _fetch(url: str) -> bytes:
    path = data.download_file(
        url,
        cache=False,
        show_progress=False,
        timeout=iers.conf.remote_timeout,
        http_headers=_HEADERS,
    )
    try:
        return Path(path).read_bytes()
    finally:
        with suppress(OSError):
            os.remove(path)


def _parse(content: bytes) -> Release:
    """Raises ValueError, with the cause, unless the content is a whole table."""
    last_lines = content[-1000:].split(b"\n")
    if len(last_lines) > 2 and 0 < len(last_lines[-1]) < len(
        last_lines[-2].rstrip(b"\r")
    ):
        raise ValueError("its last line is cut short")
    try:
        columns = bundled.finals_columns(content)
    except (ValueError, LookupError):
        raise ValueError("it holds something else") from None
    if (np.diff(columns["MJD"].value) != 1).any():
        raise ValueError("some days are missing")
    if columns["UT1Flag"][-1] != "P":
        raise ValueError("it ends before its predictions")
    release = Release(content, columns)
    if not _has_closing_rows(release) and _is_short_iers_forecast(columns):
        days = (columns["UT1Flag"] == "P").sum()
        raise ValueError(f"its year of predictions is cut off after {days} days")
    return release


def _has_closing_rows(release: Release) -> bool:
    """Whether the file reaches the rows with only a date, which follow the predictions."""
    last_line = release.content[-1000:].rstrip().rpartition(b"\n")[2]
    return not last_line[15:].strip()


def _is_short_iers_forecast(columns: bundled.Columns) -> bool:
    """Whether this is the IERS's own file, with less than its year of predictions.

    A table that someone has made for a test may have few predictions and be whole. The
    IERS's begins in 1973, and the uncertainty of its predictions grows daily from near 0.
    """
    errors = columns["e_UT1_UTC_A"][columns["UT1Flag"] == "P"]
    return bool(
        columns["MJD"][0].value == _FIRST_MJD
        and len(errors) < _FEWEST_PREDICTIONS
        and errors[0] < _FIRST_DAYS_ERROR
        and (np.diff(errors) > 0).all()
    )


def _check_against_earlier_releases(release: Release, cached: Release | None) -> None:
    """Raise ValueError if the installed or cached table is no newer, yet ends later."""
    if _has_closing_rows(release):
        return
    others = [] if cached is None else [cached.columns]
    with suppress(
        OSError, ValueError
    ):  # A download must be able to replace a bad file.
        others.append(bundled.default_columns())
    for other in others:
        missing = other["MJD"][-1].value - release.last_mjd
        if missing > 0 and _last_observed(other) <= _last_observed(release.columns):
            raise ValueError(
                f"its predictions are cut off: they end {missing:.0f} days before those "
                "of a table that is no newer"
            )


def _last_observed(columns: bundled.Columns) -> float:
    return float(columns["MJD"].value[columns["UT1Flag"] != "P"].max(initial=0))


def _store(release: Release) -> None:
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, "finals2000A.all")
            path.write_bytes(release.content)
            data.import_file_to_cache(table_urls()[0], str(path), replace=True)
    except OSError as error:
        # Another process may have stored the same table at the same moment.
        cached = cached_release()
        if cached is None or cached.last_mjd < release.last_mjd:
            warnings.warn(
                data.CacheMissingWarning(
                    f"astropy's download cache cannot be written ({error}), so the new "
                    "IERS table serves this process only. Make the cache writable, or "
                    "set XDG_CACHE_HOME to a folder that is."
                ),
                stacklevel=2,
            )
