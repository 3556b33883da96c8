"""The one transformation that serves every edge of the graph."""

from typing import Any

import numpy as np
from astropy.coordinates import CIRS, GCRS, ICRS, ITRS, FunctionTransform
from astropy.utils.masked import Masked

from .._support.notes import one_warning
from .definitions import EarthFrame
from .nearby import warn_if_displaced
from .results import Form, represented
from .routes import route
from .stations import OBSERVED, station
from .vectors import Given


def _form(source: Any, target: Any, moved: bool) -> Form:
    """The representation that astropy gives on this edge."""
    if isinstance(target, OBSERVED):
        return Form.CARTESIAN if isinstance(source, ITRS) else Form.SPHERICAL
    if isinstance(target, CIRS):
        spherical = isinstance(source, (ICRS, CIRS, *OBSERVED))
    else:
        spherical = moved and isinstance(target, ICRS | GCRS)
    return Form.SPHERICAL_AT_REST if spherical else Form.CARTESIAN


def _is_same_frame(source: Any, target: Any) -> bool:
    """Only for one `Time` object: comparing two may take astropy to its table."""
    return (
        type(source) is type(target)
        and source.obstime is target.obstime
        and source.is_equivalent_frame(target)
    )


def transform(source: Any, target: Any) -> Any:
    data = source.data
    is_same = _is_same_frame(source, target)
    if (
        is_same
        and not source.obstime.masked
        and not isinstance(getattr(source, "location", None), Masked)
    ):
        return target.realize_frame(data)
    moving = bool(data.differentials)
    with one_warning():
        start, end = station(source, target, moving), station(target, source, moving)
        way = route(start, end)
        steps, move = way.steps, way.move
        masks = start.masks + end.masks
        if not masks and not steps:
            return target.realize_frame(data)
        given = Given(data)
        ours = isinstance(source, EarthFrame) or isinstance(target, EarthFrame)
        if ours and move is not None and None not in (move.start, move.end):
            warn_if_displaced(
                given, start, end, way, np.broadcast_shapes(data.shape, target.shape)
            )
        form = _form(source, target, move is not None)
        return represented(given, steps, form, target, masks)


def edge(source: type, target: type, priority: float, function: Any = transform) -> Any:
    """astropy's drawing of its graph knows its own classes of edge, and no subclass."""
    return FunctionTransform(function, source, target, priority)
