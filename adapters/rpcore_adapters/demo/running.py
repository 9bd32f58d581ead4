"""The demo: the calls that a user would make, on the synthetic field's files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from rpcore.calibration import Calibration
from rpcore.classification import PolygonSet
from rpcore.errors import RpcoreError
from rpcore.seismic.inversion import Inversion
from rpcore_adapters import polygons, seismic, wells
from rpcore_adapters.demo import earth
from rpcore_adapters.demo.acquisition import FACIES, SYNTHETIC, DemoField, write_field
from rpcore_adapters.demo.checks import FREQUENCY, run_checks
from rpcore_adapters.demo.rocks import correct_invaded_well, fit_sand
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import read_horizon
from rpcore_adapters.recipes import make_recipe
from rpcore_adapters.report import Seismic, write_report
from rpcore_adapters.views import plot_map
from rpcore_adapters.views.style import save_plot
from rpcore_db import Store

_MARKER = "SYNTHETIC.txt"
_INVERTED = {"ip": "ip.sgy", "vpvs": "vpvs.sgy", "rho": "rho.sgy"}
_RESULTS = ("eei_fluid.sgy", "eei_fluid_sd.sgy", "facies.sgy", "gas_map.csv", "gas_map.png")
_CHECKS = ("avo.png", "invasion.png")
_OURS = ("data", "rpcore.db", "report.html", *_CHECKS, *_INVERTED.values(), *_RESULTS)
_GAS_WELLS, _WET_WELL = ["A", "B", "C", "D"], "E"
_RESAMPLES = 200
_ABOUT = (
    "This field is synthetic: its logs and angle stacks were modelled from a cemented sand and a "
    "shale, with noise added, and the cubes below were inverted from those stacks. The gas sand "
    "has almost the P impedance of the shale. Expect poorer results on real data."
)


@dataclass(frozen=True)
class Demo:
    """The results of `run_demo`.

    Attributes
    ----------
    folder, report : Path
        The demo's folder and its HTML report.
    calibrations : tuple of Calibration
        The calibrations made on the demo's wells.
    true_dry_c : float
        The dry-rock c of the model, for comparison with the `dry-c` calibration.
    inversion : Inversion or None
        The inversion, with its blind-well scores.
    gas_map : Path or None
        The picture of the gas sand's thickness.
    gas_found : tuple or None
        The precision and recall of the classified gas, measured against the model.
    checks : tuple of str
        What the AVO model, χ on the stacks, the anomaly table and the rock physics found.

    Examples
    --------
    >>> from rpcore_adapters.demo import run_demo
    >>> run_demo("demo").report  # doctest: +SKIP
    """

    folder: Path
    report: Path
    calibrations: tuple[Calibration, ...]
    true_dry_c: float
    inversion: Inversion | None = None
    gas_map: Path | None = None
    gas_found: tuple[float, float] | None = None
    checks: tuple[str, ...] = ()


def run_demo(folder: PathLike, *, progress: Callable[[str], None] = lambda _: None) -> Demo:
    """Model a synthetic field, calibrate on its wells, invert its stacks and map the gas.

    A second run rewrites the demo's files and adds to its project, so anything that you stored in
    the project is kept.

    Parameters
    ----------
    folder : path-like
        The folder in which to write the data, the project and the report.
    progress : callable, optional
        Called with a description of each step as it starts.

    Returns
    -------
    Demo
        The files that were written, and the main results.

    Raises
    ------
    RpcoreError
        If the demo would replace files in the folder that it did not write.

    Examples
    --------
    >>> from rpcore_adapters.demo import run_demo
    >>> run_demo("demo", progress=print)  # doctest: +SKIP
    """
    home = _claim(Path(folder))
    progress("Modelling five wells and three noisy angle stacks")
    field = write_field(home / "data")
    with Store(home / "rpcore.db") as store:
        progress("Importing logs, tops and checkshots")
        import_field(store, field)
        progress("Calibrating")
        records = _calibrate(store)
        progress("Tying, inverting and testing on blind wells")
        fluid = next(x for x in records if x.method == "chi" and x.well is None)
        cubes = {role: home / name for role, name in _INVERTED.items()}
        outputs = {fluid.name: home / "eei_fluid.sgy", "sd": home / "eei_fluid_sd.sgy"}
        inversion = seismic.invert(
            store,
            fluid.name,
            field.stacks,
            {**outputs, **cubes},
            horizons=[field.horizon],
            name="demo",
            overwrite=True,
        )
        progress("Classifying and mapping the gas")
        found = _map_gas(store, field, inversion, cubes, home)
        progress("Modelling the AVO, and finding χ on the stacks")
        checks = run_checks(
            store, field, home / "avo.png", gas_wells=_GAS_WELLS, wet_well=_WET_WELL
        )
        progress("Fitting a template, and correcting an invaded well")
        checks += (
            fit_sand(store, field),
            correct_invaded_well(field, home / "invasion.png"),
        )
        progress("Writing the report")
        _report(store, field, cubes, home / "report.html")
    report, gas_map = home / "report.html", home / "gas_map.png"
    return Demo(home, report, tuple(records), field.dry_c, inversion, gas_map, found, checks)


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
    _propose(store, "facies")
    return records


def _propose(store: Store, name: str, inversion: Inversion | None = None) -> PolygonSet:
    """A stored set for the logs, or else for the cubes of an inversion."""
    facies = polygons.propose_polygon_set(
        store, name, x="ip", y="vpvs", labels=FACIES, wells=_GAS_WELLS, band=inversion
    ).with_class("shale", colour="#3e4c59")
    polygons.save_polygon_set(store, facies)
    return facies


def _map_gas(
    store: Store, field: DemoField, inversion: Inversion, cubes: dict[str, Path], home: Path
) -> tuple[float, float]:
    """Classify the cubes and map the gas sand. Returns its precision and recall."""
    recipe = make_recipe("classify", {"polygons": _propose(store, "seismic facies", inversion)})
    facies = home / "facies.sgy"
    seismic.compute_volume(recipe, {r: cubes[r] for r in ("ip", "vpvs")}, facies, overwrite=True)
    classes, top = seismic.open_volume(facies), read_horizon(field.horizon, name="Top channel")
    gas = seismic.horizon_map(classes, top, window=(-6, 44), code=1)
    seismic.write_map(gas, home / "gas_map.csv", overwrite=True)
    gas = replace(gas, label="Thickness of gas sand")
    posted = list(store.wells(field.heads))
    save_plot(lambda ax: plot_map(gas, wells=posted, ax=ax), home / "gas_map.png", overwrite=True)
    named, true = classes.read() == 1, seismic.open_volume(field.truth).read() == 1
    right = int((named & true).sum())
    return right / max(int(named.sum()), 1), right / int(true.sum())


def _report(store: Store, field: DemoField, cubes: dict[str, Path], path: Path) -> None:
    cuts = Seismic(
        seismic.Cubes(cubes),
        z=2 * round(field.contact_time / 2) - 8,
        horizon=read_horizon(field.horizon, name="Top channel"),
        shift=6,
        window=4,
        strips=seismic.Strips.of(store),
        flat_spot={"frequency": FREQUENCY},
    )
    write_report(
        store,
        path,
        seismic=cuts,
        model=earth.SAND_MODEL,
        settings={**earth.CONDITIONS, **earth.SAND},
        plugs=wells.rank_plugs(field.plugs),
        title="Synthetic demo field",
        preface=f"{_ABOUT} The model's true dry-rock c is {field.dry_c:.3f}.",
        overwrite=True,
    )
