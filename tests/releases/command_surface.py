"""The promises of the command line: commands, arguments, flags, defaults and choices."""

import re
import typing
from enum import EnumType
from unittest.mock import patch

import typer

from releases.comparing import REQUIRES
from rpcore_adapters.cli import main


def command_surface():
    # The application is caught as `main` starts it, so that it can be built anywhere.
    with patch.object(typer.Typer, "__call__", autospec=True) as start:
        main([])
    return dict(_commands("rpcore", typer.main.get_command(start.call_args.args[0])))


def _commands(path, command):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    promises = []
    for parameter in command.params:
        choices = _choices(hints.get(parameter.name)) or _shown_choices(parameter.metavar or "")
        if parameter in arguments:
            promises += _promises(f"argument {arguments.index(parameter) + 1}", parameter, choices)
        elif not parameter.name.endswith("_completion"):  # Typer's own
            for flag in (*parameter.opts, *parameter.secondary_opts):
                promises += _promises(flag, parameter, choices)
    yield path, promises
    for name, child in getattr(command, "commands", {}).items():
        yield from _commands(f"{path} {name}", child)


def _promises(name, parameter, choices):
    count = 0 if getattr(parameter, "is_flag", False) else parameter.nargs
    promises = [name + {0: "", 1: " VALUE", -1: " VALUE"}.get(count, f" with {count} values")]
    if parameter.multiple or count == -1:
        promises.append(f"{name} repeated")
    if parameter.required:
        promises.append(REQUIRES + name)
    elif parameter.default not in (None, False) or (count and parameter.default == 0):
        promises.append(f"{name} default {parameter.default}")
    if parameter.envvar:
        promises.append(f"{name} from {parameter.envvar}")
    return promises + [f"{name} choice {choice}" for choice in choices]


def _choices(hint):
    if isinstance(hint, EnumType):
        return [member.value for member in hint]
    if typing.get_origin(hint) is typing.Literal:
        return list(typing.get_args(hint))
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def _shown_choices(metavar):
    """Most choices are checked below the command line, and are declared only as in `m|ft`."""
    words = metavar.split("|") if "|" in metavar else []
    return [word for word in words if re.fullmatch(r"[a-z0-9.,-]+", word)]
