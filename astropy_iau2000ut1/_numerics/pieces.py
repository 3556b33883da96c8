"""Smooth functions of the date, from cached Chebyshev pieces where epochs are dense.

The time line is cut into fixed cells. In a cell that holds enough of a call's epochs,
the function is sampled at Chebyshev nodes. The interpolant is then re-expanded as a few
short polynomials of low degree, which are cheaper to evaluate than one long one. Other
epochs go to the function itself. The choice depends on the call's epochs alone, never
on what happens to be cached.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .._support.constants import Array
from . import dual
from .cache import STORE

# From an MJD in two parts to an array of shape (outputs, epochs).
DateFunction: TypeAlias = Callable[[Array, Array], Array]

_CELLS_PER_BATCH = 256


@dataclass(frozen=True)
class Grid:
    days: int  # the length of a cell
    nodes: int  # samples in a cell
    parts: int  # short polynomials in a cell
    terms: int  # coefficients of each
    worthwhile: int  # epochs in a cell that repay its samples


class Census(NamedTuple):
    """How many epochs of a call fall on each day (an MJD, ascending)."""

    days: Array
    counts: Array


def _chebyshev_nodes(count: int) -> Array:
    """On the interval from 0 to 1."""
    return (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2


def _chebyshev_basis(position: Array, count: int) -> Array:
    return np.cos(np.arccos(2 * position - 1)[..., np.newaxis] * np.arange(count))


@cache
def _expansion(nodes: int, parts: int, terms: int) -> Array:
    """From a cell's samples to its parts' coefficients: (parts x terms, nodes)."""
    to_chebyshev = np.linalg.inv(_chebyshev_basis(_chebyshev_nodes(nodes), nodes))
    within = _chebyshev_nodes(terms)
    positions = (np.arange(parts)[:, np.newaxis] + within) / parts
    to_powers = np.linalg.inv(np.vander(within - 0.5, increasing=True))
    matrix = to_powers @ _chebyshev_basis(positions, nodes) @ to_chebyshev
    return matrix.reshape(-1, nodes)


def _dense_cells(census: Census, grid: Grid) -> Array:
    cells, first_day = np.unique(census.days // grid.days, return_index=True)
    return cells[np.add.reduceat(census.counts, first_day) >= grid.worthwhile]


def _samples(
    owner: Hashable, function: DateFunction, grid: Grid, cells: Array
) -> Array:
    """The function at the cells' nodes, with shape (cells, outputs, nodes)."""
    wanted = cells.tolist()
    found = STORE.fetch((owner, grid.days), wanted)
    if missing := [cell for cell in wanted if cell not in found]:
        day = np.repeat(np.array(missing, dtype=float) * grid.days, grid.nodes)
        fraction = np.tile(_chebyshev_nodes(grid.nodes) * grid.days, len(missing))
        built = function(day, fraction).reshape(-1, len(missing), grid.nodes)
        built = built.transpose(1, 0, 2)
        STORE.keep((owner, grid.days), missing, built)
        found.update(zip(missing, built, strict=True))
    return np.array([found[cell] for cell in wanted])


class Tabulated:
    """Some outputs of a function, made ready for the epochs of one call.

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
        self._contiguous = self.cells[-1] - self.cells[0] + 1 == self.cells.size
        # A part's coefficients lie together, so scattered epochs miss the CPU cache once.
        table = np.empty((self.cells.size, grid.parts, grid.terms, len(outputs)))
        expansion = _expansion(grid.nodes, grid.parts, grid.terms)
        for start in range(0, self.cells.size, _CELLS_PER_BATCH):
            batch = slice(start, start + _CELLS_PER_BATCH)
            samples = _samples(owner, function, grid, self.cells[batch])
            samples = samples[:, self._outputs].transpose(0, 2, 1)
            # Expanding only the variation keeps the last digits of a large value.
            level = samples[:, :1]
            table[batch] = (expansion @ (samples - level)).reshape(table[batch].shape)
            table[batch, :, 0] += level
        self._table = table.reshape(-1, grid.terms, len(outputs))

    def __call__(self, day: Array, fraction: Array) -> Array:
        if not self.cells.size:
            return self._function(day, fraction)[self._outputs]
        per_day = self._grid.parts / self._grid.days
        part = np.floor((day + fraction.real) * per_day)
        position = (day * per_day - part - 0.5) + fraction * per_day
        column, missed = self._locate(part.astype(np.intp))
        result = dual.piecewise_polynomial(self._table, column, position)
        if missed is not None:
            direct = self._function(day[missed], fraction[missed])
            result[:, missed] = direct[self._outputs]
        return result

    def _locate(self, part: Array) -> tuple[Array, Array | None]:
        """Each part's column in the table, and the epochs that have none."""
        parts = self._grid.parts
        if self._contiguous:
            column = part - self.cells[0] * parts
            if column.min() >= 0 and column.max() < len(self._table):
                return column, None
        cell = part // parts
        slot = np.minimum(self.cells.searchsorted(cell), self.cells.size - 1)
        missed = np.flatnonzero(self.cells[slot] != cell)
        return part + (slot - cell) * parts, missed if missed.size else None
