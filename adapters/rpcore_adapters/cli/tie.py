"""Wells against seismic: `rpcore tie`, `time-logs` and `along-well`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli.common import (
    CurveArgument,
    Figure,
    Json,
    Overwrite,
    open_store,
    option,
    print_json,
    print_table,
)
from rpcore_adapters.cli.compute import DepthUnit
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.stacks import Polarity
from rpcore_adapters.cli.volumes import open_with
from rpcore_adapters.files import check_outputs

app = typer.Typer()


TiedWell = Annotated[
    str, option("WELL", "A stored well with a checkshot or a time curve.", "--well")
]
Shift = Annotated[float, option("MS", "The well's bulk shift from `rpcore tie`, in ms.", "--shift")]
At = Annotated[
    tuple[int, int] | None,
    option(
        "INLINE CROSSLINE",
        "Use the trace at this inline and crossline, instead of those along the well's path.",
        "--at",
    ),
]
MaxDistance = Annotated[
    float,
    option(
        "M",
        "How far a trace may lie from the well's path, in the unit of the coordinates.",
        "--max-distance",
    ),
]
_TIE_COLUMNS = {
    "wavelet": "Wavelet",
    "phase": "Phase, degrees",
    "shift": "Shift, ms",
    "r": "r",
    "chance": "r by chance",
    "scale": "Scale",
}


@app.command()
@with_layout_options
def tie(
    context: typer.Context,
    seismic: Annotated[
        Path,
        typer.Argument(
            metavar="FILE.sgy", help="The seismic to tie to: a stack, or angle gathers."
        ),
    ],
    well: TiedWell,
    wavelet: Annotated[
        str,
        option(
            "ricker:HZ|FILE",
            "The wavelet for the synthetic: a Ricker wavelet such as ricker:25, or a wavelet file.",
            "--wavelet",
        ),
    ] = "ricker:25",
    polarity: Polarity = "normal",
    angles: Annotated[
        tuple[float, float] | None,
        option("LOW HIGH", "Lowest and highest angle to stack, in degrees.", "--angles"),
    ] = None,
    angle: Annotated[
        float,
        option(
            "DEGREES",
            "The angle of incidence of the synthetic, in degrees.",
            "--angle",
            show_default="that of --angles, or 0",
        ),
    ] = 0.0,
    start: Annotated[
        float | None,
        option(
            "MS", "The start of the tie window, in ms of well time before any shift.", "--start"
        ),
    ] = None,
    end: Annotated[
        float | None,
        option("MS", "The end of the tie window, in ms of well time before any shift.", "--end"),
    ] = None,
    max_shift: Annotated[
        float, option("MS", "The largest bulk shift to try, in ms.", "--max-shift")
    ] = 24.0,
    extract: Annotated[
        Path | None,
        option(
            "FILE.csv",
            "Extract a constant-phase wavelet, and write it to this file.",
            "--extract-wavelet",
        ),
    ] = None,
    wavelet_length: Annotated[
        float, option("MS", "The length of the extracted wavelet, in ms.", "--wavelet-length")
    ] = 128.0,
    figure: Figure = None,
    at: At = None,
    max_distance: MaxDistance = 100.0,
    overwrite: Overwrite = False,
    json: Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Tie a well to seismic: find the bulk shift, correlation, amplitude scale and wavelet."""
    from rpcore_adapters.seismic import TraceChoice, tie_well, write_wavelet

    store = open_store(context)
    check_outputs([extract, figure], [seismic, wavelet, store.path], overwrite=overwrite)
    source = context.get_parameter_source("angle")
    stated_angle = None if source is not None and source.name == "DEFAULT" else angle
    found = tie_well(
        store.well(well),
        open_with(seismic, stated),
        {
            "wavelet": wavelet,
            "polarity": polarity,
            "angle": stated_angle,
            "start": start,
            "end": end,
        }
        | {"max_shift": max_shift, "wavelet_length": wavelet_length},
        choice=TraceChoice(position=at, max_distance=max_distance, angles=angles),
        extract=extract is not None,
    )
    if figure is not None:
        from rpcore_adapters.views.tie import draw_tie

        draw_tie(found, figure, overwrite=overwrite)
    if extract is not None and found.extracted is not None:
        write_wavelet(found.extracted.wavelet, extract, overwrite=overwrite)
    facts = found.to_json()
    if json:
        print_json(facts)
        return
    rows = [facts, *([facts["extracted"]] if extract else [])]
    print_table(
        list(_TIE_COLUMNS.values()),
        [[row.get(key) for key in _TIE_COLUMNS] for row in rows],
        "{well}, {start:g} to {end:g} ms, {samples} samples, {polarity} polarity".format(**facts),
    )


