"""Errors, warnings and notes, and helpers that word them for Python or the command line."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Not a context variable, since the threads of a job must speak as the command that began them.
_on_command_line = False


class RpcoreError(Exception):
    """A problem that the user can fix. The message names the cause and the fix.

    Examples
    --------
    >>> from rpcore import RpcoreError
    >>> from rpcore.physics.wavelets import ricker
    >>> try:
    ...     ricker(0, 4)
    ... except RpcoreError as error:
    ...     print(error)
    A Ricker wavelet needs a frequency of 1 to 250 Hz, and a step above 0.
    """


class MissingDataError(RpcoreError):
    """A well or a job lacks data that it needs. A run over several wells skips that well.

    Examples
    --------
    >>> from rpcore import MissingDataError, RpcoreError
    >>> isinstance(MissingDataError("Well A has no shear log."), RpcoreError)
    True
    """


class RpcoreWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it.

    Examples
    --------
    To make a script stop at the first doubt:

    >>> from rpcore import RpcoreWarning, warn
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", RpcoreWarning)
    ...     warn("The window is short.")
    Traceback (most recent call last):
    rpcore.errors.RpcoreWarning: The window is short.
    """


def warn(message: str) -> None:
    """Issue an `RpcoreWarning`. The command line prints it on stderr.

    Parameters
    ----------
    message : str
        The reason to doubt a result, and what to do about it, in complete sentences.

    Examples
    --------
    >>> from rpcore import warn
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     warn("The window is short. Choose a longer one.")
    >>> caught[0].category.__name__
    'RpcoreWarning'
    """
    warnings.warn(message, RpcoreWarning, stacklevel=3)


def note(message: str) -> None:
    """Report an assumption or a choice, on the `rpcore` logger at level INFO.

    Parameters
    ----------
    message : str
        What was assumed, in complete sentences. The command line prints it on stderr.

    Examples
    --------
    >>> from rpcore import note
    >>> note("DT has no unit, and was read as us/ft.")
    """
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
    """Name a step in a message, as a Python function or as a command, whichever the reader uses.

    Call this when the message is made, and not at import.

    Parameters
    ----------
    function : str
        The name of the Python function.
    words : str
        The words that follow `rpcore` in a shell.

    Returns
    -------
    str
        The text to put in the message.

    Examples
    --------
    >>> from rpcore import command
    >>> command("add_wells", "wells add FILE...")
    '`add_wells()`'
    """
    if _on_command_line:
        return f"`rpcore {words}`"
    return f"`{function}`" if "(" in function else f"`{function}()`"


def setting(assignment: str, flag: str | None = None) -> str:
    """Name a parameter's setting in a message, in the form that the reader would give it.

    Call this when the message is made, and not at import.

    Parameters
    ----------
    assignment : str
        The setting, such as "k=0.25".
    flag : str, optional
        The flag to name instead of ``--set``, if the command has one for this parameter.

    Returns
    -------
    str
        The text to put in the message.

    Examples
    --------
    >>> from rpcore import setting
    >>> setting("k=0.25")
    'the setting k=0.25'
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
