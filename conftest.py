"""What the tests and every example share: no network, no clock, the usual imports."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers
from hypothesis import settings

import astropy_iau2000ut1 as iau

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

iers.conf.auto_download = False
iers.conf.auto_max_age = None
# Before version 7, an offline astropy falls back on a table without predictions.
iers.earth_orientation_table.set(iers.IERS_Auto.read(file=iers.IERS_A_FILE))


@pytest.fixture(autouse=True)
def _usual_imports(doctest_namespace):
    doctest_namespace.update(iau=iau, np=np, u=u, Time=Time)
