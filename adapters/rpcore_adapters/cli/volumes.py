"""`rpcore segy`, and the SEG-Y options and progress bar that other commands share."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli import terminal
from rpcore_adapters.cli.common import Json, by_role, option, print_json, print_table
from rpcore_adapters.cli.layouts import LayoutFlags, layouts, with_layout_options

if TYPE_CHECKING:
    from rpcore import VolumeSource
    from rpcore_adapters.seismic import Cubes
    from rpcore_adapters.seismic.ties.horizons import HorizonFile

app = typer.Typer()
segy = typer.Typer(no_args_is_help=True, help="Inspect SEG-Y files.")
app.add_typer(segy, name="segy")


HorizonName = Annotated[
    str | None, option("NAME", "The horizon to read, if the file holds several.", "--horizon-name")
]
HorizonFiles = Annotated[
    list[Path] | None,
    option("FILE", "A horizon in time for the model's layers to follow. Repeatable.", "--horizon"),
]
HorizonNames = Annotated[
    list[str] | None,
    option(
        "NAME", "A horizon to read from a file that holds several. Repeatable.", "--horizon-name"
    ),
]
HorizonUnit = Annotated[
    str | None,
    option(
        "ms|s|m|ft",
        "The unit of the horizon's times or depths, if the file does not state it.",
        "--horizon-unit",
    ),
]


def horizon_files(
    files: list[Path] | None, names: list[str] | None, unit: str | None
) -> list[HorizonFile]:
    """Pair repeated --horizon and --horizon-name options. One file may hold all the names."""
    from rpcore_adapters.seismic.ties.horizons import HorizonFile

    paths = files or []
    if names and len(paths) == 1:
        paths = paths * len(names)
    if names and len(names) != len(paths):
        raise RpcoreError("Give one --horizon-name for each --horizon, or several for one file.")
    return [HorizonFile(path, names[i] if names else None, unit) for i, path in enumerate(paths)]


def open_with(path: Path, stated: LayoutFlags) -> VolumeSource:
    """A volume, with what the options state about it."""
    from rpcore_adapters.seismic import open_volume

    return open_volume(path, layout=layouts(["file"], stated)["file"])


def open_cubes(
    inputs: list[str] | None, units: list[str] | None, stated: LayoutFlags
) -> Cubes | None:
    """The volumes of `--input` and `--unit`, if there are any."""
    from rpcore_adapters.seismic import Cubes

    files, by_unit = by_role(inputs, "--input"), by_role(units, "--unit")
    if not (files or by_unit):
        return None
    paths = {role: Path(file).expanduser() for role, file in files.items()}
    return Cubes(paths, units=by_unit, layout=layouts(files, stated))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws a bar on stderr, or None where stderr is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress

    bar = Progress(console=terminal.console(stderr=True), transient=True)
    task = bar.add_task(label)

    def show(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()  # it was stopped for a note, or has yet to begin

    def make_way(_: logging.LogRecord) -> bool:
        bar.stop()
        return True

    notes = logging.getLogger("rpcore")
    notes.addFilter(make_way)
    try:
        yield show
    finally:
        notes.removeFilter(make_way)
        bar.stop()


@segy.command()
@with_layout_options
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The volume to inspect.")],
    scan: Annotated[
        bool, typer.Option("--scan", help="Read every trace, instead of a sample of them.")
    ] = False,
    text: Annotated[bool, typer.Option("--text", help="Print the text header too.")] = False,
    json: Json = False,
    *,
    stated: LayoutFlags,
) -> None:
    """Show a file's geometry, sampling and values, as rpcore reads them."""
    from rpcore_adapters.seismic import describe_volume

    volume = open_with(file, stated)
    facts = describe_volume(volume, scan=scan)
    if json:
        print_json(facts)
        return
    print_table([str(file), ""], _rows(facts))
    if facts["likely_line_bytes"]:
        print(volume.hint)
    if text:
        print(f"\n{volume.text}")


def _rows(facts: dict[str, Any]) -> list[tuple[str, object]]:
    def span(key: str, figures: int = 10) -> str | None:
        return " to ".join(f"{end:.{figures}g}" for end in facts[key] or ()) or None

    unit = {"time": "ms", "depth": "m", None: "ms or m (state which with --domain)"}[
        facts["domain"]
    ]
    inline, crossline = (
        f" (byte {byte})" if byte else "" for byte in facts["line_bytes"] or (0, 0)
    )
    order = f", {facts['byte_order']}-endian" if facts["byte_order"] else ""
    whole = facts["traces_read"] == facts["traces"]
    read = "all traces" if whole else f"{facts['traces_read']} traces (--scan reads them all)"
    return [
        ("Kind", facts["kind"]),
        ("Traces", facts["traces"]),
        ("Samples", f"{facts['samples']}, {facts['format']}{order}"),
        ("Time or depth", f"{span('z')} every {facts['sample_interval']:g} {unit}"),
        ("Null value", facts["null"]),
        ("Ranges below are from", read),
        (f"Inline{inline}", span("inline")),
        (f"Crossline{crossline}", span("crossline")),
        ("X", span("x")),
        ("Y", span("y")),
        ("Unit of X and Y", facts["xy_unit"]),
        ("Offset", span("offset")),
        ("Values", span("values", 6)),
        ("Dead traces", facts["dead_traces"]),
        ("Undefined samples", facts["undefined_samples"]),
    ]
