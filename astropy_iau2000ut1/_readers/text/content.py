"""The bytes of a local file, unpacked, and no more of them than a limit."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..._support.errors import EOPFormatError
from ..series import Origin

SIZE_LIMIT = 256 * 2**20
_CHUNK = 2**20
# A Path keeps only one of the two slashes.
_URL = re.compile(r"(https?|s?ftps?|file|s3|gs):[/\\]|[a-z][a-z0-9+.-]+://", re.I)
_GZIP = b"\x1f\x8b"
_OTHER_PACKINGS = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"BZh": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x1f\x9d": "packed with compress",
}


def load(path: str | os.PathLike[str]) -> tuple[bytes, Origin]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, not {type(path).__name__}")
    name = os.fsdecode(path)
    if _URL.match(name):
        raise ValueError(
            f"path is a URL, {name}, and this package never opens a network "
            "connection. Download the file, and give its local path."
        )
    origin = Origin(name)
    with Path(os.path.expanduser(name)).open("rb") as file:
        if os.fstat(file.fileno()).st_size > SIZE_LIMIT:
            raise _too_large(origin)
        content = b"".join(_chunks(file, origin))
    for _ in range(2):  # a web server may pack a packed file again
        if content.startswith(_GZIP):
            content = _unpacked(content, origin)
    for mark, packing in _OTHER_PACKINGS.items():
        if content.startswith(mark):
            raise origin.error(
                f"the file is {packing}", "Unpack it, or save it as text or CSV"
            )
    return content, origin


def _chunks(stream: io.BufferedIOBase, origin: Origin) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > SIZE_LIMIT:
            raise _too_large(origin)
        yield chunk


def _unpacked(packed: bytes, origin: Origin) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            # The size that gzip records can lie, so measure before keeping anything.
            size = sum(map(len, _chunks(stream, origin)))
            stream.seek(0)
            return stream.read(size)
    except (EOFError, OSError, zlib.error) as error:
        fault = "cut off" if isinstance(error, EOFError) else f"damaged ({error})"
        raise origin.error(
            f"the gzip stream is {fault}", "Download the file again"
        ) from error


def _too_large(origin: Origin) -> EOPFormatError:
    return origin.error(
        f"the file holds over {SIZE_LIMIT // 2**20} MB when unpacked, and the longest "
        "IERS series takes about 5 MB",
        "Check that it is the right file, or cut it to the dates you need",
    )
