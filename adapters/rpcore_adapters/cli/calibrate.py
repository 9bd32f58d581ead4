"""`rpcore calibrate`, `rpcore methods` and `rpcore calibrations`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rpcore.errors import RpcoreError, note
from rpcore_adapters.cli.common import (
    Base,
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

app = typer.Typer()
group = typer.Typer(help="Look at the stored calibrations.", no_args_is_help=True)
app.add_typer(group, name="calibrations")

Name = Annotated[str, typer.Argument(metavar="NAME", help="A calibration's name, or its id.")]
OwningWell = Annotated[str | None, typer.Option("--well", metavar="WELL", help="Only this well's.")]
Current = Annotated[bool, typer.Option("--current", help="Only the latest of each name.")]


@app.command()
def calibrate(
    context: typer.Context,
    method: Annotated[str, typer.Argument(metavar="METHOD", help="See `rpcore methods`.")],
    target: Annotated[
        list[str] | None,
        typer.Option(metavar="CURVE", help="A role, mnemonic or attribute output. Repeatable."),
    ] = None,
    well: Wells = None,
    zone: ZoneName = None,
    top: Top = None,
    base: Base = None,
    settings: Settings = None,
    name: Annotated[str | None, typer.Option(help="A name for the result.")] = None,
    scenario: Scenarios = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND", help="Leave out spikes or washouts. Repeatable."),
    ] = None,
    field: Annotated[bool, typer.Option(help="Also fit one value for all the wells.")] = True,
    resamples: Annotated[int, typer.Option(help="For the intervals; 0 skips them.")] = 400,
    seed: Annotated[int, typer.Option(min=0, help="Of the bootstrap.")] = 0,
    value: Annotated[
        float | None, typer.Option(help="Store this value, with its r, instead of the best one.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find a constant in each well and for the field, and store it."""
    from rpcore.logs import Interval
    from rpcore_adapters import wells
    from rpcore_adapters.cli.calibration_text import print_results

    store, targets = open_store(context), target or []
    scope: dict[str, Any] = {
        "wells": well,
        "interval": Interval(zone, top, base),
        "settings": pairs(settings, "--set"),
        "name": name,
        "scenarios": scenario or (),
        "exclude": exclude or (),
    }
    if value is None:
        records = wells.calibrate(
            store, method, targets=targets, field=field, resamples=resamples, seed=seed, **scope
        )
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
    from rpcore_adapters.recipes import describe_calibrator

    found = [describe_calibrator(method) for method in get_registry().calibrators.values()]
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
    """List every record of one name, oldest first."""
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
    output: Annotated[Path, typer.Option(metavar="FILE.csv", help="The file to write.")],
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
