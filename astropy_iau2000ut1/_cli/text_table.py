"""Write a report as an aligned table, for people."""

import shutil
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TextIO

from .messages import encodable
from .report import Block, Column, Report, is_numeric

_GAP = "  "
_PAGE_ROWS = 40


class _Layout(NamedTuple):
    """The heading, width and alignment of one column."""

    heading: str
    unit: str
    width: int
    flush_right: bool


def write_text_table(report: Report, stream: TextIO) -> None:
    """Write one line a row, or on a narrow terminal, panels of columns."""
    screen_width = shutil.get_terminal_size().columns if stream.isatty() else None
    stream.write(encodable("\n".join(report.caption), stream) + "\n\n")
    widths = [column.width for column in report.columns]
    last_heading: list[_Layout] | None = None
    for index, block in enumerate(report.blocks):
        cells = _cells(report.columns, block, stream)
        tight = _tight_layouts(report.columns, block, cells)
        # Columns widen when they must, and never narrow.
        widths = [max(w, layout.width) for w, layout in zip(widths, tight, strict=True)]
        layouts = [
            layout._replace(width=w) for w, layout in zip(widths, tight, strict=True)
        ]
        gap = "\n" if index else ""
        too_wide = len(_panels(layouts, screen_width)) > 1
        if too_wide and index == 0 and len(cells[0]) == 1:
            text = _as_list(tight, [texts[0] for texts in cells])
        elif too_wide:
            last_heading, text = None, gap + _as_panels(tight, cells, screen_width)
        elif layouts != last_heading:
            last_heading, text = (
                layouts,
                gap + _heading_lines(layouts) + _lines(layouts, cells),
            )
        else:
            text = _lines(layouts, cells)
        stream.write(text)


def _cells(columns: Sequence[Column], block: Block, stream: TextIO) -> list[list[str]]:
    cells = [each.style(values) for each, values in zip(columns, block, strict=True)]
    return [
        texts if "".join(texts).isascii() else [encodable(t, stream) for t in texts]
        for texts in cells
    ]


def _tight_layouts(
    columns: Sequence[Column], block: Block, cells: list[list[str]]
) -> list[_Layout]:
    """Lay out each column just wide enough for this block."""
    layouts = []
    for column, values, texts in zip(columns, block, cells, strict=True):
        heading, unit = column.heading or column.name, column.shown_unit or column.unit
        width = max(map(len, [heading, unit, *texts]))
        layouts.append(_Layout(heading, unit, width, is_numeric(values)))
    return layouts


def _panels(layouts: list[_Layout], screen_width: int | None) -> list[list[int]]:
    """Group the columns to fit the terminal, repeating the first in each group."""
    panels, used = [[0]], layouts[0].width
    for index, layout in enumerate(layouts[1:], start=1):
        needed = len(_GAP) + layout.width
        # A column that is too wide for any panel stays in this one, and wraps.
        if (
            screen_width is not None
            and used + needed > screen_width >= layouts[0].width + needed
        ):
            panels.append([0])
            used = layouts[0].width
        panels[-1].append(index)
        used += needed
    return panels


def _as_panels(
    layouts: list[_Layout], cells: list[list[str]], screen_width: int | None
) -> str:
    """Format rows that are too wide for the terminal in panels, a page at a time."""
    panels, parts = _panels(layouts, screen_width), []
    for first in range(0, len(cells[0]), _PAGE_ROWS):
        for panel in panels:
            chosen = [layouts[index] for index in panel]
            page = [cells[index][first : first + _PAGE_ROWS] for index in panel]
            parts.append(_heading_lines(chosen) + _lines(chosen, page))
    return "\n".join(parts)


def _as_list(layouts: list[_Layout], row: list[str]) -> str:
    """Format a single row as a list, with one line for each column."""
    cells = [
        [layout.heading for layout in layouts],
        row,
        [layout.unit for layout in layouts],
    ]
    columns = [
        _Layout("", "", max(map(len, texts)), flush_right=texts is row)
        for texts in cells
    ]
    return _lines(columns, cells)


def _heading_lines(layouts: list[_Layout]) -> str:
    """Format the names, the units and the rule under them."""
    has_units = any(layout.unit for layout in layouts)
    return _lines(
        layouts,
        (
            [layout.heading, *[layout.unit] * has_units, "-" * layout.width]
            for layout in layouts
        ),
    )


def _lines(layouts: list[_Layout], cells: Iterable[list[str]]) -> str:
    template = _GAP.join(
        f"%{layout.width if layout.flush_right else -layout.width}s"
        for layout in layouts
    )
    rows = zip(*cells, strict=True)
    return "".join([(template % row).rstrip() + "\n" for row in rows])
