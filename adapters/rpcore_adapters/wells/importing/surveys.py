"""Set a stored well's location, deviation survey and checkshot. Each call is one transaction."""

import dataclasses
import math
from pathlib import Path
from typing import Any

from rpcore.errors import RpcoreError, argument, command, note, warn
from rpcore.well import WellData
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.checkshots import parse_checkshot
from rpcore_adapters.formats.deviation import parse_survey
from rpcore_adapters.formats.identity import SAME_PLACE, Place, grid_unit
from rpcore_adapters.formats.las import SURVEY
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_section, read_table
from rpcore_adapters.wells.importing.naming import (
    rows_of,
)
from rpcore_db import Store


def set_location(
    store: Store,
    well: str,
    *,
    x: float | None = None,
    y: float | None = None,
    datum: float | None = None,
    xy_unit: str | None = None,
) -> WellData:
    """Set the location of a well head, its depth datum, or both.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    x, y : float, optional
        The well head, in the same coordinates as the seismic.
    datum : float, optional
        The elevation of the depth datum, in m above sea level.
    xy_unit : str, optional
        The unit of X and Y, "m" or "ft". It is needed only if the seismic does not state its unit
        correctly.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If there is no such well, or a value is invalid.

    Examples
    --------
    >>> from rpcore_adapters.wells import set_location
    >>> set_location(store, "A", x=431250, y=6477800, datum=25)  # doctest: +SKIP
    """
    if not all(math.isfinite(value) for value in (x, y, datum) if value is not None):
        raise RpcoreError("A location or datum must be a number.")
    if xy_unit is not None and grid_unit(xy_unit) is None:
        raise RpcoreError(f"{argument('xy_unit')} must be m or ft, not '{xy_unit}'.")
    with store.transaction():
        changed = _placed(store.well(well), Place(x, y, datum, grid_unit(xy_unit or "")))
        store.save_well(changed)
    return changed


def import_deviation(
    store: Store,
    well: str,
    file: PathLike,
    *,
    from_well: str | None = None,
    depth_unit: str | None = None,
    angle_unit: str | None = None,
    dialect: Dialect | None = None,
) -> WellData:
    """Import a well's deviation survey, replacing any that it has.

    The well head and datum are also imported if the file gives them.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    file : path-like
        The survey file.
    from_well : str, optional
        The well's name in the file, if it differs from the stored name.
    depth_unit : str, optional
        The unit of depth in the file, such as "m" or "ft", if the file does not state it.
    angle_unit : str, optional
        The unit of inclination and azimuth, if the file does not state it.
    dialect : Dialect, optional
        How the file is written (encoding, decimal mark, null values, sheet and headings), if that
        cannot be detected.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If the file cannot be read as a survey of this well.

    Examples
    --------
    >>> from rpcore_adapters.wells import import_deviation
    >>> import_deviation(store, "A", "A_survey.csv")  # doctest: +SKIP
    """
    table = read_section(file, dialect, SURVEY)
    with store.transaction():
        stored = store.well(well)
        survey = parse_survey(
            rows_of(table, stored, from_well),
            Place(stored.x, stored.y, stored.datum, stored.xy_unit),
            depth_unit=depth_unit,
            angle_unit=angle_unit,
        )
        changed = dataclasses.replace(stored, deviation=survey.deviation)
        changed = with_place_from(changed, Path(file), survey.place)
        store.save_well(changed)
    return changed


def import_checkshot(
    store: Store,
    well: str,
    file: PathLike,
    *,
    from_well: str | None = None,
    time: str | None = None,
    reference: str | None = None,
    depth_unit: str | None = None,
    time_unit: str | None = None,
    dialect: Dialect | None = None,
) -> WellData:
    """Import a well's checkshot, replacing any that it has.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    file : path-like
        A table of depths and times.
    from_well : str, optional
        The well's name in the file, if it differs from the stored name.
    time : str, optional
        Whether the times are "one-way" or "two-way", if the file does not say.
    reference : str, optional
        Whether the depths are "md", "tvd" or "tvdss", if the file does not say.
    depth_unit : str, optional
        The unit of depth in the file, such as "m" or "ft", if the file does not state it.
    time_unit : str, optional
        The unit of time, such as "ms" or "s", if the file does not state it.
    dialect : Dialect, optional
        How the file is written (encoding, decimal mark, null values, sheet and headings), if that
        cannot be detected.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If the file cannot be read as a checkshot of this well.

    Examples
    --------
    >>> from rpcore_adapters.wells import import_checkshot
    >>> import_checkshot(store, "A", "A_checkshot.csv", time="one-way")  # doctest: +SKIP
    """
    table = read_table(file, dialect)
    with store.transaction():
        stored = store.well(well)
        checkshot, datum = parse_checkshot(
            rows_of(table, stored, from_well),
            time=time,
            reference=reference,
            depth_unit=depth_unit,
            time_unit=time_unit,
        )
        changed = dataclasses.replace(stored, checkshot=checkshot)
        changed = with_place_from(changed, Path(file), Place(datum=datum))
        store.save_well(changed)
    return changed


def with_place_from(well: WellData, path: Path, found: Place) -> WellData:
    """Add the location and datum that a file gives, where the well has none yet."""
    new: dict[str, Any] = {}
    for field in ("x", "y", "datum"):
        value, known = getattr(found, field), getattr(well, field)
        if value is not None and known is None:
            unit = "m" if field == "datum" else found.xy_unit or ""
            note(f"{path.name}: the {field} of {well.name} is {f'{value:.10g} {unit}'.strip()}.")
            new[field] = value
        elif value is not None and abs(value - known) > SAME_PLACE:
            warn(
                f"{path.name} gives {value:.10g} as the {field} of {well.name}. The stored "
                f"{known:.10g} is kept. Use {command('set_location', 'wells set --' + field)} to "
                "change it."
            )
    # The file's unit is that of the well head only if they are at one place.
    agrees = found.x is not None and (well.x is None or abs(found.x - well.x) <= SAME_PLACE)
    return _placed(well, Place(**new, xy_unit=well.xy_unit or (found.xy_unit if agrees else None)))


def _placed(well: WellData, place: Place) -> WellData:
    """The well with those parts of the place that are given."""
    well = well if place.datum is None else well.with_datum(place.datum)
    given = {key: value for key, value in dataclasses.asdict(place).items() if value is not None}
    return dataclasses.replace(well, **given)
