"""Import a survey's wells into the project, and later only what has changed in the survey.

Each well keeps a checksum of every part as it was last imported. A part that is still the same in
the survey is left alone, so that what the user has since done to it in the project stays.
"""

from __future__ import annotations

import dataclasses
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from rpcore.errors import RpcoreError, argument, entry, warn
from rpcore.plugin.registry import get_registry
from rpcore.well import Log, WellData, checksum, name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.dtect.folder import WELL, SurveyFolder, SurveyObject, named
from rpcore_adapters.opendtect.survey.wells import read_well
from rpcore_adapters.wells.each_well import warn_of_outdated
from rpcore_adapters.wells.importing.choices import CurveChoices
from rpcore_adapters.wells.importing.consistency import check_ratios
from rpcore_adapters.wells.importing.curve_names import key, suggest_curves
from rpcore_adapters.wells.importing.curve_roles import with_roles
from rpcore_adapters.wells.importing.merging import merged
from rpcore_adapters.wells.importing.naming import real_name, same_well
from rpcore_db import Store

_RECORD = "opendtect"  # the key in a well's header
_LOG, _ZONE = "log ", "zone "
# The other parts of a well, with the fields that hold them.
_FIELDS = {
    "UWI": ("uwi",),
    "location": ("x", "y", "xy_unit"),
    "datum": ("datum",),
    "track": ("deviation",),
    "time-depth": ("checkshot",),
}


@dataclass(frozen=True)
class ImportedWell:
    """What `import_survey` did with one well.

    Attributes
    ----------
    name : str
        The well's name.
    outcome : {"added", "updated", "unchanged", "skipped"}
        What happened to it in the project.
    roles : mapping
        The log that serves each role.
    changes : tuple of str
        The parts that an update changed or removed, such as "log Vp" or "track".
    reason : str
        Why it was skipped.

    Examples
    --------
    >>> import_survey(store, "F3_Demo")[0].outcome  # doctest: +SKIP
    """

    name: str
    outcome: Literal["added", "updated", "unchanged", "skipped"]
    roles: Mapping[str, str] = field(default_factory=dict)
    changes: tuple[str, ...] = ()
    reason: str = ""


def import_survey(
    store: Store,
    survey: PathLike,
    *,
    wells: Iterable[str] | None = None,
    curves: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    replace: bool = False,
) -> list[ImportedWell]:
    """Import the wells of an OpendTect survey, or what has changed since they were imported.

    It reads their logs, markers, tracks, datums and time-depth models, and never writes to the
    survey. A well that cannot be read is skipped with a warning, unless it was asked for by name.

    Parameters
    ----------
    store : Store
        The project.
    survey : path-like
        The survey's folder, which holds `.survey`.
    wells : iterable of str, optional
        The names of the wells to import. By default, all of them.
    curves : mapping, optional
        The name of the log that is to serve each role, as in ``{"vp": "P edited"}``.
    units : mapping, optional
        Units by the name of a log, where the survey's is missing or wrong.
    replace : bool
        Whether the survey overrules what the project has from elsewhere.

    Returns
    -------
    list of ImportedWell
        What was done with each well.

    Raises
    ------
    RpcoreError
        If the folder is no survey, or no well or a named one can be imported. Nothing is changed.

    Examples
    --------
    >>> [well.outcome for well in import_survey(store, "F3_Demo")]  # doctest: +SKIP
    ['added', 'added', 'unchanged']
    """
    folder = SurveyFolder.read(survey)
    listed = folder.objects(WELL)
    names = [wells] if isinstance(wells, str) else list(wells or ())
    entries = {e.number: e for e in [named(listed, name, "well") for name in names] or listed}
    if not entries:
        raise RpcoreError(f"The survey {folder.path} has no wells.")
    choices, done = CurveChoices(curves, units), []
    first_of_name = {name_key(item.name): item for item in reversed(listed)}
    with store.transaction():
        for item in entries.values():
            stored = store.well(item.name) if store.has_well(item.name) else None
            try:
                _check_distinct(item, first_of_name[name_key(item.name)])
                outcome, changed = _imported(stored, folder, item, choices, replace)
            except RpcoreError as error:
                if names:
                    raise RpcoreError(f"Cannot import the well {item.name}. {error}") from None
                outcome, changed = ImportedWell(item.name, "skipped", reason=str(error)), None
            done.append(outcome)
            if changed is not None:
                store.save_well(changed)
        skipped = [f"Skipped the well {well.name}. {well.reason}" for well in done if well.reason]
        if len(skipped) == len(done):
            raise RpcoreError("\n  ".join(["No well could be imported.", *skipped[:20]]))
        choices.check_all_used()
    for message in skipped:
        warn(message)
    return done


def _check_distinct(item: SurveyObject, first: SurveyObject) -> None:
    if first is not item:
        raise RpcoreError(
            f"rpcore cannot tell its name from that of '{first.name}'. Rename one in OpendTect."
        )


