"""The IERS's current ``finals2000A.all``, from astropy's URLs and its download cache."""

import os
import warnings
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.error import HTTPError

import numpy as np
from astropy.utils import data, iers

from .._support.errors import EOPFormatError
from . import bundled

_HEADERS = {"User-Agent": "astropy/iers", "Accept": "*/*"}


class Release(NamedTuple):
    """One issue of ``finals2000A.all`` that is known to be whole."""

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
        try:
            release = _parse(content)
        except ValueError as error:
            causes.append(f"{url} did not send a whole finals2000A table ({error})")
            is_malformed = True
            continue
        cached = cached_release()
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
    return Release(content, columns)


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
