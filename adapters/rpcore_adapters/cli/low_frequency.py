"""`rpcore low-frequency`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli import volumes
from rpcore_adapters.cli.common import CurveArgument, Overwrite, Wells, open_store, pairs
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.files import check_outputs

app = typer.Typer()


@app.command("low-frequency")
@with_layout_options
def low_frequency(
    context: typer.Context,
    curve: CurveArgument,
    like: Annotated[
        Path,
        typer.Option(
            metavar="FILE.sgy",
            help="The stack to be inverted. The model gets its traces and samples.",
        ),
    ],
    output: Annotated[Path, typer.Option(metavar="FILE.sgy", help="The SEG-Y file to write.")],
    wells: Wells = None,
    horizon: volumes.HorizonFiles = None,
    horizon_name: volumes.HorizonNames = None,
    horizon_unit: volumes.HorizonUnit = None,
    high_cut: Annotated[
        float,
        typer.Option(
            metavar="HZ",
            help="The high-cut frequency in Hz, at which the amplitude of the logs is halved.",
        ),
    ] = 8.0,
    shifts: Annotated[
        list[str] | None,
        typer.Option(
            "--shift",
            metavar="WELL=MS",
            help="A well's bulk shift from `rpcore tie`, in ms. Repeatable.",
        ),
    ] = None,
    extend: Annotated[
        bool,
        typer.Option(
            "--extend",
            help=(
                "Extend the model's end values above and below the logs, where it is otherwise "
                "undefined."
            ),
        ),
    ] = False,
    overwrite: Overwrite = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Build a low-frequency model for inversion from the wells' logs in time."""
    from rpcore.plugin.parameters import Number
    from rpcore_adapters.recipes import calibration_wells, resolve_curve
    from rpcore_adapters.seismic import write_low_frequency_model

    store, shift = open_store(context), Number("--shift", "the shift", 0.0)
    check_outputs([output], [like, *(horizon or ()), store.path], overwrite=overwrite)
    modelled = resolve_curve(curve, store)
    used = write_low_frequency_model(
        store.wells(wells or None),
        modelled,
        volumes.open_with(like, stated),
        output,
        horizon=[h.read() for h in volumes.horizon_files(horizon, horizon_name, horizon_unit)],
        frequency=high_cut,
        shifts={well: shift.parse(ms) or 0.0 for well, ms in pairs(shifts, "--shift").items()},
        extend=extend,
        made_from=calibration_wells(store, modelled),
        overwrite=overwrite,
    )
    print(f"Wrote {output} from {', '.join(used)}.")
