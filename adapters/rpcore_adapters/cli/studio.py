"""`rpcore studio`."""

from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli import recorded
from rpcore_adapters.cli.common import Inputs, Units, open_store
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.stacks import Polarity, Stacks
from rpcore_adapters.cli.volumes import (
    HorizonName,
    HorizonUnit,
)

app = typer.Typer()


@app.command()
@with_layout_options
def studio(
    context: typer.Context,
    inputs: Inputs = None,
    units: Units = None,
    stack: Stacks = None,
    polarity: Polarity = "normal",
    scale: recorded.AmplitudeScale = 1.0,
    high_cut: recorded.StripCut = None,
    well_shift: recorded.WellShifts = None,
    horizon: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A horizon along which to slice the cubes. Repeatable."),
    ] = None,
    horizon_name: HorizonName = None,
    horizon_unit: HorizonUnit = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. Use 0 for any free port.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    *,
    stated: LayoutFlags,
) -> None:
    """Draw polygons on crossplots, and tune c or χ by eye, in a browser."""
    from rpcore_adapters.studio import Studio

    cubes = recorded.open_seismic(inputs, units, stack, None, None, polarity, scale, stated=stated)
    horizons = []
    if horizon:
        from rpcore_adapters.formats import read_horizon

        horizons = [read_horizon(path, name=horizon_name, z_unit=horizon_unit) for path in horizon]
    store = open_store(context, create=cubes is not None)
    strips = recorded.strips_of(store, high_cut, well_shift)
    server = Studio(store, cubes=cubes, horizons=horizons, strips=strips, port=port)
    print(
        f"Open {server.url}\nAnyone on this machine who has the address can open the project. "
        "Press Ctrl-C to stop.",
        flush=True,
    )
    server.run(browser=browser)
