"""What rpcore assumes of its dependencies. `make test-oldest` runs this at their lower bounds."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from rpcore_adapters.formats import read_table

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "faulty"), [("shapely", "2.0.4"), ("scipy", "1.15.2"), ("numpy", "2.3.0")]
)
def test_releases_that_are_known_to_fail_are_ruled_out(name, faulty):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (requirement,) = (r for r in map(Requirement, declared["dependencies"]) if r.name == name)
    assert faulty not in requirement.specifier


def test_long_cells_of_a_table_are_picked_correctly(tmp_path):
    names = [letter * (20 + 7 * n) for n, letter in enumerate("abc")]
    (tmp_path / "a.csv").write_text("Depth,Name\n" + "".join(f"1,{name}\n" for name in names))
    assert read_table(tmp_path / "a.csv").cells[[2, 0], 1].tolist() == [names[2], names[0]]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_washouts_in_a_finely_sampled_log_are_found_in_little_memory():
    code = """
import os, resource
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
import numpy as np
from rpcore.quality import enlargement
from rpcore.well import Log
depth = 2000 + 0.005 * np.arange(40_000)
caliper = Log("CALI", depth, np.where(abs(depth - 2100) < 5, 12.0, 8.5), role="caliper")
assert enlargement(caliper).values.max() == 3.5
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_nothing_advises_installing_rpcore_from_a_package_index():
    sources = [path for top in ("adapters", "db", "rpcore") for path in (ROOT / top).rglob("*.py")]
    texts = {p: p.read_text("utf-8") for p in [*sources, *ROOT.glob("docs/*.md")]}
    assert [path for path, text in texts.items() if re.search(r"install\W+rpcore\[", text)] == []
