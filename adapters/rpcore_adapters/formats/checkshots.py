"""Checkshots and other tables of time against depth."""

import re

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.well import Checkshot
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.table import Table

_DEPTHS = {"md": columns.MD, "tvd": columns.TVD, "tvdss": columns.TVDSS}
_TIMES = {
    "two-way": ("twt", "twowaytime", "twtpicked", "twtt", "timetwt", "twowaytraveltime", "2wt"),
    "one-way": ("owt", "onewaytime", "owtpicked", "owtt", "timeowt", "onewaytraveltime", "1wt"),
}
_WORDS = {"two-way": r"\btwt\b|two.way", "one-way": r"\bowt\b|one.way"}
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
    """One well's checkshot, and its datum if the table has both TVD and TVDSS."""
    for name, value, choices in (("time", time, _TIMES), ("reference", reference, _DEPTHS)):
        if value is not None and value not in choices:
            raise RpcoreError(f"{argument(name)} takes {' or '.join(choices)}, and not '{value}'.")
    table = table.unfolded()
    reference, along = _depth_column(table, reference)
    time, clock = _time_column(table, time)
    length = columns.length_unit(table, along, depth_unit)
    depth, times = length.convert(table.numbers(along.index)), table.numbers(clock.index)
    known = np.isfinite(depth + times)
    if known.sum() < 2:
        raise table.source.error("a checkshot needs two levels or more.")
    depth, times = _downwards(depth[known]), _downwards(times[known])

    deepest = np.argmax(depth)
    unit = time_unit or clock.unit
    if not unit:
        unit = "s" if times[deepest] < depth[deepest] / 100 else "ms"
        note(f"{table.source.path.name}: the times have no unit, and are taken as {unit}.")
    times = columns.known_unit(table, unit, u.TIME, argument("time_unit")).convert(times)
    times = times * (2 if time == "one-way" else 1)
    _check_velocity(table, depth[deepest], times[deepest], along_hole=reference == "md")
    return Checkshot(*_increasing(table, depth, times), reference), _datum(table, length)


def _depth_column(table: Table, reference: str | None) -> tuple[str, columns.Column]:
    for name in [reference] if reference else _DEPTHS:
        if column := columns.find_column(table, _DEPTHS[name], u.LENGTH):
            unsaid = column.meaning == "depth" and reference is None
            return _implied_reference(table, column) if unsaid else name, column
    if reference and (column := columns.find_column(table, ("depth", "z"), u.LENGTH)):
        return reference, column
    raise columns.missing(table, reference or "depth", "md,twt")


def _implied_reference(table: Table, column: columns.Column) -> str:
    titled, depth = columns.titled_reference(table, column.meaning), table.numbers(column.index)
    if titled is None and (depth < 0).sum() > (depth > 0).sum():
        raise table.source.error(
            "its depths are negative, so they are elevations. If they are from sea level, give "
            f"{argument('reference', value='tvdss')}."
        )
    taken = f"{titled.upper()}, as the title says" if titled else "measured depth"
    note(f"{table.source.path.name}: Depth is taken as {taken} ({argument('reference')}).")
    return titled or "md"


def _time_column(table: Table, time: str | None) -> tuple[str, columns.Column]:
    for kind in sorted(_TIMES, key=lambda kind: kind != time):
        if column := columns.find_column(table, _TIMES[kind], u.TIME):
            return time or kind, column
    column = columns.find_column(table, ("time", "t", "traveltime", "tt"), u.TIME)
    if column is None:
        raise columns.missing(table, "time", "md,twt")
    said = [kind for kind, words in _WORDS.items() if re.search(words, table.preamble, re.I)]
    if time is None and len(said) != 1:
        raise table.source.error(
            f"'{table.heading(column.index)}' could be one-way or two-way time. State it with "
            f"{argument('time', value='one-way')} or {argument('time', value='two-way')}."
        )
    return time or said[0], column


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
            f"{table.source.path.name}: {velocity:.0f} m/s on average. Check {argument('time')} "
            "and the units."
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
