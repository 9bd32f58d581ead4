"""A calibration: an attribute with its parameters filled in, and the evidence for them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from rpcore.computation import Line
from rpcore.evidence import Evidence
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

    @property
    def figures(self) -> Evidence | None:
        """r beside that of the plain alternative and of chance, with the verdict that follows.

        It is None without a target. A record of release 0.1.0 has no level of chance.
        """
        if self.target is None:
            return None
        stored = self.evidence
        # Release 0.1.0 kept each well's figure, and not their mean.
        each = [row["agreement"] or 0.0 for row in stored.get("wells", ())]
        blind = stored.get("r_blind", sum(each) / len(each) if each else None)
        found = correlation_evidence(self.r, blind, stored.get("r_ip"))
        return replace(found, chance=stored.get("r_chance"), chance_gain=stored.get("gain_chance"))

    def to_json(self) -> dict[str, Any]:
        """The record as plain JSON data. `stale` is a flag there, with `changed` as the reasons."""
        return asdict(self) | {
            "created": self.created.isoformat(timespec="seconds"),
            "stale": bool(self.stale),
            "changed": list(self.stale),
        }


def correlation_evidence(r: float | None, r_blind: float | None, r_plain: float | None) -> Evidence:
    """A calibration is scored by r on wells left out, or by its own |r| if there are none."""
    own = 0.0 if r is None or math.isnan(r) else abs(r)
    return Evidence(
        score=own if r_blind is None else r_blind,
        blind=r_blind is not None,
        plain=None if r_plain is None else abs(r_plain),
    )


def tries(records: Sequence[Calibration]) -> float:
    """How many independent searches these calibrations of one target amount to.

    Searches of the same rows meet the same surrogates. If the same surrogates do best in two
    searches, as they do for χ and c, the second has given chance no new opening.
    """
    lucky = [found for record in records if (found := record.evidence.get("luckiest"))]
    untested = len(records) - len(lucky)
    return untested + (len(set().union(*lucky)) / len(lucky[0]) if lucky else 0)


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
