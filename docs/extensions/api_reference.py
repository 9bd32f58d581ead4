"""Write a reference page for each module that docs/api.md lists, and link that list to them."""

import inspect
import re
import textwrap
from importlib import import_module
from types import GenericAlias

from generated import write_pages

from support.manual import public_names


def entry(module, name):
    value = getattr(module, name)
    if inspect.isclass(value) and not isinstance(value, GenericAlias):
        return f".. autoclass:: {name}\n"
    if inspect.isroutine(value):
        return f".. autofunction:: {name}\n"
    shown = textwrap.shorten(re.sub(r" at 0x\w+", "", repr(value)), 400)
    return f".. py:data:: {name}\n\n   .. code-block:: text\n\n      {shown}\n"


def page(name, listed):
    module = import_module(name)
    # The figures are listed in docs/report.md instead. A test holds `__all__` to the lists.
    entries = [entry(module, item) for item in dict.fromkeys(listed or module.__all__)]
    return "\n".join(
        [f"{name}\n{'=' * len(name)}\n", f".. automodule:: {name}\n   :no-members:\n", *entries]
    )


def write_reference(app):
    write_pages(app, "api", {f"{x}.rst": page(x, names) for x, names in public_names().items()})


def link_names(app, name, source):
    def link(row):
        module = row[1]
        names = re.sub(r"`(\w+)`", rf"{{py:obj}}`~{module}.\1`", row[2])
        return f"| {{py:mod}}`{module}` | {names}"

    if name == "docs/api":
        source[0] = re.sub(r"^\| `(rpcore[\w.]*)` \| (.*)", link, source[0], flags=re.MULTILINE)
        source[0] += "\n```{toctree}\n:hidden:\n:glob:\nreference/api/*\n```\n"


def keep_bars(app, what, name, value, options, lines):
    """Keep |r| an absolute value, which reStructuredText would read as a substitution."""
    for index, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[index] = re.sub(r"(`+[^`]*`+)|\|(?=\S)", lambda x: x[1] or r"\|", line)


def setup(app):
    app.connect("builder-inited", write_reference)
    app.connect("source-read", link_names)
    app.connect("autodoc-process-docstring", keep_bars)
