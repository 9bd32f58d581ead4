"""`classify` with 5 polygons on 10 million samples, against matplotlib's `contains_points`."""

import numpy as np
from harness import check_agreement, measure, options, report_faster
from matplotlib.path import Path

from rpcore import Recipe, get_registry
from rpcore.classification import PolygonSet
from rpcore.curves import parse_curve

VERTICES = 8
CENTRES = [(5200, 1.6), (6400, 1.75), (7000, 2.1), (8200, 1.8), (9400, 1.95)]


def main() -> None:
    count = 1_000_000 if options(__doc__).small else 10_000_000
    random = np.random.default_rng(0)
    ip = random.normal(7200, 1400, count).clip(1500).astype(np.float32)
    vpvs = random.normal(1.85, 0.2, count).clip(1.2).astype(np.float32)
    # Concave and overlapping, and where the samples are thickest.
    angle = np.linspace(0, 2 * np.pi, VERTICES, endpoint=False)
    circle = np.column_stack([1300 * np.cos(angle), 0.22 * np.sin(angle)])
    rings = [centre + circle * random.uniform(0.4, 1, (VERTICES, 1)) for centre in CENTRES]

    def ours() -> np.ndarray:
        polygons = PolygonSet("benchmark", parse_curve("ip"), parse_curve("vpvs"))
        for code, ring in enumerate(rings, 1):
            polygons = polygons.with_polygon(f"class {code}", ring)
        recipe = Recipe(get_registry().attribute("classify"), {"polygons": polygons})
        inputs = {"ip": ip, "vpvs": vpvs}
        return recipe.prepare(recipe.choose(inputs)).on_arrays(inputs)["class"]

    points = np.column_stack([ip, vpvs]).astype(float)

    def baseline() -> np.ndarray:
        codes = np.zeros(count, np.float32)
        for code, ring in reversed(list(enumerate(rings, 1))):
            codes[Path(ring).contains_points(points)] = code
        return codes

    fast, plain = measure(ours), measure(baseline)
    check_agreement(fast.result, plain.result, rtol=0)
    case = f"classify, 5 polygons, {count:,} samples, against contains_points"
    report_faster(case, fast.seconds, plain.seconds, at_least=5)


if __name__ == "__main__":
    main()
