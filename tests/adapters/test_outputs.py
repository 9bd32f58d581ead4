"""The one way to write an output: what it refuses, what it keeps, and its lock."""

import errno
import os
import signal
import stat
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from rpcore import RpcoreError
from rpcore_adapters.files import atomic_output, protecting_inputs
from rpcore_adapters.formats import read_text
from support.made_up import elastic_logs, write_csv
from support.segy import rock, rock_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes, links and signals")


def write(path, text="new", overwrite=True):
    with atomic_output(path, overwrite=overwrite) as unfinished:
        unfinished.write_text(text)


@pytest.fixture
def project(cli, tmp_path):
    cli("wells", "add", write_csv(tmp_path / "q.csv", elastic_logs(np.random.default_rng(0))))
    return tmp_path / "rpcore.db"


@posix
def test_no_writer_can_replace_a_project_under_any_name(cli, project):
    before = project.read_bytes()
    (project.parent / "link.csv").symlink_to(project)
    for name in ("rpcore.db", "link.csv", "rpcore.db-journal"):
        with pytest.raises(RpcoreError, match="project's database"):
            write(name)
    refused = cli("calibrations", "export", "--output", "link.csv", "--overwrite", fails=True)
    assert "project's database" in refused.err
    assert project.read_bytes() == before


@pytest.fixture(params=["o.sgy", "o.las", "o.csv"])
def compute(request, cli, project, tmp_path):
    """A command that replaces a volume or a log, and the path that it writes."""
    cubes = [f"--input={role}={path}" for role, path in rock_files(tmp_path, rock(2, 2, 9)).items()]
    words = [
        "compute",
        "eei",
        *(cubes if request.param == "o.sgy" else ["--well=q"]),
        "--overwrite",
    ]
    return partial(cli, *words, "--output"), tmp_path / request.param


def test_compute_cannot_replace_the_project(compute, project):
    before, (run, _) = project.read_bytes(), compute
    assert "Choose another name" in run(project, fails=True).err
    assert project.read_bytes() == before


def test_a_file_that_a_command_has_read_is_protected_without_being_named(tmp_path):
    path = tmp_path / "wavelet.csv"
    path.write_text("old")
    with protecting_inputs():
        read_text(path)
        with pytest.raises(RpcoreError, match="also an input"):
            write(path)
    assert read_text(path) == "old"
    write(path)  # a Python program may rewrite what it has read


@posix
def test_a_replaced_file_keeps_its_mode_and_its_link(compute, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (run, link), real = compute, tmp_path / "elsewhere" / "real"
    link.symlink_to(real)
    for mode in (0o600, 0o664, 0o400):
        real.write_text("old")
        real.chmod(mode)
        run(link)
        assert link.is_symlink()
        assert real.read_bytes() != b"old"
        assert stat.S_IMODE(real.stat().st_mode) == mode
    assert list(real.parent.iterdir()) == [real]


@posix
def test_a_private_file_stays_private_while_it_is_rewritten(tmp_path):
    (tmp_path / "a.csv").touch(0o600)
    with atomic_output(tmp_path / "a.csv", overwrite=True) as unfinished:
        assert stat.S_IMODE(unfinished.stat().st_mode) == 0o600


@posix
def test_the_file_is_synced_before_the_rename_and_its_folder_after(compute, monkeypatch):
    (run, target), synced = compute, []
    monkeypatch.setattr(os, "fsync", lambda d: synced.append((os.fstat(d).st_ino, target.exists())))
    run(target)
    assert synced == [(target.stat().st_ino, False), (target.parent.stat().st_ino, True)]


def test_a_disk_that_fails_at_the_sync_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.las").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(RpcoreError, match=r"No space left.*Nothing was replaced"):
        write(tmp_path / "a.las")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    target = tmp_path / "a.csv"
    with pytest.raises(RpcoreError, match="exists"), atomic_output(target, overwrite=False):
        target.write_text("theirs")
    assert target.read_text() == "theirs"


NO_LOCKS = """
import errno, fcntl
def flock(*_):
    raise OSError(errno.ENOLCK, "No locks available")
fcntl.flock = flock
"""
HOLDER = """
import sys
from rpcore_adapters.files import atomic_output
with atomic_output(sys.argv[1], overwrite=True):
    print(flush=True)
    input()
"""


@posix
@pytest.mark.parametrize("share", ["", NO_LOCKS], ids=["with locks", "without locks"])
def test_a_second_writer_is_refused_until_the_first_dies(tmp_path, monkeypatch, share):
    import fcntl

    monkeypatch.setattr(fcntl, "flock", fcntl.flock)  # to have it put back
    exec(share)
    target = tmp_path / "a.csv"
    command = [sys.executable, "-c", share + HOLDER, target]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with pytest.raises(RpcoreError, match="Another job is writing"):
            write(target)
        first.send_signal(signal.SIGKILL)
    assert not target.exists()
    write(target)
    assert [path.suffix for path in sorted(tmp_path.iterdir())] == [".csv", ".partial"]


def test_a_writer_on_another_machine_counts_until_it_falls_silent(tmp_path):
    lock = tmp_path / ".a.csv.rpcore-lock"
    lock.write_text("1 another-machine")
    with pytest.raises(RpcoreError, match=r"on another-machine.*60 seconds"):
        write(tmp_path / "a.csv")
    os.utime(lock, (time.time() - 61,) * 2)
    write(tmp_path / "a.csv")
    assert not lock.exists()
