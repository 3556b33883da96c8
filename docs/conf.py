"""Sphinx settings: astropy's conventions, with the whole manual in one sidebar."""

from astropy.utils import iers
from sphinx.ext import autosummary
from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import exclude_patterns, extensions, intersphinx_mapping

from astropy_iau2000ut1 import __version__

project = "astropy-iau2000ut1"
author = f"The {project} developers"
copyright = f"2026, {author}"
version = release = __version__

extensions.append("sphinx.ext.autosummary")
intersphinx_mapping["erfa"] = ("https://pyerfa.readthedocs.io/en/stable/", None)
templates_path = ["_templates"]
exclude_patterns.append("_templates")
# The docstrings describe the types, and more readably than the annotations do.
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
# A summary is a docstring's first sentence, which must not end at "eq." in a citation.
autosummary.WELL_KNOWN_ABBREVIATIONS += ("eq.", "eqs.")

html_title = project
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_sidebars = {"**": ["contents-sidebar"]}
html_show_sourcelink = False
html_theme_options = {
    "navbar_center": [],
    "navbar_align": "left",
    "navbar_persistent": ["search-button"],
    "secondary_sidebar_items": ["page-toc"],
    "footer_start": ["copyright"],
    "footer_end": [],
}

plot_formats = ["svg"]
plot_html_show_formats = False
plot_rcparams = {"axes.spines.top": False, "axes.spines.right": False}
plot_apply_rcparams = True
# The plots run in this process, on the IERS table that is installed.
iers.conf.auto_download = False
iers.conf.auto_max_age = None
