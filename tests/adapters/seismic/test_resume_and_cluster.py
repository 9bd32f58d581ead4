import logging
import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import psutil
import pytest
from distributed import Client, LocalCluster

import rpcore_adapters
from rpcore import Recipe, RpcoreError
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_volume, open_volume
from rpcore_adapters.seismic.jobs import evaluation, running, working_files
from support.faults import full_disk
from support.segy import make_cube, noise, rock, rock_files


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 1000)  # 40 blocks of 10 traces
    return rock_files(tmp_path, rock(20, 20, 40))


def interrupt(files, output):
    def stop(done, total):
        if done >= total // 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compute_volume(make_recipe("eei"), files, output, progress=stop)


def resume(files, output):
    """The traces done at each block that had to be computed. The result must be a clean run's."""
    steps, clean = [], output.with_name("clean.sgy")
    compute_volume(
        make_recipe("eei"), files, output, resume=True, progress=lambda n, _: steps.append(n)
    )
    compute_volume(make_recipe("eei"), files, clean)
    assert output.read_bytes() == clean.read_bytes()
    assert [path.name for path in output.parent.glob("out*")] == ["out.sgy"]
    return steps


def test_a_killed_job_leaves_nothing_that_looks_complete_and_resumes(tmp_path, files):
    script = """
import os
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic.jobs import evaluation
from rpcore_adapters.seismic import compute_volume
evaluation.BLOCK_SAMPLES = 1000
files = {role: f"{role}.sgy" for role in ("vp", "vs", "rho")}
compute_volume(make_recipe("eei"), files, "out.sgy", progress=lambda n, _: n >= 200 and os._exit(9))
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == 9
    assert not (tmp_path / "out.sgy").exists()
    with pytest.raises(RpcoreError, match="format code 0"):
        open_volume(next(tmp_path.glob("*.partial")))
    assert resume(files, tmp_path / "out.sgy") == list(range(210, 401, 10))


def test_blocks_that_were_recorded_and_never_reached_the_disk_are_done_again(tmp_path, files):
    interrupt(files, tmp_path / "out.sgy")
    with next(tmp_path.glob("*.partial")).open("r+b") as file:
        file.seek(3600 + 4000 * 3 + 512)
        file.write(bytes(512))  # in the fourth block
        file.truncate(3600 + 4000 * 18 + 100)  # the last two
    with (tmp_path / "out.sgy.resume").open("a") as journal:
        journal.write("\n20 1234")
    assert len(resume(files, tmp_path / "out.sgy")) == 23


@pytest.mark.parametrize("change", ["parameter", "input", "null"])
def test_a_job_that_has_changed_is_not_resumed(tmp_path, files, change):
    interrupt(files, tmp_path / "out.sgy")
    if change == "input":
        os.utime(files["rho"], (1, 1))
    recipe = make_recipe("eei", {"chi": 1e-12} if change == "parameter" else {})
    with pytest.raises(RpcoreError, match="cannot be resumed"):
        compute_volume(recipe, files, tmp_path / "out.sgy", resume=True, null=-(change == "null"))
    compute_volume(recipe, files, tmp_path / "out.sgy")
    assert [path.name for path in tmp_path.glob("out*")] == ["out.sgy"]


def test_a_full_disk_keeps_the_finished_blocks_and_says_how_to_go_on(tmp_path, files):
    with full_disk(100_000), pytest.raises(RpcoreError, match=r"too large.*resume=True"):
        compute_volume(make_recipe("eei"), files, tmp_path / "out.sgy")
    assert resume(files, tmp_path / "out.sgy") == list(range(250, 401, 10))


def test_a_second_job_to_the_same_output_is_refused_and_the_first_finishes(tmp_path, files):
    output, refusals = tmp_path / "out.sgy", []

    def start_another(done, total):
        if done == total // 2:
            with pytest.raises(RpcoreError, match="Another job is writing") as refusal:
                compute_volume(make_recipe("eei"), files, output)
            refusals.append(refusal)

    compute_volume(make_recipe("eei"), files, output, progress=start_another)
    assert len(refusals) == 1
    assert open_volume(output).trace_count == 400


def test_a_job_killed_between_naming_two_outputs_resumes(tmp_path, files, monkeypatch):
    def run(**options):
        outputs = {"fluid_term": tmp_path / "out.sgy", "skeleton_term": tmp_path / "out2.sgy"}
        compute_volume(make_recipe("fluid-term"), files, outputs, **options)
        return {path.name: path.read_bytes() for path in tmp_path.glob("out*")}

    def publish_and_stop(partial, target):
        partial.replace(target)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(working_files, "publish", publish_and_stop)
        with pytest.raises(KeyboardInterrupt):
            run()
    assert run(resume=True) == run(overwrite=True)


def test_resuming_never_takes_an_older_file_for_its_own_or_replaces_it_unasked(tmp_path, files):
    interrupt(files, output := tmp_path / "out.sgy")
    output.write_text("precious")
    for _ in range(2):
        with pytest.raises(RpcoreError, match="exists"):
            compute_volume(make_recipe("eei"), files, output, resume=True)
        for partial in tmp_path.glob("*.partial"):
            partial.unlink()
    assert output.read_text() == "precious"


def test_a_job_is_not_resumed_after_a_change_in_the_adapters(tmp_path, files):
    script = """
