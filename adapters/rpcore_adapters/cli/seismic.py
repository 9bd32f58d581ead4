"""`rpcore low-frequency`, and what it shares with the commands that tie wells."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rpcore.errors import RpcoreError
from rpcore_adapters.cli.common import Overwrite, Wells, open_store, pairs
from rpcore_adapters.cli.volumes import (
    CrosslineByte,
    HorizonName,
    HorizonUnit,
    InlineByte,
    InputNull,
    SampleInterval,
    ZDomain,
    layouts,
)
from rpcore_adapters.files import PathLike, check_output

if TYPE_CHECKING:
    from rpcore_adapters.seismic import Volume

app = typer.Typer()

Curve = Annotated[
    str, typer.Argument(metavar="CURVE", help="A curve, such as ip, or a calibration's name.")
]


def open_stated(
    path: Path,
    inline_byte: InlineByte,
    crossline_byte: CrosslineByte,
    input_null: InputNull,
    sample_interval: SampleInterval,
    domain: ZDomain,
) -> Volume:
    """A SEG-Y file, with what its options state about it."""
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


def check_outputs(
    outputs: Sequence[Path | None], inputs: Sequence[PathLike | None], *, overwrite: bool
) -> None:
    """Refuse, before any work, outputs that would replace an input or one another."""
    given = [path for path in outputs if path is not None]
    if len({path.resolve() for path in given}) < len(given):
        raise RpcoreError(f"Two outputs are both named {given[0]}. Give each a name of its own.")
    for path in given:
        check_output(path, overwrite=overwrite, inputs=[source for source in inputs if source])


@app.command("low-frequency")
def low_frequency(
    context: typer.Context,
    curve: Curve,
    like: Annotated[Path, typer.Option(metavar="FILE.sgy", help="The stack to be inverted.")],
    output: Annotated[Path, typer.Option(metavar="FILE.sgy", help="The model to write.")],
    wells: Wells = None,
    horizon: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A horizon in time for layers to follow.")
    ] = None,
    horizon_name: HorizonName = None,
    horizon_unit: HorizonUnit = None,
    high_cut: Annotated[float, typer.Option(metavar="HZ", help="Halve the amplitude here.")] = 8.0,
    shifts: Annotated[
        list[str] | None,
        typer.Option("--shift", metavar="WELL=MS", help="A well's bulk shift. Repeatable."),
    ] = None,
    extend: Annotated[
        bool, typer.Option("--extend", help="Hold the end values above and below the logs.")
    ] = False,
    inline_byte: InlineByte = None,
    crossline_byte: CrosslineByte = None,
    sample_interval: SampleInterval = None,
    domain: ZDomain = None,
    overwrite: Overwrite = False,
) -> None:
    """Build a low-frequency model for inversion from the wells' logs in time."""
    from rpcore.parameters import Number
    from rpcore_adapters.formats import read_horizon
    from rpcore_adapters.recipes import resolve_curve
    from rpcore_adapters.seismic import write_low_frequency_model

    store, shift = open_store(context), Number("--shift", "the shift", 0.0)
    check_outputs([output], [like, horizon, store.path], overwrite=overwrite)
    used = write_low_frequency_model(
        store.wells(wells or None),
        resolve_curve(curve, store),
        open_stated(like, inline_byte, crossline_byte, None, sample_interval, domain),
        output,
        horizon=read_horizon(horizon, name=horizon_name, z_unit=horizon_unit) if horizon else None,
        frequency=high_cut,
        shifts={well: shift.parse(ms) or 0.0 for well, ms in pairs(shifts, "--shift").items()},
        extend=extend,
        overwrite=overwrite,
    )
    print(f"Wrote {output} from {', '.join(used)}.")
