"""Bringing logs, zones, surveys and locations into the store. Each call is one transaction."""

import dataclasses
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rpcore.errors import RpcoreError, argument, command, note, warn
from rpcore.well import Log, WellData, Zone, name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.checkshots import parse_checkshot
from rpcore_adapters.formats.deviation import parse_survey
from rpcore_adapters.formats.logs import read_runs
from rpcore_adapters.formats.runs import Run
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.tables import read_table
from rpcore_adapters.formats.tops import parse_zones
from rpcore_adapters.wells.each_well import warn_of_outdated
from rpcore_adapters.wells.importing.choices import CurveChoices
from rpcore_adapters.wells.importing.curve_roles import check_ratios, with_roles
from rpcore_adapters.wells.importing.depths import run_logs
from rpcore_adapters.wells.importing.merging import merged, shares_samples
from rpcore_adapters.wells.importing.naming import real_name, rows_by_well, rows_of, same_well
from rpcore_db import Store

_SAME_PLACE = 0.5  # m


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
    stated = run.source.name(real_name(run.well)) if name is None else name.strip()
    label = f"{path.name} ({stated})" if name is None and stated and not run.indexed else path.name
    read = [dataclasses.replace(log, origin=path.name) for log in run_logs(run, choices)]
    logs = with_roles(read, choices, label)
    name = stated if stated or name is not None else path.stem
    well = store.well(name) if store.has_well(name) else WellData(name)
    if not stated:
        _check_unnamed(run, well, logs, replace)
    uwi = real_name(run.uwi)
    if uwi and well.uwi and not same_well(uwi, well.uwi) and not replace:
        raise run.source.error(
            f"its UWI is {uwi}, but that of the stored {well.name} is {well.uwi}. Give it a name "
            f"of its own with {argument('name')} or, if they are one well, add "
            f"{argument('replace=True')}."
        )
    well = merged(well, logs, label=label, overwrite=replace, chosen=choices.roles)
    check_ratios(well, label)
    warn_of_outdated(well)
    well = dataclasses.replace(well, uwi=uwi if replace and uwi else well.uwi or uwi)
    return _located(well, path, x=run.x, y=run.y, datum=run.datum)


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


def _located(well: WellData, path: Path, **found: float | None) -> WellData:
    """With what a file says of the well's place, where nothing is known of it yet."""
    for field, value in found.items():
        known = getattr(well, field)
        if value is not None and known is None:
            note(f"{path.name}: the {field} of {well.name} is {value:.10g}.")
            well = dataclasses.replace(well, **{field: value})  # type: ignore[arg-type]
        elif value is not None and abs(value - known) > _SAME_PLACE:
            warn(
                f"{path.name} gives {value:.10g} as the {field} of {well.name}. The stored "
                f"{known:.10g} is kept; {command('set_location', 'wells set --' + field)} changes "
                "it."
            )
    return well


def set_location(
    store: Store,
    well: str,
    *,
    x: float | None = None,
    y: float | None = None,
    datum: float | None = None,
) -> WellData:
    """Set the well head, in the seismic's coordinates, or the datum in metres above sea level."""
    given = {k: v for k, v in {"x": x, "y": y, "datum": datum}.items() if v is not None}
    if not all(map(math.isfinite, given.values())):
        raise RpcoreError("A location or datum must be a number.")
    with store.transaction():
        changed = dataclasses.replace(store.well(well), **given)  # type: ignore[arg-type]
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
        return _save_zones(store, well, [Zone(zone.strip(), top, base)])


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
    table = read_table(file, dialect)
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
        zones = parse_zones(table, parts, depth_unit=depth_unit)
        for name, own in zones.items():
            _save_zones(store, name, own)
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
    table = read_table(file, dialect)
    with store.transaction():
        rows = rows_of(table, store.well(well), from_well)
        survey = parse_survey(rows, depth_unit=depth_unit, angle_unit=angle_unit)
        changed = dataclasses.replace(store.well(well), deviation=survey.deviation)
        changed = _located(changed, Path(file), x=survey.x, y=survey.y, datum=survey.datum)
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
        changed = _located(changed, Path(file), datum=datum)
        store.save_well(changed)
    return changed
