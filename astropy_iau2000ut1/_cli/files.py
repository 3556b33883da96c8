"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .messages import UsageError

_STANDARD_OUTPUT = ("-", "/dev/stdout")
# These lead to whatever the shell opened, which may be a file that it appends to.
_DESCRIPTORS = ("/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def same_file(first: str, second: str) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


@contextmanager
def opened(path: str | None) -> Iterator[TextIO]:
    """Standard output, a device or pipe as it is, or a file by way of `replacing`."""
    if path is None or path in _STANDARD_OUTPUT:
        if sys.stdout is None:
            raise UsageError("standard output is closed; give --output FILE")
        yield sys.stdout
        sys.stdout.flush()
    elif _is_stream(path):
        with _naming(path), open(path, "a", encoding="utf-8") as stream:
            yield stream
    else:
        with replacing(path) as draft, draft.open("w", encoding="utf-8") as stream:
            yield stream


@contextmanager
def replacing(path: str) -> Iterator[Path]:
    """A new file beside ``path``, with its suffix, that takes its place on success."""
    target = Path(os.path.realpath(path))  # a symbolic link stays one
    if target.is_dir() or path.endswith(("/", os.sep)):
        raise UsageError(f"cannot write {path!r}: it names a folder, not a file")
    if not target.parent.is_dir():
        raise UsageError(f"cannot write {path!r}: there is no folder {target.parent}")
    if _is_stream(path):
        raise UsageError(f"cannot write {path!r}: it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise UsageError(f"cannot write {path!r}: it is read-only")
    draft = target.with_name(f".draft-{secrets.token_hex(8)}{Path(path).suffix}")
    with _naming(path, draft):
        try:
            draft.touch(exist_ok=False)  # unlike tempfile, with the usual permissions
            if target.exists():
                shutil.copymode(target, draft)
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _is_stream(path: str) -> bool:
    return os.path.abspath(path).startswith(_DESCRIPTORS) or (
        os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    )


@contextmanager
def _naming(path: str, draft: Path | None = None) -> Iterator[None]:
    """Have a failure to write name the file that the user knows."""
    try:
        yield
    except OSError as error:
        if error.filename is None or str(error.filename) == str(draft):
            error.filename = path
        raise
