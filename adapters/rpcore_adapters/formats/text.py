"""Read a file as text. This is the only place that opens an input and decides its encoding."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rpcore.errors import RpcoreError, argument
from rpcore_adapters.files import PathLike, record_input

MAX_FILE_BYTES = 1_000_000_000
MAX_LINE_LENGTH = 1_000_000

NumberedLine = tuple[int, str]

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Byte-order marks (also those of joined files), zero-width spaces and the end-of-file mark of DOS.
_INVISIBLE = "\ufeff\u200b\x1a"
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_SPOILT = "\ufffd"
# Characters that a terminal obeys, and those that reverse the direction of the text.
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Source:
    """Where text came from. `guessed` says that it is in a code page that nothing named."""

    path: Path
    guessed: bool = False

    def error(self, message: str, line: int | None = None) -> RpcoreError:
        return RpcoreError(f"{self.path}{'' if line is None else f', line {line}'}: {message}")

    def name(self, text: str) -> str:
        """Text that is to be stored as a name, unless its letters depend on the guess."""
        text = printable(" ".join(text.split()), f"{self.path}: ")
        if _SPOILT in text and not self.guessed:
            raise self.error(f"the name '{text}' has a damaged character. Retype it.")
        if self.guessed and not text.isascii():
            raise self.error(
                f"it is not UTF-8, and the name '{text}' depends on its code page. State the code "
                f"page, as in {argument('Dialect.encoding', value='cp1252')} (Western), cp1250 "
                "(Central European) or cp1251 (Cyrillic)."
            )
        return text


def printable(name: str, origin: str = "") -> str:
    """The name, unless it holds a control character. `origin` starts the message."""
    if _CONTROL.search(name):
        raise RpcoreError(f"{origin}the name {name[:80]!a} holds a control character. Retype it.")
    return name


def numbered_lines(source: Source, text: str) -> Iterator[NumberedLine]:
    """A text's lines with their numbers. One that is too long for any table is refused first."""
    lines = text.split("\n")
    if (longest := max(map(len, lines))) > MAX_LINE_LENGTH:
        raise source.error(
            f"the line has {longest:,} characters, and the limit is {MAX_LINE_LENGTH:,}. Look for "
            "missing line ends, or export the file again.",
            [*map(len, lines)].index(longest) + 1,
        )
    return enumerate(lines, 1)


def first_bytes(path: Path, count: int = 80) -> bytes:
    """The start of a file, which must be on this machine, hold something and not be too large."""
    record_input(path)
    try:
        if not path.is_file():
            raise RpcoreError(
                f"{path} is not a file." if path.exists() else f"There is no file {path}."
            )
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            start = file.read(count)
    except OSError as error:
        raise RpcoreError(f"Cannot read {path}: {error.strerror}.") from error
    if not start:
        raise RpcoreError(f"{path} is empty.")
    return start


def check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise RpcoreError(
            f"{path} holds {size:,} bytes, and the limit is {MAX_FILE_BYTES:,}. Split it."
        )


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """Read a text file, whatever its encoding and line endings.

    Parameters
    ----------
    path : path-like
        The file.
    encoding : str, optional
        The text encoding. By default it is detected, and an unmarked code page is read as Western
        European.

    Returns
    -------
    str
        The text, with every line ending converted to a newline.

    Raises
    ------
    RpcoreError
        If the file cannot be read as text.

    Examples
    --------
    >>> from rpcore_adapters.formats import read_text
    >>> read_text("A.las").splitlines()[0]  # doctest: +SKIP
    """
    return read_source(Path(path), encoding)[1]


def read_source(path: Path, encoding: str | None = None) -> tuple[Source, str]:
    start = first_bytes(path)
    stated = next((name for mark, name in _MARKS.items() if start.startswith(mark)), encoding)
    stated = stated or _unmarked_utf16(start)
    data, guessed = path.read_bytes(), False
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise RpcoreError(
            f"{argument('Dialect.encoding')}: '{stated}' is not an encoding. Try cp1252."
        ) from None
    except UnicodeError as error:
        if stated:
            raise RpcoreError(
                f"{path} is not in {stated} ({error}). It is damaged, or needs another "
                f"{argument('Dialect.encoding')}."
            ) from None
        text = data.decode("utf-8", "replace")
        # A stray byte in UTF-8 spoils one character. In a code page, it spoils nearly all.
        guessed = 2 * text.count(_SPOILT) >= len(re.findall(r"[^\0-\x7f]", text))
        text = data.decode("cp1252", "replace") if guessed else text
    text = text.rstrip("\0")
    if "\0" in text:
        raise RpcoreError(f"{path} is not text. Unpack it, or export it as LAS, CSV or xlsx.")
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    text = text.replace("\xa0", " ")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Source(path, guessed), unicodedata.normalize("NFC", _TERMINAL_COLOUR.sub("", text))


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if min(even, odd) > len(start) / 20 or max(even, odd) < len(start) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"
