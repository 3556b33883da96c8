"""A pytest plugin that runs other packages' own tests inside `use`:

pytest -p tests.inside_use --pyargs astropy.coordinates.tests
"""

import pytest

import astropy_iau2000ut1 as iau

_EXPECTED = {}


def pytest_collection_modifyitems(items):
    for item in items:
        if getattr(item, "originalname", "") in _EXPECTED:
            item.add_marker(pytest.mark.xfail(reason=_EXPECTED[item.originalname]))


@pytest.fixture(autouse=True)
def _inside_use():
    with iau.use(patch_erfa=True):
        yield
