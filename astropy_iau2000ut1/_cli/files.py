"""Open output files, so that each is written completely or not at all."""

import importlib
import io
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from .messages import UsageError

STANDARD_INPUT = "-"
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}  # and their modules

_STANDARD_OUTPUT = ("-", "/dev/stdout")
# These lead to whatever the shell opened, which may be a file that it appends to.
_DESCRIPTORS = ("/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def same_file(first: str, second: str) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def check_not_overwritten(inputs: Iterable[str], kind: str, output: str | None) -> None:
    """Refuse an output file that is also one of the inputs."""
    for path in inputs:
        if output and not is_stream(output) and same_file(output, path):
            raise UsageError(f"the output would overwrite the {kind} {path!r}")


@contextmanager
def opened(path: str | None) -> Iterator[TextIO]:
    """Open standard output, a device or a pipe directly, and a file through `replacing`."""
    if path is None or path in _STANDARD_OUTPUT:
        if sys.stdout is None:
            raise UsageError("standard output is closed; give --output FILE")
        yield sys.stdout
        sys.stdout.flush()
    elif is_stream(path):
        with (
            _reported_as(path),
            open(path, "ab") as file,
            _as_text(file, path) as stream,
        ):
            yield stream
    else:
        with (
            replacing(path) as draft,
            draft.open("wb") as file,
            _as_text(file, path) as stream,
        ):
            yield stream


def _as_text(file: BinaryIO, path: str) -> TextIO:
    """Wrap a file for UTF-8 text, compressed if its suffix asks for that."""
    if module := COMPRESSIONS.get(Path(path).suffix.lower()):
        compression = importlib.import_module(module)
        if module == "gzip":  # by default it records the temporary name and the time
            file = compression.GzipFile(
                "", "wb", compresslevel=6, fileobj=file, mtime=0
            )
        else:
            file = compression.open(file, "wb")
    return io.TextIOWrapper(file, encoding="utf-8")


@contextmanager
def replacing(path: str) -> Iterator[Path]:
    """Yield a temporary file beside ``path``, and rename it to ``path`` on success."""
    target = Path(os.path.realpath(path))  # a symbolic link stays one
    if target.is_dir() or path.endswith(("/", os.sep)):
        raise UsageError(f"cannot write {path!r}: it names a folder, not a file")
    if not target.parent.is_dir():
        raise UsageError(f"cannot write {path!r}: there is no folder {target.parent}")
    if is_stream(path):
        raise UsageError(f"cannot write {path!r}: it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise UsageError(f"cannot write {path!r}: it is read-only")
    draft = target.with_name(f".draft-{os.urandom(8).hex()}{Path(path).suffix}")
    with _reported_as(path, draft):
        try:
            draft.touch(exist_ok=False)  # unlike tempfile, with the usual permissions
            if target.exists():
                shutil.copymode(target, draft)
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def is_stream(path: str) -> bool:
    """Whether a path names standard output, a device or a pipe, and not a file."""
    return (
        path in _STANDARD_OUTPUT
        or os.path.abspath(path).startswith(_DESCRIPTORS)
        or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)))
    )


@contextmanager
def _reported_as(path: str, draft: Path | None = None) -> Iterator[None]:
    """Make an `OSError` name the user's file in place of the temporary one."""
    try:
        yield
    except OSError as error:
        if error.filename is None or str(error.filename) == str(draft):
            error.filename = path
        raise
