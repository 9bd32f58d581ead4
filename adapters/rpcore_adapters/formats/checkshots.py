"""Checkshots and other tables of time against depth."""

from collections.abc import Mapping, Sequence

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.well import Checkshot
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.columns import Column
from rpcore_adapters.formats.identity import place_of
from rpcore_adapters.formats.notes import quantity
from rpcore_adapters.formats.table import Table

_DEPTHS = {"md": columns.MD, "tvd": columns.TVD, "tvdss": columns.TVDSS}
_TIMES = {
    "two-way": (
        *("twt", "twowaytime", "twtpicked", "twtt", "timetwt", "twowaytraveltime", "2wt"),
        *("twoway", "2way"),
    ),
    "one-way": (
        *("owt", "onewaytime", "owtpicked", "owtt", "timeowt", "onewaytraveltime", "1wt"),
        *("oneway", "1way"),
    ),
}
_PLAIN_DEPTH = ("depth", "dept", "tdep")
_PLAIN_TIME = ("time", "t", "traveltime", "tt")
_NAMES = "Call the depths md, tvd or tvdss, and the times twt (two-way) or owt (one-way)."
# The average velocity down to the deepest level, in m/s. Twice or half of it is seldom within.
_VELOCITIES = (1300, 6500)


def parse_checkshot(
    table: Table,
    *,
    time: str | None = None,
    reference: str | None = None,
    depth_unit: str | None = None,
    time_unit: str | None = None,
) -> tuple[Checkshot, float | None]:
    """One well's checkshot, and its datum if the notes give it or it has both TVD and TVDSS."""
    time, reference = _typed("time", time, _TIMES), _typed("reference", reference, _DEPTHS)
    table = table.unfolded()
    reference, along = _depth_column(table, reference)
    time, clock = _time_column(table, time)
    length = columns.length_unit(table, along, depth_unit)
    depth, times = length.convert(table.numbers(along.index)), table.numbers(clock.index)
    known = np.isfinite(depth + times)
    if known.sum() < 2:
        raise table.source.error(
            f"a checkshot needs two levels or more, and {table.heading(along.index)} with "
            f"{table.heading(clock.index)} gives {known.sum()}."
        )
    if halves := np.count_nonzero(np.isfinite(depth) != np.isfinite(times)):
        note(f"{table.source.path.name}: levels without a depth or a time are left out ({halves}).")
    depth, times = _downwards(depth[known]), _downwards(times[known])

    deepest = np.argmax(depth)
    said = clock.unit or table.notes.time_unit
    if not (time_unit or said):
        said = "s" if times[deepest] < depth[deepest] / 100 else "ms"
        note(f"{table.source.path.name}: the times have no unit, and are taken as {said}.")
    unit = columns.settled_unit(table, "time", time_unit, said, u.TIME, argument("time_unit"))
    times = unit.convert(times) * (2 if time == "one-way" else 1)
    _check_velocity(table, depth[deepest], times[deepest], along_hole=reference == "md")
    datum = _datum(table, length)
    datum = place_of(table, length).datum if datum is None else datum
    return Checkshot(*_increasing(table, depth, times), reference), datum


def _typed(name: str, value: str | None, choices: Mapping[str, Sequence[str]]) -> str | None:
    """The choice that the user means, in any letter case and under any of its headings."""
    if value is None:
        return None
    key = columns.meaning(value, "")[0]
    for choice, headings in choices.items():
        if key in headings and key not in _PLAIN_DEPTH:
            return choice
    raise RpcoreError(f"{argument(name)} takes {' or '.join(choices)}, and not '{value}'.")


def _first_filled(table: Table, found: Sequence[tuple[str, Column]]) -> tuple[str, Column] | None:
    """The first column that has at least half as many levels as the fullest."""
    counts = [table.filled(column.index) for _, column in found]
    enough = (pair for pair, count in zip(found, counts, strict=True) if 2 * count >= max(counts))
    return next(enough, None)


def _depth_column(table: Table, reference: str | None) -> tuple[str, Column]:
    names = [reference] if reference else list(_DEPTHS)
    found = [(n, c) for n in names for c in columns.find_columns(table, _DEPTHS[n], u.LENGTH)]
    if reference:
        # Many a column of depths below sea level is headed just TVD.
        others = (*_PLAIN_DEPTH, "z", *(columns.TVD if reference == "tvdss" else ()))
        found += [(reference, c) for c in columns.find_columns(table, others, u.LENGTH)]
    if (best := _first_filled(table, found)) is None:
        kind = "owt" if table.notes.time == "one-way" else "twt"
        example = f"{reference or table.notes.reference or 'md'},{kind}"
        raise columns.missing(table, reference or "depth", example, _NAMES)
    name, column = best
    plain = column.meaning in _PLAIN_DEPTH
    if plain and reference is None:
        name = _implied_reference(table, column)
    elif plain or table.dialect.columns:
        columns.warn_of_reference(table, name)
    subsea = table.notes.datum_is_sea_level or table.notes.reference == "tvdss"
    unsure = reference is None and name != "tvdss" and (plain or name == "tvd")
    if subsea and unsure and not columns.find_column(table, columns.TVDSS, u.LENGTH):
        warn(
            f"{table.source.path.name}: its notes mention sea level, but "
            f"{table.heading(column.index)} is assumed to be measured from the well's depth "
            "reference. If it is measured from sea level, give "
            f"{argument('reference', value='tvdss')}."
        )
    return name, column


