"""Import logs, zones, surveys and locations into the store. Each call is one transaction."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rpcore.errors import RpcoreError, argument, command, note, warn
from rpcore.well import Log, WellData, Zone, name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.checkshots import parse_checkshot
from rpcore_adapters.formats.deviation import parse_survey
from rpcore_adapters.formats.identity import SAME_PLACE, Place, grid_unit
from rpcore_adapters.formats.las import SURVEY, TOPS
from rpcore_adapters.formats.logs import read_runs
from rpcore_adapters.formats.runs import Run
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_section, read_table
from rpcore_adapters.formats.text import printable
from rpcore_adapters.formats.tops import parse_zones
from rpcore_adapters.wells.each_well import warn_of_outdated
from rpcore_adapters.wells.importing.choices import CurveChoices
from rpcore_adapters.wells.importing.consistency import check_ratios
from rpcore_adapters.wells.importing.curve_names import suggest_curves
from rpcore_adapters.wells.importing.curve_roles import with_roles
from rpcore_adapters.wells.importing.depths import run_logs
from rpcore_adapters.wells.importing.merging import merged, shares_samples
from rpcore_adapters.wells.importing.naming import (
    differences,
    real_name,
    rows_by_well,
    rows_of,
    same_well,
)
from rpcore_db import Store


def add_wells(
    store: Store,
    files: PathLike | Iterable[PathLike],
    *,
    name: str | None = None,
    curves: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    replace: bool = False,
    dialect: Dialect | None = None,
) -> list[WellData]:
    """Import well logs from LAS, DLIS, xlsx and text files.

    Files that belong to the same well are merged.

    Parameters
    ----------
    store : Store
        The project database.
    files : path-like or iterable of path-like
        The file or files to import.
    name : str, optional
        Put all of the files in the well of this name. By default each file names its own well.
    curves : mapping of str to str, optional
        The mnemonic to use for each role, or for "depth", as in `{"vp": "DTCO"}`.
    units : mapping of str to str, optional
        Units by mnemonic, where a file's are missing or wrong, as in `{"DT": "us/ft"}`.
    replace : bool, default False
        Let an imported curve replace a stored curve that it disagrees with.
    dialect : Dialect, optional
        How the file is written (encoding, decimal mark, null values, sheet and headings), if that
        cannot be detected.

    Returns
    -------
    list of WellData
        The wells in the files, as they are now stored.

    Raises
    ------
    RpcoreError
        If a file cannot be read, a curve's values contradict its unit, or a curve disagrees with a
        stored one.

    Examples
    --------
    >>> from rpcore_adapters.wells import add_wells
    >>> add_wells(store, ["A.las", "B.las"], units={"DT": "us/ft"})  # doctest: +SKIP
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    choices = CurveChoices(curves, units)
    names = import_logs(store, paths, choices, name=name, replace=replace, dialect=dialect)
    return list(store.wells(names))


def import_logs(
    store: Store,
    files: Iterable[PathLike],
    choices: CurveChoices,
    *,
    name: str | None,
    replace: bool,
    dialect: Dialect | None,
) -> list[str]:
    """`add_wells`, with one well in memory at a time. It returns only their names."""
    added: dict[str, None] = {}
    unnamed: dict[str, Path] = {}
    with store.transaction():
        for path in map(Path, files):
            seen: set[str] = set()
            for run in read_runs(path, dialect or Dialect()):
                own = name_key(real_name(run.well))
                if name is not None and seen - {own}:
                    raise run.source.error(
                        f"it holds several wells, so {argument('name')} cannot be used."
                    )
                if name is None and not own:
                    other = unnamed.setdefault(path.name, path)
                    if not other.samefile(path):
                        raise run.source.error(
                            f"neither it nor {other} names its well. Add each with its own "
                            f"{argument('name')}."
                        )
                # The frames of a file that names no well are all of the well that the first made.
                given = path.stem if name is None and not own and own in seen else name
                well = _with_run(store, run, choices, given, replace)
                seen.add(own)
                store.save_well(well)
                added[well.name] = None
        choices.check_all_used()
    return list(added)


def _with_run(
    store: Store, run: Run, choices: CurveChoices, name: str | None, replace: bool
) -> WellData:
    path = run.source.path
    stated = run.source.name(real_name(run.well)) if name is None else printable(name.strip())
    label = f"{path.name} ({stated})" if name is None and stated and not run.indexed else path.name
    read, depth_unit = run_logs(run, choices)
    own = stated if stated or name is not None else printable(path.stem)
    well = store.well(own) if store.has_well(own) else WellData(own)
    read = [dataclasses.replace(log, origin=path.name) for log in read]
    logs = with_roles(read, choices, label, served=well.roles())
    if not stated:
        _check_unnamed(run, well, logs, replace)
    uwi = printable(real_name(run.uwi), f"{path}: ")
    _check_namesake(run, well, told=replace or name is not None)
    if uwi and well.uwi and not same_well(uwi, well.uwi) and not replace:
        raise run.source.error(
            f"its UWI is {uwi}, but that of the stored {well.name} is {well.uwi}. Give it a name "
            f"of its own with {argument('name')} or, if they are one well, add "
            f"{argument('replace=True')}."
        )
    well = merged(well, logs, label=label, overwrite=replace, chosen=choices.roles)
    check_ratios(well, label)
    warn_of_outdated(well)
    suggest_curves(well, logs, choices.roles, label)
    well = dataclasses.replace(
        well,
        uwi=uwi if replace and uwi else well.uwi or uwi,
        header={**well.header, **run.header} if replace else {**run.header, **well.header},
    )
    return _located(well, path, run.place(depth_unit))


