"""A progress bar on standard error."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .clock import Readings
from .schedule import BLOCK_ROWS, Schedule

_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30


@contextmanager
def tracked(schedule: Schedule, hidden: bool = False) -> Iterator[Iterator[Readings]]:
    """The schedule's blocks, with a bar that is erased however the work ends."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if hidden or not on_terminal or schedule.count <= BLOCK_ROWS:
        yield schedule.blocks()
        return
    # The last cell is left free, since filling it makes some terminals wrap.
    room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    try:
        yield _drawing(schedule, room)
    finally:
        _draw("", room)


def _drawing(schedule: Schedule, room: int) -> Iterator[Readings]:
    began = due = time.monotonic()
    done = 0
    for readings in schedule.blocks():
        if (moment := time.monotonic()) >= due:
            _draw(_bar(done, schedule.count, moment - began, room), room)
            due = moment + _REDRAW_SECONDS
        yield readings
        done += len(readings)


def _bar(done: int, total: int, seconds: float, room: int) -> str:
    figures = f"{100 * done // total:3d}% of {total:,} rows"
    if done:
        minutes, rest = divmod(round(seconds * (total - done) / done), 60)
        figures += f", {minutes}:{rest:02d} left"
    width = min(_BAR_WIDTH, room // 3)
    return f"[{'#' * (width * done // total):-<{width}}] {figures}"


def _draw(line: str, room: int) -> None:
    sys.stderr.write(f"\r{line[:room]:<{room}}\r")
    sys.stderr.flush()
