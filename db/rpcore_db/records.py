"""The records that the store returns, apart from the core's own wells and calibrations."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from rpcore.well import Zone


@dataclass(frozen=True, kw_only=True)
class WellSummary:
    """A description of a stored well, without its samples.

    Attributes
    ----------
    name, uwi : str
        The name of the well, and its unique well identifier.
    top, base : float or None
        The range of measured depth that its logs span, in m.
    samples : int
        The length of the longest log.
    curves : tuple of str
        The mnemonics of its logs, in order.
    roles : dict of str to str
        The mnemonic that serves each role in situ.
    zones : tuple of Zone
        Its zones.
    scenarios : tuple of str
        The names of its fluid scenarios.
    has_deviation, has_checkshot : bool
        Whether it has a deviation survey, and a time-depth table.
    x, y : float or None
        Map coordinates of the well head.
    datum : float or None
        Height of its zero depth above sea level, in m.

    Examples
    --------
    >>> summary = store.well_summaries()[0]
    >>> summary.name, summary.roles
    ('A', {'vp': 'VP'})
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
    """One stored version of a polygon set.

    Attributes
    ----------
    id : int
        The record's number in the store.
    name : str
        The name of the set.
    well : str or None
        The well that the set is for, or None for the whole field.
    version : int
        The number of this version, counted from 1.
    document : dict of str to object
        The set, as JSON data.
    created : datetime
        When this version was stored, in UTC.
    retired : bool
        Whether this is the version that took the set out of use.

    Examples
    --------
    >>> record = store.polygon_set("pay")
    >>> record.version, record.retired
    (1, False)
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
    """The location and contents of a project. The counts include earlier versions.

    Attributes
    ----------
    location : str
        The file name or the URL, without any password.
    backend : str
        "SQLite" or "PostgreSQL".
    revision : str
        The revision of the database's tables.
    wells, logs, zones, calibrations, polygon_sets, inversions : int
        The number of each that is stored.

    Examples
    --------
    >>> info = store.info()
    >>> info.backend, info.wells
    ('SQLite', 1)
    """

    location: str
    backend: str
    revision: str
    wells: int
    logs: int
    zones: int
    calibrations: int
    polygon_sets: int
    inversions: int = 0
