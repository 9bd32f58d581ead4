"""Write a reference page for each command, from the same text as its `--help`."""

import inspect
import re

from generated import write_pages
from typer.main import get_command

from rpcore_adapters.cli.examples import example
from rpcore_adapters.cli.help import TASKS, summary
from rpcore_adapters.cli.main import build_app

INTRODUCTION = """# Commands

`rpcore COMMAND --help` prints the same text as these pages. The following options go before the
command, as in `rpcore --db field.db wells list`.
"""


def plain(text):
    """Escape what Markdown would take for markup, except for code in backticks."""
    return re.sub(r"(`[^`]*`)|([*_|<\[\\])", lambda x: x[1] or "\\" + x[2], text.replace("\b", ""))


def parameters(command):
    context = command.context_class(command)
    records = filter(None, (x.get_help_record(context) for x in command.params))
    rows = [
        "| `{}` | {} |\n".format(name.replace("|", r"\|"), plain(" ".join(text.split())))
        for name, text in records
    ]
    return "".join(["| Argument or option | Meaning |\n|---|---|\n", *rows]) if rows else ""


def section(name, command, level=1):
    parts = [f"{'#' * level} rpcore {name}\n", plain(inspect.cleandoc(command.help)) + "\n"]
    if children := getattr(command, "commands", None):
        parts += [section(f"{name} {child}", x, level + 1) for child, x in children.items()]
    else:
        usage = " ".join(command.collect_usage_pieces(command.context_class(command)))
        parts += [
            f"```text\nrpcore {name} {usage}\n```\n",
            f"For example:\n\n```sh\n{example(name)}\n```\n",
            parameters(command),
        ]
    return "\n".join(parts)


def index(root):
    parts = [INTRODUCTION, parameters(root)]
    for task, names in TASKS.items():
        rows = [f"| [`{x}`]({x}.md) | {plain(summary(root.commands[x]))} |" for x in names]
        parts += [f"## {task}\n", "| Command | What it does |\n|---|---|", *rows, ""]
        parts += ["```{toctree}\n:hidden:", *(f"{x} <{x}>" for x in names), "```\n"]
    return "\n".join(parts)


def write_reference(app):
    root = get_command(build_app())
    pages = {f"{name}.md": section(name, command) for name, command in root.commands.items()}
    write_pages(app, "commands", {**pages, "index.md": index(root)})


def setup(app):
    app.connect("builder-inited", write_reference)
