"""`rpcore invert`, and `rpcore inversions` for what it has stored."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import common, jobs, volumes
from rpcore_adapters.cli.common import option
from rpcore_adapters.cli.layouts import LayoutFlags, layouts, with_layout_options
from rpcore_adapters.cli.stacks import Polarity, Stacks, stack_files
from rpcore_adapters.cli.tie import MaxDistance
from rpcore_adapters.files import check_outputs

if TYPE_CHECKING:
    from rpcore.seismic.inversion import Inversion

app = typer.Typer()
inversions = typer.Typer(no_args_is_help=True, help="List stored inversions, or apply one again.")
app.add_typer(inversions, name="inversions")

InversionName = Annotated[
    str, typer.Argument(metavar="NAME", help="The name or the id of a stored inversion.")
]
InvertedOutputs = Annotated[
    list[str] | None,
    option(
        "[OUTPUT=]PATH",
        "A SEG-Y file to write; repeat for more. OUTPUT is sd (the standard deviation), model, or "
        "another curve such as is, is_sd or is_model.",
        "--output",
    ),
]


@app.command()
@with_layout_options
def invert(
    context: typer.Context,
    curve: common.CurveArgument,
    stack: Stacks,
    output: InvertedOutputs = None,
    wells: common.Wells = None,
    horizon: volumes.HorizonFiles = None,
    polarity: Polarity = "normal",
    start: Annotated[
        float | None, option("MS", "Tie and score the wells from this time, in ms.")
    ] = None,
    end: Annotated[
        float | None, option("MS", "Tie and score the wells up to this time, in ms.")
    ] = None,
    method: Annotated[
        str,
        option("METHOD", "The inversion method: bayesian, coloured or model-based.", "--method"),
    ] = "bayesian",
    name: Annotated[
        str | None,
        option(
            "NAME", "The name to store the inversion under. The default is CURVE-METHOD.", "--name"
        ),
    ] = None,
    also: Annotated[
        list[str] | None,
        option(
            "CURVE",
            "Also test and store this curve, so that it can be written later. Repeatable.",
            "--also",
        ),
    ] = None,
    high_cut: Annotated[
        float,
        option("HZ", "The high-cut frequency of the low-frequency model, in Hz.", "--high-cut"),
    ] = 8.0,
    max_shift: Annotated[
        float, option("MS", "The largest bulk shift to try for a well, in ms.", "--max-shift")
    ] = 24.0,
    max_distance: MaxDistance = 100.0,
    extend: Annotated[
        bool,
        typer.Option(
            "--extend",
            help=(
                "Extend the model's end values to the ends of the traces. Otherwise the results "
                "are undefined far beyond the logs."
            ),
        ),
    ] = False,
    figure: common.Figure = None,
    horizon_name: volumes.HorizonNames = None,
    horizon_unit: volumes.HorizonUnit = None,
    overwrite: common.Overwrite = False,
    null: jobs.Null = None,
    inlines: jobs.Inlines = None,
    crosslines: jobs.Crosslines = None,
    z_range: jobs.ZRange = None,
    threads: jobs.Threads = None,
    scheduler: jobs.Scheduler = None,
    resume: jobs.Resume = False,
    json: common.Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Invert angle stacks at the wells' scale, test the result on blind wells, and store it.

    Without --output, it only fits, tests and stores.
    """
    from rpcore_adapters import seismic

    store, files, outputs = common.open_store(context), stack_files(stack), _outputs(output)
    if figure is not None:
        check_outputs([figure, *outputs.values()], [], overwrite=overwrite)
    with volumes.progress_bar("Inverting") as progress:
        found = seismic.invert(
            store,
            curve,
            files,
            outputs,
            wells=wells or None,
            horizons=volumes.horizon_files(horizon, horizon_name, horizon_unit),
            polarity=polarity,
            start=start,
            end=end,
            method=method,
            name=name,
            also=also or (),
            high_cut=high_cut,
            max_shift=max_shift,
            max_distance=max_distance,
            extend=extend,
            layout=layouts(_roles(len(files)), stated),
            overwrite=overwrite,
            null=null or 0.0,
            crop=seismic.Crop(inlines=inlines, crosslines=crosslines, z=z_range),
            progress=progress,
            threads=threads,
            scheduler=scheduler,
            resume=resume,
        )
    _show(found, figure, overwrite, json)
    for path in () if json else outputs.values():
        print(f"Wrote {path}")


