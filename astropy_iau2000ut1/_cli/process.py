"""One run of the command: its exit status, and what becomes of errors and warnings."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn

from astropy.time import Time
from astropy.utils import iers

from .._eop.coverage import one_warning
from .._errors import EOPRangeWarning
from .messages import UsageError, say
from .parser import parse_arguments

# As a shell reports a process that a signal has ended.
_SIGNALLED = 128
_INTERRUPTED = 130
_PIPE_CLOSED = 141

_ENDING_SIGNALS = [s for s in signal.Signals if s.name in ("SIGTERM", "SIGHUP")]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        _flush_stdout()
    except BrokenPipeError:
        status = _PIPE_CLOSED
    except KeyboardInterrupt:
        say("error", "interrupted")
        status = _INTERRUPTED
    except UsageError as error:
        say("error", error)
        status = 2
    except (OSError, ValueError, ImportError) as error:
        say("error", _cause(error))
        status = 1
    _drop_undeliverable_output()
    return status


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parse_arguments(argv)
        with _unwinding_on_signals(), _warnings_as_lines(), one_warning():
            _load_leap_seconds_offline()
            return arguments.run(arguments)
    except SystemExit as ending:  # --help, --version or a signal
        return int(ending.code or 0)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'input or output failed'}: {error.strerror}"
    return str(error)


def _flush_stdout() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def _drop_undeliverable_output() -> None:
    """Python would try it once more as it exits, and print the failure."""
    try:
        _flush_stdout()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _load_leap_seconds_offline() -> None:
    """astropy looks for new ones at a process's first conversion of UTC, and only then.

    Downloads are off for no longer than that, because the setting also decides which
    IERS table astropy 6.1 uses.
    """
    with (
        iers.conf.set_temp("auto_download", False),
        iers.conf.set_temp("auto_max_age", None),
    ):
        _ = Time("2000-01-01", scale="utc").tai


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Let a request to end remove an unfinished file, as Ctrl-C does."""

    def end(number: int, frame: object) -> NoReturn:
        raise SystemExit(_SIGNALLED + number)

    may_handle = threading.current_thread() is threading.main_thread()
    # A signal that is ignored, as under nohup, stays so.
    taken = [
        number
        for number in _ENDING_SIGNALS
        if may_handle and signal.getsignal(number) is signal.SIG_DFL
    ]
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    """Hold warnings until the run has succeeded, so that an error stands alone."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        warnings.filterwarnings("ignore", message=".*dubious year")
        for meant_for_programmers in (DeprecationWarning, PendingDeprecationWarning):
            warnings.simplefilter("ignore", meant_for_programmers)
        yield
    for line in dict.fromkeys(_worded_for_the_shell(each.message) for each in caught):
        say("warning", line)


def _worded_for_the_shell(warning: Warning | str) -> str:
    """The remedies that follow the size of the error name Python functions."""
    facts, last_words, _ = str(warning).partition(" s of rotation.")
    if isinstance(warning, EOPRangeWarning) and last_words:
        return facts + last_words
    return str(warning)
