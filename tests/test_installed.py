"""The wheel and the example plugin, installed by pip and used from outside the checkout."""

import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose

from rpcore_adapters.seismic import Strips, write_volume
from rpcore_db import Store
from support.host import find_entry, run_entry
from support.manual import run_page

ROOT = Path(__file__).parents[1]


def run(*command, folder):
    done = subprocess.run(
        list(map(str, command)), cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("a user")


@pytest.fixture(scope="module")
def rpcore(tmp_path_factory, home):
    """An environment that borrows this one's dependencies, but not its editable rpcore."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    python = shutil.which("python", path=paths["scripts"])
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"
    run(python, "-m", "pip", "install", *offline, ROOT, ROOT / "plugins/example", folder=home)
    assert run(python, "-c", "import rpcore; print(rpcore.__file__)", folder=home).startswith(
        str(folder)
    )
    return lambda *arguments: run(
        shutil.which("rpcore", path=paths["scripts"]), *arguments, folder=home
    )


@pytest.fixture(scope="module")
def demo(rpcore, home):
    printed = rpcore("demo")
    return home / "rpcore-demo", printed


def test_the_demo_ends_with_its_constants_and_recovers_the_models_dry_c(demo):
    folder, printed = demo
    assert "SYNTHETIC" in printed
    assert all(re.search(rf"^{well} .*\d", printed, re.MULTILINE) for well in "ABCDE")
    true_c = float(re.search(r"true dry-rock c is (\d\.\d+)", printed)[1])
    with Store(folder / "rpcore.db") as store:
        found = store.calibration("Dry-rock c")
    assert found.interval[0] < true_c < found.interval[1]
    assert found.value == pytest.approx(true_c, rel=0.01)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "synthetic" in page
    assert "Not shown" not in page
    assert page.count("<img") == 29


def test_in_the_demo_the_gradient_adds_to_the_stack_and_the_gas_stands_out(demo):
    folder, printed = demo
    assert "the gradient adds to the full stack" in printed
    with Store(folder / "rpcore.db") as store:
        found, strips = store.calibration("Fluid on the stacks"), Strips.of(store, shifts={"a": 5})
        assert strips.high_cut == store.inversion("demo").band[1]
    assert (strips.shift_of("A"), sorted(strips.shifts)) == (5, [*"ABCDE"])
    compared = found.evidence["seismic"]
    assert compared["stack_chi"] < found.value < compared["logs_chi"]  # noise pulls it back
    assert found.figures.verdict == "use"
    gas, wet = re.search(r"gas stands (\S+) standard.*sheet sand (\S+)\.", printed).groups()
    assert float(gas) > 2 * float(wet)


def test_in_the_demo_the_rock_physics_holds_and_the_polygons_suit_the_cubes(demo):
    folder, printed = demo
    with Store(folder / "rpcore.db") as store:
        template = store.calibration("Sand template")
    assert template.value == pytest.approx(0.02, rel=0.05)  # the model's own cement
    assert template.figures.verdict == "use"
    assert "the correction improves this well" in printed
    named, true = (segyio.tools.cube(folder / x) == 1 for x in ("facies.sgy", "data/truth.sgy"))
    assert named[true].mean() > 0.85  # recall, which is 0.4 for a set made at log scale
    assert true[named].mean() > 0.75


def test_in_the_demos_cubes_ip_hides_the_gas_and_the_calibrated_eei_shows_it(demo):
    files = "data/truth.sgy", "data/ip.sgy", "eei_fluid.sgy"
    truth, ip, eei = (segyio.tools.cube(demo[0] / name) for name in files)

    def contrast(cube):
        return abs(cube[truth == 1].mean() - cube[truth == 3].mean()) / cube[truth == 3].std()

    assert contrast(ip) < 0.5
    assert contrast(eei) > 4


def test_the_demo_leaves_a_users_project_alone(cli, tmp_path):
    Store("rpcore.db").close()
    assert "not made by the demo" in cli("demo", ".", fails=True).err
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("method", "attribute"), [("shear-excess-n", "shear-excess"), ("chi", "eei")]
)
def test_a_calibration_gives_the_same_on_a_log_a_cube_and_in_the_host(
    rpcore, demo, tmp_path, method, attribute
):
    project = "--db", tmp_path / "own.db"
    rpcore(*project, "wells", "add", *(demo[0] / f"data/well_{name}.las" for name in "AB"))
    options = "--target", "sw", "--name", "fit", "--resamples", 50, "--json"
    *_, field = json.loads(rpcore(*project, "calibrate", method, *options))
    assert field["interval"][0] < field["value"] < field["interval"][1]
    assert [row["well"] for row in field["evidence"]["wells"]] == ["A", "B"]

    with Store(tmp_path / "own.db") as store:
        logs = {role: store.well("A").roles()[role] for role in ("vp", "vs", "rho")}
    for role, log in logs.items():
        z = np.arange(log.values.size)
        write_volume(tmp_path / f"{role}.sgy", [log.values], z=z, inline=1, crossline=1)
    compute = *project, "compute", attribute, "--calibration", "fit", "--output"
    rpcore(*compute, tmp_path / "log.csv", "--well", "A")
    rpcore(*compute, tmp_path / "cube.sgy", *(f"--input={r}={tmp_path / r}.sgy" for r in logs))
    rpcore(*project, "opendtect", "install", tmp_path / "host")

    on_log = np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1)[:, 1]
    cubes = dict(
        zip(("P velocity", "S velocity", "Density"), (x.values for x in logs.values()), strict=True)
    )
    assert_allclose(segyio.tools.cube(tmp_path / "cube.sgy").ravel(), on_log, rtol=1e-5)
    assert_allclose(
        run_entry(find_entry(tmp_path / "host", "fit", cubes), cubes), on_log, rtol=1e-5
    )


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rpcore_adapters", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"pandas", "scipy", "welly", "sqlalchemy", "matplotlib"}


def test_the_pages_that_use_the_demos_project(cli, demo, tmp_path):
    for file in (demo[0] / "rpcore.db", *(demo[0] / "data").iterdir()):
        shutil.copy(file, tmp_path)
    run_page(cli, "docs/report.md", shell=False)
    run_page(cli, "docs/api.md")
    assert all(
        (tmp_path / name).stat().st_size for name in ("crossplot.png", "fluid_impedance.sgy")
    )
