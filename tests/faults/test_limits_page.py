"""The manual's table of limits states every limit that the code has."""

import re
from collections import Counter
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]


def limits():
    """Each public constant named MAX_..., in the module that defines it."""
    for package in (ROOT / "rpcore", *ROOT.glob("*/rpcore_*/")):
        for path in package.rglob("*.py"):
            targets = re.findall(r"^(MAX_[\w, ]+) =", path.read_text("utf-8"), re.MULTILINE)
            module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
            for name in re.findall(r"\bMAX_\w+", " ".join(targets)):
                yield f"{module}.{name}", round(getattr(import_module(module), name))


def test_every_limit_has_a_row_with_its_value():
    cells = re.findall(
        r"\| ([\d,]+) \|$", (ROOT / "docs/limits.md").read_text("utf-8"), re.MULTILINE
    )
    stated, found = Counter(int(cell.replace(",", "")) for cell in cells), dict(limits())
    lacking = Counter(found.values()) - stated
    assert len(found) > 20
    assert {name: value for name, value in found.items() if value in lacking} == {}
