"""The options of a job on volumes, shared by the commands that run one."""

from typing import Annotated

import typer

from rpcore_adapters.cli.common import option

Inlines = Annotated[tuple[int, int] | None, option("FIRST LAST", "Write only these inlines.")]
Crosslines = Annotated[tuple[int, int] | None, option("FIRST LAST", "Write only these crosslines.")]
ZRange = Annotated[
    tuple[float, float] | None, option("FIRST LAST", "Write only this range, in ms or m.")
]
Null = Annotated[
    float | None,
    option("VALUE", "What to write for undefined samples: 0, or -1 for classes.", "--null"),
]
Threads = Annotated[
    int | None,
    option("N", "The number of threads: one for each core, up to 8.", "--threads", min=1),
]
Scheduler = Annotated[
    str | None, option("ADDRESS", "Run on this Dask scheduler's workers.", "--scheduler")
]
Resume = Annotated[bool, typer.Option("--resume", help="Go on with an interrupted job.")]
