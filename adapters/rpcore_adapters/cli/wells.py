"""`rpcore wells`: import and edit the wells of a project."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import well_summary
from rpcore_adapters.cli.common import Json, open_store, pairs, print_json, print_table
from rpcore_adapters.cli.importing import (
    Columns,
    Decimal,
    Encoding,
    File,
    FromWell,
    Nulls,
    Sheet,
    TableDepthUnit,
    WellArgument,
    dialect_from,
)

if TYPE_CHECKING:
    from rpcore_db import WellSummary

app = typer.Typer()
wells = typer.Typer(no_args_is_help=True, help="Import and inspect wells.")
app.add_typer(wells, name="wells")

CurveRoles = Annotated[
    list[str] | None,
    typer.Option(
        "--curve",
        metavar="ROLE=MNEMONIC",
        help=(
            "Choose the curve for a role, as in vp=DTCO. Write ROLE= to leave the role empty. "
            "Repeatable."
        ),
    ),
]
CurveUnits = Annotated[
    list[str] | None,
    typer.Option(
        "--unit",
        metavar="MNEMONIC=UNIT",
        help="A curve's unit, if the file's is missing or wrong, as in DT=us/ft. Repeatable.",
    ),
]


@wells.command("add")
def add(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The log files to import.")
    ],
    name: Annotated[
        str | None,
        typer.Option(
            "--name", metavar="NAME", help="Import all of the files into the well of this name."
        ),
    ] = None,
    curve: CurveRoles = None,
    unit: CurveUnits = None,
    replace: Annotated[
        bool,
        typer.Option(
            "--replace", help="Replace stored curves that disagree with those in the files."
        ),
    ] = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
    null: Nulls = None,
    sheet: Sheet = None,
    columns: Columns = None,
    json: Json = False,
) -> None:
    """Import logs from LAS, DLIS, xlsx, CSV or spaced text. Files of one well are merged."""
    from rpcore_adapters.wells.importing.adding import import_logs
    from rpcore_adapters.wells.importing.choices import CurveChoices

    choices = CurveChoices(pairs(curve, "--curve"), pairs(unit, "--unit"))
    dialect = dialect_from(encoding, decimal, null, sheet, columns)
    store = open_store(context, create=True)
    added = set(import_logs(store, files, choices, name=name, replace=replace, dialect=dialect))
    _print_wells((well for well in store.well_summaries() if well.name in added), json)


@wells.command("list")
def list_wells(context: typer.Context, json: Json = False) -> None:
    """List the wells, with the curve that serves each role."""
    _print_wells(open_store(context).well_summaries(), json)


wells.command("show")(well_summary.show)


@wells.command("set")
def set_well(
    context: typer.Context,
    well: WellArgument,
    x: Annotated[
        float | None, typer.Option("--x", help="X of the well head, in the seismic's coordinates.")
    ] = None,
    y: Annotated[
        float | None, typer.Option("--y", help="Y of the well head, in the seismic's coordinates.")
    ] = None,
    datum: Annotated[
        float | None,
        typer.Option(
            metavar="M",
            help=(
                "The elevation of the depth datum, such as the kelly bushing, in m above sea level."
            ),
        ),
    ] = None,
    xy_unit: Annotated[
        str | None,
        typer.Option(metavar="m|ft", help="Unit of X and Y, if the seismic does not state it."),
    ] = None,
    curve: CurveRoles = None,
    unit: CurveUnits = None,
) -> None:
    """Set a well's location or datum, or the curve that serves a role."""
    from rpcore_adapters.wells.importing.adding import set_roles
    from rpcore_adapters.wells.importing.surveys import set_location

    if (x, y, datum, xy_unit) == (None,) * 4 and not curve and not unit:
        raise RpcoreError("Say what to set: --x, --y, --xy-unit, --datum or --curve.")
    store = open_store(context)
    with store.transaction():
        placed = set_location(store, well, x=x, y=y, datum=datum, xy_unit=xy_unit)
        if curve or unit:
            set_roles(store, well, pairs(curve, "--curve"), units=pairs(unit, "--unit"))
    _print_wells((x for x in store.well_summaries() if x.name == placed.name), json=False)
    print(*well_summary.location_lines(placed), sep="\n")


