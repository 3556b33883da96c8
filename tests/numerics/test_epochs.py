"""Dates in two parts, their blocks, and their count by day."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from astropy_iau2000ut1._numerics.epochs import BLOCK, Epochs


def _at(mjd):
    return Epochs("tt", np.full(len(mjd), 2_400_000.5), np.asarray(mjd, dtype=float))


@pytest.mark.parametrize(
    ("jd1", "jd2", "day"),
    [
        (2_460_001.0, -0.3, 60_000),
        (2_460_000.0, 0.5, 60_000),
        (2_460_000.5, 1e-17, 60_000),
        (2_460_000.5, -1e-13, 59_999),  # The sum rounds up to midnight.
        (2_400_000.5, 60_000.75, 60_000),
        (1_000_000.0, 0.1, -1_400_001),
    ],
)
def test_day_and_fraction_keep_every_digit(jd1, jd2, day):
    found = Epochs("tt", np.array([jd1]), np.array([jd2])).day_and_fraction()
    exact = Fraction(jd1) + Fraction(jd2) - Fraction(2_400_000.5) - day
    assert found[0] == day
    assert abs(Fraction(found[1][0]) - exact) <= 2**-53


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("count", [0, 1, 2, BLOCK, 2 * BLOCK + 1])
def test_blocks_cover_each_epoch_once(count, rates):
    seen = np.zeros(count, dtype=int)
    for span in _at(np.zeros(count)).spans(rates):
        seen[span] += 1
        assert seen[span].size <= BLOCK
    assert (seen == 1).all()


def test_indexing_keeps_ut1_minus_utc_with_its_epoch():
    epochs = Epochs("utc", np.arange(4.0), np.arange(4.0) / 8, np.arange(4.0) / 10)
    part = epochs[2:]
    assert (part.scale, len(part)) == ("utc", 2)
    assert (part.jd1[0], part.jd2[0], part.ut1_utc[0]) == (2, 0.25, 0.2)


@pytest.mark.parametrize(
    ("count", "days"),
    [(24, 0.9), (500, 30), (500, 1e5), (70_000, 20)],
    ids=["one day", "dense", "sparse", "several batches"],
)
def test_count_by_day(count, days):
    mjd = np.random.default_rng(0).uniform(-10, days - 10, count)
    found = _at(mjd).epochs_per_day()
    expected = sorted(Counter(np.floor(mjd).tolist()).items())
    assert list(zip(found.days, found.counts, strict=True)) == expected


def test_a_few_epochs_are_not_counted():
    assert _at(np.zeros(23)).epochs_per_day() is None
