"""The demo: the calls that a user would make, on the synthetic field's files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError
from rpcore_adapters import polygons, wells
from rpcore_adapters.demo import earth
from rpcore_adapters.demo.acquisition import FACIES, SYNTHETIC, DemoField, write_field
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import read_horizon
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.report import Seismic, write_report
from rpcore_adapters.seismic import Cubes, compute_volume
from rpcore_db import Store

_MARKER = "SYNTHETIC.txt"
_OURS = ("data", "rpcore.db", "report.html", "eei_fluid.sgy", "facies.sgy")
_GAS_WELLS, _WET_WELL = ["A", "B", "C", "D"], "E"
_RESAMPLES = 200
_ABOUT = (
    "This field is synthetic: its logs and cubes were modelled from a cemented sand and a shale, "
    "with noise added. The gas sand has almost the P impedance of the shale. "
    "Real data are less kind."
)


@dataclass(frozen=True)
class Demo:
    """What the demo made. `true_dry_c` is the model's own, for `dry-c` to be compared with."""

    folder: Path
    report: Path
    calibrations: tuple[Calibration, ...]
    true_dry_c: float


def run_demo(folder: PathLike, *, progress: Callable[[str], None] = lambda _: None) -> Demo:
    """Model a field in `folder`, calibrate on its wells, apply the results, and write a report.

    Run again, it writes its files anew and adds to its project, so what you stored there stays.
    """
    home = _claim(Path(folder))
    progress("Modelling five wells and three cubes")
    field = write_field(home / "data")
    with Store(home / "rpcore.db") as store:
        progress("Importing logs, tops and checkshots")
        import_field(store, field)
        progress("Calibrating")
        records = _calibrate(store)
        progress("Applying the results to the cubes")
        fluid = next(x for x in records if x.method == "chi" and x.well is None)
        recipes = {
            "eei_fluid.sgy": make_recipe(fluid.attribute, calibration=fluid),
            "facies.sgy": make_recipe("classify", {"polygons": "facies"}, store=store),
        }
        for name, recipe in recipes.items():
            compute_volume(recipe, field.cubes, home / name, overwrite=True)
        progress("Writing the report")
        _report(store, field, home / "report.html")
    return Demo(home, home / "report.html", tuple(records), field.dry_c)


def _claim(folder: Path) -> Path:
    taken = [name for name in _OURS if (folder / name).exists()]
    if folder.is_file() or (taken and not (folder / _MARKER).is_file()):
        what = f"holds {', '.join(taken)}, not made by the demo" if taken else "is a file"
        raise RpcoreError(f"{folder} {what}. Name a new folder.")
    (folder / "data").mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).write_text(f"{SYNTHETIC}\n", encoding="utf-8")
    return folder


def import_field(store: Store, field: DemoField) -> None:
    wells.add_wells(store, field.logs.values(), replace=True)
    wells.import_zones(store, field.tops)
    for name, (x, y) in field.heads.items():
        wells.set_location(store, name, x=x, y=y, datum=0.0)
        wells.import_checkshot(store, name, field.checkshots[name])


def _calibrate(store: Store) -> list[Calibration]:
    everywhere, in_place = [*_GAS_WELLS, _WET_WELL], {**earth.CONDITIONS, "hydrocarbon": "gas"}
    records = []
    for method, target, names in (
        ("chi", "sw", _GAS_WELLS),
        ("poisson-c", "sw", _GAS_WELLS),
        ("poisson-c", "gr", everywhere),
    ):
        records += wells.calibrate(
            store, method, targets=[target], wells=names, resamples=_RESAMPLES
        )
    records += wells.calibrate(
        store, "dry-c", wells=everywhere, settings=in_place, name="Dry-rock c", resamples=_RESAMPLES
    )
    wells.substitute(store, "gas", wells=[_WET_WELL], settings=in_place)
    facies = polygons.propose_polygon_set(
        store, "facies", x="ip", y="vpvs", labels=FACIES, wells=_GAS_WELLS
    )
    polygons.save_polygon_set(store, facies.with_class("shale", colour="#3e4c59"))
    return records


def _report(store: Store, field: DemoField, path: Path) -> None:
    seismic = Seismic(
        Cubes(field.cubes),
        z=2 * round(field.contact_time / 2) - 8,
        horizon=read_horizon(field.horizon, name="Top channel"),
        shift=6,
        window=4,
    )
    write_report(
        store,
        path,
        seismic=seismic,
        model=earth.SAND_MODEL,
        settings={**earth.CONDITIONS, **earth.SAND},
        title="Synthetic demo field",
        preface=f"{_ABOUT} The model's true dry-rock c is {field.dry_c:.3f}.",
        overwrite=True,
    )
