"""`rpcore low-frequency`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli.common import CurveArgument, Overwrite, Wells, open_store, pairs
from rpcore_adapters.cli.volumes import (
    CrosslineByte,
    HorizonName,
    HorizonUnit,
    InlineByte,
    SampleInterval,
    ZDomain,
    open_stated,
)
from rpcore_adapters.files import check_outputs

app = typer.Typer()


@app.command("low-frequency")
def low_frequency(
    context: typer.Context,
    curve: CurveArgument,
    like: Annotated[Path, typer.Option(metavar="FILE.sgy", help="The stack to be inverted.")],
    output: Annotated[Path, typer.Option(metavar="FILE.sgy", help="The model to write.")],
    wells: Wells = None,
    horizon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A horizon in time for layers to follow.")
    ] = None,
    horizon_name: HorizonName = None,
    horizon_unit: HorizonUnit = None,
    high_cut: Annotated[float, typer.Option(metavar="HZ", help="Halve the amplitude here.")] = 8.0,
    shifts: Annotated[
        list[str] | None,
        typer.Option("--shift", metavar="WELL=MS", help="A well's bulk shift. Repeatable."),
    ] = None,
    extend: Annotated[
        bool, typer.Option("--extend", help="Hold the end values above and below the logs.")
    ] = False,
    inline_byte: InlineByte = None,
    crossline_byte: CrosslineByte = None,
    sample_interval: SampleInterval = None,
    domain: ZDomain = None,
    overwrite: Overwrite = False,
) -> None:
    """Build a low-frequency model for inversion from the wells' logs in time."""
    from rpcore.plugin.parameters import Number
    from rpcore_adapters.formats import read_horizon
    from rpcore_adapters.recipes import resolve_curve
    from rpcore_adapters.seismic import write_low_frequency_model

    store, shift = open_store(context), Number("--shift", "the shift", 0.0)
    check_outputs([output], [like, horizon, store.path], overwrite=overwrite)
    used = write_low_frequency_model(
        store.wells(wells or None),
        resolve_curve(curve, store),
        open_stated(like, inline_byte, crossline_byte, None, sample_interval, domain),
        output,
        horizon=read_horizon(horizon, name=horizon_name, z_unit=horizon_unit) if horizon else None,
        frequency=high_cut,
        shifts={well: shift.parse(ms) or 0.0 for well, ms in pairs(shifts, "--shift").items()},
        extend=extend,
        overwrite=overwrite,
    )
    print(f"Wrote {output} from {', '.join(used)}.")
