"""Smooth functions of the date, evaluated from cached polynomial pieces.

The time line is cut into cells of a fixed number of days. A cell's piece is a few short
polynomials, one for each equal part of the cell, since those are cheaper to evaluate than
one long polynomial. There are two ways to get pieces:

- `Tabulated` samples a function at Chebyshev nodes. That repays only in cells that hold
  many of a call's epochs, so other epochs go to the function itself.
- `Piecewise` is for functions that can build a piece cheaply. Every epoch comes from one.

Neither choice depends on what happens to be cached.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._support.constants import Array
from . import dual
from .cache import STORE

# From an MJD in two parts to an array of shape (outputs, epochs).
DateFunction: TypeAlias = Callable[[Array, Array], Array]

_CELLS_PER_BATCH = 256
# The most cells that a `Piecewise` keeps from one block of epochs to the next.
_MOST_CELLS_KEPT = 8192
# Up to this many dates are quicker one by one than as an array.
_FEW_DATES = 5


class Layout(NamedTuple):
    """The form of a function's pieces. Cell n starts at MJD n × ``days``."""

    days: int  # the length of a cell
    parts: int  # short polynomials in a cell
    terms: int  # coefficients of each


@dataclass(frozen=True)
class Grid:
    """The form of a sampled function's pieces, and when to build one."""

    days: int  # the length of a cell
    nodes: int  # samples in a cell
    parts: int  # short polynomials in a cell
    terms: int  # coefficients of each
    worthwhile: int  # the fewest epochs in a cell that repay its samples


class Census(NamedTuple):
    """How many epochs of a call fall on each day (an MJD, ascending)."""

    days: Array
    counts: Array


def _part_and_position(
    layout: Layout | Grid, day: Array, fraction: Array
) -> tuple[Array, Array]:
    """Each date's part, counted from MJD 0, and its position there, from −1/2 to 1/2."""
    per_day = layout.parts / layout.days
    part = np.floor((day + fraction.real) * per_day)
    return part.astype(np.intp), (day * per_day - part - 0.5) + fraction * per_day


class _PieceTable:
    """The pieces of some cells in one array, for evaluation at many dates.

    ``cells`` is ascending, and ``pieces`` has shape (cells, parts, terms, outputs).
    """

    def __init__(self, cells: Array, pieces: Array) -> None:
        self.cells = cells
        self._parts = pieces.shape[1]
        self._contiguous = cells[-1] - cells[0] + 1 == cells.size
        # A part's coefficients lie together, so scattered epochs miss the CPU cache once.
        self.coefficients = pieces.reshape(-1, *pieces.shape[2:])

    def locate(self, part: Array) -> tuple[Array, Array | None]:
        """Each part's row of `coefficients`, and the indices of those that have none."""
        parts = self._parts
        if self._contiguous:
            row = part - self.cells[0] * parts
            if row.min() >= 0 and row.max() < len(self.coefficients):
                return row, None
        cell = part // parts
        slot = np.minimum(self.cells.searchsorted(cell), self.cells.size - 1)
        missed = np.flatnonzero(self.cells[slot] != cell)
        return part + (slot - cell) * parts, missed if missed.size else None


def _cached(
    owner: Hashable, build: Callable[[Array], Array], cells: Array
) -> list[Array]:
    """The array of each cell, from the cache or else from one call of ``build``."""
    wanted = cells.tolist()
    found = STORE.fetch(owner, wanted)
    if missing := [cell for cell in wanted if cell not in found]:
        built = build(np.array(missing))
        STORE.keep(owner, missing, built)
        found.update(zip(missing, built, strict=True))
    return [found[cell] for cell in wanted]


