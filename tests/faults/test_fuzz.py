"""A short run of the fuzzer. `make fuzz` is the long one."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")


def python(*arguments):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)


def test_damaged_files_give_a_result_or_a_clear_error():
    done = python("-m", "faults.fuzz", "--cases=25")
    assert done.returncode == 0, done.stdout + done.stderr
    assert " 0 of 25 files read" not in done.stdout


def test_the_fuzzer_notices_a_crash_a_hang_and_a_greed_for_memory():
    planted = """
from pathlib import Path
from faults import fuzz

def faulty():
    Path("a").write_text("1 2 3")
    faults = iter(["pass", "[][0]", "bytes(1 << 31)", "while True: pass"])
    return [(Path("a"), lambda _: exec(next(faults)))]

fuzz.TARGETS["faulty"], fuzz.SECONDS = faulty, 0.1
fuzz.main()
"""
    done = python("-c", planted, "faulty", "--cases=3")
    assert done.returncode == 1
    assert all(kind in done.stdout for kind in ("IndexError", "MemoryError", "OverrunError"))
