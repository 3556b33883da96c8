"""Where the frames join astropy's transform graph."""

from itertools import product
from typing import Any

from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TEME,
    TETE,
    AltAz,
    FunctionTransform,
    HADec,
    PrecessedGeocentric,
    frame_transform_graph,
)

from .definitions import FRAMES
from .transforms import transform

# Each of astropy's frames that has an observer on the Earth is joined directly, since a
# detour would pass through astropy's model or lose the observer on the way.
_NEIGHBOURS = (ICRS, GCRS, CIRS, TETE, ITRS, TEME, AltAz, HADec)
# astropy always takes a direct edge, whatever it costs. At this cost no route between
# two other frames is shortened by ours.
_COST = 1000


def _from_precessed(source: Any, target: Any) -> Any:
    """Through the source's own GCRS, so that the package makes any change of observer.

    astropy's path would make it before the package's edge, which could then not warn.
    """
    observer = {name: getattr(source, name) for name in GCRS.frame_attributes}
    return transform(source.transform_to(GCRS(**observer)), target)


def attach_frames() -> None:
    """Add an edge between each of the package's frames and each frame that it knows."""
    edges = [
        *product(FRAMES, FRAMES),
        *product(FRAMES, _NEIGHBOURS),
        *product(_NEIGHBOURS, FRAMES),
    ]
    for source, target in edges:
        FunctionTransform(transform, source, target, _COST, frame_transform_graph)
    for target in FRAMES:
        FunctionTransform(
            _from_precessed, PrecessedGeocentric, target, _COST, frame_transform_graph
        )
