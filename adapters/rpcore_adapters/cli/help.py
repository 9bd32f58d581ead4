"""The layout of the help: commands grouped by task, and an example after each one's options."""

from inspect import cleandoc
from typing import Any

from typer.core import TyperCommand, TyperGroup

from rpcore_adapters.cli.examples import example

# `rpcore --help` and the manual's command reference list the commands under these headings.
TASKS = {
    "Get started": ("demo",),
    "Import and check data": ("wells", "zones", "derive", "invasion", "segy"),
    "Calibrate on wells": ("calibrate", "methods", "calibrations", "core-c", "rank", "rank-plugs"),
    "Model the rocks and fluids": ("fluids", "substitute", "models", "template", "fit-template"),
    "Tie and invert seismic": ("invert", "inversions", "tie", "low-frequency", "time-logs"),
    "Compute and map attributes": ("attributes", "compute", "along-well", "map"),
    "Study AVO and anomalies": ("avo", "avo-crossplot", "anomalies", "flat-spot"),
    "Classify": ("polygons", "studio"),
    "Share the results": ("report", "opendtect", "db"),
}


def summary(command: Any) -> str:
    """The first paragraph of a command's help, on one line."""
    return " ".join(cleandoc(command.help or "").partition("\n\n")[0].split())


class CommandWithExample(TyperCommand):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        # The line is not wrapped, so that it can be copied whole.
        formatter.write(f"\nExample:\n  {example(ctx.command_path.removeprefix('rpcore '))}\n")


class CommandGroup(TyperGroup):
    """Lists its commands with their whole summaries, which Typer would cut short."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections = TASKS if ctx.parent is None else {"Commands": tuple(self.commands)}
        width = max(map(len, self.commands))
        for heading, names in sections.items():
            with formatter.section(heading):
                formatter.write_dl([(x.ljust(width), summary(self.commands[x])) for x in names])
        formatter.write(f"\nRun '{ctx.command_path} COMMAND --help' for options and an example.\n")
