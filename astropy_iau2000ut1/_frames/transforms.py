"""The transformation on every edge to or from one of the package's frames."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CIRS, GCRS, ICRS, ITRS
from astropy.utils.masked import Masked

from .._support.deferred_warnings import one_warning
from .frame_data import FrameData
from .frame_state import OBSERVED, frame_state
from .nearby import warn_if_displaced
from .plan import plan_transformation
from .results import ResultForm, transformed_frame


def _form(source: Any, target: Any, moved: bool) -> ResultForm:
    """The representation that astropy gives between its counterparts of these frames."""
    if isinstance(target, OBSERVED):
        return (
            ResultForm.CARTESIAN if isinstance(source, ITRS) else ResultForm.SPHERICAL
        )
    if isinstance(target, CIRS):
        spherical = isinstance(source, (ICRS, CIRS, *OBSERVED))
    else:
        spherical = moved and isinstance(target, ICRS | GCRS)
    return ResultForm.SPHERICAL_AT_REST if spherical else ResultForm.CARTESIAN


def _is_same_frame(source: Any, target: Any) -> bool:
    """Only for times in one scale: comparing others may make astropy load its table."""
    return (
        type(source) is type(target)
        and source.obstime.scale == target.obstime.scale
        and source.is_equivalent_frame(target)
    )


def transform(source: Any, target: Any) -> Any:
    """Return the frame ``target`` with the coordinates of ``source``, transformed."""
    data = source.data
    is_same = _is_same_frame(source, target)
    if (
        is_same
        and not (source.obstime.masked or target.obstime.masked)
        and not isinstance(getattr(source, "location", None), Masked)
    ):
        return target.realize_frame(data)
    moving = bool(data.differentials)
    with one_warning():
        start, end = (
            frame_state(source, target, moving),
            frame_state(target, source, moving),
        )
        plan = plan_transformation(start, end)
        steps, change = plan.steps, plan.change
        masks = start.masks + end.masks
        if not masks and not steps:
            return target.realize_frame(data)
        given = FrameData(data)
        if change is not None and given.is_other_quantity:
            raise u.UnitConversionError(
                f"a vector in {given.unit} is not a position, so it cannot be moved to "
                "another observer; give both frames the same obstime and location, and "
                "it will be rotated"
            )
        if change is not None:
            warn_if_displaced(
                given, start, end, plan, np.broadcast_shapes(data.shape, target.shape)
            )
        form = _form(source, target, change is not None)
        return transformed_frame(given, steps, form, target, masks)
