"""`rpcore demo`."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from rpcore_adapters.cli.common import print_table

app = typer.Typer()


@app.command()
def demo(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="[DIR]",
            help="The folder in which to write the demo's files and its own project.",
        ),
    ] = Path("rpcore-demo"),
) -> None:
    """Model a synthetic field, and go from its wells and angle stacks to a map of its gas."""
    from rpcore_adapters.demo import run_demo
    from rpcore_adapters.seismic.ties.inversion_tables import headline, inversion_tables
    from rpcore_adapters.wells.calibration_tables import comparison

    # What was assumed of files that the demo itself wrote is no news.
    logging.getLogger("rpcore").setLevel(logging.WARNING)
    done = run_demo(folder, progress=lambda step: print(f"{step}...", file=sys.stderr))
    print_table(
        *comparison(done.calibrations, intervals=False), title="\nSYNTHETIC field: χ and c by well"
    )
    print(f"\nThe model's true dry-rock c is {done.true_dry_c:.4f}. Well E is wet.")
    print("", *done.checks, sep="\n")
    if done.inversion and done.gas_found:
        title, headings, rows = inversion_tables(done.inversion)[-1]
        print_table(headings, rows, f"\n{title}")
        print(f"\n{headline(done.inversion)}")
        precision, recall = done.gas_found
        print(
            f"Polygons made for the inversion's bandwidth find {recall:.0%} of the true gas, with "
            f"a precision of {precision:.0%}."
        )
    print(f"Open {done.report} and {done.gas_map}")
