"""Measures and epochs that the tests share."""

from itertools import product

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau

UAS = u.uas.to(u.rad)


def every_combination(one_in, **choices):
    """Parametrize over all of `choices`, and mark as slow all but one case in `one_in`.

    The quick cases lie on diagonals, so that they hold every value of every argument.
    A dictionary names its values.
    """
    axes = [
        list(values.items())
        if isinstance(values, dict)
        else [(getattr(value, "__name__", str(value)), value) for value in values]
        for values in choices.values()
    ]
    cases, quick = [], set()
    for places in product(*(range(len(axis)) for axis in axes)):
        chosen = [axis[place] for axis, place in zip(axes, places, strict=True)]
        names, values = zip(*chosen, strict=True)
        marks = [pytest.mark.slow] if sum(places) % one_in else []
        if not marks:
            quick.update(enumerate(places))
        cases.append(pytest.param(*values, marks=marks, id="-".join(names)))
    assert len(quick) == sum(map(len, axes)), "a value would run only among the slow"
    return pytest.mark.parametrize(tuple(choices), cases)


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


def own_table(start, stop):
    """A plain copy of astropy's table between two MJDs."""
    table = iers.earth_orientation_table.get()
    return table[(table["MJD"].value >= start) & (table["MJD"].value <= stop)].copy()


def seconds_apart(first, second):
    """The largest difference of two times in one scale."""
    assert first.scale == second.scale
    return np.abs((first.jd1 - second.jd1) + (first.jd2 - second.jd2)).max() * 86_400


def awkward_dates(seed, count=12):
    """UTC times where the time line has its seams, ``count`` of each of eight kinds."""
    random = np.random.default_rng(seed)
    changes = erfa.leap_seconds.get()
    steps = erfa.cal2jd(changes["year"], changes["month"], 1)[1]
    span = iau.get_eop("astropy").coverage()
    ends = [span.start.mjd, 41_684, span.stop.mjd]
    seconds = random.uniform(-3, 3, count) / 86_400
    kinds = [
        (
            random.choice(steps[14:], count) - 1,
            random.random(count),
        ),  # leap-second days
        (random.choice(steps[14:], count), seconds),
        (random.choice(steps[1:14], count), seconds),  # the steps of the 1960s
        (random.integers(36_934, 41_684, count), random.random(count)),  # 1960-1973
        (random.integers(-300_000, 37_665, count), random.random(count)),
        (random.choice(ends, count), random.uniform(-1.5, 1.5, count)),
        (random.choice(ends, count), seconds * random.integers(0, 2, count)),
        (span.stop.mjd + random.integers(1, 25_000, count), random.random(count)),
    ]
    days, fractions = (np.ravel(each, "F") for each in zip(*kinds, strict=True))
    return Time(days, fractions, format="mjd")
