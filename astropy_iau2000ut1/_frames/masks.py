"""Where a frame's observer is masked, and results masked to match."""

from functools import reduce
from typing import Any

import numpy as np
from astropy.coordinates import CartesianRepresentation
from astropy.utils.masked import Masked

from .._constants import Array


def observer_masks(frame: Any) -> list[Array]:
    """The masks of the frame's time and place, for those that have one."""
    masks = [frame.obstime.mask] if frame.obstime.masked else []
    for name in ("location", "obsgeoloc"):
        if name in frame.frame_attributes and not frame.is_frame_attr_default(name):
            place = getattr(frame, name)
            if isinstance(place, CartesianRepresentation):
                place = place.x
            if isinstance(place, Masked):
                masks.append(place.mask["x"] if place.dtype.names else place.mask)
    return masks


def with_masks(values: Any, masks: list[Array]) -> Any:
    """The values, masked wherever one of the masks is set; bare if there are none."""
    if not masks:
        return values
    mask = np.broadcast_to(reduce(np.logical_or, masks), values.shape)
    return Masked(values, mask=mask.copy())
