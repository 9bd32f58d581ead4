"""The store when the disk fills, a reader will not leave, or the user presses Ctrl-C."""

import signal
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress

import numpy as np
import pytest

from rpcore import RpcoreError
from rpcore.well import WellData
from rpcore_db import Store, backends
from support.faults import full_disk
from support.made_up import elastic_logs, well_of, write_csv
from support.stored import bits, full_well, sql


def large_well():
    """More than SQLite's cache holds, so that it is written out before the commit."""
    return well_of("large", elastic_logs(np.random.default_rng(0), 100_000))


@contextmanager
def reader(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("BEGIN")
        connection.execute("SELECT * FROM wells").fetchall()
        yield


def test_a_commit_says_that_it_waits_for_a_reader_and_then_goes_on(tmp_path, monkeypatch):
    waiting, well = threading.Event(), large_well()
    monkeypatch.setattr(backends, "_SECONDS_BEFORE_NOTE", 0)
    monkeypatch.setattr(backends, "note", lambda text: "reading" in text and waiting.set())
    with Store(tmp_path / "a.db") as store:
        with ThreadPoolExecutor(1) as pool, reader(store.path):
            pool.submit(store.save_well, well)
            assert waiting.wait(30)
        assert bits(store.well(well.name)) == bits(well)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_waiting_commit_with_nothing_stored(tmp_path):
    code = """
import signal, rpcore_db.backends, rpcore_adapters.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
rpcore_db.backends._SECONDS_BEFORE_NOTE = 0
rpcore_adapters.cli.main()
"""
    with Store(tmp_path / "a.db") as store:
        store.save_well(WellData("q"))
        words = ["--db", store.path, "zones", "add", "q", "Sand", "2155", "2180"]
        with (
            subprocess.Popen([sys.executable, "-c", code, *words], stderr=subprocess.PIPE) as child,
            reader(store.path),
        ):
            (giving_up := threading.Timer(30, child.kill)).start()
            assert any(b"Waiting for another program" in line for line in child.stderr)
            child.send_signal(signal.SIGINT)
            assert child.wait() == 130
            giving_up.cancel()
        assert store.well("q").zones == ()


def test_a_copy_onto_a_full_disk_leaves_nothing(cli, tmp_path):
    with Store("rpcore.db") as store:
        store.save_well(large_well())
    with full_disk(200_000):
        said = cli("db", "copy", "c.db", fails=True).err
    assert "Cannot use c.db" in said
    assert [path.name for path in tmp_path.iterdir()] == ["rpcore.db"]


def test_a_copy_of_a_damaged_project_leaves_no_tables(location, tmp_path):
    with Store(tmp_path / "source.db") as source:
        source.save_well(full_well())
        sql(source.path, "DROP TABLE zones")
        with pytest.raises(RpcoreError, match=r"source\.db: no such table"):
            source.copy_to(location)
    with pytest.raises(RpcoreError, match="There is no project"):
        Store(location, create=False)


def test_a_full_disk_during_import_is_reported_as_that(cli, tmp_path):
    random = np.random.default_rng(0)
    files = [write_csv(tmp_path / f"{n}.csv", elastic_logs(random, 20_000)) for n in "abcd"]
    cli("wells", "add", write_csv(tmp_path / "kept.csv", elastic_logs(random)))
    with full_disk(500_000):
        said = cli("wells", "add", *files, fails=True).err
    assert "disk I/O error" in said
    assert "savepoint" not in said
    assert not (tmp_path / "rpcore.db-journal").exists()
    with Store("rpcore.db") as store:
        assert store.well_names() == ["kept"]


def test_no_part_of_a_lost_transaction_is_stored_if_its_error_is_caught(tmp_path):
    def carry_on():
        with store.transaction():
            store.save_well(WellData("before"))
            with full_disk(500_000), suppress(RpcoreError):
                store.save_well(large_well())
            with suppress(RpcoreError):
                store.save_well(WellData("after"))

    with Store(tmp_path / "a.db") as store:
        with pytest.raises(RpcoreError, match="disk I/O error"):
            carry_on()
        assert store.well_names() == []
