"""The three ways in which rpcore speaks to its user: errors, warnings and notes."""

import warnings
from collections.abc import Iterable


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
