"""Logs as a file has them, before they are given roles or put in order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rpcore import units as u
from rpcore.arrays import HUGE, BoolArray, FloatArray
from rpcore.errors import argument, note, warn
from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.las import LasTable
from rpcore_adapters.formats.table import Table
from rpcore_adapters.formats.text import Source

# These can be real values too, so they are nulls only where they stand apart from the curve.
_POSITIVE_NULLS = (999.0, 999.25, 999.99, 9999.0, 9999.25, 9999.99, 99999.0, 999999.0)
_APART = 1.5


@dataclass(frozen=True, eq=False)
class RunCurve:
    mnemonic: str
    unit: str
    values: FloatArray
    description: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """Curves of one well that share their rows. One of them is depth, and nulls are still there.

    `indexed` says that the format puts the index first. `depth_units` are those that the header
    gives for it, and `doubt` is a reason to think that it is not measured depth. `datum` is in
    metres.
    """

    source: Source
    curves: Sequence[RunCurve]
    nulls: Sequence[float]
    well: str = ""
    uwi: str = ""
    indexed: bool = False
    depth_units: Sequence[str] = ()
    doubt: str = ""
    x: float | None = None
    y: float | None = None
    datum: float | None = None


def table_runs(table: Table) -> Iterator[Run]:
    """A run for each well in a table."""
    if isinstance(table, LasTable):
        yield _las_run(table)
        return
    if not any(table.names):
        raise table.source.error(
            "it has neither LAS sections nor headings. Name its columns in order, as in "
            f"{argument('Dialect.columns', value=['DEPTH', 'VP', 'VS', 'RHO'])}."
        )
    well, uwi = (columns.find_column(table, names) for names in (columns.WELL, columns.UWI))
    labels = [column.index for column in (well, uwi) if column]
    # A first column without a heading is the row number that pandas and R write.
    for i in range(1, len(table.names)):
        if not table.names[i] and (table.cells[:, i] != "").any():
            note(f"{table.source.path.name}: {table.heading(i)} has no heading, and is left out.")
    wanted = _numeric(table, [i for i, name in enumerate(table.names) if name and i not in labels])
    unit, doubt = columns.preamble_length_unit(table.preamble), ""
    if depth := columns.find_column(table, columns.MD, u.LENGTH):
        columns.require_single(table, depth)
        if reference := columns.titled_reference(table, depth.meaning):
            doubt = f"its title speaks of {reference.upper()}"
    for name, rows in columns.by_well(table).items():
        uwis = np.array(rows.text(uwi.index) if uwi else [""] * len(rows))
        for identifier in dict.fromkeys(uwis.tolist()):
            own = rows.take(uwis == identifier) if uwi else rows
            yield Run(
                source=table.source,
                curves=[RunCurve(own.names[i], own.units[i], own.written(i)) for i in wanted],
                nulls=table.dialect.null_values,
                well=name,
                uwi=identifier,
                depth_units=[unit] if unit else [],
                doubt=doubt,
            )


def _numeric(table: Table, indices: Sequence[int]) -> list[int]:
    text = [i for i in indices if table.is_text(i)]
    if text:
        listed = ", ".join(f"{table.heading(i)} ('{max(table.cells[:9, i])[:20]}')" for i in text)
        note(f"{table.source.path.name}: columns of text are left out: {listed}.")
    return [i for i in indices if i not in text]


def _las_run(las: LasTable) -> Run:
    nulls = las.dialect.null_values

    def text(*mnemonics: str) -> str:
        return next((las.items[m].value for m in mnemonics if m in las.items), "")

    def length(*mnemonics: str, default: str = "") -> float | None:
        for item in (las.items[m] for m in mnemonics if m in las.items):
            value = np.nan if "," in item.value else c.number(item.value)
            unit = u.find_unit(item.unit or default, u.LENGTH)
            if unit and 0 < abs(value) < HUGE and value not in (*nulls, *c.COMMON_NULLS):
                return value if default else value * unit.factor
        return None

    _check_complete(las)
    ends = (las.items[m].unit for m in ("STRT", "STOP", "STEP") if m in las.items)
    return Run(
        source=las.source,
        curves=[
            RunCurve(las.names[i], las.units[i], las.written(i), las.descriptions[i])
            for i in _numeric(las, range(len(las.names)))
        ],
        nulls=nulls,
        well=text("WELL", "WN"),
        uwi=text("UWI") or text("API"),
        indexed=True,
        depth_units=[unit for unit in ends if u.find_unit(unit, u.LENGTH)],
        # Coordinates stay in the unit of their grid, as those of the seismic do.
        x=length("X", "XCOORD", "XWELL", default="m"),
        y=length("Y", "YCOORD", "YWELL", default="m"),
        datum=length("EREF", "EKB", "KB"),
    )


def _check_complete(las: LasTable) -> None:
    if not {"STRT", "STOP"} <= las.items.keys():
        return
    start, stop = (c.number(las.items[mnemonic].value) for mnemonic in ("STRT", "STOP"))
    first, last = (c.number(cell) for cell in las.cells[[0, -1], 0])
    # Headers often round their depths to the metre.
    if min(start, stop) >= 0 and abs(stop - start) - abs(last - first) > 2:
        warn(
            f"{las.source.path.name}: its header says {start:g} to {stop:g}, but its data run from "
            f"{first:g} to {last:g}. It may be cut short."
        )


def without_nulls(run: Run, curves: Sequence[RunCurve]) -> list[RunCurve]:
    """The curves with NaN for the declared nulls, and for the usual ones, which are reported."""
    cleaned, undeclared = [], set[float]()
    for curve in curves:
        values = np.where(_among(curve.values, run.nulls), np.nan, curve.values)
        suspect = _among(values, _POSITIVE_NULLS)
        rest = values[~suspect & np.isfinite(values)]
        apart = values > _APART * rest.max() if rest.size else suspect.all()
        # No measurement is 999.25 twice running.
        repeated = (values[1:] == 999.25) & (values[:-1] == 999.25)
        null = _among(values, c.COMMON_NULLS) | (suspect & apart)
        null |= (values == 999.25) & repeated.any()
        undeclared.update(np.unique(values[null]).tolist())
        cleaned.append(replace(curve, values=np.where(null, np.nan, values)))
    if undeclared:
        listed = ", ".join(f"{value:g}" for value in sorted(undeclared))
        note(f"{run.source.path.name}: taken as undefined, though not declared so: {listed}.")
    return cleaned


def _among(values: FloatArray, nulls: Sequence[float]) -> BoolArray:
    """Compared in single precision, through which many a null has been."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(nulls, np.float32))
