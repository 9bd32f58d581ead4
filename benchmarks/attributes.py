"""Every attribute in the registry on SEG-Y: its samples a second, and its peak memory.

Each case is `rpcore compute` as a whole process, at the default settings, on cubes of 100 MB and
of 1 GB. An attribute has one case for each kind of context that it offers. The cubes are made in a
temporary folder (set TMPDIR to choose its disk), which needs 8 GB.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import Usage, compute_command, measure_usage, options, report

from rpcore import (
    Gather,
    InputSet,
    InversionParameter,
    PolygonSetParameter,
    Recipe,
    Role,
    get_registry,
)
from rpcore.classification import PolygonSet
from rpcore.classification.bayes import ClassStatistics
from rpcore.curves import parse_curve
from rpcore.testing import usual_values
from rpcore_adapters.polygons import write_polygon_set
from rpcore_adapters.seismic import write_volume

SAMPLES, TRACES_A_MEGABYTE = 1000, 236
ANGLES = np.arange(4, 36, 2)
MOST_MEGABYTES, FLAT = 400, 1.2


@dataclass(frozen=True)
class Case:
    name: str
    recipe: Recipe
    inputs: InputSet


def polygon_set() -> PolygonSet:
    """Three classes on Ip and Vp/Vs, which share the made-up rock between them."""
    polygons = PolygonSet("benchmark", parse_curve("ip"), parse_curve("vpvs"))
    for code, (ip, vpvs) in enumerate([(7200, 1.7), (7400, 1.85), (7700, 1.75)], 1):
        turn = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        ring = np.column_stack([ip + 250 * np.cos(turn), vpvs + 0.07 * np.sin(turn)])
        statistics = ClassStatistics(100, 1, ip, vpvs, 150, 0.04, 0)
        polygons = polygons.with_class(f"class {code}", polygons=[ring], statistics=statistics)
    return polygons


def cases() -> Iterator[Case]:
    for name in get_registry().attributes:
        attribute = get_registry().attribute(name)
        if any(isinstance(p, InversionParameter) for p in attribute.parameters):
            print(f"        {name} needs a stored inversion, so invert.py measures it.", flush=True)
            continue
        needs = [p.name for p in attribute.parameters if isinstance(p, PolygonSetParameter)]
        recipe, kinds = Recipe(attribute, dict.fromkeys(needs, polygon_set())), set()
        for inputs in recipe.attribute.inputs:
            if type(inputs.context) not in kinds:
                yield Case(f"{name}, {inputs.name}" if kinds else name, recipe, inputs)
                kinds.add(type(inputs.context))


def make_cube(path: Path, role: Role, megabytes: int, *, gathers: bool) -> None:
    """A square survey of random values, in which the traces repeat after a while."""
    offsets = ANGLES if gathers else [0]
    side = round(np.sqrt(megabytes * TRACES_A_MEGABYTE / len(offsets)))
    inline, crossline, fold = np.indices((side, side, len(offsets))).reshape(3, -1)
    middle, half_range = usual_values(role)
    spread = np.random.default_rng(list(role.name.encode())).uniform(-1, 1, (997, SAMPLES))
    values = np.resize((middle + half_range * spread).astype(np.float32), (len(fold), SAMPLES))
    write_volume(
        path, values, z=4.0 * np.arange(SAMPLES), inline=inline + 1, crossline=crossline + 1,
        offset=np.take(offsets, fold),
    )  # fmt: skip


def run(case: Case, megabytes: int, folder: Path, outputs: int | None = 1) -> Usage:
    """Compute that many of the outputs, or all. Only the cubes that it needs are kept."""
    files = {role.name: folder / f"{role.name}-{megabytes}.sgy" for role in case.inputs.roles}
    for path in {*folder.glob(f"*-{megabytes}.sgy")} - {*files.values()}:
        path.unlink()
    for role in case.inputs.roles:
        if not files[role.name].exists():
            gathers = isinstance(case.inputs.context, Gather)
            make_cube(files[role.name], role, megabytes, gathers=gathers)
    with tempfile.TemporaryDirectory(dir=folder) as results:
        flags = [f"--input-set={case.inputs.name}"]
        flags += [f"--set={name}={folder / 'polygons.json'}" for name in case.recipe.settings]
        for output in case.recipe.outputs(case.inputs)[:outputs]:
            flags.append(f"--output={output.name}={Path(results, output.name)}.sgy")
        return measure_usage(compute_command(case.recipe.attribute.name, files, *flags))


def main() -> None:
    small, large = (25, 100) if options(__doc__).small else (100, 1000)
    if sys.platform == "win32":
        print("Skipped: Windows does not report what a process used.")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_polygon_set(polygon_set(), folder / "polygons.json")
        for case in cases():
            first, last = (run(case, size, folder) for size in (small, large))
            every = run(case, small, folder, None)
            rate = large * TRACES_A_MEGABYTE * SAMPLES / last.seconds / 1e6
            peak = max(usage.megabytes for usage in (first, last, every))
            # A cube under 100 MB is too small to fill the largest blocks.
            is_flat = small < 100 or last.megabytes <= FLAT * first.megabytes
            report(
                case.name,
                f"{rate:.3g} million samples a processor-second; {first.megabytes:.0f} MB at "
                f"{small} MB a cube, {last.megabytes:.0f} at {large}, and {every.megabytes:.0f} "
                "with every output",
                f"at most {MOST_MEGABYTES} MB, and flat",
                met=peak <= MOST_MEGABYTES and is_flat,
            )


if __name__ == "__main__":
    main()
