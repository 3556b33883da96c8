"""The one transformation that serves every edge of the graph."""

from typing import Any

import numpy as np
from astropy.coordinates import CIRS, GCRS, ICRS, ITRS, FunctionTransform

from .._support.notes import one_warning
from .definitions import EarthFrame
from .nearby import warn_if_displaced
from .routes import route
from .stations import OBSERVED, station
from .vectors import Form, Given


def _form(source: Any, target: Any, moved: bool) -> Form:
    """The representation that astropy gives on this edge."""
    if isinstance(target, OBSERVED):
        return Form.CARTESIAN if isinstance(source, ITRS) else Form.SPHERICAL
    if isinstance(target, CIRS):
        spherical = isinstance(source, (ICRS, CIRS, *OBSERVED))
    else:
        spherical = moved and isinstance(target, ICRS | GCRS)
    return Form.SPHERICAL_AT_REST if spherical else Form.CARTESIAN


def _is_same_sky(source: Any, target: Any) -> bool:
    return type(source) is type(target) and source.is_equivalent_frame(target)


def transform(source: Any, target: Any) -> Any:
    data = source.data
    moving = bool(data.differentials)
    with one_warning():
        start, end = station(source, target, moving), station(target, source, moving)
        steps, _, _, move = way = route(start, end)
        masks = start.masks + end.masks
        if not masks and (not steps or (move is None and _is_same_sky(source, target))):
            return target.realize_frame(data)
        given = Given(data)
        if move is not None and move.end is not None and isinstance(source, EarthFrame):
            warn_if_displaced(
                given, start, end, way, np.broadcast_shapes(data.shape, target.shape)
            )
        form = _form(source, target, move is not None)
        return target.realize_frame(given.after(steps, form, target, masks))


def edge(source: type, target: type, priority: float, function: Any = transform) -> Any:
    """astropy's drawing of its graph knows its own classes of edge, and no subclass."""
    return FunctionTransform(function, source, target, priority)
