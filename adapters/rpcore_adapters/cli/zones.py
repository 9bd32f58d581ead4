"""`rpcore zones`: import and edit the named depth intervals of a project's wells."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore_adapters.cli.common import Json, Wells, open_store, print_json, print_table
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
    from rpcore.well import Zone

app = typer.Typer()
zones = typer.Typer(
    no_args_is_help=True,
    help="Add, import and list zones, which are named depth intervals in wells.",
)
app.add_typer(zones, name="zones")

ZoneArgument = Annotated[str, typer.Argument(metavar="ZONE", help="The name of the zone.")]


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
        dialect=dialect_from(encoding, decimal, null, sheet, columns),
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
