"""Sphinx settings."""

import cormodels

project = "cormodels"
author = "the cormodels developers"
copyright = "2026, the cormodels developers"
release = cormodels.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
exclude_patterns = ["_build"]
default_role = "py:obj"
html_theme = "furo"
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
autodoc_member_order = "bysource"
autodoc_typehints = "description"  # the return type comes from the annotation
autodoc_typehints_description_target = "documented_params"
numpydoc_show_class_members = False
