"""GMST and the complementary terms over twenty millennia, integrated term by term.

Let ω be the angular velocity of the mean equator and equinox in its own axes, and w
that of the ecliptic and equinox in theirs. With ε′ = ε_A + Δε, q = GST − ERA grows at

    (Δψ̇ − w₃) cos ε′ − (w₁ sin Δψ + w₂ cos Δψ) sin ε′,

the rate at which the true equinox turns backward about the pole (Fukushima, eq. 3).
Without nutation this is −ω₃. Less the rate of Δψ cos ε_A, the rest is expanded in the
nutation. Nothing is expanded in the precession, which grows to radians.
"""

import numpy as np
from numpy.polynomial.polynomial import polyadd

from .._numerics import dual
from .._numerics.rotations import Rows, dot, r1
from .._support.constants import Array
from .._support.insides import inside
from .nutation import Nutation
from .origins import Origins
from .precession import Precession
from .waves import NODES, Waves, secular_integral


def _angular_velocity(matrix: Rows) -> Rows:
    """Of the axes that a matrix with rates leads to, in those axes."""
    x, y, z = matrix
    return (
        dot(dual.rate(y), z.real),
        dot(dual.rate(z), x.real),
        dot(dual.rate(x), y.real),
    )


def integrate_by_terms(precession: Precession, nutation: Nutation) -> Origins:
    """The origins, but for the constant of GMST, which is left at zero."""
    t = dual.seed(NODES)
    mean, obliquity = inside(precession).matrix(t), inside(precession).obliquity(t)
    omega, w = _angular_velocity(mean), _angular_velocity(r1(obliquity, mean))
    sine, cosine = np.sin(obliquity.real), np.cos(obliquity.real)

    dpsi, deps = (
        Waves.of(inside(nutation).series, output).scaled(dual.polynomial(scale, NODES))
        for output, scale in enumerate(inside(nutation).scale.T)
    )
    dpsi_rate, deps_squared = dpsi.rate(), deps.times(deps)
    extra = deps.scaled(-omega[1]).plus(
        dpsi.scaled(-omega[0] * sine),
        dpsi_rate.scaled(-sine).plus(dpsi.scaled(-w[0] * cosine)).times(deps),
        dpsi.scaled(w[1] * sine / 2).times(dpsi),
        deps_squared.scaled(omega[2] / 2),
        dpsi_rate.scaled(-cosine / 2).times(deps_squared),
    )
    secular, periodic = extra.integral()
    gmst: Array = polyadd(secular_integral(-omega[2]), secular)
    return Origins(gmst, periodic, offsets_keep_s=False)
