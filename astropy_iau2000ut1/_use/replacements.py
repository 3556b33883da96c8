"""The list of all that `use` replaces. Each entry leaves its undoing on a stack."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import product
from typing import Any

import erfa
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    EarthLocation,
    HADec,
    frame_transform_graph,
)
from astropy.coordinates.erfa_astrom import erfa_astrom
from astropy.time import Time
from astropy.utils.iers import earth_orientation_table

from .._frames.transforms import edge
from . import methods, pyerfa
from .edges import is_astropys, served
from .provider import Provider, is_users_own
from .table import Hook, ut1utc

# Each public name, with what makes its replacement from the original.
NAMES: dict[tuple[Any, str], Callable[[Any], Any]] = {
    (Time, "sidereal_time"): methods.sidereal_time,
    (Time, "earth_rotation_angle"): methods.earth_rotation_angle,
    (EarthLocation, "get_gcrs_posvel"): methods.get_gcrs_posvel,
    (erfa, "ut1utc"): ut1utc,
}

_LINKS = (
    *product((ICRS,), (GCRS, CIRS)),
    *product((ICRS, CIRS, ITRS), (AltAz, HADec)),
    *product((GCRS, ITRS), (CIRS, TETE)),
    (TEME, ITRS),
)
# astropy's edges from a frame to itself hold on to the others, so they are replaced too.
EDGES = (
    *_LINKS,
    *((target, source) for source, target in _LINKS),
    *((frame, frame) for frame in (GCRS, CIRS, TETE, ITRS, TEME, AltAz, HADec)),
)

# With ``patch_erfa`` alone.
ERFA_FUNCTIONS = pyerfa.FUNCTIONS


def _replace(
    owner: Any, name: str, wrap: Callable[[Any], Any], undo: ExitStack
) -> None:
    original = vars(owner)[name]
    replacement = wrap(original)
    if owner is erfa:
        replacement.__module__ = "erfa"  # where pickle will find it
    setattr(owner, name, replacement)
    undo.callback(partial(setattr, owner, name, original))


def replace_states(undo: ExitStack) -> None:
    """astropy's two hooks, which each block sets anew over whatever a user has set."""
    undo.enter_context(earth_orientation_table.set(Hook.over_active_table()))
    if not is_users_own(erfa_astrom.get()):
        undo.enter_context(erfa_astrom.set(Provider()))


def replace_code(undo: ExitStack) -> None:
    for (owner, name), wrap in NAMES.items():
        _replace(owner, name, wrap, undo)
    graph = frame_transform_graph
    originals = {pair: graph.get_transform(*pair).transforms[0] for pair in EDGES}
    for pair, original in originals.items():
        if not is_astropys(original):
            continue
        edge(*pair, original.priority, served(original)).register(graph)
        undo.callback(partial(graph.add_transform, *pair, original))


def replace_erfa(undo: ExitStack) -> None:
    for name, wrap in ERFA_FUNCTIONS.items():
        _replace(erfa, name, wrap, undo)
