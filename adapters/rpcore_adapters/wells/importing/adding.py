"""Import well logs into the store, and choose their roles. Each call is one transaction."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.well import Log, WellData, name_key
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats.logs import read_runs
from rpcore_adapters.formats.runs import Run
from rpcore_adapters.formats.table import Dialect
from rpcore_adapters.formats.text import printable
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
    same_well,
)
from rpcore_adapters.wells.importing.surveys import with_place_from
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
    return with_place_from(well, path, run.place(depth_unit))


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
