"""Kill a volume job at random moments, and check that resuming always gives the same bytes.

Each run is the real command in a forked process, so that no kill is spent on Python's start-up.
"""

import argparse
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir, suppress
from pathlib import Path

import numpy as np

from rpcore_adapters.cli import main
from rpcore_adapters.seismic import write_volume

OUTPUTS = ("fluid.sgy", "skeleton.sgy")
JOB = (
    "compute fluid-term --input ip=ip.sgy --input is=is.sgy --resume "
    "--output fluid.sgy --output skeleton_term=skeleton.sgy"
)


def was_killed(after):
    """Run the job, and kill it after that many seconds if it is still running."""
    if not (child := os.fork()):
        with Path("log").open("w") as sys.stderr:
            sys.stdout = sys.stderr
            try:
                main(JOB.split())
            except SystemExit as stop:
                sys.stderr.flush()
                os._exit(stop.code or 0)
    if after is not None:
        time.sleep(after)
        os.kill(child, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert status in (0, -signal.SIGKILL), Path("log").read_text()
    return status != 0


def finished():
    return {name: Path(name).read_bytes() for name in OUTPUTS if Path(name).exists()}


def stage():
    journal = Path(f"{OUTPUTS[0]}.resume")
    if not journal.exists():
        return "after the end" if finished() else "before the start"
    if finished():
        return "while naming the outputs"
    return "with blocks written" if ";" in journal.read_text() else "in the first block"


def clear():
    for name in OUTPUTS:
        Path(name).unlink()


def kill_and_resume(kills, samples, seed):
    generator, moments = np.random.default_rng(seed), random.Random(seed)
    inline, crossline = np.indices((100, 100)).reshape(2, -1) + 1
    for role, level in (("ip", 7000), ("is", 3500)):
        values = level * generator.uniform(0.9, 1.1, (inline.size, samples)).astype(np.float32)
        z = 4.0 * np.arange(samples)
        write_volume(f"{role}.sgy", values, z=z, inline=inline, crossline=crossline)
    with suppress(SystemExit):
        main(JOB.split())  # which also loads all the code
    expected, stages = finished(), Counter()
    clear()
    began = time.monotonic()
    was_killed(None)
    duration = time.monotonic() - began
    # Only the kills that find the job at work count. A resumed job is killed again half the time.
    while stages.total() - stages["before the start"] - stages["after the end"] < kills:
        clear()
        while was_killed(moments.uniform(0, duration)):
            stages[stage()] += 1
            assert finished().items() <= expected.items(), "an unfinished file has a final name"
            if stage() == "after the end" or (moments.random() < 0.5 and not was_killed(None)):
                break
        assert finished() == expected, "the resumed job differs from a clean one"
        assert {p.name for p in Path().glob("[!.]*")} == {*OUTPUTS, "ip.sgy", "is.sgy", "log"}
    print(", ".join(f"{count} {where}" for where, count in stages.most_common()))
    print(f"All {stages.total()} killed jobs ended with the bytes of a clean run.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--samples", type=int, default=1000, help="in each of 10,000 traces")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        kill_and_resume(options.kills, options.samples, options.seed)
