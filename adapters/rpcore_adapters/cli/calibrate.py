"""`rpcore calibrate`, `rpcore methods` and `rpcore calibrations`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rpcore.errors import RpcoreError, note
from rpcore_adapters.cli import recorded, stacks
from rpcore_adapters.cli.common import (
    Base,
    CubeBand,
    Figure,
    Json,
    Overwrite,
    Scenarios,
    Settings,
    Top,
    Wells,
    ZoneName,
    open_store,
    pairs,
    print_json,
    print_parameters,
    print_table,
)
from rpcore_adapters.cli.layouts import LayoutFlags, with_layout_options
from rpcore_adapters.cli.tie import At, MaxDistance
from rpcore_adapters.files import check_outputs

app = typer.Typer()
group = typer.Typer(
    help="List, show, compare and export the stored calibrations.", no_args_is_help=True
)
app.add_typer(group, name="calibrations")

Name = Annotated[str, typer.Argument(metavar="NAME", help="A calibration's name, or its id.")]
OwningWell = Annotated[
    str | None,
    typer.Option("--well", metavar="WELL", help="Include only the calibrations of this well."),
]
Current = Annotated[
    bool, typer.Option("--current", help="Include only the latest calibration of each name.")
]


@app.command()
@with_layout_options
def calibrate(
    context: typer.Context,
    method: Annotated[
        str,
        typer.Argument(
            metavar="METHOD", help="The calibration method. `rpcore methods` lists them."
        ),
    ],
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CURVE",
            help=(
                "The curve that the attribute should follow, such as sw: a role, a mnemonic or an "
                "attribute output. Repeatable."
            ),
        ),
    ] = None,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    settings: Settings = None,
    name: Annotated[
        str | None, typer.Option(help="The name to store the calibration under.")
    ] = None,
    scenario: Scenarios = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KIND",
            help="Leave out bad samples of this kind: spikes or washouts. Repeatable.",
        ),
    ] = None,
    field: Annotated[
        bool, typer.Option(help="Also fit a single value for all of the wells together.")
    ] = True,
    resamples: Annotated[
        int,
        typer.Option(
            help=(
                "The number of bootstrap resamples for the 90% intervals. Use 0 to skip the "
                "intervals."
            )
        ),
    ] = 400,
    seed: Annotated[
        int, typer.Option(min=0, help="Random seed for the test against chance and the bootstrap.")
    ] = 0,
    value: Annotated[
        float | None,
        typer.Option(
            help=(
                "Store this value of the constant, with the r that it gives, instead of the best "
                "value."
            )
        ),
    ] = None,
    band: CubeBand = None,
    stack: stacks.Stacks = None,
    gathers: recorded.GathersFile = None,
    angles: recorded.GatherAngles = None,
    polarity: stacks.Polarity = "normal",
    start: stacks.Start = None,
    end: stacks.End = None,
    shift: recorded.WellShifts = None,
    at: At = None,
    max_distance: MaxDistance = 100.0,
    figure: Figure = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Find an attribute's constant, such as c or χ, for each well and the field, and store it.

    The method seismic-chi reads the seismic along the wells, and it alone takes --stack and the
    options after that.
    """
    from rpcore.logs import Interval
    from rpcore.seismic.seismic_chi import SEISMIC_CHI
    from rpcore_adapters import wells
    from rpcore_adapters.cli.calibration_text import print_results

    store, targets = open_store(context), target or []
    scope: dict[str, Any] = {
        "wells": well,
        "interval": Interval(zone, top, base),
        "settings": pairs(settings, "--set"),
        "name": name,
    }
    fitting: dict[str, Any] = {"field": field, "resamples": resamples, "seed": seed}
    if method == SEISMIC_CHI.name:
        from rpcore_adapters.avo import calibrate_seismic_chi
        from rpcore_adapters.seismic import TraceChoice

        if scenario or exclude or value is not None or band:
            raise RpcoreError(f"{method} takes none of --scenario, --exclude, --value and --band.")
        check_outputs([figure], [], overwrite=overwrite)
        cubes = recorded.open_recorded(stack, gathers, angles, polarity, stated=stated)
        if cubes is None:
            raise RpcoreError(f"{method} needs the seismic. Give --stack ANGLE=FILE or --gathers.")
        scope |= {"start": start, "end": end, "shifts": recorded.well_shifts(shift)}
        choice = TraceChoice(position=at, max_distance=max_distance)
        records = calibrate_seismic_chi(
            store, cubes, targets=targets, choice=choice, **scope, **fitting
        )
        print_results(records, as_json=as_json)
        if figure is not None:
            from rpcore_adapters.views.avo import save_seismic_chi

            save_seismic_chi(records, figure, overwrite=overwrite)
        return

    for_seismic = stack, gathers, angles, start, end, shift, at, figure
    if polarity != "normal" or any(given is not None for given in for_seismic):
        raise RpcoreError(f"{method} reads only logs. --stack and its options are for seismic-chi.")
    scope |= {"scenarios": scenario or (), "exclude": exclude or (), "band": band}
    if value is None:
        records = wells.calibrate(store, method, targets=targets, **scope, **fitting)
    elif len(targets) > 1:
        raise RpcoreError("--value is one constant, for one target. Give one --target.")
    else:
        only = targets[0] if targets else None
        records = [wells.manual_calibration(store, method, value, target=only, **scope)]
    print_results(records, as_json=as_json)


