"""`rpcore compute eei` on three IBM-float cubes, against segyio with bruges and against a copy.

Each case is a whole process, start-up included, and ends with its output synced to disk. The cubes
are made in a temporary folder (set TMPDIR to choose its disk), which needs 7 GB. They are read from
the page cache, and then, where the system can evict them, from the disk.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import segyio
from harness import (
    check_agreement,
    measure_process,
    options,
    report,
    report_faster,
    report_overhead,
)

from rpcore_adapters.seismic import write_volume

SAMPLES, CROSSLINES = 1000, 236  # so an inline is 1 MB
ROCK = {"vp": 3000.0, "vs": 1500.0, "rho": 2.3}
# With tan χ = sin²θ, EEI is a power of the two-term elastic impedance, which bruges has.
# K is as wells give it. At exactly 0.25 density drops out, which saves a logarithm.
THETA, K = 30.0, 0.22
CHI = float(np.arctan(np.sin(np.radians(THETA)) ** 2))
IP0 = ROCK["vp"] * ROCK["rho"]

PEER = f"""
import os, shutil, sys, warnings
warnings.simplefilter("ignore")
import numpy as np, segyio
from bruges.rockphysics import elastic_impedance

*inputs, output = sys.argv[1:]
shutil.copyfile(inputs[0], output)
cubes = [segyio.open(path) for path in inputs]
with segyio.open(output, "r+") as result:
    for line in result.ilines:
        vp, vs, rho = (cube.iline[line] for cube in cubes)
        ei = elastic_impedance(
            vp.ravel(), vs.ravel(), rho.ravel(), {THETA}, k={K}, normalize=True, use_sin=True,
            constants={tuple(ROCK.values())},
        )
        result.iline[line] = ei.reshape(vp.shape).astype(np.float32)
with open(output, "r+b") as result:
    os.fsync(result.fileno())
"""

COPY = """
import os, sys
*inputs, output = sys.argv[1:]
files, buffer = [open(path, "rb", buffering=0) for path in inputs], bytearray(4 << 20)
with open(output, "wb", buffering=0) as result:
    while count := [file.readinto(buffer) for file in files][0]:
        result.write(memoryview(buffer)[:count])
    os.fsync(result.fileno())
"""

# A small parent, since a child's peak counts from the size of the process that started it.
PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
"""


def make_cubes(folder: Path, inlines: int, roles: Iterable[str] = ROCK) -> list[Path]:
    """One inline of random rock, which segyio encodes, repeated at shifting positions."""
    generator, paths = np.random.default_rng(0), []
    for role in roles:
        level = ROCK[role]
        values = (level * generator.uniform(0.85, 1.15, (CROSSLINES, SAMPLES))).astype(np.float32)
        path, crossline = folder / f"{role}.sgy", np.arange(1, CROSSLINES + 1)
        write_volume(
            path, values, z=4.0 * np.arange(SAMPLES), inline=1, crossline=crossline,
            x=4e5 + 25.0 * crossline, y=6e6, overwrite=True,
        )  # fmt: skip
        with segyio.open(path, "r+") as file:
            file.bin[segyio.BinField.Format] = 1
        with segyio.open(path, "r+") as file:
            file.iline[1] = values
        raw = np.fromfile(path, np.uint8)
        traces = raw[3600:].reshape(CROSSLINES, -1)
        with path.open("wb") as cube:
            cube.write(raw[:3600])
            for inline in range(1, inlines + 1):
                traces[:, 188:192].view(">i4")[:] = inline
                traces[:, 240:] = np.roll(traces[:, 240:], 1, axis=0)
                cube.write(traces)
            cube.flush()
            os.fsync(cube.fileno())
        paths.append(path)
    return paths


def our_command(cubes: list[Path], output: Path) -> list[object]:
    inputs = [f"--input={role}={path}" for role, path in zip(ROCK, cubes, strict=True)]
    settings = [f"--set=chi={np.degrees(CHI)}", f"--set=k={K}", f"--output={output}"]
    return [sys.executable, "-m", "rpcore_adapters", "compute", "eei", *inputs, *settings]


def best_time(command: list[object], output: Path, repeats: int, cold: list[Path]) -> np.ndarray:
    """Clock and processor time. Each run writes a new file, with the `cold` files uncached."""
    times = []
    for _ in range(repeats):
        output.unlink(missing_ok=True)
        for path in cold:
            with path.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        before = sum(os.times()[2:4])  # of child processes, which Windows does not count
        clock = measure_process(command, repeats=1).seconds
        times.append((clock, sum(os.times()[2:4]) - before))
    return np.min(times, axis=0)


def peak_megabytes(command: list[object], output: Path) -> float:
    output.unlink(missing_ok=True)
    words = [sys.executable, "-c", PEAK, *map(str, command)]
    return int(subprocess.run(words, capture_output=True, check=True).stdout) / 1e6


def compare(ours: Path, peer: Path) -> None:
    with segyio.open(ours) as first, segyio.open(peer) as second:
        for line in first.ilines:
            expected = IP0 * (second.iline[line].astype(float) / IP0) ** np.cos(CHI)
            check_agreement(first.iline[line], expected)


def main() -> None:
    sizes = (25, 100) if options(__doc__).small else (100, 1000)
    with tempfile.TemporaryDirectory() as name:
        folder, peaks = Path(name), []
        ours, peer, copy = (folder / f"{case}.sgy" for case in ("ours", "peer", "copy"))
        for size in sizes:
            cubes = make_cubes(folder, size)
            command = our_command(cubes, ours)
            if sys.platform != "win32":
                peaks.append(peak_megabytes(command, ours))
        caches = {"warm": [], "cold": cubes} if hasattr(os, "posix_fadvise") else {"warm": []}
        for cache, cold in caches.items():
            our_time = best_time(command, ours, 3, cold)
            copy_time = best_time([sys.executable, "-c", COPY, *cubes, copy], copy, 3, cold)
            peer_time = best_time([sys.executable, "-c", PEER, *cubes, peer], peer, 1, cold)
            compare(ours, peer)
            case = f"compute eei, three cubes of {sizes[1]} MB, {cache} cache"
            for n, kind in enumerate(("clock", "processor")[: 1 + bool(our_time[1])]):
                timed = f"{case}, {kind} time, against"
                report_faster(f"{timed} segyio and bruges", our_time[n], peer_time[n], at_least=10)
                report_overhead(f"{timed} a copy", our_time[n], copy_time[n], at_most=3)

    if peaks:
        report(
            f"compute eei, peak memory at {sizes[0]} and {sizes[1]} MB a cube",
            f"{peaks[0]:.0f} and {peaks[1]:.0f} MB",
            "at most 400 MB, and flat",
            met=max(peaks) <= 400 and peaks[1] <= 1.2 * peaks[0],
        )


if __name__ == "__main__":
    main()
