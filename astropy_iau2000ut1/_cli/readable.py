"""A report as an aligned table, for people."""

import shutil
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from .messages import encodable
from .report import Block, Column, Report, is_numeric

_GAP = "  "
_PAGE_ROWS = 40


class _Slot(NamedTuple):
    """A column's place in the table."""

    heading: str
    unit: str
    width: int
    flush_right: bool


def write_readable(report: Report, stream: TextIO) -> None:
    """One line a row, unless that would wrap on a terminal."""
    room = shutil.get_terminal_size().columns if stream.isatty() else None
    stream.write(encodable("\n".join(report.caption), stream) + "\n\n")
    widths = [column.width for column in report.columns]
    headed: list[_Slot] | None = None  # the layout that the last heading announced
    for index, block in enumerate(report.blocks):
        cells = _cells(report.columns, block, stream)
        snug = _slots(report.columns, block, cells)
        # Columns widen when they must, and never narrow.
        widths = [max(w, slot.width) for w, slot in zip(widths, snug, strict=True)]
        slots = [slot._replace(width=w) for w, slot in zip(widths, snug, strict=True)]
        gap = "\n" if index else ""
        too_wide = len(_panels(slots, room)) > 1
        if too_wide and index == 0 and len(cells[0]) == 1:
            text = _upright(snug, [texts[0] for texts in cells])
        elif too_wide:
            headed, text = None, gap + _folded(snug, cells, room)
        elif slots != headed:
            headed, text = slots, gap + _head(slots) + _lines(slots, cells)
        else:
            text = _lines(slots, cells)
        stream.write(text)


def _cells(columns: Sequence[Column], block: Block, stream: TextIO) -> list[list[str]]:
    cells = [each.style(values) for each, values in zip(columns, block, strict=True)]
    return [
        texts if "".join(texts).isascii() else [encodable(t, stream) for t in texts]
        for texts in cells
    ]


def _slots(
    columns: Sequence[Column], block: Block, cells: list[list[str]]
) -> list[_Slot]:
    slots = []
    for column, values, texts in zip(columns, block, cells, strict=True):
        heading, unit = column.heading or column.name, column.shown_unit or column.unit
        width = max(map(len, [heading, unit, *texts]))
        slots.append(_Slot(heading, unit, width, is_numeric(values)))
    return slots


def _panels(slots: list[_Slot], room: int | None) -> list[list[int]]:
    """Groups of columns that fit the room, each led by the first column."""
    panels, used = [[0]], slots[0].width
    for index, slot in enumerate(slots[1:], start=1):
        needed = len(_GAP) + slot.width
        # A column that no panel can hold might as well wrap where it is.
        if room is not None and used + needed > room >= slots[0].width + needed:
            panels.append([0])
            used = slots[0].width
        panels[-1].append(index)
        used += needed
    return panels


def _folded(slots: list[_Slot], cells: list[list[str]], room: int | None) -> str:
    """Rows too long for the terminal: in panels, a page at a time."""
    panels, parts = _panels(slots, room), []
    for first in range(0, len(cells[0]), _PAGE_ROWS):
        for panel in panels:
            chosen = [slots[index] for index in panel]
            page = [cells[index][first : first + _PAGE_ROWS] for index in panel]
            parts.append(_head(chosen) + _lines(chosen, page))
    return "\n".join(parts)


def _upright(slots: list[_Slot], row: list[str]) -> str:
    cells = [[slot.heading for slot in slots], row, [slot.unit for slot in slots]]
    layout = [
        _Slot("", "", max(map(len, texts)), flush_right=texts is row) for texts in cells
    ]
    return _lines(layout, cells)


def _head(slots: list[_Slot]) -> str:
    has_units = any(slot.unit for slot in slots)
    return _lines(
        slots,
        ([slot.heading, *[slot.unit] * has_units, "-" * slot.width] for slot in slots),
    )


def _lines(slots: list[_Slot], cells: Iterable[list[str]]) -> str:
    template = _GAP.join(
        f"%{slot.width if slot.flush_right else -slot.width}s" for slot in slots
    )
    rows = zip(*cells, strict=True)
    return "".join([(template % row).rstrip() + "\n" for row in rows])