def _check_namesake(run: Run, well: WellData, *, told: bool) -> None:
    """Many a well is called 1. Unless the user has `told` us which it is, the header must agree."""
    found = differences(well.header, run.header)
    if well.uwi and same_well(run.uwi, well.uwi):
        found = [text for text in found if text.startswith("wellbore")]
    fault = f"it differs from the stored well {well.name} in its {', '.join(found)}."
    if found and not told:
        raise run.source.error(
            f"{fault} Give it a name of its own with {argument('name')} or, if they are one well, "
            f"{argument('name', value=well.name)}."
        )
    if found:
        warn(f"{run.source.path.name}: {fault} It is added to that well, as asked.")


def _check_unnamed(run: Run, well: WellData, logs: Sequence[Log], replace: bool) -> None:
    """Two files called logs.las, in two folders, are not for that reason of one well."""
    file = run.source.path.name
    if run.indexed:
        note(
            f"{file} does not name its well, so the well is called {well.name}. Use "
            f"{argument('name')} to choose another name."
        )
    origins = (part for log in well.logs for part in log.origin.split("; "))
    namesake = any(origin == file or origin.startswith(f"{file}, ") for origin in origins)
    if namesake and not replace and not shares_samples(well, logs):
        raise run.source.error(
            f"it does not name its well, and {well.name} was imported from another file called "
            f"{file}. Name the well with {argument('name')}: use '{well.name}' if they are the "
            "same well, or else a new name."
        )


def _located(well: WellData, path: Path, found: Place) -> WellData:
    """With what a file says of the well's place, where nothing is known of it yet."""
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


def set_roles(
    store: Store, well: str, curves: Mapping[str, str], *, units: Mapping[str, str] | None = None
) -> WellData:
    """Choose which stored curve serves each role in a well.

    Parameters
    ----------
    store : Store
        The project database.
    well : str
        The name of a stored well.
    curves : mapping of str to str
        The mnemonic for each role. An empty string leaves the role without a curve.
    units : mapping of str to str, optional
        Units by mnemonic, for the curves named in `curves`.

    Returns
    -------
    WellData
        The well as it is now stored.

    Raises
    ------
    RpcoreError
        If the well has no such curve, or the curve's values do not suit the role.

    Examples
    --------
    >>> from rpcore_adapters.wells import set_roles
    >>> set_roles(store, "A", {"vs": "DTSM"})  # doctest: +SKIP
    """
    choices = CurveChoices(curves, units)
    if choices.has_loose_units:
        raise RpcoreError(
            f"Here {argument('units', '--unit')} goes with {argument('curves', '--curve')}, for "
            "the same curve. To correct a unit that was misread, add the file again with "
            f"{argument('units', '--unit')} and {argument('replace=True')}."
        )
    with store.transaction():
        stored = store.well(well)
        named = {choices.curve(role, (g.mnemonic for g in stored.logs)) for role in choices.roles}
        logs = [
            dataclasses.replace(log, role=None)
            if log.derivation is None and (log.role in choices.roles or log.mnemonic in named)
            else log
            for log in stored.logs
        ]
        made = with_roles(logs, choices, stored.name, by_alias=False)
        choices.check_all_used()
        # A velocity that is made again from its slowness takes the place of the earlier one.
        serving = {log.mnemonic for log in made if log.role}
        kept = tuple(log for log in made if log.role or log.mnemonic not in serving)
        changed = dataclasses.replace(stored, logs=kept)
        check_ratios(changed, stored.name)
        warn_of_outdated(changed)
        store.save_well(changed)
    return changed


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
        If there is no such well, or the base is not below the top.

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
        Import only this well's rows. It is required if the file does not name its wells.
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
                store.save_well(_located(saved, Path(file), Place(datum=datum)))
    return zones


def _save_zones(store: Store, well: str, zones: Sequence[Zone]) -> WellData:
    changed = store.well(well).with_zones(zones)
    if changed.logs and not any(z.contains(g.depth).any() for z in zones for g in changed.logs):
        warn(f"No log of {changed.name} has a sample in {', '.join(z.name for z in zones[:5])}.")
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
        changed = _located(changed, Path(file), survey.place)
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
        checkshot, datum = parse_checkshot(
            rows_of(table, store.well(well), from_well),
            time=time,
            reference=reference,
            depth_unit=depth_unit,
            time_unit=time_unit,
        )
        changed = dataclasses.replace(store.well(well), checkshot=checkshot)
        changed = _located(changed, Path(file), Place(datum=datum))
        store.save_well(changed)
    return changed
