"""A calibration: an attribute with its parameters filled in, and the evidence for them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any

from rpcore.computation import Line
from rpcore.plugin.parameters import Values


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """One stored result. Recalibrating adds a record of the same name and changes none.

    `value` is `parameters[parameter]`. `well` is None for the whole field. `interval` is the 90%
    interval: an end is None where it is unbounded, and for an angle that repeats every 180° the
    first end exceeds the second when the interval passes through ±90°.
    `evidence` holds plain JSON data, described in the methods page of the manual.
    `sources` has, by well, the part of `WellData.fingerprint` that the result rests on.
    The store sets `id`, `stale` (what has changed since) and `superseded` when it reads.
    """

    name: str
    method: str
    attribute: str
    parameter: str
    parameters: Values
    value: float
    target: str | None = None
    well: str | None = None
    zone: str | None = None
    top: float | None = None
    base: float | None = None
    r: float | None = None
    samples: int = 0
    interval: tuple[float | None, float | None] | None = None
    warnings: tuple[str, ...] = ()
    line: Line | None = None
    options: Values = field(default_factory=dict)
    evidence: Values = field(default_factory=dict)
    sources: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    version: str = ""
    created: datetime = field(default_factory=lambda: datetime.now(UTC))
    id: int | None = None
    stale: tuple[str, ...] = ()
    superseded: bool = False

    def to_json(self) -> dict[str, Any]:
        """The record as plain JSON data. `stale` is a flag there, with `changed` as the reasons."""
        return asdict(self) | {
            "created": self.created.isoformat(timespec="seconds"),
            "stale": bool(self.stale),
            "changed": list(self.stale),
        }


def changes(
    sources: Mapping[str, Mapping[str, str]], fingerprints: Mapping[str, Mapping[str, str]]
) -> tuple[str, ...]:
    """In words, what in `sources` differs from today's `fingerprints`, both by well name."""
    found = []
    for well, marks in sources.items():
        if well not in fingerprints:
            found.append(f"well {well} is gone")
            continue
        for key, mark in marks.items():
            if fingerprints[well].get(key) != mark:
                kind = "zone " if key.startswith("zone:") else ""
                found.append(f"{kind}{key.rpartition(':')[2]} has changed in {well}")
    return tuple(dict.fromkeys(found))
