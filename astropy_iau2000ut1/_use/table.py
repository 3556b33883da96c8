"""The table through which astropy's `Time`, and any other package, gets the current EOP."""

from typing import Any, Self

from astropy.utils import iers

from .._constants import Array
from .._eop.astropy_table import Overlay, active_table, chosen_table, loaded
from .._eop.options import Options
from .._eop.sources import AstropyTable, Source, base_source
from .._interface.defaults import resolve_eop
from .._interface.iers_bridge import Bridge
from .._interface.stored_ut1 import stamped


class Hook(Bridge, Overlay):
    @classmethod
    def over_active_table(cls) -> Self:
        hook = cls.blank()
        hook.beneath = chosen_table()
        return hook

    def choice(self) -> tuple[Source, Options]:
        eop = resolve_eop(None)
        return eop._source, eop._options

    def rows(self) -> iers.IERS:
        """Where the data are astropy's, a reader of columns finds all that it had."""
        if isinstance(base_source(self.choice()[0]), AstropyTable):
            return loaded(active_table())
        return super().rows()

    def handed_over(self, seconds: Array) -> Any:
        return stamped(seconds, *self.choice())
