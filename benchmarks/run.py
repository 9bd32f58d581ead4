"""Run every benchmark of speed, each in its own process. Flags such as --small are passed on."""

import subprocess
import sys
from pathlib import Path

NAMES = ("volumes", "slices", "arrays", "host", "chi", "inversion", "invert", "classify", "startup")
NAMES += ("local_trend", "attributes", "studio", "projects", "cbvs")
NAMES += ("limits",)


def main():
    folder = Path(__file__).parent
    runs = [subprocess.run([sys.executable, folder / f"{n}.py", *sys.argv[1:]]) for n in NAMES]
    sys.exit(any(run.returncode for run in runs))


if __name__ == "__main__":
    main()
