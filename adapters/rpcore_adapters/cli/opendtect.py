"""`rpcore opendtect`: read a survey, and put the attributes and calibrations into OpendTect."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError, note
from rpcore_adapters.cli.common import (
    Json,
    Units,
    Wells,
    by_role,
    open_store,
    option,
    pairs,
    print_json,
    print_table,
)

if TYPE_CHECKING:
    from rpcore_adapters.opendtect import Installation

app = typer.Typer()
group = typer.Typer(
    help="Work from an OpendTect survey, and use the attributes inside OpendTect.",
    no_args_is_help=True,
)
app.add_typer(group, name="opendtect")

SurveyArgument = Annotated[
    Path, typer.Argument(metavar="SURVEY", help="The survey's folder, which holds .survey.")
]


@group.command("list")
def list_(survey: SurveyArgument, json: Json = False) -> None:
    """List the wells, cubes, horizons and attribute sets of a survey."""
    from rpcore_adapters.opendtect import describe_survey

    found = describe_survey(survey)
    if json:
        print_json(found)
        return
    unit = {"time": "ms", "depth": "m", None: ""}
    ranges = (found[key] for key in ("inlines", "crosslines", "z"))
    inlines, crosslines, z = ("{:g} to {:g} by {:g}".format(*ends) for ends in ranges)
    print(
        f"{found['name']}: inlines {inlines}, crosslines {crosslines}, {z} {unit[found['domain']]}."
    )

    def file(item: dict[str, Any]) -> str:
        return str(item["file"]).removeprefix(found["path"] + os.sep)

    def table(key: str, columns: list[str], cells: Callable[[Any], Iterable[object]]) -> None:
        if rows := [(x["name"], *cells(x)) for x in found[key] if not x["problem"]]:
            print()
            print_table(columns, rows)

    table(
        "wells",
        ["Well", "Logs", "Markers", "Time-depth"],
        lambda x: (", ".join(x["logs"]), len(x["markers"]), "yes" if x["has_time_depth"] else "no"),
    )
    table(
        "cubes",
        ["Cube", "Format", "Step", "File"],
        lambda x: (x["format"], x["step"] and f"{x['step']:g} {unit[x['domain']]}", file(x)),
    )
    table("horizons", ["Horizon", "Picks", "File"], lambda x: (x["picks"], file(x)))
    print(f"\nAttribute sets: {', '.join(found['attribute_sets']) or 'none'}.")
    for item in (*found["wells"], *found["cubes"], *found["horizons"]):
        if item["problem"]:
            print(f"Cannot read '{item['name']}'. {item['problem']}")


@group.command("import")
def import_(
    context: typer.Context,
    survey: SurveyArgument,
    well: Wells = None,
    curve: Annotated[
        list[str] | None,
        option(
            "ROLE=LOG",
            "Choose the log for a role. Write ROLE= to leave the role empty. Repeatable.",
        ),
    ] = None,
    unit: Annotated[
        list[str] | None, option("LOG=UNIT", "A log's unit, if the survey's is missing or wrong.")
    ] = None,
    replace: Annotated[
        bool,
        typer.Option(
            "--replace",
            help="Let the survey's data replace data that were imported from other sources.",
        ),
    ] = False,
    json: Json = False,
) -> None:
    """Import a survey's wells, or what has changed in them since the last import."""
    from rpcore_adapters.formats.dtect.folder import SurveyFolder
    from rpcore_adapters.opendtect import import_survey

    SurveyFolder.read(survey)  # a mistaken folder should leave no empty project behind
    done = import_survey(
        open_store(context, create=True),
        survey,
        wells=well,
        curves=pairs(curve, "--curve"),
        units=pairs(unit, "--unit"),
        replace=replace,
    )
    if json:
        print_json([asdict(item) for item in done])
        return
    rows = [
        (
            x.name,
            x.outcome,
            ", ".join(f"{r}={log}" for r, log in x.roles.items()),
            ", ".join(x.changes),
        )
        for x in done
    ]
    print_table(["Well", "Outcome", "Roles", "Changes"], rows)


@group.command()
def install(
    context: typer.Context,
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR",
            help="The folder in which to keep the scripts. OpendTect runs them from there.",
        ),
    ],
    survey: Annotated[
        Path | None,
        option(
            "SURVEY",
            "Also add an attribute set to this survey, with its input cubes already chosen.",
            "--survey",
        ),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        option("ROLE=CUBE", "The survey's cube for a role, by name or file.", "--input"),
    ] = None,
    unit: Units = None,
    remove: Annotated[
        bool,
        typer.Option(
            "--remove", help="Remove rpcore's attribute set from --survey, and install nothing."
        ),
    ] = False,
    interpreter: Annotated[
        Path | None,
        typer.Option(
            metavar="PYTHON",
            help=(
                "The Python that runs the scripts. It must have rpcore installed. The default is "
                "the current one."
            ),
        ),
    ] = None,
    header_bytes: Annotated[
        int | None,
        typer.Option(
            metavar="40|44",
            help=(
                "The size in bytes of the header that OpendTect sends, if the scripts misread it: "
                "44 from the plugin's release 7.0.9, and 40 before."
            ),
        ),
    ] = None,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite",
            help="Replace files in DIR that rpcore did not write, or that have been edited.",
        ),
    ] = False,
    json: Json = False,
) -> None:
    """Install the attributes, calibrations and polygon sets in OpendTect as scripts and sets."""
    from rpcore_adapters import opendtect
    from rpcore_db.location import parse_location

    if remove:
        if survey is None:
            raise RpcoreError("--remove takes rpcore's set out of a survey. Name it with --survey.")
        _print_removal(opendtect.uninstall(survey), json)
        return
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
        survey=survey,
        inputs=by_role(inputs, "--input"),
    )
    if json:
        print_json(_plain(asdict(done) | {"steps": done.steps}))
    else:
        _print_installation(done)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def _print_removal(names: list[str], json: bool) -> None:
    if json:
        print_json({"removed": names})
    elif names:
        print(f"Removed the set '{names[0]}'. The scripts stay, for sets that you have saved.")
    else:
        print("The survey has no set of rpcore's. One that you have saved is yours, and stays.")


def _print_installation(done: Installation) -> None:
    if done.survey_set is None:
        print(
            f"Wrote {len(done.scripts)} scripts and {len(done.attribute_sets)} attribute sets to "
            f"{done.folder}. They hold the standard attributes, and {len(done.entries)} entries "
            "for the results that are stored in your project."
        )
    else:
        print(f"Wrote the scripts to {done.folder}, and the set '{done.survey_set}' to the survey.")
        print_table(["Role", "Cube", "Unit", "Why"], map(astuple, done.inputs))
        if done.entries:
            print("The set begins with these entries from the project:", *done.entries, sep="\n  ")
    if done.kept:
        print(f"{len(done.kept)} earlier scripts stay as they were, for sets that you have saved.")
    for number, step in enumerate(done.steps, 1):
        print(f"{number}. {step}")
