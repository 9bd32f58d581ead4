"""The options of a job on volumes, shared by the commands that run one."""

from typing import Annotated

import typer

from rpcore_adapters.cli.common import option

Inlines = Annotated[tuple[int, int] | None, option("FIRST LAST", "Write only these inlines.")]
Crosslines = Annotated[tuple[int, int] | None, option("FIRST LAST", "Write only these crosslines.")]
ZRange = Annotated[
    tuple[float, float] | None,
    option("FIRST LAST", "Write only this time or depth range, in ms or m."),
]
Null = Annotated[
    float | None,
    option(
        "VALUE",
        "The null value to write for undefined samples. The default is 0, or -1 for class codes.",
        "--null",
    ),
]
Threads = Annotated[
    int | None,
    option(
        "N", "The number of threads. The default is one for each core, up to 8.", "--threads", min=1
    ),
]
Scheduler = Annotated[
    str | None,
    option("ADDRESS", "Run on the workers of the Dask scheduler at this address.", "--scheduler"),
]
Resume = Annotated[
    bool, typer.Option("--resume", help="Continue an interrupted job instead of starting again.")
]
