"""What the store returns, besides the core's own wells and calibrations."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from rpcore.well import Zone


@dataclass(frozen=True, kw_only=True)
class WellSummary:
    """A well without its samples. `top` and `base` span its logs, in metres of measured depth.

    `curves` holds the mnemonics in order, and `roles` the one that serves each role in situ.
    `samples` is the length of the longest log.
    """

    name: str
    uwi: str
    top: float | None
    base: float | None
    samples: int
    curves: tuple[str, ...]
    roles: dict[str, str]
    zones: tuple[Zone, ...]
    scenarios: tuple[str, ...]
    has_deviation: bool
    has_checkshot: bool
    x: float | None
    y: float | None
    datum: float | None


@dataclass(frozen=True)
class PolygonRecord:
    """One version of a polygon set, counting from 1. `well` is None for the whole field.

    `retired` marks the version that took the set out of use.
    """

    id: int
    name: str
    well: str | None
    version: int
    document: dict[str, Any]
    created: datetime
    retired: bool = False


@dataclass(frozen=True, kw_only=True)
class StoreInfo:
    """Where a project is and how much it holds. The counts include earlier versions."""

    location: str
    backend: str
    revision: str
    wells: int
    logs: int
    zones: int
    calibrations: int
    polygon_sets: int
    inversions: int = 0