def _implied_reference(table: Table, column: Column) -> str:
    depth = table.numbers(column.index)
    # Notes that speak of TVDSS mean the column of that name, if there is one.
    titled = columns.titled_reference(table, column.meaning)
    titled = None if titled and columns.find_column(table, _DEPTHS[titled], u.LENGTH) else titled
    if titled is None and (depth < 0).sum() > (depth > 0).sum():
        raise table.source.error(
            "its depths are negative, so they are elevations. If they are from sea level, give "
            f"{argument('reference', value='tvdss')}."
        )
    taken = f"{titled.upper()}, as the title says" if titled else "measured depth"
    note(f"{table.source.path.name}: Depth is taken as {taken} ({argument('reference')}).")
    return titled or "md"


def _time_column(table: Table, time: str | None) -> tuple[str, Column]:
    kinds = [(kind, _TIMES[kind]) for kind in sorted(_TIMES, key=lambda kind: kind != time)]
    found = [
        (kind, column)
        for kind, names in (*kinds, ("", _PLAIN_TIME))
        for column in columns.find_columns(table, names, u.TIME)
    ]
    if (best := _first_filled(table, found)) is None:
        kind = "owt" if (time or table.notes.time) == "one-way" else "twt"
        raise columns.missing(table, "time", f"{table.notes.reference or 'md'},{kind}", _NAMES)
    headed, column = best
    columns.require_single(table, column, u.TIME)
    _warn_of_corrected(table, column, [other for kind, other in found if kind == headed])
    used = time or headed or table.notes.time
    if not used:
        raise table.source.error(
            f"'{table.heading(column.index)}' could be one-way or two-way time. State it with "
            f"{argument('time', value='one-way')} or {argument('time', value='two-way')}."
        )
    # The notes may speak of another column, and a column that the user renamed was checked already.
    checked = table.dialect.columns and {"twt", "owt"} & set(map(quantity, table.descriptions))
    noted = "" if checked or table.notes.time in dict(found).keys() - {headed} else table.notes.time
    if said := next((kind for kind in (headed, noted) if kind not in ("", used)), ""):
        columns.overruled(table, "time", used, said)
    return used, column


def _warn_of_corrected(table: Table, used: Column, others: Sequence[Column]) -> None:
    """A plain heading beside a corrected one may hold the times as they were observed."""
    corrected = [c.index for c in others if columns.CORRECTED.search(table.names[c.index])]
    if corrected and used.index not in corrected and not table.is_empty(corrected[0]):
        warn(
            f"{table.source.path.name}: {table.heading(used.index)} is used, though "
            f"{table.heading(corrected[0])} may be corrected to the seismic datum. To use that, "
            f"name every column with {argument('Dialect.columns')}, and only it as twt or owt."
        )


def _downwards(values: FloatArray) -> FloatArray:
    """Petrel writes depth and time as elevations."""
    return 0.0 - values if -np.nanmin(values) > np.nanmax(values) else values


def _check_velocity(table: Table, depth: float, time: float, *, along_hole: bool) -> None:
    velocity = 2000 * depth / time if time > 0 else np.inf
    # A hole that runs level gains length and no time.
    if not _VELOCITIES[0] <= velocity <= _VELOCITIES[1] * (2 if along_hole else 1):
        raise table.source.error(
            f"{depth:g} m in {time:g} ms two-way is an average of {velocity:.0f} m/s, which no "
            f"rock gives. State {argument('depth_unit')}, {argument('time_unit')} or "
            f"{argument('time')}."
        )
    if velocity > _VELOCITIES[1]:
        warn(
            f"{table.source.path.name}: the average velocity is {velocity:.0f} m/s, which is "
            f"unusual. Check {argument('time')} and the units."
        )


def _increasing(table: Table, depth: FloatArray, time: FloatArray) -> tuple[FloatArray, FloatArray]:
    file = table.source.path.name
    levels, level, shots = np.unique(depth, return_inverse=True, return_counts=True)
    times = np.bincount(level, time) / shots
    if (shots > 1).any():
        note(f"{file}: the times are averaged at {(shots > 1).sum()} levels that are repeated.")
    # Of two levels out of order either could be the wrong one, so both go.
    after = np.append(True, times[1:] > np.maximum.accumulate(times)[:-1])
    before = np.append(times[:-1] < np.minimum.accumulate(times[::-1])[::-1][1:], True)
    keep = after & before
    if not keep.all():
        where = f"time does not increase with depth at {levels[~after][0]:g} m"
        if keep.mean() < 0.8:
            raise table.source.error(f"{where}. Correct or remove that level.")
        warn(f"{file}: {where}. {(~keep).sum()} levels that are out of order are left out.")
    return levels[keep], times[keep]


def _datum(table: Table, unit: u.Unit) -> float | None:
    below_datum, below_sea = (columns.lengths(table, _DEPTHS[n], unit) for n in ("tvd", "tvdss"))
    if below_datum is None or below_sea is None:
        return None
    if not (known := np.isfinite(below_datum + below_sea)).any():
        return None
    heights = _downwards(below_datum[known]) - _downwards(below_sea[known])
    return round(float(np.median(heights)), 3) if np.ptp(heights) < 1 else None
