"""Link citations such as "Batzle and Wang (1992)" to docs/references.md.

They are plain words, so that they read well in the repository and in `help()`. One that has no
entry in the bibliography is a warning, and so fails the build.
"""

import re
from itertools import groupby

from docutils import nodes
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

BIBLIOGRAPHY = "docs/references"
# "Dix (1955)", "Tyler's (1987)", "(Buland and Omre, 2003)" or "(Russell et al. 2003; ...)"
CITATION = re.compile(
    r"\b(?P<author>[A-Z][a-z]{2,})(?:\s+and\s+[A-Z][a-z]+|\s+et\s+al\.)?(?:'s?)?,?\s+"
    r"(?P<bracket>\()?(?P<year>(?:19|20)\d\d)(?(bracket)\)|(?=[);]))"
)


def anchor(citation):
    return f"{citation['author'].lower()}-{citation['year']}"


def linked(app, page, text, known):
    """Yield the nodes of a run of text, with its citations as links."""
    done = 0
    for citation in CITATION.finditer(text):
        if anchor(citation) in known:
            yield nodes.Text(text[done : citation.start()])
            label = nodes.Text(citation[0])
            yield make_refnode(app.builder, page, BIBLIOGRAPHY, anchor(citation), label)
            done = citation.end()
        else:
            message = f"{citation[0]!r} has no entry in {BIBLIOGRAPHY}.md"
            logging.getLogger(__name__).warning(message, location=page)
    yield nodes.Text(text[done:])


def link_citations(app, tree, page):
    if page == BIBLIOGRAPHY:
        for item in tree.findall(nodes.list_item):
            item["ids"].append(anchor(CITATION.match(item.astext())))
        return
    entries = (app.srcdir / f"{BIBLIOGRAPHY}.md").read_text("utf-8").split("\n- **")[1:]
    known = {anchor(CITATION.match(entry)) for entry in entries}
    for paragraph in list(tree.findall(nodes.paragraph)):
        children = []
        # Markdown starts a new text node at each line, and a citation may run over two.
        for is_text, run in groupby(paragraph.children, lambda x: isinstance(x, nodes.Text)):
            parts = list(run)
            children += linked(app, page, "".join(parts), known) if is_text else parts
        paragraph[:] = children


def setup(app):
    app.connect("doctree-resolved", link_citations)
