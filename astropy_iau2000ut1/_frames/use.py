"""`use`: the package's defaults, and astropy's own frames through the package."""

import threading
from dataclasses import dataclass, field
from typing import Any

from astropy.coordinates import CIRS, GCRS, ITRS, TEME, TETE, frame_transform_graph
from astropy.coordinates.erfa_astrom import erfa_astrom

from .._interface.defaults import Defaults, current_defaults, set_defaults
from .._interface.eop import EOP
from .._models.model import Model
from .astrom import Provider
from .attributes import storable_eop, storable_model
from .transforms import EarthTransform

# The edges on which astropy calls its own model and not `erfa_astrom`. Its
# self-transforms hold on to the original edges, so they are replaced as well.
_LINKS = ((GCRS, CIRS), (GCRS, TETE), (CIRS, ITRS), (TETE, ITRS), (TEME, ITRS))
_EDGES = (
    *_LINKS,
    *((target, source) for source, target in _LINKS),
    *((frame, frame) for frame in (ITRS, TETE, TEME)),
)


@dataclass(eq=False)
class _Block:
    """One call of `use`, with what it must put back."""

    defaults: Defaults
    provider: Any
    edges: dict[tuple[type, type], Any] = field(default_factory=dict)

    def __enter__(self) -> None:
        return None

    def __exit__(self, *exception: object) -> None:
        with _lock:
            if self not in _blocks:
                return
            position = _blocks.index(self)
            del _blocks[position]
            if position < len(_blocks):
                self._hand_over(_blocks[position])
            else:
                self._restore()

    def _hand_over(self, later: "_Block") -> None:
        """Blocks in two threads may end in any order; the last one restores all."""
        later.defaults, later.provider = self.defaults, self.provider
        later.edges |= self.edges

    def _restore(self) -> None:
        for (source, target), transform in self.edges.items():
            frame_transform_graph.add_transform(source, target, transform)
        erfa_astrom.set(self.provider)
        set_defaults(self.defaults)

    def __repr__(self) -> str:
        model, eop = current_defaults()
        return f"<use model={model!r}, eop={eop!r}>"


_lock = threading.RLock()
_blocks: list[_Block] = []


def use(
    model: str | Model | None = None,
    eop: str | EOP | None = None,
    *,
    patch_erfa: bool = False,
) -> Any:
    """Set the default model and EOP, and send astropy's own frames through this package.

    `~astropy.coordinates.GCRS`, ``CIRS``, ``TETE``, ``ITRS``, ``TEME``, ``AltAz`` and
    ``HADec`` then use them. As a context manager it restores everything on exit, and it
    nests; a plain call lasts. Like astropy's own science states it holds for the whole
    process, in every thread.

    Parameters
    ----------
    model : str or Model, optional
    eop : str or EOP, optional
        Left out, each stays as it is.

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
    with _lock:
        before = current_defaults()
        chosen = Defaults(
            before.model if model is None else storable_model(model),
            before.eop if eop is None else storable_eop(eop),
        )
        block = _Block(before, erfa_astrom.get())
        if not _blocks:
            graph = frame_transform_graph
            block.edges = {
                edge: graph.get_transform(*edge).transforms[0] for edge in _EDGES
            }
            for edge, original in block.edges.items():
                EarthTransform(*edge, original.priority).register(graph)
        erfa_astrom.set(Provider())
        set_defaults(chosen)
        _blocks.append(block)
    return block
