"""The settings of the manual, which Sphinx builds from the pages here and from the docstrings."""

import korobov_rs

project = "korobov-rs"
author = "The korobov-rs developers"
release = korobov_rs.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# Docstrings write a name as `name`.
default_role = "literal"
# The annotations name private aliases, and the docstrings say more in words.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
napoleon_use_param = False

html_theme = "furo"
html_title = f"korobov-rs {release}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["tables.css"]
