"""Code that the commands share. Import nothing heavy here, or at the top of a command's module."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import terminal
from rpcore_adapters.files import figure_format

if TYPE_CHECKING:
    from rpcore_db import Store


def option(metavar: str, text: str, *flags: str, **more: Any) -> Any:
    """An option that takes a value. Without `flags` it is named after its parameter."""
    return typer.Option(*flags, metavar=metavar, help=text, **more)


def _figure_file(path: Path | None) -> Path | None:
    """Refuse a format that cannot be drawn before the command does or stores anything."""
    if path is not None:
        figure_format(path)
    return path


CurveArgument = Annotated[
    str, typer.Argument(metavar="CURVE", help="A curve, such as ip, or a calibration's name.")
]
Json = Annotated[
    bool,
    typer.Option("--json", help="Print the result as JSON, and nothing else on standard output."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace an output file that already exists.")
]
Figure = Annotated[
    Path | None,
    typer.Option(
        "--figure",
        metavar="FILE",
        callback=_figure_file,
        help="Also draw a figure in this .png, .pdf or .svg file.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set the value of a parameter. Repeatable."),
]
Wells = Annotated[
    list[str] | None, typer.Option("--well", metavar="WELL", help="Use only this well. Repeatable.")
]
ZoneName = Annotated[str | None, typer.Option("--zone", metavar="ZONE", help="Use only this zone.")]
Top = Annotated[
    float | None,
    typer.Option("--top", metavar="M", help="Use the logs from this measured depth, in m."),
]
Base = Annotated[
    float | None,
    typer.Option("--base", metavar="M", help="Use the logs down to this measured depth, in m."),
]
Scenarios = Annotated[
    list[str] | None,
    typer.Option(
        "--scenario",
        metavar="NAME",
        help=(
            "Use the logs of this fluid-substitution scenario, or in-situ for the measured logs. "
            "Repeatable."
        ),
    ),
]
CubeBand = Annotated[
    str | None,
    option(
        "HZ|INVERSION",
        "Work at the scale of the cubes: give their highest frequency, or the name of the stored "
        "inversion that made them, whose blind error is then included.",
        "--band",
    ),
]
Inputs = Annotated[
    list[str] | None,
    typer.Option(
        "--input",
        metavar="ROLE=FILE.sgy",
        help="An input volume and its role, as in ip=ip.sgy. Repeatable.",
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(
        "--unit",
        metavar="ROLE=UNIT",
        help="The unit of an input volume, as in vp=km/s. Repeatable.",
    ),
]


def open_store(context: typer.Context, *, create: bool = False) -> Store:
    """The store that `--db` names. It is closed when the command ends."""
    from rpcore_db import Store

    store: Store = context.with_resource(Store(context.obj, create=create))
    return store


def pairs(items: Iterable[str] | None, flag: str) -> dict[str, str]:
    """Read repeated `KEY=VALUE` options."""
    found: dict[str, str] = {}
    for item in items or ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not key or not equals:
            raise RpcoreError(f"{flag} takes KEY=VALUE, and '{item}' is not of that form.")
        if found.setdefault(key, value) != value:
            raise RpcoreError(f"{flag} gives {key} twice. Keep one.")
    return found


def by_role(items: list[str] | None, flag: str) -> dict[str, str]:
    """Read repeated `ROLE=VALUE` options, whatever the case of the role."""
    split = (item.partition("=") for item in items or ())
    return pairs((role.lower() + equals + value for role, equals, value in split), flag)


def print_json(data: Any) -> None:
    """Print strict JSON: NaN and infinities become null."""
    print(json.dumps(_finite(data), indent=2, allow_nan=False))


def _finite(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    if hasattr(data, "tolist"):
        return _finite(data.tolist())
    return None if isinstance(data, float) and not math.isfinite(data) else data


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print a table. Cells are text, never markup; floats get five figures and None a dash."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        table.add_column(Text(terminal.harmless(column)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(terminal.harmless(_cell(value))) for value in row))
    console = terminal.console()
    if not console.is_terminal:
        console.width = 1000  # a pipe has no edge to wrap at
    if title:
        console.print(Text(terminal.harmless(title), style="bold"))
    console.print(table)


def print_parameters(described: Iterable[dict[str, Any]]) -> None:
    """Print what `--set` takes, from the data of `describe_parameter`."""
    rows = [
        (p["name"], p["default"], ", ".join(p.get("options", ())), f"{p['label']}. {p['help']}")
        for p in described
    ]
    if rows:
        print_table(["--set", "Default", "Choices", "Meaning"], rows)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.5g}" if math.isfinite(value) else "-"
    if isinstance(value, tuple):
        return " ".join(map(_cell, value))
    return "-" if value is None else str(value)
