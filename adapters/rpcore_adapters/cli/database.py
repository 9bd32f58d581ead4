"""`rpcore db`: the project's database as a whole."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore_adapters.cli.common import Json, open_store, print_json

if TYPE_CHECKING:
    from rpcore_db import StoreInfo

app = typer.Typer()
group = typer.Typer(no_args_is_help=True, help="Inspect or copy the project's database.")
app.add_typer(group, name="db")


@group.command()
def info(context: typer.Context, json: Json = False) -> None:
    """Show where the project is and how much it holds."""
    _print(open_store(context).info(), json)


@group.command()
def copy(
    context: typer.Context,
    destination: Annotated[
        str, typer.Argument(help="A new SQLite file, or the URL of an empty PostgreSQL database.")
    ],
    json: Json = False,
) -> None:
    """Copy the whole project, with its history, between SQLite and PostgreSQL."""
    _print(open_store(context).copy_to(destination), json)


def _print(found: "StoreInfo", json: bool) -> None:
    if json:
        print_json(asdict(found))
        return
    for name, value in asdict(found).items():
        print(f"{name.replace('_', ' ').capitalize():<14}{value}")