@app.command()
def methods(as_json: Json = False) -> None:
    """List the calibration methods and their options."""
    from rpcore.plugin.registry import get_registry
    from rpcore.seismic.seismic_chi import SEISMIC_CHI
    from rpcore_adapters.recipes import describe_calibrator

    found = list(map(describe_calibrator, (*get_registry().calibrators.values(), SEISMIC_CHI)))
    if as_json:
        print_json(found)
        return
    for method in found:
        print(f"{method['name']}: {method['description']}")
        needs = " Needs --target." if method["target"] else ""
        print(f"Calibrates {method['parameter']} of {method['attribute']}.{needs}")
        print_parameters(method["options"])
        print()


@group.command("list")
def list_calibrations(
    context: typer.Context, well: OwningWell = None, current: Current = False, as_json: Json = False
) -> None:
    """List the calibrations, oldest first."""
    from rpcore_adapters.cli.calibration_text import print_list

    print_list(open_store(context).calibrations(well=well, current=current), as_json=as_json)


@group.command()
def show(context: typer.Context, name: Name, as_json: Json = False) -> None:
    """Show a calibration with its evidence."""
    from rpcore_adapters.cli.calibration_text import print_record

    print_record(open_store(context).calibration(name), as_json=as_json)


@group.command()
def history(context: typer.Context, name: Name, as_json: Json = False) -> None:
    """List every calibration stored under one name, oldest first."""
    from rpcore_adapters.cli.calibration_text import print_list

    store = open_store(context)
    print_list(store.calibrations(name=store.calibration(name).name), as_json=as_json)


@group.command()
def compare(
    context: typer.Context,
    figure: Figure = None,
    overwrite: Overwrite = False,
) -> None:
    """Compare the current constants by well and zone."""
    from rpcore_adapters.wells.calibration_tables import comparison

    records = open_store(context).calibrations(current=True)
    print_table(*comparison(records))
    note("In brackets: the 90% interval. ! marks a warning; see `rpcore calibrations show`.")
    if figure is not None:
        from rpcore_adapters.views.calibrations import save_comparison

        save_comparison(records, figure, overwrite=overwrite)


@group.command()
def export(
    context: typer.Context,
    output: Annotated[Path, typer.Option(metavar="FILE.csv", help="The CSV file to write.")],
    well: OwningWell = None,
    current: Current = False,
    overwrite: Overwrite = False,
) -> None:
    """Write the calibrations as CSV."""
    from rpcore_adapters.wells import export_calibrations

    store = open_store(context)
    records = store.calibrations(well=well, current=current)
    export_calibrations(records, output, overwrite=overwrite)
    note(f"Wrote {len(records)} calibrations to {output}.")
