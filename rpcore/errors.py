"""The three ways in which rpcore speaks to its user: errors, warnings and notes."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Not a context variable, since the threads of a job must speak as the command that began them.
_on_command_line = False


class RpcoreError(Exception):
    """A mistake that the user can mend. The message names the cause and the fix."""


class MissingDataError(RpcoreError):
    """A well or a job lacks something. A run over several wells skips that well."""


class RpcoreWarning(UserWarning):
    """The result stands, but there is a reason to doubt it."""


def warn(message: str) -> None:
    """Give a reason for doubt. The command line prints it on stderr."""
    warnings.warn(message, RpcoreWarning, stacklevel=3)


def note(message: str) -> None:
    """Say what was assumed or chosen, on the `rpcore` logger at level INFO."""
    import logging

    logging.getLogger("rpcore").info(message)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Make `argument`, `entry`, `setting` and `command` speak of the command line."""
    global _on_command_line
    before, _on_command_line = _on_command_line, True
    try:
        yield
    finally:
        _on_command_line = before


def argument(python: str, flag: str | None = None, *, value: object = None) -> str:
    """An argument as the reader of a message would type it: in Python, or as a flag.

    The flag follows from the Python form unless it is given. A field of an options class is
    written `Class.field`.

    >>> argument("max_distance"), argument("Layout.domain", value="depth")
    ('`max_distance`', '`Layout(domain="depth")`')
    >>> with naming_flags():
    ...     argument("Layout.domain", value="depth"), argument("overwrite=True")
    ...     argument("units", "--unit"), argument("angles", value=(5, 15))
    ('--domain depth', '--overwrite')
    ('--unit', '--angles 5 15')
    """
    name, _, written = python.partition("=")
    owner, _, name = name.rpartition(".")
    if not _on_command_line:
        if value is not None:
            written = repr(value).replace("'", '"')
        given = f"{name}={written}"
        return f"`{python}`" if not written else f"`{owner}({given})`" if owner else f"`{given}`"
    if flag is None:
        flag = "--" + name.replace("_", "-")
        flag += "" if written in ("", "True") else " " + written.strip('"')
    return flag if value is None else f"{flag} {_typed(value)}"


def _typed(value: object) -> str:
    """A value as a flag takes it: a tuple is several words, and a list has commas."""
    if isinstance(value, dict):
        return " ".join(_typed(f"{key}={item}") for key, item in value.items())
    if isinstance(value, tuple | list):
        return (" " if isinstance(value, tuple) else ",").join(map(_typed, value))
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return f'"{text}"' if set(text) & set("<>*( ") else text


def entry(mapping: str, key: str, value: object) -> str:
    """One entry of a mapping argument. Its flag is the singular of the argument's name.

    >>> entry("units", "DT", "us/ft")
    '`units={"DT": "us/ft"}`'
    >>> with naming_flags():
    ...     entry("units", "DT", "us/ft")
    '--unit DT=us/ft'
    """
    return argument(mapping, "--" + mapping.removesuffix("s"), value={key: value})


def command(function: str, words: str) -> str:
    """A step to take: the Python function, or the words that follow `rpcore` in a shell.

    >>> command("add_wells", "wells add FILE...")
    '`add_wells()`'
    """
    if _on_command_line:
        return f"`rpcore {words}`"
    return f"`{function}`" if "(" in function else f"`{function}()`"


def setting(assignment: str, flag: str | None = None) -> str:
    """A parameter's setting, such as "k=0.25", as the reader of a message would give it.

    `flag` is for a parameter that a command takes through a flag of its own.
    """
    return (flag or f"--set {assignment}") if _on_command_line else f"the setting {assignment}"


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest one as a hint."""
    import difflib

    names = list(known)
    if not names:
        return f"There is no {kind} '{name}', nor any other."
    nearest = difflib.get_close_matches(name, names, n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return f"There is no {kind} '{name}'.{hint} Choose from: {listed}."
