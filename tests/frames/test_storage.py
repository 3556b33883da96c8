"""Frames survive slicing, joining, pickles and files."""

import copy
import pickle
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ITRS, SkyCoord, concatenate
from astropy.table import QTable, vstack

import astropy_iau2000ut1 as iau

from .scene import FRAMES, MOVING, SITE, STAR, TIME, apart_mm_s, apart_uas

CHOICES = {"earth_model": "iau1994", "earth_eop": "IERS2010"}


@pytest.fixture(scope="module", params=FRAMES)
def kind(request):
    return request.param


@pytest.fixture(
    scope="module",
    params=[pytest.param("star", marks=pytest.mark.slow), "satellite", "at a site"],
)
def coordinate(request, kind):
    more = {"location": SITE} if request.param == "at a site" else {}
    if kind is iau.EarthFixed:
        more["earth_route"] = "CIO"
    start = STAR if request.param == "star" else MOVING
    geocentric = start.transform_to(kind(obstime=TIME, **CHOICES))
    return SkyCoord(kind(geocentric.data, obstime=TIME, **CHOICES, **more))


def assert_whole(found, original):
    assert type(getattr(found, "frame", found)) is type(
        getattr(original, "frame", original)
    )
    assert (found.earth_model, found.earth_eop) == ("IAU1980", "iers2010")
    assert getattr(found, "earth_route", None) == getattr(original, "earth_route", None)
    assert np.abs((found.obstime - original.obstime).sec).max() < 1e-6
    assert (found.location == original.location).all()
    assert apart_uas(found, original) < 0.001
    if original.data.differentials:
        assert apart_mm_s(found, original) < 1e-6


def test_copies_and_slices(coordinate):
    frame = coordinate.frame
    assert type(frame.earth_model) is type(frame.earth_eop) is str
    for whole in (
        coordinate.copy(),
        copy.deepcopy(coordinate),
        coordinate.reshape(3, 4).ravel(),
    ):
        assert_whole(whole, coordinate)
    assert_whole(frame.replicate(copy=True), frame)
    assert_whole(
        frame.replicate_without_data(copy=True).realize_frame(frame.data), frame
    )
    assert_whole(coordinate[2:5][1], frame[3])
    assert_whole(pickle.loads(pickle.dumps(coordinate)), coordinate)


def test_joining(kind):
    one = SkyCoord(STAR[0].transform_to(kind(obstime=TIME[0], **CHOICES))).reshape(1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # astropy 7.2 would rather have np.concatenate
        assert_whole(concatenate([one, one])[1], one[0])
    assert_whole(vstack([QTable({"c": one})] * 2)["c"][1], one[0])


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_tables(coordinate, suffix, tmp_path):
    path = tmp_path / f"table.{suffix}"
    table = QTable({"where": coordinate})
    table["where"].obstime.info.serialize_method["ecsv"] = "jd1_jd2"
    table.write(path)
    assert_whole(QTable.read(path)["where"], coordinate)


@pytest.mark.slow
def test_asdf(coordinate, tmp_path):
    asdf = pytest.importorskip("asdf")
    pytest.importorskip("asdf_astropy")
    frame = coordinate.frame
    tree = {"sky": coordinate, "frame": frame, "empty": frame.replicate_without_data()}
    asdf.AsdfFile(tree).write_to(tmp_path / "frames.asdf")
    with asdf.open(tmp_path / "frames.asdf", lazy_load=False, memmap=False) as stored:
        assert_whole(stored["sky"], coordinate)
        assert_whole(stored["frame"], frame)
        assert_whole(stored["empty"].realize_frame(frame.data), frame)


@pytest.mark.slow
@pytest.mark.parametrize("wrap", [SkyCoord, lambda frame: frame])
def test_asdf_stores_an_object_by_its_name_or_says_how_to_name_it(wrap, tmp_path):
    asdf = pytest.importorskip("asdf")
    pytest.importorskip("asdf_astropy")
    path = tmp_path / "frame.asdf"

    def write(model):
        place = wrap(iau.TrueOfDate(STAR.data, earth_model=model))
        asdf.AsdfFile({"where": place}).write_to(path)

    write(iau.get_model("F03"))
    with asdf.open(path) as stored:
        assert stored["where"].earth_model == "F03"
    with pytest.raises(ValueError, match="register_model"):
        write(iau.p04_model())


@pytest.mark.parametrize("suffix", ["ecsv", "fits"])
def test_a_table_stores_an_object_by_its_name_or_says_how_to_name_it(suffix, tmp_path):
    path = tmp_path / f"table.{suffix}"

    def write(**choices):
        place = SkyCoord(iau.TrueOfDate(STAR.data, **choices))
        QTable({"where": place}).write(path, overwrite=True)

    write(earth_model=iau.get_model("F03"), earth_eop=iau.get_eop("zero"))
    with pytest.raises(ValueError, match="register_model"):
        write(earth_model=iau.p04_model())
    with pytest.raises(ValueError, match="register_eop"):
        write(earth_eop=iau.EOP.constant())
    kept = QTable.read(path)["where"]
    assert (kept.earth_model, kept.earth_eop) == ("F03", "zero")


@pytest.mark.parametrize(
    ("name", "register"), [("IAU1980", "register_model"), ("iers2010", "register_eop")]
)
def test_a_stored_name_that_is_not_registered(name, register, tmp_path):
    path = tmp_path / "table.ecsv"
    QTable({"where": SkyCoord(iau.TrueOfDate(STAR.data, **CHOICES))}).write(path)
    path.write_text(path.read_text().replace(name, "unheard-of"))
    with pytest.raises(ValueError, match=f"unheard-of.*{register}"):
        QTable.read(path)


def test_frames_with_objects_pickle_small_and_stay_equivalent():
    frame = iau.EarthFixed(
        obstime=TIME[0],
        earth_model=iau.p04_model(du0=1 * u.mas),
        earth_eop=iau.EOP.constant(xp=1 * u.mas),
    )
    MOVING[0].transform_to(frame)
    stored = pickle.dumps(frame)
    astropys = pickle.dumps(ITRS(obstime=frame.obstime))
    assert len(stored) - len(astropys) < 1000
    assert pickle.loads(stored).is_equivalent_frame(frame)
    assert frame.replicate(copy=True).is_equivalent_frame(copy.deepcopy(frame))
