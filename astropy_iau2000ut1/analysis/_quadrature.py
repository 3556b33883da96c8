"""Integrals along the path of a model's pole, from J2000 to any dates.

Time is divided into fixed panels. Gauss-Legendre quadrature gives the integral across a
panel, and the Legendre series through the same nodes gives it at any date within. So the
cost depends on the span of the dates, not their number, and no result depends on the other
dates of the call.

The small, fast terms of nutation would be most of the cost, but they add nothing over time
(Capitaine et al. 2000, §4.1). The path leaves them out, and ends with a straight step to the
pole with the full nutation of the date.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre

from .._models.derivation import _effect_on_q
from .._models.model import Model
from .._models.nutation import Nutation, nutation_of
from .._models.precession import Precession
from .._numerics import dual
from .._numerics.cache import STORE
from .._support.constants import CENTURY, MICROARCSEC, TURN, Array
from .._support.impl import impl

# The rate of an angle, as a function of t, Δψ and Δε. Each of those is a dual number, with
# its rate in the imaginary part.
Integrand: TypeAlias = Callable[[Precession, Array, Array, Array], Array]

_NODES = 64
# The fastest term advances by this many radians in a panel. The Legendre series then
# represents it to 1 part in 1e5.
_PHASE_PER_PANEL = 1.4 * _NODES
# A product of two terms is faster than either, so panels resolve a 5-day period at least.
_LEAST_RESOLVED_FREQUENCY = TURN * CENTURY / 5
_PANELS_PER_BLOCK = 32
_DATES_PER_BLOCK = 8192
# A term is kept if it is this large, or if it adds this much by coupling with precession.
_LARGE = 20 * MICROARCSEC
_COUPLED = 0.001 * MICROARCSEC


@cache
def _gauss_rule() -> tuple[Array, Array, Array]:
    """The Gauss nodes between 0 and 1, and two matrices to apply to samples at them.

    The first gives the derivative at the nodes, and the second the Legendre series of
    the integral.
    """
    nodes, _ = legendre.leggauss(_NODES)
    to_series = np.linalg.inv(legendre.legvander(nodes, _NODES - 1))
    to_rates = legendre.legval(nodes, legendre.legder(to_series, scl=2))
    return (nodes + 1) / 2, to_rates, legendre.legint(to_series, lbnd=-1, scl=0.5).T


def _significant(nutation: Nutation) -> Nutation:
    """The nutation without the terms that add nothing to an integral."""
    series = impl(nutation).series
    kept = series.amplitudes >= min(_LARGE, series.amplitudes.max())
    kept |= _effect_on_q(series) > _COUPLED
    # A small term at the frequency of a large one does add to the integral.
    frequencies = np.abs(series.frequencies)
    kept |= np.isin(frequencies, frequencies[kept])
    return nutation_of(series.select(kept), impl(nutation).scale)


class _PathIntegral:
    """The integral of one integrand along the path of one model's pole."""

    def __init__(self, integrand: Integrand, model: Model) -> None:
        self._integrand = integrand
        self._model = model
        self._nutation = _significant(model.nutation)
        fastest = np.abs(impl(self._nutation).series.frequencies).max()
        self._width = _PHASE_PER_PANEL / max(fastest, _LEAST_RESOLVED_FREQUENCY)

    def _block(self, index: int) -> Array:
        """For each panel, the series of the integral from the start of the block."""
        owner = (impl(self._model).serial, self._integrand)
        if found := STORE.fetch(owner, [index]):
            return found[index]
        nodes, to_rates, to_integral = _gauss_rule()
        panels = index * _PANELS_PER_BLOCK + np.arange(_PANELS_PER_BLOCK)
        t = self._width * np.add.outer(panels, nodes).ravel()
        angles = impl(self._nutation).angles(t)
        # Differentiating the samples costs less than summing the series for the rates.
        slopes = angles.reshape(2, -1, _NODES) @ to_rates / self._width
        moving = dual.join(angles, dual.STEP * slopes.reshape(2, -1))
        rates = self._integrand(self._model.precession, dual.seed(t), *moving)
        series = self._width * rates.reshape(-1, _NODES) @ to_integral
        series[1:, 0] += np.cumsum(series.sum(axis=1))[:-1]
        STORE.keep(owner, [index], series[np.newaxis])
        return series

    def from_j2000(self, t: Array) -> Array:
        """The integral from J2000, with only the significant terms of nutation."""
        panel, within = np.divmod(t / self._width, 1)
        block, row = np.divmod(panel.astype(int), _PANELS_PER_BLOCK)
        first = block.min(initial=0)
        series = np.array(
            [self._block(i) for i in range(first, block.max(initial=0) + 1)]
        )
        starts = np.append(0, np.cumsum(series[:, -1].sum(axis=1)))
        result = starts[block - first] - starts[-first]
        for part in _slices(t):
            coefficients = series[block[part] - first, row[part]].T
            x = 2 * within[part] - 1
            result[part] += legendre.legval(x, coefficients, tensor=False)
        return result

    def last_step(self, t: Array) -> Array:
        """The integral over the step to the full nutation, by the midpoint rule."""
        start, end = (
            impl(self._nutation).angles(t),
            impl(self._model.nutation).angles(t),
        )
        moving = dual.join((start + end) / 2, dual.STEP * (end - start))
        return self._integrand(self._model.precession, t.astype(complex), *moving)


def _slices(t: Array) -> list[slice]:
    starts = range(0, t.size, _DATES_PER_BLOCK)
    return [slice(start, start + _DATES_PER_BLOCK) for start in starts]


def integrate(integrand: Integrand, model: Model, t: Array) -> Array:
    """The integral from J2000 to each t."""
    path = _PathIntegral(integrand, model)
    result = path.from_j2000(t) - path.last_step(np.zeros(1))
    for part in _slices(t):
        result[part] += path.last_step(t[part])
    return result
