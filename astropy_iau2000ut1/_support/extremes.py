"""The range of an array."""

from .constants import Array


def extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest value, with a fast path for a single one."""
    if values.size == 1:
        return (float(values[0] if values.shape else values),) * 2
    return float(values.min()), float(values.max())
