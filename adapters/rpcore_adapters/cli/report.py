"""`rpcore report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import common, recorded, volumes
from rpcore_adapters.cli.common import option
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.stacks import Polarity, Stacks

app = typer.Typer()


@app.command()
@with_layout_options
def report(
    context: typer.Context,
    output: Annotated[Path, option("FILE.html", "The HTML file to write.")],
    well: common.Wells = None,
    zone: common.ZoneName = None,
    top: common.Top = None,
    base: common.Base = None,
    title: Annotated[str, option("TEXT", "The title of the report.")] = "rpcore report",
    model: Annotated[
        str,
        option(
            "NAME", "The rock model for the crossplot template. Use --set to change its parameters."
        ),
    ] = "soft-sand",
    settings: common.Settings = None,
    plugs: Annotated[
        Path | None,
        option(
            "FILE",
            "A table of laboratory plugs to rank, in the form that `rpcore rank-plugs` reads.",
        ),
    ] = None,
    inputs: common.Inputs = None,
    units: common.Units = None,
    stack: Stacks = None,
    polarity: Polarity = "normal",
    scale: recorded.AmplitudeScale = 1.0,
    high_cut: recorded.StripCut = None,
    well_shift: recorded.WellShifts = None,
    inline: Annotated[
        int | None, option("N", "Show this inline. The default is a section through the wells.")
    ] = None,
    crossline: Annotated[int | None, option("N", "Show this crossline.")] = None,
    z: Annotated[
        float | None, option("MS|M", "Show a slice at this time in ms or depth in m.")
    ] = None,
    horizon: Annotated[Path | None, option("FILE", "Show a slice along this horizon.")] = None,
    horizon_name: volumes.HorizonName = None,
    horizon_unit: volumes.HorizonUnit = None,
    shift: Annotated[
        float, option("MS|M", "Take the horizon slice this far below the horizon, in ms or m.")
    ] = 0.0,
    window: Annotated[
        float, option("MS|M", "Average over this many ms or m above and below the horizon slice.")
    ] = 0.0,
    c: Annotated[
        list[float] | None,
        option("C", "A value of c at which to show a slice of the fluid term. Repeatable."),
    ] = None,
    overwrite: common.Overwrite = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Write an HTML report of the calibrations and their evidence. --input adds sections."""
    from rpcore.logs import Interval
    from rpcore_adapters import wells
    from rpcore_adapters.formats import read_horizon
    from rpcore_adapters.report import Seismic, write_report

    cubes = recorded.open_seismic(inputs, units, stack, None, None, polarity, scale, stated=stated)
    if horizon is None and (shift or window or horizon_name or horizon_unit):
        raise RpcoreError("--shift, --window, --horizon-name and --horizon-unit need --horizon.")
    if cubes is None and (c or well_shift or {inline, crossline, z, horizon, high_cut} != {None}):
        raise RpcoreError("Sections and slices need volumes. Add --input ROLE=FILE.sgy.")
    seismic, store = None, common.open_store(context)
    if cubes is not None:
        surface = read_horizon(horizon, name=horizon_name, z_unit=horizon_unit) if horizon else None
        cuts: dict[str, Any] = {"inline": inline, "crossline": crossline, "z": z, "c": c or ()}
        cuts["strips"] = recorded.strips_of(store, high_cut, well_shift)
        seismic = Seismic(cubes, horizon=surface, shift=shift, window=window, **cuts)
    write_report(
        store,
        output,
        wells=well,
        interval=None if {zone, top, base} == {None} else Interval(zone, top, base),
        seismic=seismic,
        model=model,
        settings=common.pairs(settings, "--set"),
        title=title,
        plugs=wells.rank_plugs(plugs) if plugs else (),
        overwrite=overwrite,
    )
    print(f"Wrote {output}")
