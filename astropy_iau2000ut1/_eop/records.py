"""Earth orientation data as a reader hands them over."""

from dataclasses import dataclass

from .._constants import Array


@dataclass(frozen=True, eq=False)
class Records:
    """One row for each epoch; NaN where a value is not given.

    Epochs are distinct and ascending, and at least two have UT1. Angles are radians.
    """

    label: str  # where the data came from, for messages
    mjd: Array  # UTC
    ut1_utc: Array  # seconds
    xp: Array
    yp: Array
    dx: Array
    dy: Array
    lod: Array  # seconds
    dx_error: Array
    dy_error: Array
    predicted: Array  # of bool: UT1 or polar motion is a prediction
    offsets_predicted: Array  # of bool
    # The model to which the source itself says that dx and dy refer, if not IAU 2000A.
    offsets_model: str | None = None
    # dx and dy were computed from dψ and dε, and refer to IAU 2000A whatever is asked.
    converted_offsets: bool = False