import os
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import compute_volume
files = {role: f"{role}.sgy" for role in ("vp", "vs", "rho")}
compute_volume(make_recipe("eei"), files, "out.sgy", resume=True, progress=lambda *_: os._exit(9))
"""
    copy = Path(shutil.copytree(rpcore_adapters.__path__[0], tmp_path / "rpcore_adapters"))
    command = [sys.executable, "-c", script]  # which imports from the folder that it runs in
    assert subprocess.run(command, cwd=tmp_path).returncode == 9
    with next(copy.glob("seismic/**/writing.py")).open("a") as source:
        source.write("GAIN = 2\n")
    assert b"cannot be resumed" in subprocess.run(command, cwd=tmp_path, capture_output=True).stderr


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_job_killed_at_random_moments_resumes_to_the_same_bytes():
    script = Path(__file__).parents[2] / "faults" / "kills.py"
    subprocess.run([sys.executable, script, "--kills=4", "--samples=100"], check=True)


def loopback_cluster(workers):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(2) as started:
        yield started


def test_a_cluster_writes_the_same_bytes_as_threads(cli, tmp_path, files, cluster):
    make_cube(files["vs"], rock(20, 20, 40)["vs"], traces=slice(None, None, -1))
    command = ["compute", "fluid-term", *(f"--input={r}={p.name}" for r, p in files.items())]
    cli(*command, "--output", "here.sgy", "--output", "skeleton_term=here2.sgy")
    remote = cli(
        *command,
        *("--output", "there.sgy", "--output", "skeleton_term=there2.sgy"),
        *("--scheduler", cluster.scheduler_address),
    )
    assert "Warning" not in remote.err
    assert (tmp_path / "there.sgy").read_bytes() == (tmp_path / "here.sgy").read_bytes()
    assert (tmp_path / "there2.sgy").read_bytes() == (tmp_path / "here2.sgy").read_bytes()


@pytest.mark.filterwarnings("error::rpcore.RpcoreWarning")  # so no block was redone locally
def test_a_windowed_job_is_the_same_when_a_worker_is_killed_midway(tmp_path, cluster, monkeypatch):
    monkeypatch.setattr(evaluation, "BLOCK_SAMPLES", 850)  # 16 tiles of 5 by 5 traces
    cubes = {"intercept": noise(20, 20, 40), "gradient": noise(20, 20, 40, seed=1)}
    files, recipe = rock_files(tmp_path, cubes), make_recipe("crossplot-angle")
    victim, killed_at = psutil.Process(cluster.workers[0].pid), []

    def kill(done, total):
        if done >= total // 4 and not killed_at:
            victim.kill()
            killed_at.append(done)

    there, here = tmp_path / "there.sgy", tmp_path / "here.sgy"
    compute_volume(recipe, files, there, scheduler=cluster.scheduler_address, progress=kill)
    compute_volume(recipe, files, here)
    assert killed_at == [100]
    assert not victim.is_running()
    assert there.read_bytes() == here.read_bytes()


def test_a_scheduler_that_has_gone_is_named(tmp_path, files, monkeypatch):
    monkeypatch.setattr(running, "_CONNECT_SECONDS", 0.3)
    with loopback_cluster(0) as stopped:
        address = stopped.scheduler_address
    with pytest.raises(RpcoreError, match=f"Cannot reach a Dask scheduler at {address}"):
        compute_volume(make_recipe("eei"), files, tmp_path / "out.sgy", scheduler=address)
    assert not list(tmp_path.glob("out*"))


PLUGIN = """
from rpcore import Attribute, InputSet, Output, roles
def prepare(setup):
    return lambda block: {"out": %d * block["vp"]}
SCALED = Attribute(name="scaled", label="Scaled", description="", prepare=prepare,
                   inputs=(InputSet((roles.VP,)),), outputs=(Output("out", "Out"),))
"""


def test_a_job_is_not_resumed_with_other_code(tmp_path, files):
    script = """
import os, scaling, rpcore
from rpcore_adapters.seismic import compute_volume
compute_volume(rpcore.Recipe(scaling.SCALED), {"vp": "vp.sgy"}, "out.sgy", resume=True,
               progress=lambda *_: os._exit(9))
"""

    def run(factor):
        (tmp_path / "scaling.py").write_text(PLUGIN % factor)
        command = [sys.executable, "-B", "-c", script]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert run(1).returncode == 9
    assert "cannot be resumed" in run(2).stderr


def test_a_worker_with_other_code_is_refused(tmp_path, files, cluster, monkeypatch):
    for folder, factor in (("here", 1), ("there", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "scaling.py").write_text(PLUGIN % factor)
    with Client(cluster) as client:
        client.run(exec, f"import sys; sys.path.insert(0, {str(tmp_path / 'there')!r})")
    monkeypatch.syspath_prepend(tmp_path / "here")
    recipe, address = Recipe(import_module("scaling").SCALED), cluster.scheduler_address
    with pytest.raises(RpcoreError, match="another version of rpcore or of scaled"):
        compute_volume(recipe, {"vp": files["vp"]}, tmp_path / "out.sgy", scheduler=address)
    assert not (tmp_path / "out.sgy").exists()