@wells.command("remove")
def remove(context: typer.Context, well: WellArgument) -> None:
    """Remove a well with its logs and zones. Its calibrations stay, marked as stale."""
    open_store(context).remove_well(well)
    print(f"Removed {well}.")


@wells.command("deviation")
def deviation(
    context: typer.Context,
    well: WellArgument,
    file: File,
    from_well: FromWell = None,
    depth_unit: TableDepthUnit = None,
    angle_unit: Annotated[
        str | None,
        typer.Option(
            metavar="degrees|radians", help="The unit of inclination and azimuth in the file."
        ),
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    null: Nulls = None,
    sheet: Sheet = None,
    columns: Columns = None,
) -> None:
    """Import a well's deviation survey."""
    from rpcore_adapters.wells.importing.surveys import import_deviation

    changed = import_deviation(
        open_store(context),
        well,
        file,
        from_well=from_well,
        depth_unit=depth_unit,
        angle_unit=angle_unit,
        dialect=dialect_from(encoding, decimal, null, sheet, columns),
    )
    if path := changed.deviation:
        print(
            f"{changed.name}: {path.md.size} stations to {path.md[-1]:.1f} m MD, "
            f"{path.tvd[-1]:.1f} m TVD, inclined by up to {path.inclination.max():.1f}°."
        )


@wells.command("hang")
def hang(
    context: typer.Context,
    well: WellArgument,
    depth: Annotated[
        float, typer.Option(metavar="M", help="A measured depth within the sonic log, in m.")
    ],
    time: Annotated[
        float, typer.Option(metavar="MS", help="The two-way time at that depth, in ms.")
    ],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the checkshot that the well has.")
    ] = False,
) -> None:
    """Convert a well with no checkshot to time, by integrating its sonic log from one point."""
    from rpcore_adapters.wells import hang_sonic

    hung = hang_sonic(open_store(context), well, depth=depth, time=time, replace_checkshot=replace)
    print(f"The sonic log of {hung.name} now hangs from {time:g} ms at {depth:g} m.")


@wells.command("checkshot")
def checkshot(
    context: typer.Context,
    well: WellArgument,
    file: File,
    from_well: FromWell = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="one-way|two-way", help="Whether the times are one-way or two-way."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(
            metavar="md|tvd|tvdss",
            help=(
                "Whether the depths are measured, true vertical, or true vertical below sea level."
            ),
        ),
    ] = None,
    depth_unit: TableDepthUnit = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="ms|s", help="The unit of the times in the file.")
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    null: Nulls = None,
    sheet: Sheet = None,
    columns: Columns = None,
) -> None:
    """Import a well's checkshot, or another table of time against depth."""
    from rpcore_adapters.wells.importing.surveys import import_checkshot

    changed = import_checkshot(
        open_store(context),
        well,
        file,
        from_well=from_well,
        time=time,
        reference=reference,
        depth_unit=depth_unit,
        time_unit=time_unit,
        dialect=dialect_from(encoding, decimal, null, sheet, columns),
    )
    if shot := changed.checkshot:
        print(
            f"{changed.name}: {shot.depth.size} levels from {shot.depth[0]:.1f} to "
            f"{shot.depth[-1]:.1f} m {shot.reference.upper()}, "
            f"{shot.time[0]:.1f} to {shot.time[-1]:.1f} ms two-way."
        )


def _print_wells(summaries: Iterable["WellSummary"], json: bool) -> None:
    if json:
        print_json([asdict(well) for well in summaries])
        return
    rows = [
        [
            well.name,
            None if well.top is None else f"{well.top:.1f}-{well.base:.1f}",
            len(well.curves),
            len(well.zones),
            " ".join(f"{role}={mnemonic}" for role, mnemonic in _in_order(well.roles)),
        ]
        for well in summaries
    ]
    print_table(["Well", "Depth (m)", "Curves", "Zones", "Roles"], rows)


def _in_order(roles: dict[str, str]) -> list[tuple[str, str]]:
    from rpcore.roles import LOG_ROLES

    usual = {role.name: roles[role.name] for role in LOG_ROLES if role.name in roles}
    return list((usual | roles).items())
