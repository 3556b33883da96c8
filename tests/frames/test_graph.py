"""Importing the package changes no route between other frames."""

import subprocess
import sys

import pytest

_ROUTES = """
import importlib, sys
from astropy.coordinates import frame_transform_graph as graph

for module in sys.argv[1:]:
    importlib.import_module(module)
frames = [frame for frame in graph.frame_set if "iau2000ut1" not in frame.__module__]
frames.sort(key=repr)
for source in frames:
    for target in frames:
        path, cost = graph.find_shortest_path(source, target)
        print(cost, *(frame.__name__ for frame in path or ()))
"""
OURS, SUNPY = "astropy_iau2000ut1", "sunpy.coordinates"


def _routes(*modules):
    return subprocess.check_output([sys.executable, "-c", _ROUTES, *modules], text=True)


@pytest.mark.slow
def test_astropys_routes():
    plain = _routes()
    assert "2.0 GCRS CIRS ITRS" in plain
    assert _routes(OURS) == plain


@pytest.mark.slow
def test_with_sunpy_before_or_after():
    pytest.importorskip("sunpy")
    plain = _routes(SUNPY)
    assert "Helioprojective" in plain
    assert _routes(SUNPY, OURS) == plain
    assert _routes(OURS, SUNPY) == plain
