"""Running the examples in the manual."""

import glob
import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[2]


def public_names():
    """The names that docs/api.md lists, by module."""
    listed = {}
    page = (ROOT / "docs/api.md").read_text("utf-8")
    for module, names in re.findall(r"^\| `(rpcore[\w.]*)` \| (.*)", page, re.MULTILINE):
        listed.setdefault(module, []).extend(re.findall(r"`(\w+)`", names))
    return listed


def run_page(cli, name, *, shell=True):
    """Run a page's `sh` and `python` blocks in order, and return what the commands printed."""
    printed = []
    text = (ROOT / name).read_text(encoding="utf-8")
    for language, block in re.findall(
        r"^```(sh|python)\n(.*?)^```", text, re.MULTILINE | re.DOTALL
    ):
        if language == "python":
            exec(compile(block, name, "exec"), {})
        elif shell:
            printed += [_run(cli, line) for line in block.replace("\\\n", " ").splitlines()]
    return "\n".join(printed)


def quotations(name):
    """What a page quotes as output."""
    text = (ROOT / name).read_text(encoding="utf-8")
    blocks = re.findall(r"(?:^> .*\n)+", text, re.MULTILINE)
    return [" ".join(line[2:] for line in block.splitlines()) for block in blocks]


def _run(cli, line):
    program, *words = shlex.split(line, comments=True)
    assert program == "rpcore", line
    return cli(*(x for word in words for x in sorted(glob.glob(word)) or [word])).out  # noqa: PTH207
