"""What `rpcore --help` imports, and how long it takes."""

import subprocess
import sys

from harness import measure_process, options, report

HEAVY = {"pandas", "scipy", "welly", "sqlalchemy"}


def main():
    options(__doc__)
    command = ["-m", "rpcore_adapters", "--help"]
    traced = [sys.executable, "-X", "importtime", *command]
    log = subprocess.run(traced, capture_output=True, text=True, check=True).stderr
    heavy = HEAVY & {line.rpartition("|")[2].strip() for line in log.splitlines()}
    seconds = measure_process([sys.executable, *command]).seconds
    figure = f"{seconds:.2f} s, imports {', '.join(sorted(heavy)) or 'none of them'}"
    report("rpcore --help", figure, "no pandas, scipy, welly or SQLAlchemy", met=not heavy)


if __name__ == "__main__":
    main()
