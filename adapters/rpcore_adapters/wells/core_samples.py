"""Read tables of core-plug measurements, and find the dry-rock c from them."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

import rpcore
from rpcore.arrays import BoolArray, FloatArray
from rpcore.calibration import Calibration
from rpcore.errors import RpcoreError, argument, entry, note, unknown
from rpcore.fitting.verdict import format_constant
from rpcore.physics.elastic import is_rock
from rpcore.plugin.parameters import Number, describe
from rpcore.rocks.dry_rock import median_interval, spread, thinned, trend
from rpcore.roles import PHI, VP, VS, VSH, Role
from rpcore.units import Unit
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import Table, read_table
from rpcore_adapters.wells.calibrating import checked_name
from rpcore_db import Store

_PRESSURE = Role(
    "pressure",
    "Pressure",
    "MPa",
    (Unit("MPa"), Unit("bar", 0.1), Unit("psi", 0.006894757), Unit("GPa", 1e3), Unit("Pa", 1e-6)),
    possible=(0.1, 200),
    typical=(2, 100),
)
# For each quantity: its role, and its usual headings in lower case without punctuation.
PlugColumns: TypeAlias = Mapping[str, tuple[Role, tuple[str, ...]]]
_DRY: PlugColumns = {"vp": (VP, ("vpdry", "dryvp", "vp")), "vs": (VS, ("vsdry", "dryvs", "vs"))}
PROPERTIES: PlugColumns = {
    "clay": (VSH, ("clay", "vclay", "vcl", "vsh")),
    "porosity": (PHI, ("porosity", "phi", "por", "phit")),
    "pressure": (_PRESSURE, ("pressure", "pmpa", "pressurempa", "peff", "p")),
}
FEWEST_PLUGS = 5


def calibrate_on_core(
    store: Store,
    file: PathLike,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    pressure: float | None = None,
    clay_max: float | None = None,
    name: str | None = None,
) -> Calibration:
    """Find the dry-rock c from core, and store it as a calibration of `fluid-term`.

    The value is the median (Vp/Vs)² of the measurements, which must have been made on dry rock.

    Parameters
    ----------
    store : Store
        The project database.
    file : path-like
        A table with one row for each measurement.
    columns : mapping of str to str, optional
        The column heading for each quantity that is not recognised automatically. The quantities
        are "vp" and "vs", and optionally "clay", "porosity" and "pressure".
    units : mapping of str to str, optional
        The unit of each quantity, if the file does not state it.
    pressure : float, optional
        Use only the rows measured at this pressure, in MPa.
    clay_max : float, optional
        Use only the rows with at most this clay fraction.
    name : str, optional
        The name to store the calibration under. A descriptive name is made by default.

    Returns
    -------
    Calibration
        The stored calibration. It has no interval if there are too few plugs.

    Raises
    ------
    RpcoreError
        If a column cannot be found, or no rows remain.

    Examples
    --------
    >>> from rpcore_adapters.wells import calibrate_on_core
    >>> calibrate_on_core(store, "plugs.csv", pressure=40).value  # doctest: +SKIP
    """
    path = Path(file)
    name = None if name is None else checked_name(name)
    data, headings = read_plugs(path, _DRY, columns or {}, units or {})
    note("The velocities are assumed to be those of dry rock.")
    limits = {"pressure": pressure, "clay_max": clay_max}
    data, impossible = _selected(path, data, pressure, clay_max)

    c = np.square(data.pop("vp") / data.pop("vs"))
    plug = _plugs(data, c.size)
    few = np.unique(plug).size < FEWEST_PLUGS
    value, interval = float(np.median(c)), None if few else median_interval(c, plug)
    verdict = format_constant("c", value, interval, "")
    parts = ["Dry-rock c", describe(limits), f"core {path.stem}"]
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()[:24]
    record = Calibration(
        name=name or ", ".join(part for part in parts if part),
        method="core-c",
        attribute="fluid-term",
        parameter="c",
        parameters={"c": value},
        value=value,
        samples=c.size,
        interval=interval,
        warnings=(f"There are fewer than {FEWEST_PLUGS} plugs, so no interval can be given.",)
        if few
        else (),
        options={"file": path.name, "checksum": checksum, **headings, **limits},
        evidence={
            "unit": "",
            "verdict": f"{verdict} is the median of {c.size} dry measurements.",
            "excluded": {"impossible": impossible} if impossible else {},
            "details": {
                "groups": _groups(c, data),
                "trend": trend(c, data),
                "points": thinned({"c": c, **data}, np.isfinite(c)),
            },
        },
        version=rpcore.__version__,
    )
    return store.add_calibrations([record])[0]


def read_plugs(
    path: Path, needed: PlugColumns, chosen: Mapping[str, str], units: Mapping[str, str]
) -> tuple[dict[str, FloatArray], dict[str, str]]:
    """The `needed` quantities and any `PROPERTIES`, in rpcore's units, and their headings."""
    table, known = read_table(path), {**needed, **PROPERTIES}
    headings = _headings(path, table, known, chosen, units)
    note(f"{path.name}: {describe(headings)}.")
    data = {q: _column(path, table, q, known[q][0], h, units.get(q)) for q, h in headings.items()}
    return data, headings


