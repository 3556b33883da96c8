"""Where the frames join astropy's transform graph."""

from itertools import product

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


def attach_frames() -> None:
    """Add an edge between each of the package's frames and each frame that it knows."""
    edges = [
        *product(FRAMES, FRAMES),
        *product(FRAMES, _NEIGHBOURS),
        *product(_NEIGHBOURS, FRAMES),
    ]
    for source, target in edges:
        FunctionTransform(transform, source, target, _COST, frame_transform_graph)
