"""The five frames in ASDF files. The ``asdf`` package loads this through an entry point.

A `~astropy.coordinates.SkyCoord` needs nothing from here: asdf-astropy stores it by the
name of its frame.
"""

from collections.abc import Mapping
from typing import Any

from .._interface.eop import EOPS
from .._models.catalogue import MODELS
from .definitions import FRAMES

_BASE = "asdf://astropy-iau2000ut1"
_FRAME_OF_TAG = {f"{_BASE}/tags/{frame.name}-1.0.0": frame for frame in FRAMES}
_REGISTRIES: dict[str, tuple[Any, str]] = {
    "earth_model": (MODELS, "register_model"),
    "earth_eop": (EOPS, "register_eop"),
}


def _stored(attribute: str, value: Any) -> Any:
    if attribute not in _REGISTRIES or isinstance(value, str):
        return value
    registry, register = _REGISTRIES[attribute]
    if (name := registry.name_of(value)) is None:
        raise ValueError(
            f"{attribute} is {value!r}, and a file can hold only a name; give it one "
            f"with astropy_iau2000ut1.{register}"
        )
    return name


class _FrameConverter:
    tags = tuple(_FRAME_OF_TAG)
    types = FRAMES

    def select_tag(self, frame: Any, tags: Any, context: Any) -> str:
        return next(tag for tag, kind in _FRAME_OF_TAG.items() if type(frame) is kind)

    def to_yaml_tree(self, frame: Any, tag: str, context: Any) -> dict[str, Any]:
        attributes = {name: getattr(frame, name) for name in frame.frame_attributes}
        node: dict[str, Any] = {
            "frame_attributes": {
                name: _stored(name, value)
                for name, value in attributes.items()
                if value is not None
            }
        }
        if frame.has_data:
            # asdf-astropy writes a representation without its velocities.
            node["data"] = frame.data.without_differentials()
            node["differentials"] = dict(frame.data.differentials)
        return node

    def from_yaml_tree(self, node: Mapping[str, Any], tag: str, context: Any) -> Any:
        data = node.get("data")
        if differentials := node.get("differentials"):
            data = node["data"].with_differentials(dict(differentials))
        return _FRAME_OF_TAG[tag](data, **node["frame_attributes"])


class _Extension:
    extension_uri = f"{_BASE}/extensions/frames-1.0.0"
    tags = _FrameConverter.tags
    converters = (_FrameConverter(),)


def get_extensions() -> list[Any]:
    return [_Extension()]
