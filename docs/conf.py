"""Sphinx's settings. The site loads nothing from the network, so it opens from a folder."""

import re
from typing import Any

project = html_title = "barrierlab"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
exclude_patterns = ["_site", "tools"]
templates_path = ["tools/templates"]
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only: a quoted value keeps its straight quotes

# The reference has a page for each name in a public module's `__all__`.
autosummary_ignore_module_all = False
autosummary_imported_members = True
autodoc_default_options = {"exclude-members": "set_split_request"}  # scikit-learn adds it
autodoc_inherit_docstrings = False
autodoc_typehints = "none"  # the docstrings give the types in words
default_role = "py:obj"  # so that `name` in a docstring is a link, if there is such a page
# These two keep names that share a description, such as "lower, upper", together in one entry.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
napoleon_preprocess_types = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["tools/site.css"]
html_css_files = ["site.css"]
html_copy_source = html_show_copyright = html_show_sphinx = False


def _escape_bars(app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """In our docstrings |x| is a norm, where reStructuredText would see a substitution."""
    for number, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[number] = re.sub(r"(`+[^`]*`+)|\|", lambda found: found[1] or r"\|", line)


def _mark_breaks(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Let a name in code break after its punctuation, so that tables fit a phone."""
    if "body" in context:
        context["body"] = re.sub(
            r'(?<=<span class="pre">)[^<]+',
            lambda found: re.sub(r"(?<=[a-z][_.,/])(?=\w)", "<wbr>", found[0]),
            context["body"],
        )


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _escape_bars)
    app.connect("html-page-context", _mark_breaks, priority=400)
