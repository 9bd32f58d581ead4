"""How well proposed polygon sets do away from their wells: the tables in docs/classification.md.

The FORCE 2020 wells are read from the folder force2020 under RPCORE_TEST_DATA, if that is set.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from rpcore.classification import Scores
from rpcore_adapters.demo.acquisition import FACIES, write_field
from rpcore_adapters.demo.running import import_field
from rpcore_adapters.polygons import propose_polygon_set, score_polygon_set
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes, open_volume
from rpcore_adapters.wells import add_wells
from rpcore_db import Store

AWAY = 200  # m from every well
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


def demo(folder: Path) -> None:
    field = write_field(folder)
    with Store(folder / "demo.db") as store:
        import_field(store, field)
        made = propose_polygon_set(store, "f", x="ip", y="vpvs", labels=FACIES, wells=[*"ABCD"])
    cubes = Cubes(field.cubes)
    distance = np.min(
        [np.hypot(*(cubes.coordinates - xy).T) for xy in field.heads.values()], axis=0
    )
    truth, names = open_volume(field.truth).read(distance > AWAY), dict(enumerate(FACIES, 1))
    drawn, bayes = (
        Scores.of(
            truth,
            cubes.evaluate(make_recipe(name, {"polygons": made}), distance > AWAY, output=output),
            names,
        )
        for name, output in (("classify", None), ("class-probability", "most_likely"))
    )
    print_heading("Class", "Samples", "Precision", "Recall", "Bayes precision", "Bayes recall")
    shares = drawn.precision, drawn.recall, bayes.precision, bayes.recall
    for row in zip(drawn.names, drawn.samples, *shares, strict=True):
        print_row(row)


def force(folder: Path, data: Path) -> None:
    scored = ("Precision", "Recall", "Bayes precision", "Bayes recall")
    print_heading("Learnt on", "Class", "Samples learnt", "Samples scored", *scored)
    with Store(folder / "force.db") as store:
        add_wells(store, sorted(data.glob("*.las")))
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
        demo(Path(name))
        if data := os.getenv("RPCORE_TEST_DATA"):
            force(Path(name), Path(data, "force2020"))
        else:
            print("FORCE 2020 is not scored: RPCORE_TEST_DATA is not set.")


if __name__ == "__main__":
    main()