@inversions.command("list")
def list_inversions(
    context: typer.Context,
    history: Annotated[
        bool, typer.Option("--all", help="Also list inversions that have been superseded.")
    ] = False,
    json: common.Json = False,
) -> None:
    """List the stored inversions with their blind scores."""
    from rpcore_adapters.seismic.ties.inversion_tables import inversion_list

    found = common.open_store(context).inversions(history=history)
    if json:
        common.print_json([inversion.to_json() for inversion in found])
    elif found:
        common.print_table(*inversion_list(found)[1:])
    else:
        print("There are no inversions yet. Make one with `rpcore invert`.")


@inversions.command()
def show(
    context: typer.Context,
    name: InversionName,
    figure: common.Figure = None,
    overwrite: common.Overwrite = False,
    json: common.Json = False,
) -> None:
    """Show an inversion's stack checks, ties and blind test."""
    from rpcore_adapters.recipes import repeat_doubts

    found = common.open_store(context).inversion(name)
    check_outputs([figure], [], overwrite=overwrite)
    repeat_doubts(found)
    _show(found, figure, overwrite, json)


@inversions.command()
@with_layout_options
def apply(
    context: typer.Context,
    name: InversionName,
    output: InvertedOutputs,
    stack: Stacks = None,
    horizon: volumes.HorizonFiles = None,
    horizon_name: volumes.HorizonNames = None,
    horizon_unit: volumes.HorizonUnit = None,
    overwrite: common.Overwrite = False,
    null: jobs.Null = None,
    inlines: jobs.Inlines = None,
    crosslines: jobs.Crosslines = None,
    z_range: jobs.ZRange = None,
    threads: jobs.Threads = None,
    scheduler: jobs.Scheduler = None,
    resume: jobs.Resume = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Apply a stored inversion again, to its own stacks and horizons unless others are given."""
    from rpcore_adapters.seismic import Crop, apply_inversion

    found = common.open_store(context).inversion(name)
    with volumes.progress_bar("Inverting") as progress:
        written = apply_inversion(
            found,
            _outputs(output),
            stacks=stack_files(stack) or None,
            horizons=volumes.horizon_files(horizon, horizon_name, horizon_unit) or None,
            layout=layouts(_roles(len(found.stacks)), stated) if any(stated.values()) else None,
            overwrite=overwrite,
            null=null or 0.0,
            crop=Crop(inlines=inlines, crosslines=crosslines, z=z_range),
            progress=progress,
            threads=threads,
            scheduler=scheduler,
            resume=resume,
        )
    for path in written.values():
        print(f"Wrote {path}")


def _roles(count: int) -> list[str]:
    from rpcore.roles import STACKS

    return [role.name for role in STACKS[:count]]


def _show(inversion: Inversion, figure: Path | None, overwrite: bool, json: bool) -> None:
    from rpcore_adapters.seismic.ties.inversion_tables import headline, inversion_tables

    if figure is not None:
        from rpcore_adapters.views.inversions import draw_inversion

        draw_inversion(inversion, figure, overwrite=overwrite)
    if json:
        common.print_json(inversion.to_json())
        return
    for title, headings, rows in inversion_tables(inversion):
        common.print_table(headings, rows, title)
        print()
    print(headline(inversion))


def _outputs(items: list[str] | None) -> dict[str | None, Path]:
    """Read `[OUTPUT=]PATH`, where OUTPUT may have settings, as in eei(chi=20)=eei.sgy."""
    outputs: dict[str | None, Path] = {}
    for item in items or ():
        named = re.fullmatch(r"([^=/\\(]+(?:\([^)]*\)\w*)?)=(.+)", item)
        key, path = (named[1].strip(), named[2]) if named else (None, item)
        if key in outputs:
            raise RpcoreError(
                f"--output gives {key or 'a path with no name'} twice. "
                "Name each output once, as OUTPUT=PATH."
            )
        outputs[key] = Path(path).expanduser()
    return outputs
