"""Keep control characters from users' files, and passwords, out of the terminal."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO, cast

if TYPE_CHECKING:
    from rich.console import Console

# Control characters but for the tab and the newline, and the marks that reverse text.
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PASSWORDS = (
    re.compile(r":(?![/\\])(.+)@", re.S),  # USER:PASSWORD@HOST, with a scheme or without
    re.compile(r"://[^:]*:(.+)@", re.S),  # where the password begins with a slash
    re.compile(r"(?:password|passwd|pwd)\s*=(.+)", re.I | re.S),  # nothing tells where it ends
)


def harmless(text: str) -> str:
    r"""Text whose control characters are spelt out, as `\x1b`, so that no terminal obeys them."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def console(*, stderr: bool = False) -> Console:
    """A Rich console whose styles and bars get past the guard. Give it only `harmless` text."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    return Console(file=getattr(stream, "unguarded", stream))


@contextmanager
def guarded(typed: Sequence[str]) -> Iterator[None]:
    """Make all that is printed harmless, and mask on stderr any password in what was `typed`.

    A URL in the wrong place is quoted in the error, whichever library raises that.
    """
    # A password with a space in it comes as two arguments, unless it was quoted.
    passwords = [*_passwords_in(typed), *_passwords_in([" ".join(typed)])]
    with (
        redirect_stdout(cast(TextIO, _Guarded(sys.stdout))),
        redirect_stderr(cast(TextIO, _Guarded(sys.stderr, passwords))),
    ):
        yield


def _passwords_in(texts: Iterable[str]) -> Iterator[re.Pattern[str]]:
    for found in (form.search(text) for text in texts for form in _PASSWORDS):
        if found:
            # Quoting it, or reading it as a path, changes its punctuation.
            words = map(re.escape, re.split(r"\W+", found[1]))
            yield re.compile(r"(?<=[:=])" + r"\W+?".join(words) + r"(?!\w)", re.I)


class _Guarded:
    def __init__(self, stream: TextIO, passwords: Sequence[re.Pattern[str]] = ()) -> None:
        self.unguarded = stream
        self._passwords = passwords

    def write(self, text: str) -> int:
        shown = text
        for password in self._passwords:
            shown = password.sub("***", shown)
        self.unguarded.write(harmless(shown))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # which would go round the guard
            raise AttributeError(name)
        return getattr(self.unguarded, name)
