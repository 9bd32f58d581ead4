"""Import, calibration and listing in a project of 500 wells, against one of 50."""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
from harness import Timing, check_agreement, measure, report_overhead

from rpcore_adapters.wells import add_wells, calibrate
from rpcore_db import Store

TRUE_C = 1.4
# Linear growth keeps the time for each well the same. This allows for noise in the timing.
LINEAR = 1.25


def write_well(path: Path, samples: int, seed: int) -> None:
    """Beds whose gamma ray follows Ip − c·Is, so that every well should give the same c."""
    random = np.random.default_rng(seed)

    def beds(mean: float, deviation: float) -> np.ndarray:
        return np.repeat(random.normal(mean, deviation, samples // 10 + 1), 10)[:samples]

    vp, vs, rho = beds(3200, 150), beds(1600, 100), beds(2.3, 0.04)
    gr = 20 + rho * (vp - TRUE_C * vs) / 40 + random.normal(0, 1, samples)
    rows = np.column_stack([1000 + 0.1524 * np.arange(samples), vp, vs, rho, gr])
    header = "DEPTH (m),VP (m/s),VS (m/s),RHOB (g/cm3),GR (API)"
    np.savetxt(path, rows, fmt="%.4f", delimiter=",", header=header, comments="")


def run(files: list[Path], database: Path) -> dict[str, Timing]:
    with Store(database) as store:
        timings = {
            "import": measure(lambda: add_wells(store, files), repeats=1),
            "calibration": measure(
                lambda: calibrate(store, "poisson-c", targets=["gr"]), repeats=1
            ),
            "listing": measure(lambda: (store.well_summaries(), store.calibrations())),
        }
    values = [record.value for record in timings["calibration"].result]
    check_agreement(values, [TRUE_C] * (len(files) + 1), rtol=0.05)
    return timings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wells", type=int, nargs=2, default=(50, 500), metavar=("FEW", "MANY"))
    parser.add_argument("--samples", type=int, default=20_000, help="samples in each well")
    parser.add_argument("--small", action="store_true", help="use smaller data, for a quick look")
    options = parser.parse_args()
    (few, many), samples = ((5, 50), 2000) if options.small else (options.wells, options.samples)

    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        files = [Path(name, f"well_{number}.csv") for number in range(many)]
        for seed, path in enumerate(files):
            write_well(path, samples, seed)
        run(files[:2], Path(name, "warm.db"))  # so that neither size pays for the imports
        small, large = (run(files[:n], Path(name, f"{i}.db")) for i, n in enumerate((few, many)))
    for step in small:
        case = f"{step} for each well of {samples} samples, at {many} wells against {few}"
        report_overhead(case, large[step].seconds / many, small[step].seconds / few, at_most=LINEAR)


if __name__ == "__main__":
    main()
