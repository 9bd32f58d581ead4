"""Convert the rows of a logging run to logs on increasing measured depth in metres."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import argument, entry, note, warn
from rpcore.well import DEPTH_TOLERANCE, Log
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.cells import COMMON_NULLS
from rpcore_adapters.formats.notes import Notes, quantity
from rpcore_adapters.formats.runs import Run, RunCurve, without_nulls
from rpcore_adapters.wells.importing.choices import DEPTH, CurveChoices

# Rows that change direction more often than once in this many are shuffled, and not passes.
_SHORTEST_PASS = 20
# In metres. The longest well is some 15 km.
MAX_DEPTH = 20_000
# In metres. A depth this far from all the others is seldom a measurement.
_STRAY = 1000
# Slowness is per foot in metric wells too, but a length in feet is a sign of a well in feet.
_IN_FEET = [unit for unit in u.LENGTH if unit.name == "ft"]


def run_logs(run: Run, choices: CurveChoices) -> tuple[list[Log], u.Unit]:
    """The run's curves that have data, as yet without roles, and the unit of its depths."""
    index = _index(run, choices)
    depth, unit = _metres(run, index, choices)
    curves = without_nulls(run, [curve for curve in run.curves if curve is not index])
    file, placed = run.source.path.name, np.isfinite(depth)
    empty = [curve for curve in curves if not np.isfinite(curve.values[placed]).any()]
    if len(empty) == len(curves):
        raise run.source.error("it has no curve with values, besides depth.")
    if empty:
        note(f"{file}: empty curves are left out: {', '.join(c.mnemonic for c in empty)}.")
    curves = [curve for curve in curves if curve not in empty]
    values = np.array([curve.values for curve in curves])
    if lost := np.isfinite(values[:, ~placed]).any(axis=0).sum():
        warn(f"{file}: {lost} of the rows have values but no depth, and are left out.")

    depth, values = _in_order(run, depth[placed], values[:, placed])
    _check_strays(run, depth)
    logs = [
        Log(name, depth, row, unit=_unit(c, unit), description=c.description)
        for name, c, row in zip(_mnemonics(run, curves), curves, values, strict=True)
    ]
    return logs, unit


def _unit(curve: RunCurve, of_depth: u.Unit) -> str:
    """A curve's unit. A vertical depth that states none has that of measured depth."""
    meaning, unit = columns.meaning(curve.mnemonic, curve.unit, u.LENGTH, curve.description)
    return (unit or of_depth.name) if meaning in columns.TVD else columns.stated(curve.unit)


def _index(run: Run, choices: CurveChoices) -> RunCurve:
    file, names = run.source.path.name, [curve.mnemonic for curve in run.curves]
    if chosen := choices.curve(DEPTH, names):
        index = run.curves[names.index(chosen)]
        said = quantity(index.description) or quantity(f"{index.mnemonic} {index.unit}")
        if said in ("tvd", "tvdss"):
            warn(f"{file}: {chosen} is taken as MD, though the file says {said.upper()}.")
        return index
    headings = [(curve.mnemonic, curve.unit, curve.description) for curve in run.curves]
    found = [run.curves[c.index] for c in columns.headed(headings, columns.MD, u.LENGTH)]
    for first in run.curves[:1] if run.indexed else ():
        if first in found or _is_depth_index(first, alone=not found):
            found.insert(0, first)
    if not found:
        raise run.source.error(
            f"none of its curves ({', '.join(names[:30])}) is known as measured depth. If one is, "
            f"name it with {entry('curves', 'depth', 'MNEMONIC')}. Vertical depth cannot be used."
        )
    if run.doubt:
        raise run.source.error(
            f"{run.doubt}, and logs need measured depth. If {found[0].mnemonic} is measured "
            f"depth, say so with {entry('curves', 'depth', found[0].mnemonic)}."
        )
    _check_ends(run, found[0])
    return found[0]


def _is_depth_index(curve: RunCurve, *, alone: bool) -> bool:
    """Whether a first curve called INDEX is depth. It may as well count the samples."""
    meaning, unit = columns.meaning(curve.mnemonic, curve.unit, u.LENGTH, curve.description)
    counts = curve.values[0] in (0, 1) and (np.diff(curve.values) == 1).all()
    return meaning == "index" and bool(unit or (alone and not counts))


def _check_ends(run: Run, index: RunCurve) -> None:
    """Hold the depths against the first and last that the header gives."""
    if run.ends is None:
        return
    start, stop = run.ends

    def fits(curve: RunCurve) -> bool:
        # Headers often round their depths to the metre.
        return bool(np.abs(np.sort(curve.values[[0, -1]]) - sorted((start, stop))).max() <= 1)

    first, last = index.values[[0, -1]]
    other = None if fits(index) or start == stop else next(filter(fits, run.curves), None)
    span = f"its header says {start:g} to {stop:g}, but"
    if other is None and abs(stop - start) - abs(last - first) > 2:
        warn(
            f"{run.source.path.name}: {span} its data run from {first:g} to {last:g}. It may be "
            "cut short."
        )
    # A file may well be indexed by time, vertical depth or a count, and hold measured depth too.
    elif other and other.unit and not u.find_unit(other.unit, (*u.LENGTH, *u.TIME)):
        raise run.source.error(
            f"{span} {index.mnemonic} runs from {first:g} to {last:g}, and those depths are in "
            f"the column of {other.mnemonic}. Its curves are listed out of order: give all their "
            f"mnemonics in the right order with {argument('Dialect.columns')}."
        )


