"""`rpcore segy`, and the SEG-Y options and progress bar that other commands share."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rpcore.errors import RpcoreError, unknown
from rpcore_adapters.cli import terminal
from rpcore_adapters.cli.common import Json, by_role, option, print_json, print_table

if TYPE_CHECKING:
    from rpcore import VolumeSource
    from rpcore_adapters.seismic import Cubes, Layout

app = typer.Typer()
segy = typer.Typer(no_args_is_help=True, help="Look into SEG-Y files.")
app.add_typer(segy, name="segy")


def _per_input(flag: str, value: str, text: str) -> Any:
    return typer.Option(flag, metavar=f"[ROLE=]{value}", help=text)


InlineByte = Annotated[
    list[str] | None, _per_input("--inline-byte", "BYTE", "Where inline numbers start (189).")
]
CrosslineByte = Annotated[
    list[str] | None, _per_input("--crossline-byte", "BYTE", "Where crossline numbers start (193).")
]
InputNull = Annotated[
    list[str] | None, _per_input("--input-null", "VALUE", "The input value that means undefined.")
]
SampleInterval = Annotated[
    list[str] | None,
    _per_input("--sample-interval", "STEP", "In ms or m, where the headers have it wrong."),
]
HorizonName = Annotated[
    str | None, option("NAME", "Which horizon, if the file has several.", "--horizon-name")
]
HorizonUnit = Annotated[
    str | None, option("ms|s|m|ft", "The unit of the horizon's Z.", "--horizon-unit")
]
ZDomain = Annotated[
    str | None, typer.Option("--domain", metavar="time|depth", help="What the volumes' Z axis is.")
]


def layouts(
    roles: Collection[str],
    *,
    inline_byte: list[str] | None = None,
    crossline_byte: list[str] | None = None,
    input_null: list[str] | None = None,
    sample_interval: list[str] | None = None,
    domain: str | None = None,
) -> dict[str, Layout]:
    """A layout for each role, from the options above. A value without a role is for all."""
    from rpcore_adapters.seismic import Layout

    stated: dict[str, dict[str, Any]] = {role: {"domain": domain} for role in roles}
    for field, flag, kind, items in (
        ("inline_byte", "--inline-byte", int, inline_byte),
        ("crossline_byte", "--crossline-byte", int, crossline_byte),
        ("null", "--input-null", float, input_null),
        ("sample_interval", "--sample-interval", float, sample_interval),
    ):
        for item in sorted(items or (), key=lambda item: "=" in item):
            role, _, text = (part.strip() for part in item.lower().rpartition("="))
            if role and role not in roles:
                raise RpcoreError(f"{flag}: {unknown('input', role, roles)}")
            try:
                value = kind(text)
            except ValueError:
                whole = "whole " if kind is int else ""
                raise RpcoreError(f"{flag} takes a {whole}number, and not '{text}'.") from None
            for name in [role] if role else roles:
                stated[name][field] = value
    return {role: Layout(**fields) for role, fields in stated.items()}


def open_stated(
    path: Path,
    inline_byte: InlineByte,
    crossline_byte: CrosslineByte,
    input_null: InputNull,
    sample_interval: SampleInterval,
    domain: ZDomain,
) -> VolumeSource:
    """A volume, with what its options state about it."""
    from rpcore_adapters.seismic import open_volume

    stated = layouts(
        ["file"],
        inline_byte=inline_byte,
        crossline_byte=crossline_byte,
        input_null=input_null,
        sample_interval=sample_interval,
        domain=domain,
    )
    return open_volume(path, layout=stated["file"])


def open_cubes(inputs: list[str] | None, units: list[str] | None, **headers: Any) -> Cubes | None:
    """The volumes of `--input` and `--unit`, if there are any. `headers` are as for `layouts`."""
    from rpcore_adapters.seismic import Cubes

    files, stated = by_role(inputs, "--input"), by_role(units, "--unit")
    if not (files or stated):
        return None
    paths = {role: Path(file).expanduser() for role, file in files.items()}
    return Cubes(paths, units=stated, layout=layouts(files, **headers))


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
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    scan: Annotated[bool, typer.Option("--scan", help="Read every trace, not a sample.")] = False,
    text: Annotated[bool, typer.Option("--text", help="Print the text header too.")] = False,
    inline_byte: InlineByte = None,
    crossline_byte: CrosslineByte = None,
    input_null: InputNull = None,
    sample_interval: SampleInterval = None,
    domain: ZDomain = None,
    json: Json = False,
) -> None:
    """Show a file's geometry, sampling and values, as rpcore reads them."""
    from rpcore_adapters.seismic import describe_volume

    volume = open_stated(file, inline_byte, crossline_byte, input_null, sample_interval, domain)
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
    return [
        ("Kind", facts["kind"]),
        ("Traces", facts["traces"]),
        ("Samples", f"{facts['samples']}, {facts['format']}{order}"),
        ("Z", f"{span('z')} every {facts['sample_interval']:g} {unit}"),
        ("Null", facts["null"]),
        ("Ranges from", "all traces" if whole else f"{facts['traces_read']} traces (see --scan)"),
        (f"Inline{inline}", span("inline")),
        (f"Crossline{crossline}", span("crossline")),
        ("X", span("x")),
        ("Y", span("y")),
        ("Offset", span("offset")),
        ("Values", span("values", 6)),
        ("Dead traces", facts["dead_traces"]),
        ("Undefined samples", facts["undefined_samples"]),
    ]