def _headings(
    path: Path,
    table: Table,
    known: PlugColumns,
    chosen: Mapping[str, str],
    units: Mapping[str, str],
) -> dict[str, str]:
    plain = {re.sub(r"[\W_]", "", heading.lower()): heading for heading in table.names}
    for quantity in (*chosen, *units):
        if quantity not in known:
            raise RpcoreError(unknown("core quantity", quantity, known))
    for heading in chosen.values():
        if heading not in table.names:
            raise RpcoreError(f"{path}: {unknown('column', heading, table.names)}")
    found = {}
    for quantity, (_, usual) in known.items():
        if match := chosen.get(quantity) or next((plain[x] for x in usual if x in plain), None):
            found[quantity] = match
        elif quantity not in PROPERTIES:
            raise RpcoreError(
                f"{path} has no column for {quantity}. Name it with "
                f"{entry('columns', quantity, 'HEADING')}. Its columns are "
                f"{', '.join(table.names)}."
            )
    return found


def _column(
    path: Path, table: Table, quantity: str, role: Role, heading: str, unit: str | None
) -> FloatArray:
    values = table.numbers(heading)
    stated = unit or dict(zip(table.names, table.units, strict=True))[heading] or None
    try:
        found = role.find_unit(stated)
    except RpcoreError as error:
        raise RpcoreError(
            f"{path}, {heading}: {error} ({entry('units', quantity, 'UNIT')})"
        ) from None
    if stated is None and role in (VP, VS) and role.contradiction(values, found):
        found = role.find_unit("km/s")  # as laboratories quote them
    objection = role.contradiction(values, found)
    if role is _PRESSURE and (highest := np.nanmax(found.convert(values), initial=0)) > 200:
        objection = f"it reaches {highest:g} MPa, which is beyond any reservoir"
    if objection:
        raise RpcoreError(
            f"{path}, {heading}: {objection}. State it with {entry('units', quantity, 'UNIT')}."
        )
    converted = role.convert(values, found)
    return np.where(converted >= 0, converted, np.nan)


def at_limits(
    path: Path,
    data: Mapping[str, FloatArray],
    keep: BoolArray,
    pressure: float | None,
    clay_max: float | None,
) -> BoolArray:
    """Those of the rows to `keep` that are at this pressure, and have no more clay than this."""
    Number(argument("clay_max"), "a fraction", None, minimum=0, maximum=1).parse(clay_max)
    for quantity, limit in (("pressure", pressure), ("clay", clay_max)):
        if limit is None:
            continue
        if quantity not in data:
            raise RpcoreError(
                f"{path} has no {quantity}. Name it with {entry('columns', quantity, 'HEADING')}."
            )
        column = data[quantity]
        keep &= column <= limit if quantity == "clay" else np.isclose(column, limit, rtol=0.02)
        if not keep.any():
            there = ", ".join(f"{x:g}" for x in np.unique(column[np.isfinite(column)])[:12])
            raise RpcoreError(
                f"{path} has no row that matches. Its {quantity} values are: {there}."
            )
    return keep


def _selected(
    path: Path, data: dict[str, FloatArray], pressure: float | None, clay_max: float | None
) -> tuple[dict[str, FloatArray], int]:
    """The rows that were asked for and are rock, and how many were not rock."""
    keep = at_limits(path, data, np.isfinite(data["vp"] + data["vs"]), pressure, clay_max)
    rock = keep & is_rock(data["vp"], data["vs"])
    if rock.sum() <= keep.sum() / 2:
        raise RpcoreError(
            f"{path}: {keep.sum()} rows were selected, and {rock.sum()} have a possible Vp/Vs. "
            f"Check the columns, their units, {argument('pressure')} and {argument('clay_max')}."
        )
    return {quantity: values[rock] for quantity, values in data.items()}, int((keep & ~rock).sum())


def _plugs(data: Mapping[str, FloatArray], count: int) -> np.ndarray:
    """A number for each plug. Rows of one porosity and clay are one plug at several pressures."""
    if "pressure" not in data or "porosity" not in data:
        return np.arange(count)
    marks = np.column_stack([data[name] for name in ("porosity", "clay") if name in data])
    return np.unique(marks, axis=0, return_inverse=True)[1].ravel()


def _groups(c: FloatArray, data: Mapping[str, FloatArray]) -> list[dict[str, Any]]:
    groups = {"all": np.ones(c.size, bool)}
    if (clay := data.get("clay")) is not None:
        groups |= {"clean (no clay)": clay == 0, "shaly": clay > 0}
    for quantity, unit in (("porosity", ""), ("pressure", " MPa")):
        values = data.get(quantity, np.empty(0))
        levels = np.unique(values[np.isfinite(values)])
        for band in np.array_split(levels, len(levels) if 0 < len(levels) <= 8 else 3):
            if band.size:
                ends = " to ".join(dict.fromkeys(f"{end:.3g}" for end in band[[0, -1]]))
                groups[f"{quantity} {ends}{unit}"] = np.isin(values, band)
    return [
        {"group": name, **spread(c[rows]), "mean_vpvs": float(np.sqrt(c[rows]).mean())}
        for name, rows in groups.items()
        if rows.any()
    ]
