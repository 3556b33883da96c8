"""The wrappers that ``use(patch_erfa=True)`` puts around pyerfa's slow functions.

A wrapper passes plain, finite numbers to the quick form in `erfa_functions`, and returns
the result in the original's types and shapes. Every other call goes to the original, so
its warnings, its errors and its handling of units and masks are unchanged.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial, wraps
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from .._ephemeris import erfa_functions
from .._ephemeris.erfa_functions import LeaveToPyerfa

# The functions, each with the fewest elements for which its quick form repays setting up.
_FEWEST_ELEMENTS = {
    # Even for one date: the Moon's place is the small difference of this Earth and the
    # frames' own, so the two must have the same rounding in calls of every size.
    "epv00": 1,
    "dtdb": 24,
    **dict.fromkeys(("moon98", "plan94"), 200),
    **dict.fromkeys(("nut06a", "pnm06a", "c2i06a", "xys06a", "xy06", "s06a"), 8),
    **dict.fromkeys(("eo06a", "ee06a", "gst06a", "c2t06a"), 8),
    **dict.fromkeys(("nut00a", "pnm00a", "c2i00a", "xys00a", "ee00a"), 8),
    **dict.fromkeys(("apci13", "atci13", "atic13", "apco13", "atco13", "atoc13"), 16),
}
# The arguments that are not real numbers: the position of each, and its accepted types.
_CHOICES: dict[str, tuple[int, tuple[type, ...]]] = {
    "plan94": (2, (int, np.int32, np.int64)),
    "atoc13": (0, (str, bytes)),
}
_REAL_TYPES = frozenset(
    np.dtype(code).type for code in "efd" + np.typecodes["AllInteger"]
)


def _as_float64(argument: Any) -> Any:
    """The argument as pyerfa's ufunc would cast it, if it is a plain, finite number."""
    kind = type(argument)
    if kind is np.ndarray:
        plain = argument.dtype.type in _REAL_TYPES and np.isfinite(argument).all()
    elif kind is int:
        plain = abs(argument) < 2**53
    else:
        plain = (kind is float or kind in _REAL_TYPES) and math.isfinite(argument)
    if not plain:
        raise LeaveToPyerfa
    return (
        argument.astype(float, copy=False)
        if kind is np.ndarray
        else np.float64(argument)
    )


class _ResultForm(NamedTuple):
    """What a pyerfa function returns: one array, a tuple or a named tuple of them."""

    container: Any  # makes the result from its arrays; None for a single array
    trailing_shapes: list[tuple[int, ...]]  # of each array, such as (3, 3)

    def build(self, result: Any, shape: tuple[int, ...]) -> Any:
        """Give a quick form's result this form, for arguments that broadcast to ``shape``."""
        arrays = []
        parts = result if isinstance(result, tuple) else (result,)
        for part, trailing in zip(parts, self.trailing_shapes, strict=True):
            if part.shape != shape + trailing:
                part = np.broadcast_to(part, shape + trailing).copy()
            arrays.append(part if part.shape else part[()])
        return arrays[0] if self.container is None else self.container(arrays)


def _result_form(sample: Any) -> _ResultForm | None:
    """The form of a result for one-element arrays, or None if it is not understood."""
    if type(sample) is tuple:
        container, parts = tuple, sample
    elif isinstance(sample, tuple) and hasattr(sample, "_make"):
        container, parts = getattr(sample, "_make"), sample  # noqa: B009
    else:
        container, parts = None, (sample,)
    if not all(type(part) is np.ndarray for part in parts):
        return None
    return _ResultForm(container, [part.shape[1:] for part in parts])


class _QuickCall:
    """The quick form of one pyerfa function, behind the checks of its arguments."""

    def __init__(self, name: str, original: Callable[..., Any]) -> None:
        self._original = original
        self._quick = getattr(erfa_functions, name)
        self._choice: int | None = None
        self._choice_types: tuple[type, ...] = ()
        if name in _CHOICES:
            self._choice, self._choice_types = _CHOICES[name]
        self._form: _ResultForm | None = None

    def __call__(self, arguments: Sequence[Any]) -> Any:
        checked, shape = self._checked(arguments)
        try:
            # Absurd values must raise their warnings in the original's name.
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                result = self._quick(*checked)
        except FloatingPointError:
            raise LeaveToPyerfa from None
        if self._form is None:
            # The types differ between releases of pyerfa, so one short call finds them.
            first = [
                each if index == self._choice else np.array([each.flat[0]])
                for index, each in enumerate(checked)
            ]
            self._form = _result_form(self._original(*first))
        if self._form is None:
            raise LeaveToPyerfa
        return self._form.build(result, shape)

    def _checked(self, arguments: Sequence[Any]) -> tuple[list[Any], tuple[int, ...]]:
        """The arguments for the quick form, and the shape that they broadcast to."""
        checked, shapes = [], set()
        for index, argument in enumerate(arguments):
            if index != self._choice:
                argument = _as_float64(argument)
                shapes.add(argument.shape)
            elif type(argument) not in self._choice_types:
                raise LeaveToPyerfa
            checked.append(argument)
        try:
            shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        except ValueError:
            raise LeaveToPyerfa from None
        if 0 in shape:
            raise LeaveToPyerfa
        return checked, shape


def _wrap(name: str, original: Callable[..., Any]) -> Callable[..., Any]:
    parameters = signature(original)
    count, fewest = len(parameters.parameters), _FEWEST_ELEMENTS[name]
    quick = _QuickCall(name, original)

    @wraps(original)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        arguments = args
        if kwargs or len(args) != count:
            try:
                arguments = parameters.bind(*args, **kwargs).args
            except TypeError:
                return original(*args, **kwargs)
        sizes = [each.size for each in arguments if type(each) is np.ndarray]
        if max(sizes, default=1) >= fewest:
            try:
                return quick(arguments)
            except LeaveToPyerfa:
                pass
        return original(*args, **kwargs)

    return wrapper


# For each name, the function that makes the replacement from the original.
FUNCTIONS = {name: partial(_wrap, name) for name in _FEWEST_ELEMENTS}