def _imported(
    known: WellData | None,
    survey: SurveyFolder,
    item: SurveyObject,
    choices: CurveChoices,
    replace: bool,
) -> tuple[ImportedWell, WellData | None]:
    """What the survey does to a well, and the well to be stored if that is anything."""
    fresh, kinds = read_well(survey, item)
    fresh = dataclasses.replace(fresh, uwi=real_name(fresh.uwi))
    stored = WellData(fresh.name) if known is None else known
    origin = f"OpendTect survey {survey.name}"
    records = json.loads(stored.header.get(_RECORD, "{}"))
    before, now = records.get(survey.name, {}), _checksums(fresh)
    if fresh.uwi and stored.uwi and not (before or replace or same_well(fresh.uwi, stored.uwi)):
        raise RpcoreError(
            f"Its UWI is {fresh.uwi}, but that of the stored {stored.name} is {stored.uwi}. If "
            f"they are one well, add {argument('replace=True')}."
        )
    changed = {part for part in now | before if replace or now.get(part) != before.get(part)}

    well, held = stored, _checksums(stored)
    for part in sorted(part for part in changed if not part.startswith(_LOG)):
        if part in now and part not in before and not replace and held.get(part):
            if held[part] != now[part] and part != "UWI":
                warn(
                    f"{well.name} already has another {part}, which is kept. To take the "
                    f"survey's, add {argument('replace=True')}."
                )
        elif part in now or held.get(part) == before[part]:
            well = _with_part(well, fresh, part)
    well = _with_logs(well, fresh.logs, kinds, origin, changed, choices, replace)

    after = _checksums(well)
    changes = tuple(part for part in after | held if after.get(part) != held.get(part))
    roles = {role: log.mnemonic for role, log in well.roles().items()}
    outcome = ImportedWell(well.name, "updated" if changes else "unchanged", roles, changes)
    if known is None:
        outcome = ImportedWell(well.name, "added", roles)
    elif not changes and now == before:
        return outcome, None
    warn_of_outdated(well)
    header = {**well.header, _RECORD: json.dumps(records | {survey.name: now})}
    return outcome, dataclasses.replace(well, header=header)


def _checksums(well: WellData) -> dict[str, str]:
    """Text that changes whenever a part of the well does, for each part that it has."""
    path, times = well.deviation, well.checkshot
    found = {
        "UWI": well.uwi,
        "location": well.x is not None and f"{well.x} {well.y} {well.xy_unit}",
        "datum": well.datum is not None and str(float(well.datum)),
        "track": path and checksum(path.md, path.tvd, path.north, path.east),
        "time-depth": times and checksum(times.depth, times.time),
    }
    for zone in well.zones:
        found[_ZONE + zone.name] = f"{float(zone.top)} {zone.base and float(zone.base)}"
    for log in well.logs:
        found[_LOG + log.mnemonic] = f"{log.checksum} {log.unit} {log.description} {log.role}"
    return {part: text for part, text in found.items() if text}


def _with_part(well: WellData, fresh: WellData, part: str) -> WellData:
    """The well with that part as the survey has it, or without it if the survey has none."""
    if part in _FIELDS:
        return dataclasses.replace(well, **{name: getattr(fresh, name) for name in _FIELDS[part]})
    others = tuple(zone for zone in well.zones if _ZONE + zone.name != part)
    own = [zone for zone in fresh.zones if _ZONE + zone.name == part]
    return dataclasses.replace(well, zones=others).with_zones(own)


def _with_logs(
    well: WellData,
    logs: Sequence[Log],
    kinds: Mapping[str, str],
    origin: str,
    changed: set[str],
    choices: CurveChoices,
    replace: bool,
) -> WellData:
    """The well with the survey's logs in place of those that it had from the survey."""
    names = [log.mnemonic for log in logs]
    asked = {role: choices.curve(role, names) for role in choices.roles}
    curves = {role: name for role, name in asked.items() if name is not None}
    units = {x: unit for x in (*names, *get_registry().roles) if (unit := choices.unit(x))}
    has_changed = any(part.startswith(_LOG) for part in changed)
    if not (has_changed or curves or units):
        return well

    # A log's origin goes on to name the log and unit from which it took its role.
    ours = re.compile(re.escape(origin) + r"(?:, ([^;]+?)(?: in (\S+))?)?")
    chosen = dict(curves)
    for role in () if replace else [role for role in get_registry().roles if role not in curves]:
        serving = next((g for g in well.logs if g.role == role and g.derivation is None), None)
        source = serving and ours.fullmatch(serving.origin)
        if not source:
            if serving or not has_changed:  # another file's log has it, or the user wants none
                chosen[role] = ""
        elif source[1] in names and source[1] not in curves.values():
            chosen[role] = source[1]
            if source[2] and _LOG + source[1] not in changed and role not in units:
                units.setdefault(source[1], source[2])

    label = f"Well {well.name}"
    others = tuple(log for log in well.logs if not ours.fullmatch(log.origin))
    well = dataclasses.replace(well, logs=others)
    read = [dataclasses.replace(log, origin=origin) for log in logs]
    served = with_roles(read, CurveChoices(chosen, units), label, kinds=kinds, served=well.roles())
    for log in served:
        source = ours.fullmatch(log.origin)
        if log.role and log.role not in chosen and source and source[1] in kinds:
            _warn_of_rivals(source[1], log.role, kinds, label)
    well = merged(well, served, label=label, overwrite=replace, chosen=curves)
    check_ratios(well, label)
    suggest_curves(well, served, list(chosen), label)
    return well


def _warn_of_rivals(name: str, role: str, kinds: Mapping[str, str], label: str) -> None:
    """Raw, edited and fluid-substituted logs share a mnemonic, and only their order decides."""
    rivals = [other for other, kind in kinds.items() if kind and kind == kinds[name]]
    if len(rivals) > 1 and key(name) not in map(key, get_registry().aliases.get(role, ())):
        warn(
            f"{label}: the logs {', '.join(rivals)} are all {kinds[name]}, and {name} serves as "
            f"{role}. To choose another, give {entry('curves', role, 'LOG')}."
        )
