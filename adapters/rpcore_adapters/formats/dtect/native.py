"""OpendTect's own files: a header, sections of `Key: value` lines, and then rows or binary data."""

from __future__ import annotations

import codecs
import math
import re
import struct
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from rpcore.errors import RpcoreError
from rpcore_adapters.formats.text import first_bytes

_COLON = re.compile(r"(?<!\\):")


class Cursor:
    """A place in a file's bytes, from which binary fields are read in turn."""

    def __init__(self, path: Path, data: bytes, order: str = "<") -> None:
        self.path, self.data, self.order = path, data, order
        self.position = 0

    def error(self, message: str) -> RpcoreError:
        return RpcoreError(f"{self.path}: {message}")

    def damaged(self, detail: str) -> RpcoreError:
        return self.error(f"{detail}, so the file is damaged or cut short. Restore it from a copy.")

    def take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + size
        if not 0 <= start <= self.position <= len(self.data):
            raise self.damaged("it points to data that it does not hold")
        return self.data[start : self.position]

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(self.order + layout, self.take(struct.calcsize(self.order + layout)))

    def count(self, item_size: int) -> int:
        """Read how many items follow. The file must have room for them."""
        (count,) = self.unpack("i")
        if not 0 <= count * item_size <= len(self.data) - self.position:
            raise self.damaged(f"it counts {count} items where there is no room for them")
        return int(count)


class NativeFile(Cursor):
    """A file of the given type (or of any, for None), read up to the end of its header.

    `version` is that of the program that wrote it, such as (7, 0). `data` are its bytes, if they
    have been read already.
    """

    def __init__(self, path: Path, file_type: str | None, data: bytes | None = None) -> None:
        super().__init__(path, first_bytes(path, -1) if data is None else data)
        if self.data.startswith(b"\x89HDF"):
            raise self.error("it is stored as HDF5, which rpcore does not read. Export it.")
        stamp = re.match(rb"(?:\xef\xbb\xbf)?dTect V(\d{1,4})\.?(\d{0,4})", self.data)
        header = self.lines() if stamp else []
        if stamp is None or len(header) < 2:
            raise self.error("it does not begin as OpendTect's files do, with 'dTect V'.")
        if file_type and header[1].casefold() != file_type.casefold():
            raise self.error(f"its type is '{header[1][:60]}', and not '{file_type}'.")
        self.version = int(stamp[1]), int(stamp[2] or 0)

    @property
    def at_end(self) -> bool:
        return self.position >= len(self.data)

    def lines(self) -> list[str]:
        """The lines of the next section, without blanks and comments."""
        found = []
        while not self.at_end:
            end = self.data.find(b"\n", self.position) + 1 or len(self.data)
            line = decoded(self.take(end - self.position)).strip()
            if line.startswith("!"):
                break
            if line and not line.startswith("--"):
                found.append(line)
        return found

    def keys(self) -> dict[str, str]:
        """The values of the next section, by key."""
        return dict(map(key_and_value, self.lines()))

    def numbers(self, keys: Mapping[str, str], key: str, count: int) -> list[float]:
        """The first `count` numbers of a key's list."""
        try:
            found = [float(item) for item in keys.get(key, "").split("`")[:count]]
        except ValueError:
            found = []
        if len(found) < count or not all(map(math.isfinite, found)):
            raise self.damaged(f"'{key}' is missing or does not hold {count} number(s)")
        return found


def decoded(data: bytes) -> str:
    """The files declare no encoding. They are in UTF-8, unless an old Windows wrote them."""
    try:
        return data.removeprefix(codecs.BOM_UTF8).decode()
    except UnicodeError:
        return data.decode("cp1252", "replace")


def key_and_value(line: str) -> tuple[str, str]:
    key, value, *_ = *_COLON.split(line, maxsplit=1), ""
    return key.strip().replace("\\:", ":"), value.strip()


def native_text(file_type: str, lines: Iterable[str]) -> str:
    """The text of a file that has one section."""
    date = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return "\n".join(["dTect V7.0", file_type, date, "!", *lines, "!", ""])
