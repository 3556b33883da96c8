"""A whole result, the Earth's turning included, as polynomials over one day.

They are fitted to what the general code gives, so no formula is written twice. The day
is cut wherever the data have an epoch, and a part that its polynomial does not follow
is left to the general code.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._eop.table import Table
from .._numerics import dual
from .._numerics.epochs import Epochs
from .._support.constants import MICROARCSEC, MJD_ZERO, Array
from .._support.errors import EOPRangeError
from .._support.notes import Note, Notes, is_about_staleness
from .instants import evaluate
from .job import Job

# In a sixteenth of a turn, ten terms give a sine to its rounding.
_PARTS = 16
_POWERS = np.arange(10.0)
# The ends and three spare samples show any step or kink.
_NODES = -np.cos(np.linspace(0, np.pi, 13))
_TOLERANCE = 0.004 * MICROARCSEC
_RATE_TOLERANCE = 2e-13  # a day
# A cut is known to a microsecond; a sliver of this many days on each side holds it.
_SLIVER = 1e-9
_MOST_CUTS = 60


@cache
def _fitting() -> tuple[Array, Array]:
    basis = _NODES[:, np.newaxis] ** _POWERS
    return basis, np.linalg.pinv(basis)


def _knots_near(job: Job, day: int) -> Array:
    tables = [data for data in (job.data, job.offsets[0]) if isinstance(data, Table)]
    near = [
        table.knots[slice(*table.knots.searchsorted([day - 1, day + 2]))]
        for table in tables
    ]
    return np.unique(np.concatenate([[], *near]))


def _edges(job: Job, day: int, knots: Array) -> Array:
    """Where the parts meet, as fractions of the day in the job's own scale."""
    midnights = job.history.to_tai(np.array([day, day + 1.0]))
    dates = np.append(knots, midnights)
    at_cuts = Epochs("tai", np.full(dates.shape, day + MJD_ZERO), dates - day)
    quiet = Job(at_cuts, job.source, job.options._replace(outside="ignore"))
    scale = job.epochs.scale
    cuts = evaluate(quiet, lambda block: (block.day - day) + getattr(block, scale))
    cuts = np.append(cuts[np.abs(cuts) > _SLIVER], 1)
    edges = np.concatenate(
        [np.arange(_PARTS + 1) / _PARTS, cuts - _SLIVER, cuts + _SLIVER]
    )
    return np.unique(edges[(edges >= 0) & (edges <= 1)])


class Day:
    """``compute`` gives the job's result for other epochs, with the epochs first."""

    def __init__(self, job: Job, day: int, compute: Callable[[Job], Array]) -> None:
        # What any epoch of the day must be told.
        self.notes: tuple[Note, ...] = ()
        self.nbytes = 0
        self._edges = [0.0]
        self._parts: list[Any] = [None]
        knots = _knots_near(job, day)
        if len(knots) > 3 * _MOST_CUTS:
            return
        edges = _edges(job, day, knots)
        middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        fractions = np.clip(middles[:, None] + halves[:, None] * _NODES, 0, 1).ravel()
        nodes = Epochs(
            job.epochs.scale, np.full(fractions.shape, day + MJD_ZERO), fractions
        )
        try:
            with Notes() as notes:
                samples = compute(job.at(nodes))
        except EOPRangeError:
            return
        # Beside an epoch of the data, a warning may hold for a part of the day alone.
        # That of stale predictions holds for whole days.
        if knots.size and not all(map(is_about_staleness, notes.all())):
            return
        self.notes = notes.all()
        self._fit(edges, samples.reshape(len(middles), len(_NODES), -1))

    def _fit(self, edges: Array, samples: Array) -> None:
        basis, inverse = _fitting()
        # Fitting only the variation keeps the last digits of a large value.
        level = samples[:, :1]
        table = inverse @ (samples - level)
        misses = basis @ table - (samples - level)
        table[:, :1] += level
        self._smooth = (np.abs(misses.real).max(axis=(1, 2)) < _TOLERANCE) & (
            np.abs(dual.rate(misses)).max(axis=(1, 2)) < _RATE_TOLERANCE
        )
        self._table, self._starts = table, edges[:-1]
        self._middles, self._scales = (edges[1:] + edges[:-1]) / 2, 2 / np.diff(edges)
        self._edges = self._starts.tolist()
        parts = zip(self._middles.tolist(), self._scales.tolist(), table, strict=True)
        self._parts = [
            part if smooth else None
            for part, smooth in zip(parts, self._smooth, strict=True)
        ]
        self.nbytes = table.nbytes + 400 * len(table)

    def one(self, fraction: float) -> Array | None:
        """The outputs in one dimension, or None where the general code must serve."""
        part = self._parts[bisect_right(self._edges, fraction) - 1]
        if part is None:
            return None
        middle, scale, coefficients = part
        return (((fraction - middle) * scale) ** _POWERS).dot(coefficients)

    def several(self, fractions: Array) -> Array | None:
        """Likewise, with shape (epochs, outputs)."""
        if not self.nbytes:
            return None
        part = self._starts.searchsorted(fractions, side="right") - 1
        if not self._smooth[part].all():
            return None
        powers = np.empty((len(part), 1, len(_POWERS)))
        powers[:, 0, 0] = 1
        powers[:, 0, 1:] = ((fractions - self._middles[part]) * self._scales[part])[
            :, None
        ]
        return (powers.cumprod(axis=2) @ self._table[part])[:, 0]
