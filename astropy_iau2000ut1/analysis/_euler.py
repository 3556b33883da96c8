"""Euler angles out of a precession, whatever form it was given in."""

from .._models.precession import Precession
from .._numerics import dual
from .._numerics.rotations import Rows, r1
from .._support.constants import Array
from .._support.insides import inside


def euler_angles(matrix: Rows) -> Rows:
    """The a, b and c for which the matrix is R3(c) R1(b) R3(a), with b positive."""
    top, middle, (x, y, z) = matrix
    return (
        dual.arctan2(x, -y),
        dual.arctan2(dual.sqrt(x * x + y * y), z),
        dual.arctan2(top[2], middle[2]),
    )


def four_angles(precession: Precession, t: Array) -> tuple[Array, Array, Array, Array]:
    """γ̄, φ̄, ψ̄ and ε̄ (Fukushima, eq. 1)."""
    obliquity = inside(precession).obliquity(t)
    gamma, phi, minus_psi = euler_angles(r1(obliquity, inside(precession).matrix(t)))
    return gamma, phi, -minus_psi, obliquity
