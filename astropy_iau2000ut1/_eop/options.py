"""The options that say how an EOP's numbers are used."""

from typing import NamedTuple

from .._models.model import Model


class Options(NamedTuple):
    """The defaults are those of ``"iers2010"``."""

    interpolation: str = "cubic"
    pole_offsets: bool = True
    ocean_tides: bool = True
    libration: bool = True
    outside: str = "warn"
    offsets_model: Model | None = None
    future: str = "model"

    @property
    def cubic(self) -> bool:
        return self.interpolation == "cubic"

    @property
    def subdaily(self) -> bool:
        return self.ocean_tides or self.libration


AS_GIVEN = Options(ocean_tides=False, libration=False, future="hold")
LIKE_ASTROPY = AS_GIVEN._replace(interpolation="linear", pole_offsets=False)
