"""The manual lists every public name, and every page is in its navigation."""

import re
from pathlib import Path

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

MANUAL = Path(__file__).parents[1] / "docs"


def _entries(text):
    """The entries of the autosummary and toctree directives."""
    return re.findall(r"^   ([\w-]+)$", text, flags=re.MULTILINE)


def test_the_api_lists_each_public_name_once():
    text = (MANUAL / "reference.rst").read_text(encoding="utf-8")
    main, rest = text.split(f".. module:: {analysis.__name__}")
    assert sorted(_entries(main)) == sorted(iau.__all__)
    assert sorted(_entries(rest)) == sorted(analysis.__all__)


def test_each_page_is_in_the_navigation():
    listed = _entries((MANUAL / "index.rst").read_text(encoding="utf-8"))
    assert sorted([*listed, "index"]) == sorted(p.stem for p in MANUAL.glob("*.rst"))
