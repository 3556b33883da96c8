"""Loading a local file and unpacking it, within limits on its size."""

import os
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from ..._parsing.text import GET_COMPLETE_FILE
from ..._support.errors import EOPFormatError
from ..parsed import Provenance

SIZE_LIMIT = 256 * 2**20
# gzip packs real series 4 to 45 times. A file that expands far more is repetition, which
# would take minutes to parse. A small one does no harm.
_LARGEST_EXPANSION = 100
_ALWAYS_UNPACKED = 4 * 2**20  # bytes
_MOST_GZIP_STREAMS = 50_000
_CHUNK = 2**20
_PACKED_CHUNK = 2**13  # expands to at most 8 MB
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


def load(path: str | os.PathLike[str]) -> tuple[bytes, Provenance]:
    """The content of a file, with any gzip compression undone."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, not {type(path).__name__}")
    name = os.fsdecode(path)
    if _URL.match(name):
        raise ValueError(
            f"path is a URL, {name}, and EOP.read takes local files only. "
            "Download the file, and give its local path."
        )
    provenance = Provenance(name)
    with Path(os.path.expanduser(name)).open("rb") as file:
        if os.fstat(file.fileno()).st_size > SIZE_LIMIT:
            raise _too_large(provenance)
        chunks = iter(partial(file.read, _CHUNK), b"")  # a pipe reports no size
        content = b"".join(_within_limit(chunks, provenance))
    largest = max(_LARGEST_EXPANSION * len(content), _ALWAYS_UNPACKED)
    for _ in range(2):  # a web server may pack a packed file again
        if content.startswith(_GZIP):
            content = _unpacked(content, largest, provenance)
    for signature, packing in _OTHER_PACKINGS.items():
        if content.startswith(signature):
            raise provenance.error(
                f"the file is {packing}", "Unpack it, or save it as text or CSV"
            )
    return content, provenance


def _within_limit(chunks: Iterable[bytes], provenance: Provenance) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > SIZE_LIMIT:
            raise _too_large(provenance)
        yield chunk


def _unpacked(packed: bytes, largest: int, provenance: Provenance) -> bytes:
    # The size that gzip records can be false, so measure before keeping anything.
    size = sum(map(len, _within_limit(_gunzip(packed, provenance), provenance)))
    if size > largest:
        raise provenance.error(
            f"the file expands to {size / 2**20:.0f} MB, which is over the limit of "
            f"{_LARGEST_EXPANSION} times its packed size",
            "Check that it is the right file; if it is, unpack it first",
        )
    return b"".join(_gunzip(packed, provenance))


def _gunzip(packed: bytes, provenance: Provenance) -> Iterator[bytes]:
    """Unpack gzip streams that follow one another, perhaps with zeros between them.

    The gzip module is not used, because it reads names and padding a byte at a time.
    """
    stream, count = None, 0
    for start in range(0, len(packed), _PACKED_CHUNK):
        data = packed[start : start + _PACKED_CHUNK]
        while data := (data if stream else data.lstrip(b"\0")):
            if stream is None:
                stream, count = zlib.decompressobj(zlib.MAX_WBITS | 16), count + 1
            if count > _MOST_GZIP_STREAMS:
                cause = f"the file is made of over {_MOST_GZIP_STREAMS:,} gzip streams"
                raise provenance.error(cause, "Unpack it first")
            try:
                yield stream.decompress(data)
            except zlib.error as error:
                cause = f"the gzip stream is damaged ({error})"
                raise provenance.error(cause, GET_COMPLETE_FILE) from error
            data = stream.unused_data
            if stream.eof:
                stream = None
    if stream is not None:
        raise provenance.error("the gzip stream is cut off", GET_COMPLETE_FILE)


def _too_large(provenance: Provenance) -> EOPFormatError:
    return provenance.error(
        f"the file holds over {SIZE_LIMIT // 2**20} MB when unpacked, and the longest "
        "IERS series takes about 5 MB",
        "Check that it is the right file, or cut it to the dates you need",
    )
