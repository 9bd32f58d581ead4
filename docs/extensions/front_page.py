"""Make the README the site's front page, and its tables of pages the site's menu."""

import re
import shutil


def add_menu(app, name, source):
    if name != app.config.root_doc:
        return
    manual = source[0].partition("\n## The manual\n")[2].partition("\n## ")[0]
    for caption, table in re.findall(r"^\| (.+?) \|.*\n\|-.*\n((?:\|.*\n)+)", manual, re.MULTILINE):
        links = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", table, re.MULTILINE)
        entries = [f"{title} <{page}>" for title, page in links]
        if any(page == "docs/api" for _, page in links):
            entries.insert(0, "docs/reference/commands/index")
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```\n"]
        )


def add_index(app, error):
    if error is None:
        shutil.copyfile(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_menu)
    app.connect("build-finished", add_index)
