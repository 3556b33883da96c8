"""GMST and the complementary terms over twenty millennia, integrated term by term.

Let ω be the angular velocity of the mean equator and equinox in their own axes, and w
that of the ecliptic and equinox in theirs. With ε′ = ε_A + Δε, q = GST − ERA has the rate

    (Δψ̇ − w₃) cos ε′ − (w₁ sin Δψ + w₂ cos Δψ) sin ε′,

at which the true equinox moves backward about the pole (Fukushima 2003, eq. 3). Without
nutation this is −ω₃. What remains after subtracting that and the rate of Δψ cos ε_A is
expanded in powers of the nutation. Nothing is expanded in powers of the precession,
which grows to radians.
"""

import numpy as np

from .._numerics import dual
from .._numerics.rotations import Rows, dot, r1
from .._series.algebra import AMPLITUDE_DEGREE, Domain, ModulatedSeries
from .._support.constants import MICROARCSEC
from .._support.impl import impl
from .long_term import SPAN
from .nutation import Nutation
from .origins import Origins
from .precession import Precession

_DOMAIN = Domain(
    span=SPAN,
    judged_within=SPAN,
    floor=1e-4 * MICROARCSEC,
    slowest=AMPLITUDE_DEGREE / SPAN,
)
# What may be left out of each amplitude of the result, to keep the series short.
_NEGLIGIBLE = 1e-3 * MICROARCSEC


def _angular_velocity(matrix: Rows) -> Rows:
    """Compute the angular velocity of the axes to which a matrix leads, in those axes.

    The matrix must carry its rate.
    """
    x, y, z = matrix
    return (
        dot(dual.rate(y), z.real),
        dot(dual.rate(z), x.real),
        dot(dual.rate(x), y.real),
    )


def integrate_by_terms(precession: Precession, nutation: Nutation) -> Origins:
    """Derive the origins, except for the constant of GMST, which is left at zero."""
    t = dual.seed(_DOMAIN.nodes)
    mean, obliquity = impl(precession).matrix(t), impl(precession).obliquity(t)
    omega, w = _angular_velocity(mean), _angular_velocity(r1(obliquity, mean))
    sine, cosine = np.sin(obliquity.real), np.cos(obliquity.real)

    dpsi, deps = (
        ModulatedSeries.from_poisson(impl(nutation).series, output, _DOMAIN, scale)
        for output, scale in enumerate(impl(nutation).scale_at(_DOMAIN.nodes))
    )
    dpsi_rate = dpsi.derivative()
    deps_squared = deps.product(deps, for_integral=True)
    beside_deps = dpsi_rate.scaled(-sine) - dpsi.scaled(w[0] * cosine)
    rate_of_q = (
        dpsi.secular(-omega[2])
        - deps.scaled(omega[1])
        - dpsi.scaled(omega[0] * sine)
        + beside_deps.product(deps, for_integral=True)
        + dpsi.scaled(w[1] * sine / 2).product(dpsi, for_integral=True)
        + deps_squared.scaled(omega[2] / 2)
        - dpsi_rate.scaled(cosine / 2).product(deps_squared, for_integral=True)
    )
    q = rate_of_q.integral()
    return Origins(q.polynomial(), q.periodic_terms(_NEGLIGIBLE), offsets_keep_s=False)
