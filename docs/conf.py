"""Sphinx settings: astropy's conventions, and the name of this package."""

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import intersphinx_mapping

from astropy_iau2000ut1 import __version__

project = "astropy-iau2000ut1"
author = f"The {project} developers"
copyright = f"2026, {author}"
version = release = __version__

intersphinx_mapping["erfa"] = ("https://pyerfa.readthedocs.io/en/stable/", None)
automodapi_inheritance_diagram = False
plot_formats = ["svg"]
plot_html_show_formats = False
