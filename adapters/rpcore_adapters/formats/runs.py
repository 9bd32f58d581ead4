"""Logging runs as they appear in a file, before roles are assigned or depths are sorted."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from rpcore import units as u
from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import argument, note
from rpcore_adapters.formats import cells as c
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.identity import Place, by_well, identity_of, place_of, wellbore_name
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
    gives for it, and `doubt` is a reason to think that it is not measured depth. `ends` are the
    first and last index as the header has them. `place` gives the well's place, once it is told the
    unit of depth, and `header` has what else identifies the well.
    """

    source: Source
    curves: Sequence[RunCurve]
    nulls: Sequence[float]
    well: str = ""
    uwi: str = ""
    indexed: bool = False
    depth_units: Sequence[str] = ()
    doubt: str = ""
    in_feet: bool = False  # whether the notes give some length in feet
    ends: tuple[float, float] | None = None
    place: Callable[[u.Unit], Place] = lambda _: Place()
    header: Mapping[str, str] = field(default_factory=dict)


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
    well, bore, uwi = (
        columns.find_column(table, names) for names in (columns.WELL, columns.WELLBORE, columns.UWI)
    )
    labels = [column.index for column in (well, bore, uwi) if column]
    # A first column without a heading is the row number that pandas and R write.
    for i in range(1, len(table.names)):
        if not table.names[i] and (table.cells[:, i] != "").any():
            note(f"{table.source.path.name}: {table.heading(i)} has no heading, and is left out.")
    wanted = _numeric(table, [i for i, name in enumerate(table.names) if name and i not in labels])
    unit, doubt = table.notes.length_unit, ""
    if depth := columns.find_column(table, columns.MD, u.LENGTH):
        columns.require_single(table, depth)
        if reference := columns.titled_reference(table, depth.meaning):
            doubt = f"its title mentions {reference.upper()}"
        elif table.dialect.columns:
            columns.warn_of_reference(table, "md")
    said = table.descriptions if table.descriptions and not table.dialect.columns else None
    for name, rows in by_well(table).items():
        uwis = np.array(rows.text(uwi.index) if uwi else [""] * len(rows))
        for identifier in dict.fromkeys(uwis.tolist()):
            own = rows.take(uwis == identifier) if uwi else rows
            yield Run(
                source=table.source,
                curves=[
                    RunCurve(own.names[i], own.units[i], own.written(i), said[i] if said else "")
                    for i in wanted
                ],
                nulls=table.dialect.null_values,
                well=name,
                uwi=identifier,
                depth_units=[unit] if unit else [],
                doubt=doubt,
                in_feet=table.notes.mentions_feet,
                place=partial(place_of, table),
            )


def _numeric(table: Table, indices: Sequence[int]) -> list[int]:
    text = [i for i in indices if table.is_text(i)]
    if text:
        listed = ", ".join(f"{table.heading(i)} ('{max(table.cells[:9, i])[:20]}')" for i in text)
        note(f"{table.source.path.name}: columns of text are left out: {listed}.")
    return [i for i in indices if i not in text]


def _las_run(las: LasTable) -> Run:
    header, identity = las.header, identity_of(las.header)
    start, stop = (c.number(header.text(mnemonic)) for mnemonic in ("STRT", "STOP"))
    stated = (header.items[m].unit for m in ("STRT", "STOP", "STEP") if m in header.items)
    name = wellbore_name(las.well, identity.get("wellbore", ""))
    if name != las.well:
        note(f"{las.source.path.name}: the well is named after its wellbore, {name}.")
    return Run(
        source=las.source,
        curves=[
            RunCurve(las.names[i], las.units[i], las.written(i), las.descriptions[i])
            for i in _numeric(las, range(len(las.names)))
        ],
        nulls=las.dialect.null_values,
        well=name,
        uwi=header.text("UWI", "API"),
        indexed=True,
        depth_units=[unit for unit in stated if u.find_unit(unit, u.LENGTH)],
        ends=(start, stop) if start >= 0 and stop >= 0 else None,
        place=partial(place_of, las),
        header=identity,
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
        note(
            f"{run.source.path.name}: these values are treated as null values, although the file "
            f"does not declare them: {listed}."
        )
    return cleaned


def _among(values: FloatArray, nulls: Sequence[float]) -> BoolArray:
    """Compared in single precision, through which many a null has been."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(nulls, np.float32))
