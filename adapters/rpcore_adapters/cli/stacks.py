"""The options that commands on angle stacks share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from rpcore.errors import RpcoreError
from rpcore_adapters.cli.common import option

Stacks = Annotated[
    list[str] | None,
    option("ANGLE=FILE", "An angle stack and its mean angle in degrees. Repeatable.", "--stack"),
]
Polarity = Annotated[
    str,
    option(
        "normal|reverse",
        "The polarity of the seismic. Normal means a peak where impedance increases downwards.",
        "--polarity",
    ),
]
Start = Annotated[float | None, option("MS", "Use the seismic from this time, in ms.", "--start")]
End = Annotated[float | None, option("MS", "Use the seismic up to this time, in ms.", "--end")]


def stack_files(items: list[str] | None) -> dict[float, Path]:
    """Read repeated `--stack ANGLE=FILE` options."""
    files: dict[float, Path] = {}
    for item in items or ():
        text, _, file = (part.strip() for part in item.partition("="))
        try:
            angle = float(text.removesuffix("°"))
        except ValueError:
            angle = None
        if angle is None or not file:
            raise RpcoreError(
                f"--stack takes an angle in degrees and a file, as in --stack 12=near.sgy, and "
                f"not '{item}'."
            )
        if angle in files:
            raise RpcoreError(f"--stack gives {angle:g}° twice. Give each stack its own angle.")
        files[angle] = Path(file).expanduser()
    return files
