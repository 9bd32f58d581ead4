"""Read a well from its files in a survey. Depths are returned in metres, and times in ms."""

from __future__ import annotations

import glob
import itertools
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from rpcore import units as u
from rpcore.arrays import HUGE, FloatArray, undefined_unless
from rpcore.errors import RpcoreError, note, warn
from rpcore.well import DEPTH_TOLERANCE, Checkshot, Deviation, Log, WellData
from rpcore_adapters.formats.dtect.folder import SurveyFolder, SurveyObject
from rpcore_adapters.formats.dtect.native import NativeFile
from rpcore_adapters.formats.runs import Run, RunCurve, without_nulls
from rpcore_adapters.formats.text import Source, printable
from rpcore_adapters.formats.tops import zones_from_markers

_ALWAYS_METRES_BEFORE = (4, 2)  # the release of OpendTect
_SLACK = 1.02  # by which rounding may make a leg of a track longer than its measured depth
_BYTE_ORDERS = {"binary": "<", "swapped": ">"}
_CONVERTED = "converted to si from "
_SI_UNITS = {
    u.VELOCITY: "m/s",
    u.DENSITY: "kg/m3",
    u.IMPEDANCE: "m/s*kg/m3",
    u.FRACTION: "fraction",
    u.LENGTH: "m",
    u.DIAMETER: "m",
}


def read_well(
    survey: SurveyFolder, entry: SurveyObject, *, with_zones: bool = True
) -> tuple[WellData, dict[str, str]]:
    """A well whose logs have no roles yet, and OpendTect's mnemonic for each log, by its name."""
    if entry.format != "dGB":
        stored_as = "HDF5" if entry.format.startswith("HDF") else entry.format
        raise RpcoreError(
            f"It is stored as {stored_as}, which rpcore does not read. Export its logs as LAS."
        )
    file = NativeFile(entry.path, "Well")
    keys = file.keys()
    logs, kinds = _logs(survey, entry)
    names, depths = read_markers(survey, entry)
    well = WellData(
        printable(" ".join(entry.name.split())),
        tuple(logs),
        uwi=printable(keys.get("Unique Well ID", ""), f"{entry.path}: "),
        zones=tuple(zones_from_markers(names, depths, entry.name) if names and with_zones else ()),
        checkshot=_time_depth(survey, entry),
    )
    if (own := entry.path.with_suffix(".track")).is_file():
        file = NativeFile(own, None)
        start = file.position
        if not any(":" in line for line in file.lines()[:1]):  # it has rows, and no keys
            file.position = start
    return _with_track(well, file, survey), kinds


def _metres(survey: SurveyFolder, file: NativeFile | None = None) -> float:
    """The factor of a depth. The host goes by the survey, and not by the file's `Depth-Unit`."""
    is_old = file is not None and file.version < _ALWAYS_METRES_BEFORE
    return u.FOOT if survey.z_unit.name == "ft" and not is_old else 1.0


def _rows(file: NativeFile, columns: int) -> FloatArray:
    """The rows of numbers that end a file, as one array for each column."""
    rows = [line.split() for line in file.lines()]
    try:
        found = np.array(rows, float).reshape(len(rows), columns).T
    except ValueError:
        raise file.damaged(f"not all of its rows are {columns} numbers") from None
    _check_last_line(file)
    return undefined_unless(np.abs(found) < HUGE, found)


def _check_last_line(file: NativeFile) -> None:
    """These files have no closing mark, but OpendTect ends every line that it writes."""
    if file.data[-1:].isdigit():
        warn(f"{file.path} ends in the middle of a line, so its last number may be cut short.")


def _rising(*columns: FloatArray) -> list[FloatArray]:
    """The rows in which each of these columns is defined, and exceeds all the rows above."""
    table = np.array(columns)
    table = table[:, np.isfinite(table).all(axis=0)]
    above = np.maximum.accumulate(np.pad(table, ((0, 0), (1, 0)), constant_values=-np.inf), axis=1)
    return list(table[:, (table > above[:, :-1] + DEPTH_TOLERANCE).all(axis=0)])


def _with_track(well: WellData, file: NativeFile, survey: SurveyFolder) -> WellData:
    rows = _rows(file, 4)
    rows = rows[:, np.isfinite(rows).all(axis=0)]
    if (np.diff(rows[3]) < 0).any():
        raise file.damaged("the measured depths of its track do not increase")
    x, y, subsea, md = rows[:, np.unique(rows[3], return_index=True)[1]]
    if not md.size:
        warn(f"{well.name} has no track in the survey, so its location and datum are unknown.")
        return well
    md, subsea = md * _metres(survey), subsea * _metres(survey, file)
    datum = round(float(md[0] - subsea[0]), 4)
    well = replace(well, x=float(x[0]), y=float(y[0]), xy_unit=survey.xy_unit, datum=datum)
    scale = u.FOOT if survey.xy_unit == "ft" else 1.0
    track = np.array([md, subsea + datum, (y - y[0]) * scale, (x - x[0]) * scale])
    if (np.linalg.norm(np.diff(track[1:]), axis=0) > _SLACK * np.diff(track[0]) + 1).any():
        warn(
            f"The track of {well.name} has stations that lie further apart than their measured "
            "depths allow. Check it in OpendTect."
        )
    # By the host's definition of the datum, the well is vertical above its first station.
    track = np.pad(track, ((0, 0), (int(md[0] > 0), 0)))
    return replace(well, deviation=Deviation.from_positions(*track)) if md.size > 1 else well