def _metres(run: Run, index: RunCurve, choices: CurveChoices) -> tuple[FloatArray, u.Unit]:
    # A depth is not undefined for being 999.25, even if that is the declared null.
    nulls = [null for null in (*run.nulls, *COMMON_NULLS) if null < 0]
    depth = np.where(np.isin(index.values, nulls), np.nan, index.values)
    in_metres, in_feet = (entry("units", index.mnemonic, unit) for unit in ("m", "ft"))
    own = columns.meaning(index.mnemonic, index.unit, u.LENGTH)[1]
    chosen = choices.unit(index.mnemonic, DEPTH)
    said = [text for text in (own, *run.depth_units) if text]
    said = said or [text for text in [Notes(index.description).length_unit] if text]
    texts = [chosen] if chosen else said
    if not texts:
        for curve in run.curves:
            if u.find_unit(curve.unit, _IN_FEET) and not u.find_unit(curve.unit, u.VELOCITY):
                raise run.source.error(
                    f"{index.mnemonic} has no unit, and {curve.mnemonic} is in {curve.unit}. "
                    f"State it with {in_metres} or {in_feet}."
                )
        columns.assume_metres(run.source.path.name, depth, in_feet, doubtful=run.in_feet)
    units = {u.find_unit(text, u.LENGTH) for text in texts or ["m"]}
    if len(units) > 1 or (unit := units.pop()) is None:
        choose = ", ".join(unit.name for unit in u.LENGTH)
        given = " and as ".join(dict.fromkeys(map(str.lower, texts)))
        raise run.source.error(
            f"it gives the unit of depth as {given}. State the right one with "
            f"{entry('units', index.mnemonic, 'UNIT')}, choosing from {choose}."
        )
    if (known := {u.find_unit(text, u.LENGTH) for text in said} - {None}) and unit not in known:
        warn(
            f"{run.source.path.name}: {index.mnemonic} is taken in {unit.name}, though the file "
            f"says {said[0]}."
        )
    if (depth < 0).sum() > (depth > 0).sum():
        raise run.source.error(
            f"{index.mnemonic} is negative, so it is an elevation. Logs need measured depth: name "
            f"that curve with {entry('curves', 'depth', 'MNEMONIC')}."
        )
    return unit.convert(depth), unit


def _check_strays(run: Run, depth: FloatArray) -> None:
    """Refuse a depth that no well reaches, and question one that lies far from all the rest."""
    if abs(furthest := depth[np.argmax(np.abs(depth))]) > MAX_DEPTH:
        raise run.source.error(
            f"it has a depth of {furthest:g} m, and the limit is {MAX_DEPTH:,} m. Correct or "
            "remove that row, or check the unit of depth."
        )
    steps = np.diff(depth)
    for end in (0, -1) if steps.size > 2 else ():
        if steps[end] > _STRAY * max(1, float(np.median(steps))):
            warn(
                f"{run.source.path.name}: the depth {depth[end]:g} m is {steps[end]:.0f} m from "
                "any other. If it is a mistake, remove that row and import the well again."
            )


def _in_order(run: Run, depth: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Downwards, with each depth once. What the file has first is kept."""
    steps = np.diff(depth)
    if (steps > DEPTH_TOLERANCE).all():
        return depth, values
    rows = _first_passes(depth if (steps > 0).sum() >= (steps < 0).sum() else -depth)
    rows = rows[np.argsort(depth[rows], kind="stable")]
    first = np.diff(depth[rows], prepend=-np.inf) > DEPTH_TOLERANCE
    place, kept = np.cumsum(first) - 1, values[:, rows[first]]
    for row, column in zip(rows[~first], place[~first], strict=True):
        kept[:, column] = np.where(np.isnan(kept[:, column]), values[:, row], kept[:, column])

    # A row is lost unless the one that is kept at its depth says the same.
    order = depth[rows[first]]
    nearest = np.searchsorted(order, depth - DEPTH_TOLERANCE).clip(max=order.size - 1)
    lost = ((kept[:, nearest] != values) & np.isfinite(values)).any(axis=0)
    if lost.any():
        fault = (
            f"{lost.sum()} of the rows repeat depths with other values, from {depth[lost][0]:g} m"
        )
        if lost.sum() > max(10, depth.size / 4):
            raise run.source.error(
                f"{fault}. If it holds several wells, give it a WELL column. If it holds several "
                "passes, split it."
            )
        warn(f"{run.source.path.name}: {fault}. The first row at each depth is kept.")
    return order, kept


def _first_passes(depth: FloatArray) -> NDArray[np.intp]:
    """The rows, but for those that log again, after a step back, what is logged already."""
    starts = np.flatnonzero(np.diff(depth) < 0) + 1
    keep = np.ones(depth.size, bool)
    if starts.size <= min(max(1, depth.size // _SHORTEST_PASS), 100):
        for start, end in pairwise([*starts, depth.size]):
            earlier = np.unique(depth[:start][keep[:start]])
            own = depth[start:end]
            again = np.isfinite(Log("", earlier, earlier).at(own))
            if again.sum() > 1:  # one alone is a row out of place
                keep[start:end] = ~again | np.isin(own, earlier)
    return np.flatnonzero(keep)


def _mnemonics(run: Run, curves: Sequence[RunCurve]) -> list[str]:
    """Names that differ whatever their case: a second DT is DT_2."""
    given = [re.sub(r":\d+$", "", run.source.name(curve.mnemonic)) or "CURVE" for curve in curves]
    reserved, names = {name.casefold() for name in given}, dict[str, str]()
    for stem in given:
        name, number = stem, 1
        while name.casefold() in names or (number > 1 and name.casefold() in reserved):
            number += 1
            name = f"{stem}_{number}"
        if number > 1:
            warn(
                f"{run.source.path.name}: {stem} appears again, and the repeat is stored as {name}."
            )
        names[name.casefold()] = name
    return list(names.values())
