"""Match the well names in a file to the stored wells."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from rpcore.errors import argument, note, unknown, warn
from rpcore.well import WellData, name_key
from rpcore_adapters.formats.cells import number
from rpcore_adapters.formats.identity import by_well, degrees
from rpcore_adapters.formats.table import Table
from rpcore_db import WellSummary

_PLACEHOLDER = re.compile(
    r"|well|wellname|name|uwi|uniquewellid\w*|api(number)?|unknown|unnamed|noname|untitled|none"
    r"|null|nan|na|tbd|default|x{2,}|0+|9{3,}(25)?0*"
)
_COMMON_WORDS = frozenset(
    {"oil", "gas", "and", "co", "company", "corp", "inc", "ltd", "llc", "as", "asa", "energy"}
    | {"petroleum", "exploration", "resources", "field", "county", "wildcat"}
)
# How to read each coordinate, and by how much one well's may differ between map datums.
_POSITIONS: dict[str, tuple[Callable[[str], float], float]] = {
    "latitude": (degrees, 0.01),
    "longitude": (degrees, 0.02),
    "x": (number, 1000),
    "y": (number, 1000),
}


def real_name(name: str) -> str:
    """The name or UWI, or "" if it only holds the place of one."""
    return "" if _PLACEHOLDER.fullmatch(re.sub(r"[\W_]", "", name.casefold())) else name.strip()


def same_well(name: str, other: str) -> bool:
    """Whether two names differ only in punctuation, case or Norway's prefix NO."""
    return name_key(name) == name_key(other) or _parts(name) == _parts(other)


def _parts(name: str) -> list[str]:
    # Numbers stay apart, or 15/9-19 would be 15/91-9.
    return re.findall(r"\d+|[^\W\d_]+", re.sub(r"^no[ _](?=\d)", "", name.casefold())) or [name]


def differences(stored: Mapping[str, str], offered: Mapping[str, str]) -> list[str]:
    """What two headers say that shows them to be of two wells, in words. Empty if nothing does.

    Another wellbore or position is enough. Operators change and fields are renamed, so two of the
    company, field and county must differ, and a shared position outweighs them.
    """
    both = {
        field: (stored[field], offered[field])
        for field in stored.keys() & offered.keys()
        if real_name(stored[field]) and real_name(offered[field])
    }
    apart = {
        field: abs(size(both[field][0]) - size(both[field][1])) / near
        for field, (size, near) in _POSITIONS.items()
        if field in both
    }
    found = [field for field, distance in apart.items() if distance > 1]
    named = [f for f in ("company", "field", "county") if f in both and _unrelated(*both[f])]
    if found or (len(named) > 1 and not any(distance <= 1 for distance in apart.values())):
        found = named + found
    if "wellbore" in both and not same_well(*both["wellbore"]):
        found.insert(0, "wellbore")
    return [f"{field} ({both[field][1]}, against {both[field][0]})" for field in found]


def _unrelated(name: str, other: str) -> bool:
    """Whether two names share no telling word, as Heron Oil Ltd and Otter Oil Ltd do not."""
    ours, theirs = (set(_parts(text)) - _COMMON_WORDS for text in (name, other))
    return bool(ours and theirs) and not ours & theirs


def _match(name: str, stored: Sequence[WellSummary]) -> str | None:
    """The one stored well that a file means by this name or UWI."""
    exact = [well.name for well in stored if name_key(well.name) == name_key(name)]
    loose = [well.name for well in stored if same_well(name, well.name)]
    by_uwi = [well.name for well in stored if well.uwi and same_well(name, well.uwi)]
    found = exact or loose or by_uwi
    return found[0] if len(found) == 1 else None


def rows_by_well(table: Table, stored: Sequence[WellSummary]) -> dict[str, Table]:
    """A table's rows by the stored well that they are of. Wells that match none are listed."""
    parts, file = by_well(table), table.source.path.name
    if len(parts) == 1 and not real_name(next(iter(parts))):
        if len(stored) != 1:
            raise table.source.error(
                f"it does not name its well. Say which with {argument('well')}."
            )
        note(
            f"{file} names no well, so it is assumed to belong to {stored[0].name}, the only well "
            "in the project."
        )
        return {stored[0].name: table}
    matches = {name: _match(name, stored) for name in parts}
    unmatched = ", ".join(name for name, well in matches.items() if well is None)
    fix = (
        f"To pair a stored well with one of them, give {argument('well')} and "
        f"{argument('from_well')}."
    )
    if not any(matches.values()):
        raise table.source.error(f"none of its wells is in the project: {unmatched}. {fix}")
    if unmatched:
        warn(f"{file}: these wells are not in the project, and are left out: {unmatched}. {fix}")
    return {
        well: _together(table, [parts[name] for name in parts if matches[name] == well])
        for well in dict.fromkeys(matches.values())
        if well
    }


def rows_of(table: Table, well: WellData, from_well: str | None) -> Table:
    """The rows of one well, which the file may know by the name `from_well`."""
    parts = by_well(table)
    for wanted in [from_well] if from_well else filter(None, [well.name, well.uwi]):
        if own := [rows for name, rows in parts.items() if same_well(name, wanted)]:
            return _together(table, own)
    if from_well or len(parts) > 1:
        fault = unknown("well", from_well or well.name, parts)
        raise table.source.error(
            f"{fault} Give the name that the file uses with {argument('from_well')}."
        )
    if named := real_name(next(iter(parts))):
        warn(f"{table.source.path.name} belongs to the well {named}, but is used for {well.name}.")
    return table


def _together(table: Table, parts: Sequence[Table]) -> Table:
    """The rows of one well, which the table spells in several ways."""
    return table.take(np.isin(table.lines, np.concatenate([part.lines for part in parts])))
