"""How well proposed polygon sets do away from their wells: the tables in docs/classification.md.

The FORCE 2020 wells are read from the folder force2020 under RPCORE_TEST_DATA, if that is set.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import lasio

from rpcore.well import Log, WellData
from rpcore_adapters.polygons import propose_polygon_set, score_polygon_set
from rpcore_db import Store

LITHOLOGY = "FORCE_2020_LITHOFACIES_LITHOLOGY"
FORCE_LABELS = {
    "sandstone": f"{LITHOLOGY}=30000",
    "carbonate": f"{LITHOLOGY}=70000,70032",
    "marl and shale": f"{LITHOLOGY}=80000,65000",
}


def print_row(cells: Iterable[object]) -> None:
    words = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(words)} |")


def print_heading(*columns: str) -> None:
    print()
    print_row(columns)
    print("|---" * len(columns) + "|")


def force_well(path: Path) -> WellData:
    """Depths are in metres, slowness in µs/ft and density in g/cm³."""
    las = lasio.read(path)
    curves = {"vp": 304_800 / las["DTC"], "vs": 304_800 / las["DTS"], "rho": las["RHOB"]}
    logs = [Log(role.upper(), las.index, values, role=role) for role, values in curves.items()]
    return WellData(path.stem, (*logs, Log(LITHOLOGY, las.index, las[LITHOLOGY])))


def force(folder: Path, data: Path) -> None:
    scored = ("Precision", "Recall", "Bayes precision", "Bayes recall")
    print_heading("Learnt on", "Class", "Samples learnt", "Samples scored", *scored)
    with Store(folder / "force.db") as store:
        for path in sorted(data.glob("*.las")):
            store.save_well(force_well(path))
        for well in store.well_names():
            made = propose_polygon_set(
                store, "lithology", x="ip", y="vpvs", labels=FORCE_LABELS, wells=[well]
            )
            drawn, bayes = (score_polygon_set(store, made, bayes=b).scores for b in (False, True))
            for i, name in enumerate(drawn.names):
                counts = made.named(name).statistics.samples, drawn.samples[i]
                shares = drawn.precision[i], drawn.recall[i], bayes.precision[i], bayes.recall[i]
                print_row([well, name, *counts, *shares])


def main() -> None:
    with TemporaryDirectory() as name:
        if data := os.getenv("RPCORE_TEST_DATA"):
            force(Path(name), Path(data, "force2020"))
        else:
            print("FORCE 2020 is not scored: RPCORE_TEST_DATA is not set.")


if __name__ == "__main__":
    main()
