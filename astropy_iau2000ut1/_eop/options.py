"""The options that control how an EOP's numbers are applied."""

from typing import NamedTuple

from .._models.model import Model


class Options(NamedTuple):
    """The keywords of `EOP.replace`, with the defaults of ``"iers2010"``.

    Pickles hold them by position, so a new one goes last.
    """

    interpolation: str = "cubic"
    pole_offsets: bool = True
    ocean_tides: bool | str = True
    libration: bool = True
    # Besides the public values there is "stale": warn of stale predictions only.
    outside: str = "warn"
    offsets_model: Model | None = None
    future: str = "model"
    forecast: str = "file"

    @property
    def cubic(self) -> bool:
        return self.interpolation == "cubic"

    @property
    def subdaily(self) -> bool:
        return bool(self.ocean_tides or self.libration)


AS_GIVEN = Options(ocean_tides=False, libration=False, future="hold")
LIKE_ASTROPY = AS_GIVEN._replace(interpolation="linear", pole_offsets=False)
BEST = Options(ocean_tides="desai-sibois", forecast="fitted")