@app.command("time-logs")
def time_logs(
    context: typer.Context,
    curves: Annotated[
        list[str],
        typer.Argument(
            metavar="CURVE...", help="The curves to write, or the names of calibrations."
        ),
    ],
    well: TiedWell,
    output: Annotated[Path, option("FILE", "The .csv or .las file to write.", "--output")],
    step: Annotated[float, option("MS", "The sample interval, in ms.", "--step")] = 4.0,
    shift: Shift = 0.0,
    depth_unit: DepthUnit = None,
    overwrite: Overwrite = False,
) -> None:
    """Write logs at even steps of two-way time, without aliasing."""
    from rpcore_adapters.recipes import resolve_curve
    from rpcore_adapters.seismic import logs_in_time
    from rpcore_adapters.wells.writing import write_table

    store = open_store(context)
    check_outputs([output], [store.path], overwrite=overwrite)
    wanted = [resolve_curve(curve, store) for curve in curves]
    table = logs_in_time(store.well(well), wanted, step=step, shift=shift)
    made = f"In two-way time every {step:g} ms, shifted by {shift:g} ms"
    write_table(table, output, overwrite=overwrite, provenance=made, depth_unit=depth_unit or "m")
    print(f"Wrote {table.depth.size} samples to {output}.")


@app.command("along-well")
@with_layout_options
def along_well(
    context: typer.Context,
    volume: Annotated[
        Path,
        typer.Argument(metavar="FILE.sgy", help="The attribute volume to compare with the logs."),
    ],
    curve: CurveArgument,
    well: TiedWell,
    shift: Shift = 0.0,
    high_cut: Annotated[
        float | None,
        option(
            "HZ",
            "Filter the log with a high cut at this frequency in Hz, to match the seismic "
            "resolution.",
            "--high-cut",
        ),
    ] = None,
    output: Annotated[
        Path | None, option("FILE", "The .csv or .las file to write.", "--output")
    ] = None,
    figure: Figure = None,
    at: At = None,
    max_distance: MaxDistance = 100.0,
    overwrite: Overwrite = False,
    json: Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Compare a volume along a well's path with the same curve from its logs."""
    from rpcore_adapters.recipes import resolve_curve
    from rpcore_adapters.seismic import TraceChoice, compare_along_well
    from rpcore_adapters.wells.writing import write_table

    store = open_store(context)
    check_outputs([output, figure], [volume, store.path], overwrite=overwrite)
    found = compare_along_well(
        store.well(well),
        open_with(volume, stated),
        resolve_curve(curve, store),
        shift=shift,
        frequency=high_cut,
        choice=TraceChoice(position=at, max_distance=max_distance),
    )
    if output is not None:
        write_table(found.table, output, overwrite=overwrite, provenance=f"{volume.name}, {curve}")
    if figure is not None:
        from rpcore_adapters.views.tie import draw_along_well

        draw_along_well(found, figure, overwrite=overwrite)
    facts = {key: getattr(found, key) for key in ("samples", "r", "bias", "rms_difference")}
    if json:
        origin = {"blind": found.blind, "wells_used": list(found.wells_used)}
        print_json(
            {"well": found.table.well, "curve": curve, "unit": found.unit, **facts, **origin}
        )
    else:
        title = f"{found.label} along {found.table.well}"
        title += " (not a blind test)" if found.blind is False else ""
        print_table(["Samples", "r", "Volume - log", "RMS difference"], [[*facts.values()]], title)
