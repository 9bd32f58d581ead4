"""A time slice from a 1 GB cube, as the report and the studio cut it, against release 0.1.0.

The figure is the processor time to open the cube, index it and cut the slice, from the page cache.
"""

import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from harness import check_agreement, options, released_environment, report_faster
from volumes import make_cubes

from rpcore_adapters.seismic import open_volume, write_like

CUT = """
import sys, time
import numpy as np
from rpcore import get_registry
from rpcore_adapters.seismic import Cubes

get_registry()
start = time.process_time()
cut = Cubes({"vp": sys.argv[1]}).slice("vp", z=2000, window=8)
print(time.process_time() - start)
np.save(sys.argv[2], cut.values)
"""


def cut(cube: Path, environment: Mapping[str, str] | None) -> tuple[float, np.ndarray]:
    """The best time of three processes, and the slice."""
    result = cube.with_suffix(".npy")
    words = [sys.executable, "-P", "-c", CUT, str(cube), str(result)]
    times = [float(subprocess.check_output(words, env=environment)) for _ in range(3)]
    return min(times), np.load(result)


def main() -> None:
    size = 100 if options(__doc__).small else 1000
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        released = released_environment(folder / "released")
        (ibm,), ieee = make_cubes(folder, size, roles=["vp"]), folder / "ieee.sgy"
        volume = open_volume(ibm)
        write_like(volume, ieee, volume.read)
        for kind, cube in {"IBM": ibm, "IEEE": ieee}.items():
            (ours, values), (baseline, expected) = cut(cube, None), cut(cube, released)
            check_agreement(values, expected)
            case = f"a slice from {size} MB of {kind} floats, against release 0.1.0"
            report_faster(case, ours, baseline, at_least=5)


if __name__ == "__main__":
    main()
