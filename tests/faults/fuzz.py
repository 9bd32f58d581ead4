"""Give every reader damaged files. Each must end in a result or an `RpcoreError`, and soon.

Run it as `python -m faults.fuzz` from the folder `tests`, or through `make fuzz`. It needs Linux,
for its cap on memory. Case N of a target is the same on every run.
"""

import argparse
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import chdir
from pathlib import Path

import psutil

from faults.mutating import mutate
from faults.targets import TARGETS
from rpcore import RpcoreError

# What one case may take, in processor time and in memory beyond what the process starts with.
SECONDS, BYTES = 5.0, 1 << 30
_ROOT = Path(__file__).parents[2]
_SOURCES = tuple(str(_ROOT / top) for top in ("rpcore", "plugins", "db", "adapters", "tests"))


class OverrunError(BaseException):
    """Not an `Exception`, which a reader might catch."""


def _overrun(*_):
    raise OverrunError(f"still running after {SECONDS:g} s")


def attempt(read, path):
    """What went wrong, or else whether the file was read."""
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        read(path)
    except RpcoreError as error:
        cause = error.__cause__ or error.__context__
        return cause if isinstance(cause, MemoryError) else False
    except (Exception, OverrunError) as error:
        return error
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return True


def fuzz(name, cases, keep):
    """Run a target's cases, and print each distinct failure once. Returns how many there were."""
    seeds, failures, accepted, began = TARGETS[name](), set(), 0, time.process_time()
    for path, read in seeds:
        read(path)  # an input that is refused undamaged would test nothing
    limit = psutil.Process().memory_info().vms + BYTES
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))
    for case in cases:
        generator = random.Random(f"{name} {case}")
        path, read = generator.choice(seeds)
        whole = path.read_bytes()
        path.write_bytes(damaged := mutate(whole, generator))
        outcome = attempt(read, path)
        path.write_bytes(whole)
        if isinstance(outcome, bool):
            accepted += outcome
            continue
        frames = traceback.extract_tb(outcome.__traceback__)
        ours = [f for f in frames if f.filename.startswith(_SOURCES)][-1]
        where = f"{type(outcome).__name__} at {ours.filename}:{ours.lineno}"
        if where not in failures:
            failures.add(where)
            print(f"{name}, case {case}, {path.name}: {where}: {str(outcome)[:200]}", flush=True)
            if keep:
                keep.mkdir(parents=True, exist_ok=True)
                (keep / f"{name}-{case}-{path.name}").write_bytes(damaged)
    print(
        f"{name}: {accepted} of {len(cases)} files read, {len(failures)} kinds of failure, "
        f"{time.process_time() - began:.0f} s",
        flush=True,
    )
    return len(failures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"all by default: {', '.join(TARGETS)}")
    parser.add_argument("--cases", type=int, default=5000, help="how many for each target")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--keep", type=Path, help="a folder for the files that fail")
    options = parser.parse_args()
    keep = options.keep and options.keep.absolute()
    signal.signal(signal.SIGPROF, _overrun)
    warnings.simplefilter("ignore")
    failures = 0
    for name in options.targets or TARGETS:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            failures += fuzz(name, range(options.first, options.first + options.cases), keep)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
