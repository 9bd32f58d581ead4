"""`rpcore compute eei` on three CBVS cubes, against the same samples as IEEE-float SEG-Y.

Each case is a whole process, timed in processor seconds. The files need 3 GB of temporary space.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import check_agreement, measure_process, options, report, report_overhead
from volumes import ROCK, our_command, peak_megabytes

from rpcore_adapters.seismic import open_volume, write_like

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.survey import MadeSurvey

SAMPLES, CROSSLINES = 1000, range(1, 251)  # so an inline is 1 MB


def make_cubes(survey: MadeSurvey, inlines: int) -> list[Path]:
    generator, paths = np.random.default_rng(0), []
    for role, level in ROCK.items():
        line = level * generator.uniform(0.85, 1.15, (len(CROSSLINES), SAMPLES))
        values = np.tile(line.astype(np.float32), (inlines, 1))
        paths.append(survey.cube(role, values, inlines=range(inlines), crosslines=CROSSLINES))
    return paths


def as_segy(cube: Path) -> Path:
    volume, path = open_volume(cube), cube.with_suffix(".sgy")
    write_like(volume, path, volume.read)
    return path


def processor_time(cubes: list[Path], output: Path) -> float:
    output.unlink(missing_ok=True)
    before = os.times()
    wall = measure_process(our_command(cubes, output), repeats=1).seconds
    # Windows does not count the time of a child.
    return sum(os.times()[2:4]) - sum(before[2:4]) or wall


def main() -> None:
    sizes = (25, 100) if options(__doc__).small else (100, 300)
    with tempfile.TemporaryDirectory() as name:
        survey, peaks = MadeSurvey(Path(name, "survey")), []
        ours, baseline = Path(name, "ours.sgy"), Path(name, "baseline.sgy")
        for size in sizes:
            cubes = make_cubes(survey, size)
            if sys.platform != "win32":
                peaks.append(peak_megabytes(our_command(cubes, ours), ours))
        cases = (cubes, ours), ([as_segy(cube) for cube in cubes], baseline)
        times = np.min([[processor_time(*case) for case in cases] for _ in range(3)], axis=0)
        check_agreement(*(open_volume(path).read(slice(0, None, 97)) for path in (ours, baseline)))

    case = f"compute eei, three CBVS cubes of {sizes[1]} MB, against SEG-Y"
    report_overhead(case, *times, at_most=1)
    if peaks:
        report(
            f"compute eei on CBVS, peak memory at {sizes[0]} and {sizes[1]} MB a cube",
            f"{peaks[0]:.0f} and {peaks[1]:.0f} MB",
            "at most 400 MB, and flat",
            met=max(peaks) <= 400 and peaks[1] <= 1.2 * peaks[0],
        )


if __name__ == "__main__":
    main()