class Piecewise:
    """The first ``outputs`` outputs of a function, with every date taken from a piece.

    ``build`` turns cell numbers into pieces of shape (cells, parts, terms, outputs), and
    identifies the function in the cache. An object belongs to one call: it keeps the
    pieces of one block of epochs for the next.
    """

    def __init__(
        self, build: Callable[[Array], Array], layout: Layout, outputs: int
    ) -> None:
        self._build = build
        self._layout = layout
        self.outputs = outputs
        self._table: _PieceTable | None = None

    def __call__(self, day: Array, fraction: Array) -> Array:
        """The values at an MJD in two parts, with shape (outputs, epochs)."""
        if not fraction.shape:
            return np.array(self._at_one_date(day.item(), fraction.item()))
        if 0 < fraction.size <= _FEW_DATES:
            dates = map(self._at_one_date, day.tolist(), fraction.tolist())
            return np.array(list(dates)).T
        part, position = _part_and_position(self._layout, day, fraction)
        if (table := self._table) is not None:
            row, missed = table.locate(part)
        if table is None or missed is not None:
            table = self._table = self._load(part // self._layout.parts)
            row = table.locate(part)[0]
        return dual.piecewise_polynomial(table.coefficients, row, position)

    def _at_one_date(self, day: float, fraction: Any) -> list[Any]:
        """The arithmetic of an array call, in Python's much quicker scalars."""
        per_day = self._layout.parts / self._layout.days
        part = math.floor((day + fraction.real) * per_day)
        position = (day * per_day - part - 0.5) + fraction * per_day
        cell, index = divmod(part, self._layout.parts)
        if (piece := STORE.get(self._build, cell)) is None:
            piece = self._build(np.array([cell]))[0]
            STORE.put(self._build, cell, piece)
        rows = piece[index, :, : self.outputs].T.tolist()
        return [dual.polynomial(row, position) for row in rows]

    def _load(self, cells: Array) -> _PieceTable:
        cells = cells[:1] if cells.min() == cells.max() else np.unique(cells)
        if self._table is not None:
            # Shuffled epochs come back to the same cells in every block.
            earlier = self._table.cells
            overlaps = cells[0] < earlier[-1] and cells[-1] > earlier[0]
            if (
                overlaps
                and (both := np.union1d(earlier, cells)).size <= _MOST_CELLS_KEPT
            ):
                cells = both
        pieces = np.array(_cached(self._build, self._build, cells))
        return _PieceTable(cells, np.ascontiguousarray(pieces[..., : self.outputs]))


def _chebyshev_nodes(count: int) -> Array:
    """The nodes on the interval from 0 to 1."""
    return (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2


def _chebyshev_basis(position: Array, count: int) -> Array:
    return np.cos(np.arccos(2 * position - 1)[..., np.newaxis] * np.arange(count))


@cache
def _samples_to_parts(nodes: int, parts: int, terms: int) -> Array:
    """The matrix from a cell's samples to its parts' coefficients: (parts × terms, nodes)."""
    to_chebyshev = np.linalg.inv(_chebyshev_basis(_chebyshev_nodes(nodes), nodes))
    within = _chebyshev_nodes(terms)
    positions = (np.arange(parts)[:, np.newaxis] + within) / parts
    to_powers = np.linalg.inv(np.vander(within - 0.5, increasing=True))
    matrix = to_powers @ _chebyshev_basis(positions, nodes) @ to_chebyshev
    return matrix.reshape(-1, nodes)


def _dense_cells(census: Census, grid: Grid) -> Array:
    """The cells that hold enough epochs to repay their samples."""
    cells, first_day = np.unique(census.days // grid.days, return_index=True)
    return cells[np.add.reduceat(census.counts, first_day) >= grid.worthwhile]


class Tabulated:
    """Some outputs of a function, interpolated where the epochs of one call are dense.

    ``owner`` identifies the function in the cache. Without a census, every epoch goes
    to the function itself.
    """

    def __init__(
        self,
        owner: Hashable,
        function: DateFunction,
        grid: Grid,
        outputs: Sequence[int],
        census: Census | None,
    ) -> None:
        self._function = function
        self._grid = grid
        self._outputs = list(outputs)
        self.outputs = len(outputs)
        self.cells = np.empty(0, int) if census is None else _dense_cells(census, grid)
        if not self.cells.size:
            return
        pieces = np.empty((self.cells.size, grid.parts, grid.terms, len(outputs)))
        to_parts = _samples_to_parts(grid.nodes, grid.parts, grid.terms)
        for start in range(0, self.cells.size, _CELLS_PER_BATCH):
            batch = slice(start, start + _CELLS_PER_BATCH)
            samples = _cached((owner, grid.days), self._sample, self.cells[batch])
            values = np.array(samples)[:, self._outputs].transpose(0, 2, 1)
            # Expanding only the variation keeps the last digits of a large value.
            level = values[:, :1]
            pieces[batch] = (to_parts @ (values - level)).reshape(pieces[batch].shape)
            pieces[batch, :, 0] += level
        self._table = _PieceTable(self.cells, pieces)

    def __call__(self, day: Array, fraction: Array) -> Array:
        """The values at an MJD in two parts, with shape (outputs, epochs)."""
        if not self.cells.size:
            return self._function(day, fraction)[self._outputs]
        part, position = _part_and_position(self._grid, day, fraction)
        row, missed = self._table.locate(part)
        result = dual.piecewise_polynomial(self._table.coefficients, row, position)
        if missed is not None:
            direct = self._function(day[missed], fraction[missed])
            result[:, missed] = direct[self._outputs]
        return result

    def _sample(self, cells: Array) -> Array:
        """The function at the cells' nodes, with shape (cells, outputs, nodes)."""
        days, nodes = self._grid.days, self._grid.nodes
        day = np.repeat(cells * float(days), nodes)
        fraction = np.tile(_chebyshev_nodes(nodes) * days, len(cells))
        samples = self._function(day, fraction).reshape(-1, len(cells), nodes)
        return samples.transpose(1, 0, 2)
