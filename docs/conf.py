"""Sphinx settings for `make docs`.

The source folder is the root of the repository, so that the README is the front page and a link
means the same on the site as it does in the repository.
"""

import sys
from pathlib import Path

import rpcore

ROOT = Path(__file__).parents[1]
sys.path += [str(ROOT / "docs/extensions"), str(ROOT / "tests")]

project = "rpcore"
release = rpcore.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "api_reference",
    "citations",
    "command_reference",
    "front_page",
]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/reference/**"]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of a flag into a dash
highlight_language = "none"
default_role = "literal"

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, in words that are easier to read
autodoc_inherit_docstrings = False
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
add_module_names = False
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"rpcore {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False
