import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from rpcore import RpcoreError
from rpcore.well import WellData, Zone
from rpcore_db import Store, backends
from support.stored import bits, calibration, full_well


@contextmanager
def process(code, *arguments):
    """Python, once it has printed its first line."""
    preamble = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r})\n"
        "from rpcore_db import Store\n"
        "from support.stored import calibration, full_well\n"
    )
    command = [sys.executable, "-c", preamble + code, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        try:
            yield child
        finally:
            child.kill()


def test_eight_processes_create_the_project_together_and_lose_nothing(location):
    code = """
print("ready", flush=True)
sys.stdin.read()
with Store(sys.argv[1]) as store:
    for number in range(50):
        store.add_calibrations([calibration(f"writer {sys.argv[2]}", value=number)])
"""
    with ExitStack() as stack:
        writers = [stack.enter_context(process(code, location, str(n))) for n in range(8)]
        assert [writer.stdout.readline().strip() for writer in writers] == [b"ready"] * 8
        for writer in writers:
            writer.stdin.close()
        assert [writer.wait(300) for writer in writers] == [0] * 8
    with Store(location, create=False) as store:
        found = sorted((record.name, record.value) for record in store.calibrations())
    assert found == [(f"writer {n}", number) for n in range(8) for number in range(50)]


def test_a_process_killed_in_mid_write_leaves_whole_records_only(store, location):
    code = """
store = Store(sys.argv[1])
with store.transaction():
    store.add_calibrations([calibration("lost")])
    store.save_well(full_well("kept", samples=200_000))
    print("written", flush=True)
    sys.stdin.read()
"""
    store.save_well(full_well("kept"))
    before = store.add_calibrations([calibration("kept")])
    with process(code, location) as writer:
        assert writer.stdout.readline().strip() == b"written"
        if store.path:  # more than SQLite's cache holds, so the file itself is half changed
            assert store.path.stat().st_size > 4_000_000
    with Store(location, create=False) as again:
        assert again.calibrations() == before
        assert [bits(well) for well in again.wells()] == [bits(full_well("kept"))]
        again.add_calibrations([calibration("after")])


def test_threads_that_read_then_write_lose_no_update(store):
    def add_zone(number):
        with store.transaction():
            store.save_well(store.well("A").with_zones([Zone(f"z{number}", number, None)]))
        return store.add_polygon_set("Gas", {}).version

    store.save_well(WellData("A"))
    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(add_zone, range(24))) == list(range(1, 25))
    assert [zone.top for zone in store.well("A").zones] == list(range(24))


def test_a_reader_never_sees_half_a_change(store):
    well = full_well("A")
    other = replace(well, logs=tuple(replace(log, values=-log.values) for log in well.logs[:3]))
    store.save_well(well)
    with ThreadPoolExecutor(1) as pool:
        writes = [pool.submit(store.save_well, state) for state in [other, well] * 10]
        seen = [bits(store.well("A")) for _ in range(40)]
    assert not any(write.exception() for write in writes)
    assert all(state in (bits(well), bits(other)) for state in seen)


def test_a_transaction_belongs_to_its_thread(store):
    with ThreadPoolExecutor(1) as pool, store.transaction():
        store.save_well(WellData("A"))
        assert pool.submit(store.well_names).result(60) == []


def test_threads_create_different_projects_at_once(tmp_path):
    together = threading.Barrier(4)

    def create(number):
        together.wait()
        with Store(tmp_path / f"{number}.db") as store:
            return store.info().wells

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(create, range(4))) == [0] * 4


def test_a_writer_says_that_it_waits_and_then_goes_on(store, monkeypatch):
    waiting = threading.Event()
    monkeypatch.setattr(backends, "_SECONDS_BEFORE_NOTE", 0)
    monkeypatch.setattr(backends, "note", lambda message: waiting.set())
    with ThreadPoolExecutor(1) as pool, store.transaction():
        pool.submit(store.save_well, WellData("second"))
        store.save_well(WellData("first"))
        assert waiting.wait(60)
    assert store.well_names() == ["first", "second"]


def test_a_lock_that_is_never_released_is_explained(store, location, monkeypatch):
    with Store(location) as other, store.transaction():
        monkeypatch.setattr(backends, "LOCK_WAIT_SECONDS", 0)
        with pytest.raises(RpcoreError, match="Another program has been writing"):
            other.save_well(WellData("A"))
