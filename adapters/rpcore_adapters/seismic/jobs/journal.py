"""The record of a job's finished blocks, from which an interrupted job resumes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rpcore_adapters.seismic.jobs.job import Receipt


@dataclass(frozen=True)
class Journal:
    """A line with the job's `fingerprint` and `token`, then one for each block's receipt.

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

    def add(self, receipt: Receipt) -> None:
        # The line break comes first, to part this entry from one that a crash cut short.
        with self.path.open("a", encoding="ascii") as file:
            file.write("\n{} {} {} {};".format(*receipt))

    def receipts(self) -> Iterator[Receipt]:
        with self.path.open(encoding="ascii", errors="replace") as file:
            for line in file:
                if entry := re.match(r"(\d{1,12}) (\d{1,30}) (\d{1,100}) (\d{1,12});", line):
                    yield Receipt(*map(int, entry.groups()))
