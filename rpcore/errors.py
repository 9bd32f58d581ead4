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
    """Make `argument` and `setting` speak of the command line, while a command runs."""
    global _on_command_line
    before, _on_command_line = _on_command_line, True
    try:
        yield
    finally:
        _on_command_line = before


def argument(python: str, flag: str | None = None) -> str:
    """An argument as the reader of a message would type it: in Python, or as a flag.

    The flag follows from the Python form unless it is given.

    >>> argument("max_distance"), argument('domain="depth"')
    ('`max_distance`', '`domain="depth"`')
    >>> with naming_flags():
    ...     argument('domain="depth"'), argument("overwrite=True"), argument("units", "--unit")
    ('--domain depth', '--overwrite', '--unit')
    """
    if not _on_command_line:
        return f"`{python}`"
    if flag is not None:
        return flag
    name, _, value = python.partition("=")
    flag = "--" + name.replace("_", "-")
    return flag if value in ("", "True") else flag + " " + value.strip('"')


def setting(assignment: str) -> str:
    """A parameter's setting, such as "k=0.25", as the reader of a message would give it."""
    return f"--set {assignment}" if _on_command_line else f"the setting {assignment}"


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
