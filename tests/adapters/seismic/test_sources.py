"""Volumes that are not SEG-Y: a plugin's format, and values computed on request."""

import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from rpcore import Recipe, RpcoreError
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import (
    ComputedVolume,
    Crop,
    Cubes,
    compute_volume,
    open_volume,
    write_volume,
)
from rpcore_adapters.seismic.jobs import evaluation
from support.segy import (
    NEIGHBOURS,
    RUNNING_SUM,
    flat,
    make_cube,
    make_segy,
    noise,
    read_with_segyio,
    rock,
    rock_files,
)

ROCK = rock(5, 7, 20)
SURVEY = {"first_lines": [100, 300], "origin": [4e5, 6543210.25], "bin_size": 12.5}


@pytest.fixture
def with_plugin(tmp_path):
    """Run rpcore in a process that has the manual's plugin for NumPy files installed."""
    manual = (Path(__file__).parents[3] / "docs/plugins.md").read_text(encoding="utf-8")
    code = re.search(r"## A volume format.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    (info := tmp_path / "site/npy-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Name: npy\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[rpcore]\nnpy = rpcore_npy\n")
    (info.parent / "rpcore_npy.py").write_text(code)

    def run(*arguments, fails=False):
        done = subprocess.run(
            [sys.executable, "-c", "from rpcore_adapters.cli import main; main()", *arguments],
            env=os.environ | {"PYTHONPATH": str(info.parent)},
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
        )
        assert bool(done.returncode) == fails, done.stderr
        return done.stderr if fails else done.stdout

    return run


def save(path, cube, start):
    np.save(path, cube)
    path.with_suffix(".json").write_text(json.dumps(SURVEY | {"start": start, "step": 4}))


def test_a_plugins_format_is_computed_beside_segy_and_keeps_its_geometry(with_plugin, tmp_path):
    ip, shear = ROCK["vp"] * ROCK["rho"], ROCK["vs"] * ROCK["rho"]
    save(tmp_path / "ip.npy", ip, 1000)
    make_cube(tmp_path / "is.sgy", shear, traces=slice(None, None, -1), more={109: 1000})
    command = "compute", "fluid-term", "--set=c=2", "--input=ip=ip.npy", "--input=is=is.sgy"
    with_plugin(*command, "--output=out.sgy")
    with segyio.open(tmp_path / "out.sgy") as file:
        assert_allclose(segyio.tools.cube(file), (ip**2 - 2 * shear**2) / 1e6, atol=1e-4)
        assert (file.ilines[-1], file.xlines[-1], file.samples[-1]) == (104, 306, 1076)
        assert [file.header[-1][byte] for byte in (71, 181, 185)] == [-100, 40007500, 654326025]
    assert "written as SEG-Y" in with_plugin(*command, "--output=out.npy", fails=True)


def test_a_well_ties_to_a_plugins_format(cli, with_plugin, tmp_path):
    # At 2000 m/s a metre takes 1 ms two-way. Only the trace at the well holds its synthetic.
    depth, rho = np.arange(1000.0, 1600), np.repeat(2.3 + noise(30) / 10, 20)
    rows = "".join(f"{d},2000,{r}\n" for d, r in zip(depth, rho, strict=True))
    (tmp_path / "w.csv").write_text("DEPTH (m),VP (m/s),RHOB (g/cm3)\n" + rows)
    (tmp_path / "shots.csv").write_text("MD (m),TWT (ms)\n900,900\n1700,1700\n")
    cli("wells", "add", "w.csv")
    cli("wells", "set", "w", "--x", 4e5 + 25, "--y", 6543210 + 12.5)
    cli("wells", "checkshot", "w", "shots.csv")
    lag = (np.pi * 25e-3 * (np.arange(800, 1800, 4)[:, None] - 8 - depth[1:] + 0.5)) ** 2
    cube = noise(3, 4, 250)
    cube[1, 2] = (1 - 2 * lag) * np.exp(-lag) @ (np.diff(rho) / (rho[1:] + rho[:-1]))
    save(tmp_path / "near.npy", cube, 800)
    tie = json.loads(with_plugin("tie", "near.npy", "--well=w", "--json"))
    assert tie["r"] > 0.95
    assert tie["shift"] == pytest.approx(8, abs=1)


@pytest.mark.parametrize("name", ["out.zgy", "out.MDIO", "out.cbvs"])
def test_an_output_named_for_another_format_is_refused(tmp_path, name):
    with pytest.raises(RpcoreError, match="written as SEG-Y"):
        compute_volume(make_recipe("eei"), rock_files(tmp_path, ROCK), tmp_path / name)
    with pytest.raises(RpcoreError, match="written as SEG-Y"):
        write_volume(tmp_path / name, [[1, 2]], z=[0, 4], inline=1, crossline=1)
    assert len(list(tmp_path.iterdir())) == 3


def test_an_input_in_a_format_that_is_not_installed_is_refused_by_name(tmp_path):
    (tmp_path / "cube.zgy").write_bytes(b"VBS" + bytes(9000))
    with pytest.raises(RpcoreError, match="is a ZGY volume"):
        open_volume(tmp_path / "cube.zgy")


class Trend(ComputedVolume):
    level = 6000

    def read_samples(self, traces, samples):
        return self.level + traces[:, None] + self.z[samples]

    def identity(self):
        return self.level


def test_a_computed_volume_feeds_a_job_which_resumes_only_with_the_same_values(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 500)
    shear = make_cube(tmp_path / "is.sgy", np.full((5, 7, 20), 3000), more={233: 77})
    trend = pickle.loads(pickle.dumps(Trend(open_volume(shear), "trend")))

    def run(**options):
        recipe, record = make_recipe("fluid-term", {"c": 2}), {"Wells": "A, B"}
        inputs = {"ip": trend, "is": shear}
        compute_volume(recipe, inputs, tmp_path / "out.sgy", record=record, **options)

    with pytest.raises(SystemExit):
        run(progress=lambda *_: sys.exit())
    trend.level += 1
    with pytest.raises(RpcoreError, match="cannot be resumed"):
        run(resume=True)
    trend.level -= 1
    run(resume=True)
    ip = 6000 + np.add.outer(np.arange(35), 4 * np.arange(20))
    with segyio.open(tmp_path / "out.sgy") as file:
        assert_allclose(file.trace.raw[:], ip**2 / 1e6 - 18, rtol=1e-5)
        assert file.header[3][233] == 77
    record = open_volume(tmp_path / "out.sgy").record
    assert (record["Attribute"], record["Wells"]) == ("fluid-term", "A, B")
    assert_array_equal(Cubes({"ip": trend}).slice("ip", z=8).values.ravel(), ip[:, 2])


@pytest.mark.parametrize("attribute", [NEIGHBOURS, RUNNING_SUM, "eei", "crossplot-angle"])
def test_a_cropped_job_equals_that_part_of_the_whole(tmp_path, attribute):
    recipe = make_recipe(attribute) if isinstance(attribute, str) else Recipe(attribute)
    roles, rocks = enumerate(recipe.attribute.inputs[0].role_names), rock(5, 7, 160)
    cubes = {role: rocks.get(role, noise(5, 7, 160, seed=n)) for n, role in roles}
    files = rock_files(tmp_path, cubes, more={109: 1000})
    compute_volume(recipe, files, tmp_path / "whole.sgy")
    crop = Crop(inlines=(101, 102), crosslines=(303, 999), z=(1299, 1340))
    compute_volume(recipe, files, tmp_path / "part.sgy", crop=crop)
    whole = segyio.tools.cube(tmp_path / "whole.sgy")
    with segyio.open(tmp_path / "part.sgy") as file:
        assert_allclose(file.trace.raw[:], flat(whole[1:3, 3:, 75:86]), rtol=1e-5)
        assert (file.ilines[0], file.xlines[0], file.samples[0]) == (101, 303, 1300)


def test_gathers_are_cropped_whole(tmp_path):
    headers = {189: 1, 193: np.tile([5, 6, 7], 3), 37: np.repeat([10, 20, 30], 3)}
    files = {"gather": make_segy(tmp_path / "g.sgy", noise(9, 8), headers)}
    recipe = make_recipe("intercept-gradient")
    compute_volume(recipe, files, tmp_path / "whole.sgy")
    compute_volume(recipe, files, tmp_path / "part.sgy", crop=Crop(crosslines=(6, 6), z=(8, 12)))
    whole, part = (read_with_segyio(tmp_path / name) for name in ("whole.sgy", "part.sgy"))
    assert_allclose(part, whole[1:2, 2:4], rtol=1e-6)


@pytest.mark.parametrize(
    ("crop", "message"),
    [
        ({"inlines": (1, 9)}, "inlines 100 to 104, and crosslines 300 to 306"),
        ({"z": (2.4, 3.0)}, "runs from 0 to 76"),
        ({"z": (40, 8)}, "the lower first"),
    ],
)
def test_a_crop_that_holds_nothing_is_refused(tmp_path, crop, message):
    files = rock_files(tmp_path, ROCK)
    with pytest.raises(RpcoreError, match=message):
        compute_volume(make_recipe("eei"), files, tmp_path / "out.sgy", crop=Crop(**crop))
