"""`use`: the package's defaults, and all of astropy's Earth rotation through the package."""

import threading
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._frames.attributes import storable_eop, storable_model
from .._interface.defaults import Defaults, current_defaults, set_defaults
from .._interface.eop import EOP
from .._models.model import Model
from .replacements import replace_code, replace_erfa, replace_states


@dataclass(eq=False)
class _Block:
    """One call of `use`: what it chose, and astropy's states as it found them."""

    choice: Defaults
    patch_erfa: bool
    states: ExitStack = field(default_factory=ExitStack)

    def __enter__(self) -> None:
        return None

    def __exit__(self, *exception: object) -> None:
        with _lock:
            if self not in _blocks:
                return
            position = _blocks.index(self)
            del _blocks[position]
            if position < len(_blocks):
                # Blocks may end in any order: a later one restores this one's states too.
                later = _blocks[position]
                self.states.enter_context(later.states)
                later.states = self.states
            else:
                self.states.close()
            _follow_blocks()

    def __repr__(self) -> str:
        model, eop = current_defaults()
        return f"<use model={model!r}, eop={eop!r}>"


_lock = threading.RLock()
_blocks: list[_Block] = []
_replaced: dict[Any, ExitStack] = {}


def _follow_blocks() -> None:
    """Make the process what the open blocks ask for, and nothing of those that ended."""
    wanted = {
        replace_code: bool(_blocks),
        replace_erfa: any(block.patch_erfa for block in _blocks),
    }
    for replace, is_wanted in wanted.items():
        if is_wanted and replace not in _replaced:
            with ExitStack() as undo:
                replace(undo)
                _replaced[replace] = undo.pop_all()
        elif not is_wanted and replace in _replaced:
            _replaced.pop(replace).close()
    chosen = Defaults()
    for block in _blocks:
        given = {name: each for name, each in block.choice._asdict().items() if each}
        chosen = chosen._replace(**given)
    set_defaults(chosen)


def use(
    model: str | Model | None = None,
    eop: str | EOP | None = None,
    *,
    patch_erfa: bool = False,
) -> Any:
    """Put a whole program on one model and EOP, and make it faster.

    They become the package's defaults, and serve astropy's frames, ``Time.ut1``,
    ``Time.sidereal_time`` and the rest that :doc:`/use` lists. As a context manager it
    restores everything on exit, and it nests; a plain call lasts. Like astropy's own
    science states it holds for the whole process, in every thread.

    Parameters
    ----------
    model : str or Model, optional
    eop : str or EOP, optional
        Left out, each is that of an enclosing block for as long as that lasts.
    patch_erfa : bool, optional
        Also serve pyerfa's slow series from cached pieces, to every caller. That changes
        speed alone, and follows neither ``model`` nor ``eop``.

    Returns
    -------
    context manager

    Examples
    --------
    >>> from astropy.coordinates import AltAz, EarthLocation, SkyCoord
    >>> site = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)
    >>> night = AltAz(obstime=Time("2024-03-20 03:00"), location=site)
    >>> with iau.use(eop="iers2010"):
    ...     star = SkyCoord(150 * u.deg, -30 * u.deg).transform_to(night)
    >>> print(f"{star.alt:.2f}")
    84.06 deg
    """
    if not isinstance(patch_erfa, bool | np.bool_):
        raise TypeError(f"patch_erfa must be True or False, not {patch_erfa!r}")
    choice = Defaults(
        None if model is None else storable_model(model),
        None if eop is None else storable_eop(eop),
    )
    block = _Block(choice, bool(patch_erfa))
    with _lock:
        _blocks.append(block)
        try:
            replace_states(block.states)
            _follow_blocks()
        except BaseException:
            block.__exit__()
            raise
    return block
