"""`rpcore wells` and `rpcore zones`: import and edit the wells of a project."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import well_summary
from rpcore_adapters.cli.common import Json, Wells, open_store, pairs, print_json, print_table

if TYPE_CHECKING:
    from rpcore.well import Zone
    from rpcore_adapters.formats import Dialect
    from rpcore_db import WellSummary

app = typer.Typer()
wells = typer.Typer(no_args_is_help=True, help="Import and inspect wells.")
zones = typer.Typer(
    no_args_is_help=True,
    help="Add, import and list zones, which are named depth intervals in wells.",
)
app.add_typer(wells, name="wells")
app.add_typer(zones, name="zones")

WellArgument = Annotated[str, typer.Argument(metavar="WELL", help="The name of a stored well.")]
ZoneArgument = Annotated[str, typer.Argument(metavar="ZONE", help="The name of the zone.")]
File = Annotated[Path, typer.Argument(metavar="FILE", help="The file to import.")]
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
FromWell = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The well's name in the file, if it differs from the stored name."
    ),
]
TableDepthUnit = Annotated[
    str | None, typer.Option(metavar="m|ft", help="The unit of the depths in the file.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text encoding of the file, such as cp1252.")
]
Decimal = Annotated[
    str | None,
    typer.Option(
        metavar=".|,",
        help="The decimal mark, for files in which a number such as 1,234 is ambiguous.",
    ),
]
Nulls = Annotated[
    list[str] | None,
    typer.Option(
        "--null",
        metavar="VALUE",
        help="An additional null value, which marks undefined samples. Repeatable.",
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option(
        "--sheet",
        "--frame",
        metavar="NAME|N",
        help="The xlsx sheet, DLIS frame or LAS data set to read.",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="A,B,...",
        help="Names for the table's columns, in order, to use instead of its own headings.",
    ),
]


def _dialect(
    encoding: str | None,
    decimal: str | None,
    nulls: list[str] | None,
    sheet: str | None,
    columns: str | None,
) -> "Dialect":
    from rpcore_adapters.formats import Dialect

    names = columns.split(",") if columns else ()
    return Dialect(
        encoding=encoding, decimal=decimal, nulls=nulls or (), sheet=sheet, columns=names
    )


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
    dialect = _dialect(encoding, decimal, null, sheet, columns)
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
        dialect=_dialect(encoding, decimal, null, sheet, columns),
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
        dialect=_dialect(encoding, decimal, null, sheet, columns),
    )
    if shot := changed.checkshot:
        print(
            f"{changed.name}: {shot.depth.size} levels from {shot.depth[0]:.1f} to "
            f"{shot.depth[-1]:.1f} m {shot.reference.upper()}, "
            f"{shot.time[0]:.1f} to {shot.time[-1]:.1f} ms two-way."
        )


@zones.command("add")
def add_zone(
    context: typer.Context,
    well: WellArgument,
    zone: ZoneArgument,
    top: Annotated[
        float, typer.Argument(metavar="TOP", help="The measured depth of the top, in m.")
    ],
    base: Annotated[
        float, typer.Argument(metavar="BASE", help="The measured depth of the base, in m.")
    ],
) -> None:
    """Add or replace a zone, in metres of measured depth. It includes its top but not its base."""
    from rpcore_adapters.wells.importing import zones as importing

    changed = importing.add_zone(open_store(context), well, zone, top, base)
    _print_zones({changed.name: [changed.zone(zone)]}, json=False)


@zones.command("import")
def import_zones(
    context: typer.Context,
    file: File,
    well: Annotated[
        str | None,
        typer.Option(
            "--well",
            metavar="WELL",
            help=(
                "Import only this well's tops. If the file names no well, this says which well it "
                "belongs to."
            ),
        ),
    ] = None,
    from_well: FromWell = None,
    depth_unit: TableDepthUnit = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    null: Nulls = None,
    sheet: Sheet = None,
    columns: Columns = None,
    json: Json = False,
) -> None:
    """Import tops or zones, for one well or for many."""
    from rpcore_adapters.wells.importing import zones as importing

    found = importing.import_zones(
        open_store(context),
        file,
        well=well,
        from_well=from_well,
        depth_unit=depth_unit,
        dialect=_dialect(encoding, decimal, null, sheet, columns),
    )
    _print_zones(found, json)


@zones.command("list")
def list_zones(context: typer.Context, well: Wells = None, json: Json = False) -> None:
    """List the zones, in metres of measured depth."""
    store = open_store(context)
    found = store.wells(well) if well else store.well_summaries()
    _print_zones({each.name: list(each.zones) for each in found}, json)


@zones.command("remove")
def remove_zone(context: typer.Context, well: WellArgument, zone: ZoneArgument) -> None:
    """Remove a zone from a well."""
    from rpcore_adapters.wells.importing import zones as importing

    print(f"Removed {zone} from {importing.remove_zone(open_store(context), well, zone).name}.")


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


def _print_zones(by_well: dict[str, list["Zone"]], json: bool) -> None:
    listed = [(well, zone) for well, own in by_well.items() for zone in own]
    if json:
        print_json([{"well": well, **asdict(zone)} for well, zone in listed])
        return
    rows = [
        [well, zone.name, f"{zone.top:.2f}", None if zone.base is None else f"{zone.base:.2f}"]
        for well, zone in listed
    ]
    print_table(["Well", "Zone", "Top (m)", "Base (m)"], rows)
