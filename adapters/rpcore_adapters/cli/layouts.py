"""The options that say how to read volumes, declared once for every command that takes one."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TypeAlias

import typer

from rpcore.errors import RpcoreError, unknown

if TYPE_CHECKING:
    from rpcore_adapters.seismic import Layout

# What was typed for each option, by the option's name with underscores.
LayoutFlags: TypeAlias = Mapping[str, list[str] | None]


class _LayoutOption(NamedTuple):
    field: str
    kind: type
    metavar: str
    help: str


_OPTIONS = {
    "inline_byte": _LayoutOption(
        "inline_byte",
        int,
        "BYTE",
        "The trace-header byte of the inline number. The default is 189.",
    ),
    "crossline_byte": _LayoutOption(
        "crossline_byte",
        int,
        "BYTE",
        "The trace-header byte of the crossline number. The default is 193.",
    ),
    "x_byte": _LayoutOption(
        "x_byte", int, "BYTE", "The trace-header byte of X. The default is 181, or else 73."
    ),
    "y_byte": _LayoutOption(
        "y_byte", int, "BYTE", "The trace-header byte of Y. The default is four bytes after X."
    ),
    "xy_format": _LayoutOption(
        "xy_format", str, "FORMAT", "How X and Y are stored: integer, ieee or ibm."
    ),
    "xy_scalar": _LayoutOption(
        "xy_scalar", int, "N", "The scalar of X and Y, if byte 71 is wrong. -100 divides by 100."
    ),
    "xy_unit": _LayoutOption("xy_unit", str, "m|ft", "The unit of the volume's X and Y."),
    "sample_format": _LayoutOption(
        "sample_format",
        str,
        "FORMAT",
        "The sample format, such as ibm, ieee or int16, if the header is wrong.",
    ),
    "domain": _LayoutOption("domain", str, "time|depth", "Whether the volume is in time or depth."),
    "first_sample": _LayoutOption(
        "first_sample", float, "Z", "The start time in ms, or depth in m, if the headers are wrong."
    ),
    "sample_interval": _LayoutOption(
        "sample_interval",
        float,
        "STEP",
        "The sample interval in ms or m, if the headers are wrong.",
    ),
    "input_null": _LayoutOption(
        "null", float, "VALUE", "The null value that marks undefined samples in the input."
    ),
}


def with_layout_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all these options, in place of its keyword-only parameter `stated`."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "stated"]
    for name, option in _OPTIONS.items():
        metavar = option.metavar if "|" in option.metavar else f"[ROLE=]{option.metavar}"
        flag = typer.Option(_flag(name), metavar=metavar, help=option.help)
        kind, annotation = inspect.Parameter.KEYWORD_ONLY, Annotated[list[str] | None, flag]
        parameters.append(inspect.Parameter(name, kind, default=None, annotation=annotation))

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        stated = {name: arguments.pop(name) for name in _OPTIONS}
        command(**arguments, stated=stated)

    # Typer reads the options from these two.
    vars(run)["__signature__"] = signature.replace(parameters=parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def layouts(roles: Collection[str], stated: LayoutFlags) -> dict[str, Layout]:
    """A layout for each role. A value without a role is for all that have none of their own."""
    from rpcore_adapters.seismic import Layout

    fields: dict[str, dict[str, Any]] = {role: {} for role in roles}
    for name, items in stated.items():
        option = _OPTIONS[name]
        for item in sorted(items or (), key=lambda item: "=" in item):
            role, _, text = (part.strip() for part in item.lower().rpartition("="))
            if role and role not in roles:
                raise RpcoreError(f"{_flag(name)}: {unknown('input', role, roles)}")
            try:
                value = option.kind(text)
            except ValueError:
                whole = "whole " if option.kind is int else ""
                raise RpcoreError(
                    f"{_flag(name)} takes a {whole}number, and not '{text}'."
                ) from None
            for each in [role] if role else roles:
                fields[each][option.field] = value
    return {role: Layout(**given) for role, given in fields.items()}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
