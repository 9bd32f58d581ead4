"""How well proposed polygon sets do away from their wells: the tables in docs/classification.md.

The FORCE 2020 wells are read from the folder force2020 under RPCORE_TEST_DATA, if that is set.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.ndimage import gaussian_filter1d

from rpcore.classification import Scores
from rpcore_adapters.demo.acquisition import FACIES, write_field
from rpcore_adapters.demo.running import import_field
from rpcore_adapters.polygons import propose_polygon_set, score_polygon_set
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.seismic import Cubes, compute_arrays, invert, open_volume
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
    field, inverted = write_field(folder), {r: folder / f"inverted_{r}.sgy" for r in ("ip", "vpvs")}
    sharp = Cubes(field.cubes)
    far = np.min([np.hypot(*(sharp.coordinates - xy).T) for xy in field.heads.values()], 0) > AWAY
    truth, names = open_volume(field.truth).read(far), dict(enumerate(FACIES, 1))

    def read(files: dict[str, Path]) -> dict[str, np.ndarray]:
        return {role: open_volume(path).read(far) for role, path in files.items()}

    # In samples, the Gaussian that halves 30 Hz.
    width = np.sqrt(2 * np.log(2)) / (2 * np.pi * 30) * 1000 / sharp.volume.sampling.step
    blurred = {role: gaussian_filter1d(cube, width) for role, cube in read(field.cubes).items()}
    del blurred["rho"]
    print_heading("Cubes", "`--band`", "Precision", "Recall", "Bayes precision", "Bayes recall")
    with Store(folder / "demo.db") as store:
        import_field(store, field)
        top = invert(
            store, "ip", field.stacks, inverted, horizons=[field.horizon], name="demo"
        ).band[1]
        for label, cubes, bands in (
            (f"Inverted from noisy stacks, to {top:g} Hz", read(inverted), (None, top, "demo")),
            ("The model's own, smoothed to 30 Hz", blurred, (None, 30)),
        ):
            for band in bands:
                made = propose_polygon_set(
                    store, "f", x="ip", y="vpvs", labels=FACIES, wells=[*"ABCD"], band=band
                )
                shares = []
                for name, output in (("classify", "class"), ("class-probability", "most_likely")):
                    found = compute_arrays(make_recipe(name, {"polygons": made}), cubes)[output]
                    scores = Scores.of(truth, found, names)
                    shares += [scores.precision[0], scores.recall[0]]
                print_row([label, str(band or "none").removesuffix(".0"), *shares])
    print(f"Of {np.count_nonzero(truth == 1)} samples of gas sand.")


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
