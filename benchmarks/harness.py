"""What the benchmarks share: timing, the check that two results agree, and the printed verdict."""

import argparse
import io
import os
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

RELEASE = "3164350"  # 0.1.0

# A small parent, since a child's peak counts from the size of the process that started it.
_USAGE = """
import resource, subprocess, sys
if subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode:
    sys.exit(1)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
unit = 1 if sys.platform == "darwin" else 1024
print(used.ru_utime + used.ru_stime, used.ru_maxrss * unit / 1e6)
"""


@dataclass(frozen=True)
class Timing:
    """The best wall-clock time of several runs, and what the last run returned."""

    seconds: float
    result: Any


@dataclass(frozen=True)
class Usage:
    """What a process used: processor time on all cores, and its peak resident memory."""

    seconds: float
    megabytes: float


def options(description: str | None) -> argparse.Namespace:
    """The flags that every benchmark takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--small", action="store_true", help="use smaller data, for a quick look")
    return parser.parse_args()


def measure(work: Callable[[], Any], *, repeats: int = 3) -> Timing:
    """Time a function. The best run is the one that other programs disturbed least."""
    times, result = [], None
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return Timing(min(times), result)


def measure_process(command: Sequence[object], *, repeats: int = 3) -> Timing:
    """Time a whole process, start-up included. The result is its stdout."""

    def run() -> bytes:
        done = subprocess.run([str(part) for part in command], capture_output=True, check=False)
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
        return done.stdout

    return measure(run, repeats=repeats)


def measure_usage(command: Sequence[object], environment: Mapping[str, str] | None = None) -> Usage:
    """The processor time and peak memory of a whole process. Windows does not report them."""
    words = [sys.executable, "-c", _USAGE, *map(str, command)]
    done = subprocess.run(words, capture_output=True, check=False, env=environment)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr.decode(errors='replace')}")
    return Usage(*map(float, done.stdout.split()))


def compute_command(attribute: str, inputs: Mapping[str, Path], *flags: object) -> list[object]:
    """`rpcore compute` on those volumes, by whichever rpcore the environment has."""
    start = [sys.executable, "-P", "-m", "rpcore_adapters", "compute", attribute, "--overwrite"]
    return [*start, *(f"--input={role}={path}" for role, path in inputs.items()), *flags]


def released_environment(folder: Path) -> dict[str, str]:
    """Export release 0.1.0 into `folder`. In the returned environment, Python imports that rpcore.

    Start Python with -P, or it takes the package in the current folder first.
    """
    command = ["git", "archive", "--format=zip", RELEASE]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"The baseline is commit {RELEASE}, so this needs a full clone of the repository.")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    paths = [str(folder / part) for part in ("", "adapters", "db", "migrations", "plugins")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths), "RPCORE_PLUGINS": "builtin"}


def check_agreement(
    ours: ArrayLike, baseline: ArrayLike, *, rtol: float = 1e-5, atol: float = 0.0
) -> None:
    """Stop unless the results agree: the speed of a wrong answer is of no interest."""
    np.testing.assert_allclose(ours, baseline, rtol=rtol, atol=atol)


def report_faster(case: str, ours: float, baseline: float, *, at_least: float) -> None:
    """Print how many times faster than its baseline a case is. Times are in seconds."""
    ratio = baseline / ours
    figure = f"{ratio:.1f}x faster ({_time(ours)} against {_time(baseline)})"
    report(case, figure, f"at least {at_least:g}x", met=ratio >= at_least)


def report_overhead(case: str, ours: float, baseline: float, *, at_most: float) -> None:
    """Print how many times its baseline's time a case takes. Times are in seconds."""
    ratio = ours / baseline
    figure = f"{ratio:.2f}x its time ({_time(ours)} against {_time(baseline)})"
    report(case, figure, f"at most {at_most:g}x", met=ratio <= at_most)


def report(case: str, figure: str, target: str, *, met: bool) -> None:
    """Print any figure beside its target."""
    print(f"{'met   ' if met else 'MISSED'}  {case}: {figure}; target {target}", flush=True)


def _time(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.3g} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} us"
