"""Random programs give the same inside `use` as in plain astropy.

Value, class, unit, shape, mask and exception must agree, or the difference must match an
entry of `INTENDED`. Each entry is named as in the list of docs/use.rst.
"""

from pathlib import Path

import astropy.coordinates as co
import pytest
from astropy.utils import minversion

import astropy_iau2000ut1 as iau

from .comparison import differences, outcome
from .programs import Program

# The start of each error that astropy raises for an input that has a meaning.
_LIMITS_OF_ASTROPY = (
    "ValueError('could not broadcast input array",  # CIRS to many sites at one time
    "ValueError('The truth value of an array",  # ITRS to many pressures
    "ValueError('The truth value of an empty array",
    "UnitConversionError('need a distance",  # a radial velocity without a distance
)
if not minversion("astropy", "7.0"):
    # It cannot look up an empty `Time` in its table.
    _LIMITS_OF_ASTROPY += (
        "ValueError('not enough values to unpack (expected 3, got 0)",
        "AttributeError(\"'numpy.ndarray' object has no attribute 'to_value'",
    )


def _has(features, word):
    return any(name.startswith(word) for name in features)


def _more_inputs(features, difference):
    return difference.aspect == "exception" and (
        difference.detail.startswith(_LIMITS_OF_ASTROPY)
        or (features.get("call"), features.get("longitude"))
        == ("earth_rotation_angle", "'greenwich'")
    )


def _shapes_that_do_not_broadcast(features, difference):
    """Both refuse. astropy's `Longitude` turns NumPy's ValueError into a TypeError."""
    return (
        features.get("model") in ("IAU1982", "IAU1994")
        and difference.detail.startswith('TypeError("operand type(s) all returned')
        and 'became ValueError("longitude, of shape' in difference.detail
    )


def _masks(features, difference):
    fails_in_astropy = difference.aspect == "exception" and not (
        difference.detail.startswith("a result")
    )
    return _has(features, "masked") and (
        difference.aspect == "mask" or fails_in_astropy
    )


def _single_precision(features, difference):
    # 0.1 µas times this is 0.4", or sixteen roundings of a float32.
    return _has(features, "float32") and (
        difference.aspect == "dtype"
        or (difference.aspect == "value" and difference.size < 4e6)
        or difference.aspect == "velocity"
    )


def _far_velocities(features, difference):
    return (
        features.get("data") == "star"
        and "velocity" in features
        and difference.aspect in ("class", "unit")
    )


def _moving_observer(features, difference):
    attributes = features.get("first", set()) | features.get("second", set())
    return difference.aspect == "velocity" and "obsgeovel" in attributes


def _velocities(features, difference):
    """astropy's finite difference drops the offsets that a user has set on a time.

    It also counts seconds in the time's own scale. Those of UT1 and TCB are up to 4e-8
    from the SI's, which in turning axes is three times the bound.
    """
    other_seconds = {"ut1", "tcb"} & set(features.get("scales", ()))
    return difference.aspect == "velocity" and (
        _has(features, "own ") or (bool(other_seconds) and difference.size < 1 + 3)
    )


def _detours(features, difference):
    """Three inversions of aberration in place of one, each good to 0.08 µas."""
    return (
        co.TETE in (features.get("source"), features.get("target"))
        and difference.aspect == "value"
        and difference.size < 1 + 2 * 0.8
    )


def _the_sun(features, difference):
    """The deflection of light at the Sun itself magnifies the noise of pyerfa's Earth."""
    return (
        features.get("body") == "sun"
        and difference.aspect == "value"
        and difference.size < 10  # 1 µas
    )


def _iau2000b(features, difference):
    # 0.3 mas
    return features.get("model") == "IAU2000B" and difference.size < 3000


INTENDED = {
    "More inputs are accepted": _more_inputs,
    "Shapes that do not broadcast": _shapes_that_do_not_broadcast,
    "Masks": _masks,
    "Single precision": _single_precision,
    "The class of a far star's velocity": _far_velocities,
    "A moving observer": _moving_observer,
    "Velocities are analytic": _velocities,
    "The Earth's position is smooth": _the_sun,
    "No detours": _detours,
    "IAU2000B": _iau2000b,
}


def unexplained(features, plain, ours):
    return [
        difference
        for difference in differences(plain, ours)
        if not any(explains(features, difference) for explains in INTENDED.values())
    ]


@pytest.mark.parametrize(
    ("method", "seeds"),
    [
        (None, range(150)),
        # These are quick to run, and have many combinations of arguments.
        ("time_method", range(150, 250)),
        pytest.param("time_method", range(250, 1000), marks=pytest.mark.slow),
        *(
            pytest.param(None, range(k, k + 500), marks=pytest.mark.slow)
            for k in (1000, 2000, 3000)
        ),
    ],
    ids=str,
)
def test_programs_give_what_astropy_gives(method, seeds):
    programs = [Program(seed, method) for seed in seeds]
    plain = [outcome(program) for program in programs]
    with iau.use(patch_erfa=True):
        ours = [outcome(program) for program in programs]
    assert sum(not isinstance(each, Exception) for each in plain) > len(seeds) / 2
    found = [
        (program, faults)
        for program, *outcomes in zip(programs, plain, ours, strict=True)
        if (faults := unexplained(program.features, *outcomes))
    ]
    assert not found


def test_another_model_is_noticed():
    programs = [Program(seed) for seed in range(30)]
    plain = [outcome(program) for program in programs]
    with iau.use("IAU2000A"):
        ours = [outcome(program) for program in programs]
    features = [program.features for program in programs]
    assert sum(map(bool, map(unexplained, features, plain, ours))) > 5


def test_the_manual_lists_each_intended_difference():
    text = (Path(__file__).parents[2] / "docs" / "use.rst").read_text(encoding="utf-8")
    assert not [name for name in INTENDED if f"**{name}" not in text]
