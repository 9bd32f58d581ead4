"""The local `fluid-factor` and `crossplot-angle` on 10 million samples, against release 0.1.0.

Each case is `rpcore compute` as a whole process, in processor time. If RPCORE_TEST_DATA is set,
the amplitudes are Poseidon's, mirrored to fill the cube. Otherwise they are made up.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import (
    compute_command,
    measure_usage,
    options,
    released_environment,
    report,
    report_faster,
    report_overhead,
)
from scipy.ndimage import gaussian_filter

from rpcore_adapters.seismic import open_volume, write_volume

SAMPLES, ANGLES = 1000, {"near": 12, "mid": 24, "far": 36}

# One trace among its neighbours, with its margins and every output, as OpendTect asks for it.
ONE_TRACE = """
import sys, time
import numpy as np
from rpcore import Recipe, Sampling, get_registry
from rpcore.arrays import reuse_freed_memory

reuse_freed_memory()
attribute = get_registry().attribute("crossplot-angle")
computation = Recipe(attribute).prepare(attribute.inputs[0], None, Sampling(4.0))
block = dict(zip(("intercept", "gradient"), np.load(sys.argv[1])))
start = time.process_time()
for _ in range(200):
    computation(block)
print((time.process_time() - start) / 200)
"""


def terms(side: int) -> np.ndarray:
    """Intercept and gradient, as (2, inlines, crosslines, samples)."""
    x = np.sin(np.radians([*ANGLES.values()])) ** 2
    if data := os.getenv("RPCORE_TEST_DATA"):
        files = [Path(data, "poseidon-stacks", f"cube_{name}.sgy") for name in ANGLES]
        stacks = np.array([open_volume(file).read(np.s_[:], np.s_[300:1300]) for file in files])
        more = (0, side - 11)
        stacks = np.pad(stacks.reshape(3, 11, 11, -1), [(0, 0), more, more, (0, 0)], "symmetric")
    else:
        noise = np.random.default_rng(0).standard_normal((4, side, side, SAMPLES), np.float32)
        signal, *noise = gaussian_filter(noise, (0, 1, 1, 1.5))
        stacks = signal * (
            1 - x[:, None, None, None] * np.linspace(1, 3, SAMPLES)
        ) + 0.3 * np.array(noise)
    fit = np.linalg.pinv(np.vander(x, 2, increasing=True))
    return np.tensordot(fit, np.nan_to_num(stacks), 1).astype(np.float32)


def report_angles(ours: Path, released: Path) -> None:
    new, old = (open_volume(path).read(np.s_[:]) for path in (ours, released))
    np.testing.assert_array_equal(np.isnan(new), np.isnan(old))
    turn = abs((new - old + 90) % 180 - 90)[np.isfinite(old)]
    share = np.mean(turn <= 0.5)
    figure = f"{share:.2%} of samples (half are within {np.median(turn):.2f} degrees)"
    report("The angle within 0.5 degrees of 0.1.0's", figure, "at least 99%", met=share >= 0.99)


def main() -> None:
    side = 32 if options(__doc__).small else 100
    if sys.platform == "win32":
        print("Skipped: Windows does not report what a process used.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder, values = Path(name), terms(side)
        released = released_environment(folder / "released")
        files = {role: folder / f"{role}.sgy" for role in ("intercept", "gradient")}
        inline, crossline = np.indices((side, side)).reshape(2, -1) + 1
        for path, cube in zip(files.values(), values, strict=True):
            traces, z = cube.reshape(-1, SAMPLES), 4.0 * np.arange(SAMPLES)
            write_volume(path, traces, z=z, inline=inline, crossline=crossline)

        for attribute in ("fluid-factor", "crossplot-angle"):

            def command(output: str, step_out: int = 1, attribute: str = attribute) -> list[object]:
                flags = f"--set=window_traces={step_out}", f"--output={folder / output}"
                return compute_command(attribute, files, *flags)

            old = measure_usage(command("old.sgy"), released).seconds
            runs = [
                [measure_usage(command(f"{n}.sgy", n)).seconds for n in (1, 5)] for _ in range(3)
            ]
            narrow, wide = np.min(runs, axis=0)
            case = f"Local {attribute}, {values[0].size / 1e6:.0f} million samples"
            report_faster(f"{case}, against 0.1.0", narrow, old, at_least=10)
            report_overhead(f"{case}, step-out 5 against 1", wide, narrow, at_most=2)
        report_angles(folder / "1.sgy", folder / "old.sgy")

        np.save(folder / "trace.npy", values[:, None, :3, :3])
        words = [sys.executable, "-P", "-c", ONE_TRACE, folder / "trace.npy"]
        new, old = (float(subprocess.check_output(words, env=env)) for env in (None, released))
        figure = f"{old / new:.1f}x faster than 0.1.0 ({new * 1e3:.2f} ms)"
        print(f"        One trace as OpendTect asks for it: {figure}")


if __name__ == "__main__":
    main()
