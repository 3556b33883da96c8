"""Files written by each release open whole."""

import pickle
from pathlib import Path

import astropy.units as u
import numpy as np
import pytest
from astropy.table import QTable

import astropy_iau2000ut1 as iau

from ..support import worst_uas
from . import originals


@pytest.fixture(params=originals.RELEASES)
def folder(request):
    return Path(__file__).parent / request.param


def _unpickled(folder, name):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


def _assert_frames(folder, stored):
    for name, original in originals.frames(folder.name).items():
        found = getattr(stored[name], "frame", stored[name])
        assert type(found) is type(original)
        assert found.is_equivalent_frame(original)
        assert u.allclose(found.cartesian.xyz, original.cartesian.xyz, rtol=1e-14)
        if original.data.differentials:
            assert u.allclose(found.velocity.d_xyz, original.velocity.d_xyz, rtol=1e-14)


def _assert_same_matrices(found, original):
    ours, expected = (
        iau.gcrs_to_itrs_matrix(originals.TIME, **({"eop": "zero"} | choice))
        for choice in (found, original)
    )
    assert worst_uas(ours, expected) < 1e-3


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_tables(folder, suffix):
    _assert_frames(folder, QTable.read(folder / f"frames.{suffix}"))


def test_asdf(folder):
    asdf = pytest.importorskip("asdf")
    pytest.importorskip("asdf_astropy")
    with asdf.open(folder / "frames.asdf", lazy_load=False, memmap=False) as stored:
        _assert_frames(folder, stored["frames"])
        _assert_frames(folder, stored["coordinates"])


@pytest.mark.parametrize("kind", ["frames", "coordinates"])
def test_pickled_frames(folder, kind):
    _assert_frames(folder, _unpickled(folder, "frames")[kind])


@pytest.mark.slow
def test_pickled_models(folder):
    stored = _unpickled(folder, "models")
    for found, original in zip(stored, originals.models(folder.name), strict=True):
        assert (found.name, found.description) == (original.name, original.description)
        _assert_same_matrices({"model": found}, {"model": original})


def test_pickled_eops(folder):
    for found, original in zip(
        _unpickled(folder, "eops"), originals.eops(folder.name), strict=True
    ):
        assert found.options == original.options
        _assert_same_matrices({"eop": found}, {"eop": original})


@pytest.mark.parametrize("release", originals.RELEASES[1:])
def test_other_pickled_objects(release):
    found = _unpickled(Path(__file__).parent / release, "others")
    original = originals.others()
    matrices = (each["rotation"].matrix(600.0) for each in (found, original))
    assert worst_uas(*matrices) < 1e-3
    for lookup in ("ut1_utc", "dcip_xy"):
        values = (
            getattr(each["table"], lookup)(originals.TIME) for each in (found, original)
        )
        assert u.allclose(*map(u.Quantity, values), rtol=1e-12)


def test_nutation_file(folder):
    found = iau.Nutation.read(folder / "nutation.ecsv").to_table()
    original = originals.nutation().to_table()
    assert found.colnames == original.colnames
    assert all(
        u.allclose(found[name], original[name], 1e-14) for name in found.colnames
    )
    for name, polynomial in original.meta["arguments"].items():
        np.testing.assert_allclose(found.meta["arguments"][name], polynomial, 1e-14)


@pytest.mark.parametrize("release", originals.RELEASES[1:])
def test_eop_file(release):
    original = originals.eops(release)[4]
    found = iau.EOP.read(Path(__file__).parent / release / "eop.ecsv", future="hold")
    _assert_same_matrices({"eop": found}, {"eop": original})
    errors = [eop.uncertainty(originals.TIME).ut1 for eop in (found, original)]
    assert u.allclose(*errors)
    assert u.allclose(errors[0], [12.5, 25] * u.us)
