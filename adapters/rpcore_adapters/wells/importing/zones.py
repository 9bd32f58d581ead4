"""Add, remove and import the zones of stored wells. Each call is one transaction."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from rpcore.errors import RpcoreError, argument, warn
from rpcore.well import WellData, Zone
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.identity import Place
from rpcore_adapters.formats.las import TOPS
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_section
from rpcore_adapters.formats.text import printable
from rpcore_adapters.formats.tops import parse_zones
from rpcore_adapters.wells.importing.naming import (
    rows_by_well,
    rows_of,
)
from rpcore_adapters.wells.importing.surveys import with_place_from
from rpcore_db import Store


def add_zone(store: Store, well: str, zone: str, top: float, base: float | None) -> WellData:
    """Add a zone to a well, or replace the zone of that name.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    zone : str
        The zone's name.
    top, base : float
        The zone's limits, in m of measured depth. If `base` is None, the zone has no lower limit.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If there is no such well, or the base is above the top.

    Examples
    --------
    >>> from rpcore_adapters.wells import add_zone
    >>> add_zone(store, "A", "Reservoir", 2153, 2210)  # doctest: +SKIP
    """
    with store.transaction():
        return _save_zones(store, well, [Zone(printable(zone.strip()), top, base)])


def remove_zone(store: Store, well: str, zone: str) -> WellData:
    """Remove a zone from a well.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    zone : str
        The zone's name.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If there is no such well or zone.

    Examples
    --------
    >>> from rpcore_adapters.wells import remove_zone
    >>> remove_zone(store, "A", "Reservoir")  # doctest: +SKIP
    """
    with store.transaction():
        stored = store.well(well)
        gone = stored.zone(zone)
        changed = dataclasses.replace(stored, zones=tuple(z for z in stored.zones if z != gone))
        store.save_well(changed)
    return changed


def import_zones(
    store: Store,
    file: PathLike,
    *,
    well: str | None = None,
    from_well: str | None = None,
    depth_unit: str | None = None,
    dialect: Dialect | None = None,
) -> dict[str, list[Zone]]:
    """Import formation tops or zones from a file, replacing zones of the same names.

    Parameters
    ----------
    store : Store
        The project database.
    file : path-like
        A table of tops, or of zones with a top and a base.
    well : str, optional
        Import only this well's rows. If the file names no well, this says which well it belongs to.
    from_well : str, optional
        The well's name in the file, if it differs from the stored name.
    depth_unit : str, optional
        The unit of depth in the file, such as "m" or "ft", if the file does not state it.
    dialect : Dialect, optional
        How the file is written (encoding, decimal mark, null values, sheet and headings), if that
        cannot be detected.

    Returns
    -------
    dict of str to list of Zone
        The imported zones, by well name.

    Raises
    ------
    RpcoreError
        If the file cannot be read, or matches no stored well.

    Examples
    --------
    >>> from rpcore_adapters.wells import import_zones
    >>> import_zones(store, "tops.csv")  # doctest: +SKIP
    """
    table = read_section(file, dialect, TOPS)
    with store.transaction():
        if well is None and from_well is not None:
            raise RpcoreError(
                f"{argument('from_well')} needs {argument('well')}, to say which stored well that "
                "is."
            )
        if well is None:
            parts = rows_by_well(table, store.well_summaries())
        else:
            parts = {store.well(well).name: rows_of(table, store.well(well), from_well)}
        zones, datum = parse_zones(table, parts, depth_unit=depth_unit)
        for name, own in zones.items():
            saved = _save_zones(store, name, own)
            if datum is not None:
                store.save_well(with_place_from(saved, Path(file), Place(datum=datum)))
    return zones


def _save_zones(store: Store, well: str, zones: Sequence[Zone]) -> WellData:
    changed = store.well(well).with_zones(zones)
    if changed.logs and not any(z.contains(g.depth).any() for z in zones for g in changed.logs):
        warn(f"No log of {changed.name} has a sample in {', '.join(z.name for z in zones[:5])}.")
    store.save_well(changed)
    return changed
