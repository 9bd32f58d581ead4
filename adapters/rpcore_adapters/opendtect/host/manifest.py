"""The record that `install` keeps in its folder. Scripts read their shared settings from it."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from rpcore_adapters.opendtect.host.stream import HEADER_SIZES

MANIFEST = "rpcore-install.json"


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`files` has the checksums by which each file is known as ours; `polygon_sets` their files."""

    header_bytes: int | None = None
    polygon_sets: dict[str, str] = field(default_factory=dict)
    files: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        """An empty record if there is none to be read: a script works without one."""
        try:
            found = json.loads((folder / MANIFEST).read_bytes())
            size = found.get("header_bytes")
            return cls(
                header_bytes=int(size) if size in HEADER_SIZES else None,
                polygon_sets=dict(found["polygon_sets"]),
                files=dict(found["files"]),
            )
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return cls()

    def text(self) -> str:
        return json.dumps(asdict(self), indent=1) + "\n"