def read_markers(survey: SurveyFolder, entry: SurveyObject) -> tuple[list[str], FloatArray]:
    """The names of a well's markers, and their measured depths."""
    names, depths = [], []
    if (path := entry.path.with_suffix(".wlm")).is_file():
        file = NativeFile(path, "Well Markers")
        keys = file.keys()
        _check_last_line(file)
        for key, name in keys.items():
            if name and (number := re.fullmatch(r"(\d+)\.Name", key)):
                (depth,) = file.numbers(keys, f"{number[1]}.Depth along hole", 1)
                if abs(depth) < HUGE:
                    names.append(printable(name, f"{path}: "))
                    depths.append(round(depth * _metres(survey, file), 4))
    return names, np.array(depths)


def _time_depth(survey: SurveyFolder, entry: SurveyObject) -> Checkshot | None:
    """The relation that OpendTect uses, as it was tied. The checkshot serves if there is none."""
    for suffix in (".wlt", ".csmdl"):
        if (path := entry.path.with_suffix(suffix)).is_file():
            file = NativeFile(path, "Depth2Time Model")
            file.keys()
            rows = _rows(file, 2)
            md, time = _rising(*rows)
            if dropped := rows.shape[1] - md.size:
                note(f"{path.name}: {dropped} rows in which time does not increase are left out.")
            if md.size > 1:
                if suffix == ".csmdl":
                    note(f"{entry.name} has no time-depth model, so its checkshot is used.")
                return Checkshot(md * _metres(survey), time * 1000, "md")
    return None


def _log_files(entry: SurveyObject) -> list[Path]:
    """A well's log files, which are numbered from 1.

    The host stops at a gap. To do so here would pass a lost file off as the deletion of every
    later log, and an import would remove those from the project.
    """
    names = (entry.path.parent / f"{entry.path.stem}^{n}.wll" for n in itertools.count(1))
    paths = list(itertools.takewhile(Path.is_file, names))
    numbered = entry.path.parent.glob(f"{glob.escape(entry.path.stem)}^[1-9]*.wll")
    if later := sorted(path.name for path in set(numbered) - set(paths) if path.stem[-1].isdigit()):
        raise RpcoreError(
            f"Its log file {entry.path.stem}^{len(paths) + 1}.wll is missing, so OpendTect does "
            f"not see {', '.join(later)} either. Restore it from a copy, or renumber those files."
        )
    return paths


def _logs(survey: SurveyFolder, entry: SurveyObject) -> tuple[list[Log], dict[str, str]]:
    logs, kinds, taken = [], {}, set[str]()
    for path in _log_files(entry):
        file = NativeFile(path, "Well Log")
        keys = file.keys()
        depth, values = _samples(file, keys)
        name = stem = " ".join(keys.get("Name", "").split()) or keys.get("Mnemonic") or "CURVE"
        # A LAS file's nulls may have come into the survey as numbers.
        run = Run(
            source=Source(path),
            curves=[RunCurve(printable(name, f"{path}: "), "", values)],
            nulls=(),
        )
        values = without_nulls(run, run.curves)[0].values
        if not np.isfinite(values).any():
            note(f"{entry.name}: the log {name} is empty, and is left out.")
            continue
        for number in itertools.count(2):
            if name.casefold() not in taken:
                break
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        unit, scale = _unit(keys.get("Unit of Measure", ""))
        kinds[name] = keys.get("Mnemonic", "")
        depth = depth * _metres(survey, file)
        logs.append(Log(name, depth, values * scale, unit=unit, description=kinds[name]))
    return logs, kinds


def _samples(file: NativeFile, keys: Mapping[str, str]) -> tuple[FloatArray, FloatArray]:
    """A log's values as stored, on increasing depths."""
    if keys.get("Header info", "").lower().startswith("y"):
        file.keys()
    order = _BYTE_ORDERS.get(keys.get("Storage type", "").lower())
    if order is None:
        pairs = _rows(file, 2)
    elif (len(file.data) - file.position) % 8:
        raise file.damaged("it ends in the middle of a sample")
    else:
        with np.errstate(invalid="ignore"):
            pairs = np.frombuffer(file.data[file.position :], order + "f4").astype(float)
        pairs = undefined_unless(np.abs(pairs) < HUGE, pairs).reshape(-1, 2).T
    pairs = pairs[:, np.isfinite(pairs[0])]
    depth, rows = np.unique(pairs[0], return_index=True)
    last = max(file.numbers(keys, "Dah range", 2)) if "Dah range" in keys else 0
    if depth.max(initial=0) + 0.01 < last < HUGE:
        raise file.damaged(f"its samples end above its last depth, {last:g}")
    return depth, pairs[1, rows]


def _unit(label: str) -> tuple[str, float]:
    """A log's unit in a spelling that rpcore knows, and the factor that its values need for it."""
    label = label.replace(" x ", "*")
    if not label.lower().startswith(_CONVERTED):
        return label, 1.0
    for family, in_si in _SI_UNITS.items():
        if (earlier := u.find_unit(label[len(_CONVERTED) :], family)) is not None:
            return ("us/m", 1e6) if earlier.reciprocal else (in_si, 1.0)
    return "", 1.0
