"""Bringing logs, zones, surveys and locations into the store. Each call is one transaction."""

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
    """Import LAS, DLIS, xlsx and text files, and return the wells that they hold.

    Files of one well are merged, and `name` puts them all in that well. `curves` gives mnemonics
    by role (or for "depth"), and `units` gives units by mnemonic. `replace` lets a curve take
    the place of a stored one that it disagrees with.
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
                        f"it holds several wells, so {argument('name')} cannot apply."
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
            f"{file} does not name its well, which is called {well.name} ({argument('name')} "
            "changes that)."
        )
    origins = (part for log in well.logs for part in log.origin.split("; "))
    namesake = any(origin == file or origin.startswith(f"{file}, ") for origin in origins)
    if namesake and not replace and not shares_samples(well, logs):
        raise run.source.error(
            f"it does not name its well, and another file called {file} made {well.name}. Name it "
            f"with {argument('name')}: '{well.name}' if they are one well, or else its own."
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
                f"{known:.10g} is kept; {command('set_location', 'wells set --' + field)} changes "
                "it."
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
    """Set the well head, in the seismic's coordinates, or the datum in metres above sea level.

    `xy_unit` is "m" or "ft". It is needed only if the seismic does not state its unit rightly.
    """
    if not all(math.isfinite(value) for value in (x, y, datum) if value is not None):
        raise RpcoreError("A location or datum must be a number.")
    if xy_unit is not None and grid_unit(xy_unit) is None:
        raise RpcoreError(f"{argument('xy_unit')} takes m or ft, and not '{xy_unit}'.")
    with store.transaction():
        changed = _placed(store.well(well), Place(x, y, datum, grid_unit(xy_unit or "")))
        store.save_well(changed)
    return changed


def set_roles(
    store: Store, well: str, curves: Mapping[str, str], *, units: Mapping[str, str] | None = None
) -> WellData:
    """Choose the stored curve that serves each of these roles; "" leaves a role without one."""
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
    """Add a zone, or replace the one of that name. Depths are measured, in metres."""
    with store.transaction():
        return _save_zones(store, well, [Zone(printable(zone.strip()), top, base)])


def remove_zone(store: Store, well: str, zone: str) -> WellData:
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
    """Import tops or zones, and return them by well. Zones of the same names are replaced.

    `well` takes just that well's, or says whose they are. `from_well` is its name in the file.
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
    """Give a well its survey, in place of any other, and the well head and datum in the file."""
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
    """Give a well its checkshot, in place of any other.

    `time` is "one-way" or "two-way", and `reference` is "md", "tvd" or "tvdss".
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
