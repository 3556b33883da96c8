"""Measures and epochs that the tests share."""

import astropy.units as u
import numpy as np
from astropy.time import Time

UAS = u.uas.to(u.rad)


def worst_uas(first, second):
    """The largest difference of two angles or matrices, in µas; NaN fails any bound."""
    first, second = (
        each.to_value(u.rad) if isinstance(each, u.Quantity) else np.asarray(each)
        for each in (first, second)
    )
    difference = first - second
    assert difference.size
    return (
        np.abs(difference - 2 * np.pi * np.rint(difference / (2 * np.pi))).max() / UAS
    )


def scattered(count, start="1900-01-02", stop="2099-12-30", scale="tt", seed=1):
    """Random times, too far apart for the cached pieces."""
    first, last = Time([start, stop], scale="tt").mjd
    random = np.random.default_rng(seed)
    days = random.integers(first, last, count)
    return Time(days, random.random(count), format="mjd", scale=scale)


def clustered(clusters, start="1900-01-02", stop="2099-12-30", scale="tt", seed=2):
    """Random days with 60 times in each, which the cached pieces serve."""
    days = np.floor(scattered(clusters, start, stop, seed=seed).mjd).repeat(60)
    fractions = np.random.default_rng(seed).random(days.size)
    return Time(days, fractions, format="mjd", scale=scale)
