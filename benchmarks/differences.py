"""How far a peer's result is from ours, in microarcseconds."""

import astropy.units as u
import numpy as np

_UAS = u.uas.to(u.rad)


def angle_error(ours, theirs):
    difference = (ours - theirs).to_value(u.cycle)
    return np.abs(difference - np.rint(difference)).max() * 2 * np.pi / _UAS


def matrix_error(ours, theirs):
    """The angle of the rotation between two matrices."""
    return np.linalg.norm(ours - theirs, axis=(-2, -1)).max() / np.sqrt(2) / _UAS


def position_error(ours, theirs):
    first, second = ours.cartesian.xyz, theirs.cartesian.xyz
    ratio = np.linalg.norm(first - second, axis=0) / np.linalg.norm(first, axis=0)
    return ratio.to_value(u.one).max() / _UAS


def velocity_error(ours, theirs):
    """In µm/s."""
    difference = ours.velocity.d_xyz - theirs.velocity.d_xyz
    return np.linalg.norm(difference.to_value(u.um / u.s), axis=0).max()
