"""Print pip constraints that hold each of rpcore's dependencies at its declared lower bound."""

import re
import tomllib
from pathlib import Path

with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
    project = tomllib.load(file)["project"]
extras = project["optional-dependencies"]
for_users = [extras[name] for name in extras if name not in ("test", "lint", "docs", "bench")]
for requirement in (item for group in [project["dependencies"], *for_users] for item in group):
    if found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement):
        print(f"{found[1]}=={found[2]}")
