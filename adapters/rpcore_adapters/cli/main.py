"""The top of the command line: global options, and how errors, warnings and notes are shown."""

import io
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

import rpcore
from rpcore.errors import RpcoreError, RpcoreWarning, naming_flags
from rpcore_adapters.cli import terminal
from rpcore_adapters.cli.help import CommandGroup, CommandWithExample
from rpcore_adapters.files import protecting_inputs

# Each of these modules has a Typer `app`. `help.TASKS` gives the order in the help.
_MODULES = (
    "demo",
    "wells",
    "zones",
    "calibrate",
    "compute",
    "rocks",
    "rock_logs",
    "rock_fits",
    "low_frequency",
    "tie",
    "invert",
    "maps",
    "avo",
    "anomalies",
    "polygons",
    "report",
    "studio",
    "opendtect",
    "database",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"rpcore {rpcore.__version__}")
        raise typer.Exit


def _options(
    context: typer.Context,
    db: Annotated[
        str,
        typer.Option(
            envvar="RPCORE_DB",
            metavar="PATH|URL",
            help="The project database: a SQLite file or a PostgreSQL URL.",
        ),
    ] = "rpcore.db",
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Calibrate fluid and lithology attributes on wells, for logs, SEG-Y and OpendTect."""
    context.obj = db


class _Command(CommandWithExample):
    """Refuses a second --zone and the like, of which the last alone would silently count."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(args=list(args))[2]
        for option in given:
            if given.count(option) > 1 and not (
                option.multiple or getattr(option, "is_flag", False)
            ):
                raise RpcoreError(f"{option.opts[0]} is given twice, but takes only one value.")
        return super().parse_args(ctx, args)


def _set_classes(app: typer.Typer) -> None:
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        group.cls = CommandGroup
        if group.typer_instance is not None:
            _set_classes(group.typer_instance)


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=CommandGroup,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for module in _MODULES:
        app.add_typer(import_module(f"rpcore_adapters.cli.{module}").app)
    _set_classes(app)
    return app


def _show_warning(message: Warning | str, *_: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. `RPCORE_DEBUG=1` shows tracebacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no χ
    typed = sys.argv[1:] if arguments is None else arguments
    with terminal.guarded([*typed, os.environ.get("RPCORE_DB", "")]):
        _run(arguments)


def _run(arguments: Sequence[str] | None) -> None:
    logger, handler = logging.getLogger("rpcore"), logging.StreamHandler(sys.stderr)
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(), naming_flags(), protecting_inputs():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", RpcoreWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            build_app()(args=arguments, prog_name="rpcore")
    except Exception as error:
        if os.environ.get("RPCORE_DEBUG"):
            raise
        print(f"Error: {_explain(error)}", file=sys.stderr)
        sys.exit(1)
    finally:
        logger.removeHandler(handler)


def _explain(error: Exception) -> str:
    if isinstance(error, RpcoreError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    return (
        f"{type(error).__name__}: {error}. This is a fault in {_culprit(error)}; "
        "run again with RPCORE_DEBUG=1 to see where."
    )


def _culprit(error: Exception) -> str:
    from importlib.metadata import entry_points

    frames = traceback.walk_tb(error.__traceback__)
    packages = {frame.f_globals.get("__name__", "").partition(".")[0] for frame, _ in frames}
    for plugin in entry_points(group="rpcore"):
        if plugin.module.partition(".")[0] in packages - {"rpcore_builtin"}:
            return f"the plugin '{plugin.name}'"
    return "rpcore or in a plugin"
