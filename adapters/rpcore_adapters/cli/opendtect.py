"""`rpcore opendtect`: put the attributes, calibrations and polygon sets into OpendTect."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rpcore.errors import note
from rpcore_adapters.cli.common import Json, Units, open_store, pairs, print_json

app = typer.Typer()
group = typer.Typer(help="Use the attributes inside OpendTect.", no_args_is_help=True)
app.add_typer(group, name="opendtect")


@group.command()
def install(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where the scripts are to stay.")],
    unit: Units = None,
    interpreter: Annotated[
        Path | None,
        typer.Option(metavar="PYTHON", help="A Python that has rpcore, if not this one."),
    ] = None,
    header_bytes: Annotated[
        int | None,
        typer.Option(metavar="40|44", help="The size of the host's header, if it is misread."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files that are not as rpcore wrote them.")
    ] = False,
    json: Json = False,
) -> None:
    """Write a script for every attribute, and sets with every calibration and polygon set."""
    from rpcore_adapters import opendtect
    from rpcore_db.location import parse_location

    database = parse_location(context.obj).path
    has_project = database is None or database.exists()
    if not has_project:
        note(f"There is no project at {database}, so the sets hold no calibration or polygon set.")
    done = opendtect.install(
        folder,
        store=open_store(context) if has_project else None,
        units=pairs(unit, "--unit"),
        interpreter=interpreter,
        header_bytes=header_bytes,
        overwrite=overwrite,
    )
    if json:
        print_json(
            {
                key: [str(item) for item in value] if isinstance(value, tuple) else str(value)
                for key, value in (asdict(done) | {"steps": done.steps}).items()
            }
        )
        return
    print(
        f"Wrote {len(done.scripts)} scripts and {len(done.attribute_sets)} attribute sets to "
        f"{done.folder}, with {len(done.entries)} entries from the project."
    )
    if done.kept:
        print(f"{len(done.kept)} earlier scripts stay as they were, for sets that you have saved.")
    for number, step in enumerate(done.steps, 1):
        print(f"{number}. {step}")
