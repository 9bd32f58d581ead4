"""The record of a job's finished blocks, from which an interrupted job goes on."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Journal:
    """A line with the job's `fingerprint` and `token`, then one for each block and its checksum.

    Nothing is forced to disk, so a line is only a claim: the checksum tells whether it holds.
    """

    path: Path
    fingerprint: str
    token: str

    @classmethod
    def find(cls, path: Path) -> Journal | None:
        if not path.is_file():
            return None
        with path.open(encoding="ascii", errors="replace") as file:
            found = re.fullmatch(r"rpcore job ([0-9a-f]{64}) ([0-9a-f]{8})\n", file.readline(100))
        return cls(path, found[1], found[2]) if found else None

    def start(self) -> None:
        self.path.write_text(f"rpcore job {self.fingerprint} {self.token}\n", encoding="ascii")

    def add(self, block: int, checksum: int) -> None:
        # The line break comes first, to part this entry from one that a crash cut short.
        with self.path.open("a", encoding="ascii") as file:
            file.write(f"\n{block} {checksum}")

    def claims(self) -> dict[int, int]:
        """The checksum of each block that was reported as written."""
        with self.path.open(encoding="ascii", errors="replace") as file:
            entries = (re.fullmatch(r"(\d{1,12}) (\d{1,30})\n?", line) for line in file)
            return {int(entry[1]): int(entry[2]) for entry in entries if entry}
