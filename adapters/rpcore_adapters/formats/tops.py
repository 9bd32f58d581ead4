"""Formation tops and zones."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.well import Zone, name_key
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.headings import TOTAL
from rpcore_adapters.formats.identity import place_of
from rpcore_adapters.formats.notes import quantity
from rpcore_adapters.formats.table import Table

_NAME = (
    *("zone", "zonename", "formation", "formationname", "surface", "surfacename", "marker"),
    *("markername", "pick", "picks", "pickname", "topname", "horizon", "name", "unit", "fm"),
    *("stratigraphicunit", "interval", "layer", "member", "lsuname", "topn"),
    *("stratigraphicalunit", "lithostratunit", "lithostratigraphicunit", "stratunit", "unitname"),
    *("stratunitnm", "formationtop", "formationtops", "top", "tops", "color"),
)
_FORMS = (
    *("{}md", "md{}", "{}depthmd", "{}depth", "depth{}", "{}", "{}measureddepth", "{}ah"),
    *("{}depthah", "lsu{}depth"),
)
_TOP = (*(form.format(edge) for form in _FORMS for edge in ("top", "from", "start")), "topt")
_TOP += columns.MD
_BASES = ("base", "bottom", "bot", "btm", "to", "end")
_BASE = (*(form.format(edge) for form in _FORMS for edge in _BASES), "topb")
# Columns of words that never hold the zones' names.
_NO_NAME = re.compile(
    r"well|wlb|bore|uwi|level|rank|type|quality|interp|source|remark|comment|note|date|unit$|uom"
    r"|field|operator|lithology|descr"
)
_WELL_END = re.compile(r"t\.?d\.?|total depth|well td", re.IGNORECASE)
_NO_BASE = re.compile(r"tvd|[ot]wt|time|thick|^[xyz]$|east|north")
_NO_TOP = re.compile(r"\b(fault|owc|goc|gwc|fwl|[og]dt|wut|contact)\b", re.IGNORECASE)
_NAMES = "Call a depth md only if it is measured along the hole."
_THICKEST = 5000
_HIGHEST = -0.5  # m. A top at the surface may be rounded to just above it.
_EDGE = re.compile(r"(top|base|bottom)(?: of)?[ _]+(.+)|(.+?)[ _]+(top|base|bottom)", re.IGNORECASE)


@dataclass(frozen=True)
class _Pick:
    zone: str
    depth: float
    is_base: bool = False
    base: float | None = None


def parse_zones(
    table: Table, rows_by_well: Mapping[str, Table], *, depth_unit: str | None = None
) -> tuple[dict[str, list[Zone]], float | None]:
    """The zones of each well, from its own rows, and the datum if the table is of one well."""
    if not any(table.names):
        table = _with_headings(table)
    names, top, base = _columns(table)
    unit = columns.length_unit(table, top, depth_unit)
    if reference := _other_measure(table, top):
        raise table.source.error(
            f"its title mentions {reference.upper()}, and tops need measured depth. If "
            f"{table.heading(top.index)} really is measured depth, name the columns, as in "
            f"{argument('Dialect.columns', value=['zone', 'md'])}."
        )
    if table.dialect.columns:
        columns.warn_of_reference(table, "md")
    if base is None:
        _warn_of_unread_bases(table, top)
    zones = {}
    for well, listed in rows_by_well.items():
        label = f"{table.source.path.name} ({well})"
        rows = _without_totals(_without_faults(listed, names, label), names, label)
        tops = unit.convert(rows.numbers(top.index))
        bases = columns.lengths(rows, [base.meaning], unit) if base else None
        zones[well] = _zones(_picks(rows, rows.text(names), tops, bases, label), label)
    single = [len(rows) for rows in rows_by_well.values()] == [len(table)]
    return zones, place_of(table, unit).datum if single else None


def _other_measure(table: Table, top: columns.Column) -> str | None:
    """What the file says the tops are, if that is vertical depth or time."""
    if not table.dialect.columns and not re.search("md|measured|ah", top.meaning):
        if (own := quantity(f"depth {table.units[top.index]}")) in ("tvd", "tvdss"):
            return own
        notes = table.notes
        if notes.time and not (
            top.unit or notes.length_unit or notes.reference or "dep" in top.meaning
        ):
            return f"{notes.time} time"
    return columns.titled_reference(table, top.meaning)


def zones_from_markers(names: Sequence[str], depths: Iterable[float], label: str) -> list[Zone]:
    """The zones between markers at these measured depths in metres.

    A contact or fault does not end a formation. It is a zone of its own, down to the next marker.
    """
    markers = [(name, float(depth)) for name, depth in zip(names, depths, strict=True)]
    levels = sorted(depth for _, depth in markers)
    picks = [_pick(name, depth, None) for name, depth in markers if not _NO_TOP.search(name)]
    zones = _zones(picks, label) if any(not pick.is_base for pick in picks) else []
    entries: Counter[str] = Counter()
    for name, depth in markers:
        if _NO_TOP.search(name):
            below = bisect_right(levels, depth)
            base = levels[below] if below < len(levels) else None
            zones.append(Zone(_numbered(name, entries), depth, base))
    return sorted(zones, key=lambda zone: zone.top)


def _numbered(name: str, entries: Counter[str]) -> str:
    """The name, with its number from the second time on. `entries` counts the times."""
    entries[key := name_key(name)] += 1
    return name if entries[key] == 1 else f"{name} ({entries[key]})"


def _without_totals(table: Table, names: int, label: str) -> Table:
    totals = np.array([bool(TOTAL.fullmatch(name)) for name in table.text(names)], bool)
    if totals.any():
        note(f"{label}: the row of totals is left out: {_listed(table.take(totals).text(names))}.")
    return table.take(~totals)


def _warn_of_unread_bases(table: Table, top: columns.Column) -> None:
    tops = table.numbers(top.index)
    for index, heading in enumerate(zip(table.names, table.units, strict=True)):
        if table.is_text(index) or _NO_BASE.search(columns.meaning(*heading, u.LENGTH)[0]):
            continue
        with suppress(RpcoreError):  # a column that is not used may hold anything
            thickness = table.numbers(index) - tops
            known = thickness[np.isfinite(thickness)]
            if known.any() and 0 <= known.min() <= known.max() < _THICKEST:
                warn(
                    f"{table.source.path.name}: {table.heading(index)} is not used, so each zone "
                    "runs to the next top. If it holds their bases, call it base in "
                    f"{argument('Dialect.columns')}."
                )


def _without_faults(table: Table, names: int, label: str) -> Table:
    """Petrel lists the faults that a well cuts among its tops."""
    kind = columns.find_column(table, ("type", "picktype", "markertype"))
    if kind is None:
        return table
    faults = np.strings.lower(table.cells[:, kind.index]) == "fault"
    if faults.any():
        note(f"{label}: faults are left out: {_listed(table.take(faults).text(names))}.")
    return table.take(~faults)


def _picks(
    table: Table, names: Sequence[str], tops: FloatArray, bases: FloatArray | None, label: str
) -> list[_Pick]:
    ends = np.full(tops.shape, np.nan) if bases is None else bases
    picks, unpicked = [], []
    for name, depth, end, line in zip(names, tops, ends, table.lines, strict=True):
        if np.isnan(depth):
            unpicked.append(name or f"line {line}")
        elif not name or end < depth:
            fault = f"the base of {name} is above its top." if name else "the pick has no name."
            raise table.source.error(fault, line)
        else:
            picks.append(_pick(name, float(depth), None if np.isnan(end) else float(end)))
    if unpicked:
        warn(f"{label}: these have no depth, and are left out: {_listed(unpicked)}.")
    if picks and (highest := min(picks, key=lambda pick: pick.depth)).depth < _HIGHEST:
        raise table.source.error(
            f"its depths are negative, as {highest.depth:g} m for {highest.zone}, so they are "
            "elevations and not measured depths. Export it again with measured depths."
        )
    return picks


def _with_headings(table: Table) -> Table:
    text = [table.is_text(i) for i in range(len(table.names))]
    if sorted(text) != [False, True]:
        raise columns.missing(table, "the zones' names and depths", "zone,top,base")
    return replace(table, names=tuple("zone" if words else "top" for words in text))


def _columns(table: Table) -> tuple[int, columns.Column, columns.Column | None]:
    """Top can head the names or the depths, so what a column holds counts too."""

    def first(meanings: Sequence[str], *, text: bool) -> columns.Column | None:
        found = columns.find_columns(table, meanings, () if text else u.LENGTH)
        return next((column for column in found if table.is_text(column.index) == text), None)

    top, base = first(_TOP, text=False), first(_BASE, text=False)
    name = first(_NAME, text=True) or columns.find_column(table, _NAME[:4])  # zones with numbers
    if top is None:
        raise columns.missing(table, "measured depths as numbers", "zone,md", _NAMES)
    if name is not None:
        return name.index, top, base
    headings = (columns.meaning(heading, "")[0] for heading in table.names)
    others = [
        index
        for index, heading in enumerate(headings)
        if table.is_text(index) and (not _NO_NAME.search(heading) or "strat" in heading)
    ]
    if len(others) != 1:
        raise columns.missing(table, "the zones' names", "zone,md", _NAMES)
    note(f"{table.source.path.name}: {table.heading(others[0])} is taken as the zones' names.")
    return others[0], top, base


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def _pick(name: str, depth: float, base: float | None) -> _Pick:
    if _WELL_END.fullmatch(name) and base in (None, depth):
        return _Pick(name, depth, is_base=True)
    edge = _EDGE.fullmatch(name)
    if edge is None or base is not None:
        return _Pick(name, depth, base=base)
    return _Pick(edge[2] or edge[3], depth, (edge[1] or edge[4]).lower() != "top")


def _zones(listed: Sequence[_Pick], label: str) -> list[Zone]:
    """A zone runs from its top to its own base if it has one, or else to the next pick."""
    upwards = bool(listed) and listed[0].depth > listed[-1].depth
    picks = list(dict.fromkeys(sorted(listed[:: -1 if upwards else 1], key=lambda p: p.depth)))
    zones: list[Zone] = []
    entries: Counter[str] = Counter()
    ends: list[_Pick | None] = []
    next_of: dict[str, _Pick] = {}  # going upwards, the nearest deeper pick of each zone
    for pick, below in zip(reversed(picks), [None, *reversed(picks)], strict=False):
        own = next_of.get(name_key(pick.zone))
        ends.append(own if own and own.is_base else below)
        next_of[name_key(pick.zone)] = pick
    for pick, end in zip(picks, reversed(ends), strict=True):
        if not pick.is_base:
            base = pick.base if pick.base is not None else end.depth if end else None
            zones.append(Zone(_numbered(pick.zone, entries), pick.depth, base))
    if not zones:
        raise RpcoreError(f"{label}: there is no top with a depth.")
    if again := sorted({pick.zone for pick in picks if entries[name_key(pick.zone)] > 1}):
        warn(
            f"{label}: these tops are picked more than once, so the repeats are numbered: "
            f"{_listed(again)}. Where the well climbs, a top is where it leaves a zone: check "
            "their depths."
        )
    if odd := [pick.zone for pick in picks[1:] if pick.base is None and _NO_TOP.search(pick.zone)]:
        warn(
            f"{label}: these seem to be contacts or faults, and like any top they end the zone "
            f"above: {_listed(odd)}. If they should not, remove their rows and import again."
        )
    if lone := [pick.zone for pick in picks if pick.is_base and not entries[name_key(pick.zone)]]:
        note(f"{label}: these have a base but no top, so they only end a zone: {_listed(lone)}.")
    if thin := [zone.name for zone in zones if zone.top == zone.base]:
        note(f"{label}: these have no thickness, and so hold no sample: {_listed(thin)}.")
    return zones
