"""Build the manual as a site: `sphinx-build -W docs build/site`."""

import weakspot

project = "weakspot"
author = project_copyright = "The weakspot developers"
release = weakspot.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["README.md"]  # index.rst includes it.
html_theme = "furo"
myst_heading_anchors = 3

default_role = "code"  # Docstrings mark code as Markdown does.
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings say in words what each argument takes.
napoleon_use_ivar = True
napoleon_use_param = False  # Arguments that a docstring explains together stay together.
