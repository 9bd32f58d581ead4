"""`rpcore studio`."""

from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli.common import Inputs, Units, open_store
from rpcore_adapters.cli.volumes import (
    CrosslineByte,
    HorizonName,
    HorizonUnit,
    InlineByte,
    InputNull,
    SampleInterval,
    ZDomain,
    open_cubes,
)

app = typer.Typer()


@app.command()
def studio(
    context: typer.Context,
    inputs: Inputs = None,
    units: Units = None,
    horizon: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="To cut the cubes along. Repeatable.")
    ] = None,
    horizon_name: HorizonName = None,
    horizon_unit: HorizonUnit = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    inline_byte: InlineByte = None,
    crossline_byte: CrosslineByte = None,
    input_null: InputNull = None,
    sample_interval: SampleInterval = None,
    domain: ZDomain = None,
) -> None:
    """Draw polygons on crossplots, and tune c or χ by eye, in a browser."""
    from rpcore_adapters.studio import Studio

    cubes = open_cubes(
        inputs,
        units,
        inline_byte=inline_byte,
        crossline_byte=crossline_byte,
        input_null=input_null,
        sample_interval=sample_interval,
        domain=domain,
    )
    horizons = []
    if horizon:
        from rpcore_adapters.formats import read_horizon

        horizons = [read_horizon(path, name=horizon_name, z_unit=horizon_unit) for path in horizon]
    store = open_store(context, create=cubes is not None)
    server = Studio(store, cubes=cubes, horizons=horizons, port=port)
    print(f"Open {server.url}\nThe address is the key to this project. Ctrl-C stops.", flush=True)
    server.run(browser=browser)
