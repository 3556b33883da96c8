"""Rotations of rows, against pyerfa's matrices."""

import erfa
import numpy as np
import pytest
from numpy.testing import assert_allclose

from astropy_iau2000ut1._numerics import dual, rotations
from astropy_iau2000ut1._numerics.rotations import identity, r1, r2, r3

ANGLES = np.array([-2.9, -0.4, 0.0, 1.1, 3.0])
X, Y = 0.2 * ANGLES, 0.3 * np.cos(ANGLES)
each_axis = pytest.mark.parametrize(
    ("ours", "theirs"), [(r1, erfa.rx), (r2, erfa.ry), (r3, erfa.rz)]
)


def _matrices(rows):
    """Rows of shape (3, epochs) as matrices of shape (epochs, 3, 3)."""
    return np.moveaxis(np.array(np.broadcast_arrays(*rows)), -1, 0)


def _rows(matrices):
    return tuple(np.moveaxis(matrices, 0, -1))


def _assert_close(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-15, equal_nan=False)


FIRST = erfa.rz(ANGLES, erfa.rx(X, erfa.ry(Y, np.eye(3))))
SECOND = erfa.ry(ANGLES, erfa.rz(X, np.eye(3)))


@each_axis
def test_rotations_multiply_from_the_left(ours, theirs):
    _assert_close(_matrices(ours(ANGLES, _rows(FIRST))), theirs(ANGLES, FIRST))
    _assert_close(ours(0.3, identity(np.float64(0))), theirs(0.3, np.eye(3)))


@each_axis
def test_rates_of_rotations(ours, theirs):
    """d/da R(a) = (R(a + 90°) − R(a − 90°)) / 2, exactly."""
    found = _matrices(ours(dual.seed(ANGLES), identity(ANGLES)))
    ahead, behind = (theirs(ANGLES + side * np.pi / 2, np.eye(3)) for side in (1, -1))
    _assert_close(dual.rate(found), (ahead - behind) / 2)


def test_tilt_is_the_celestial_matrix_without_s():
    _assert_close(_matrices(rotations.tilt(X, Y)), erfa.c2ixys(X, Y, 0))


def test_pole_and_angle_are_recovered_with_their_rates():
    t = dual.seed(np.zeros(5))
    matrix = r3(ANGLES + 3 * t, rotations.tilt(X + t, Y - 2 * t))
    found = np.array(rotations.pole_and_angle(matrix))
    _assert_close(found.real, [X, Y, ANGLES])
    assert_allclose(dual.rate(found).T, [[1, -2, 3]] * 5, rtol=1e-14)


@pytest.mark.parametrize("angle", [ANGLES, np.float64(1.1), dual.seed(np.float64(1.1))])
def test_pole_and_angle_from_two_columns(angle):
    def rotate(rows):
        return r3(angle, r2(0.2 * angle, r1(0.3, rows)))

    found = np.array(rotations.pole_and_angle_of(rotate, angle))
    expected = np.array(rotations.pole_and_angle(rotate(identity(angle))))
    _assert_close(found.real, expected.real)
    _assert_close(dual.rate(found), dual.rate(expected))


def test_products():
    first, second = _rows(FIRST), _rows(SECOND)
    _assert_close(_matrices(rotations.apply(first, second)), FIRST @ SECOND)
    _assert_close(_matrices(rotations.transpose(first)), FIRST.transpose(0, 2, 1))
    a, b = FIRST[:, 0], SECOND[:, 1]
    _assert_close(rotations.dot(a.T, b.T), (a * b).sum(axis=1))
    _assert_close(rotations.cross(a.T, b.T), np.cross(a, b).T)


def test_z_rotation():
    turned = erfa.rz(ANGLES, FIRST)
    _assert_close(rotations.z_rotation(_rows(FIRST), _rows(turned)), ANGLES)
