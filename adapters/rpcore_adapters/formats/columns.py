"""Finding a table's columns by what their headings mean."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note
from rpcore_adapters.formats.table import Table

# Headings as `meaning` gives them, the plainest first.
MD = ("md", "measureddepth", "depthmd", "mddepth", "mdepth", "dept", "depth", "tdep", "ahd")
TVD = ("tvd", "depthtvd", "trueverticaldepth", "verticaldepth")
TVDSS = (
    *("tvdss", "depthtvdss", "ztvdss", "tvdmsl", "sstvd", "depthss", "depthmsl", "depthbelowmsl"),
    *("subsea", "z"),
)
WELL = ("well", "wellname", "wellbore", "wellborename", "wellidentifier", "wellid", "borehole")
UWI = ("uwi", "uniquewellid")
X = ("x", "easting", "xcoord", "xcoordinate", "utmx", "cdpx")
Y = ("y", "northing", "ycoord", "ycoordinate", "utmy", "cdpy")

# No well is this long in metres, but for a handful.
_DEEPEST = 12_000
_QUALIFIER = re.compile(r"md\w*|b?rt|r?kb|tvd\w*|ss|msl|[ot]wt")
_REFERENCES = {
    "md": r"\bm?md|measured",
    "tvdss": r"tvd.?ss|tvd.?msl|sub.?sea",
    "tvd": r"tvd|vertical depth",
}
_NO_UNIT = ("", "_", "-", "--", "?", "none", "unitless", "unknown", "n/a", "na", "nan", "null")


@dataclass(frozen=True)
class Column:
    """A column's place, the meaning that it was found by, and the unit that it states."""

    index: int
    meaning: str
    unit: str


def stated(unit: str) -> str:
    """A unit, or "" for the ways of saying that there is none."""
    return "" if unit.strip().lower() in _NO_UNIT else unit.strip()


def meaning(name: str, unit: str, units: Sequence[u.Unit] = ()) -> tuple[str, str]:
    """What a heading measures, and in which unit: `Depth_ft (MDRT)` gives depthmd and ft."""
    words = re.findall(r"[^\W_]+", name.lower())
    extra = re.sub(r"\b(m|ft)(?=md|b?rt|r?kb|tvd|ss)", r"\1 ", stated(unit).lower()).split()
    qualifiers = [word for word in extra if _QUALIFIER.fullmatch(word)]
    unit = " ".join(word for word in extra if word not in qualifiers).strip(" ,")
    if len(words) > 1 and u.find_unit(words[-1], units):
        suffix = words.pop()
        unit = unit or suffix
        words = words[:-1] if words[-1] == "in" else words
    kept = "".join(words + [word for word in qualifiers if word not in words])
    return re.sub(r"(?<=md|vd|th)(b?rt|r?kb|df)$", "", kept), unit


def find_column(
    table: Table, meanings: Iterable[str], units: Sequence[u.Unit] = ()
) -> Column | None:
    """The column of the first of these meanings that the table has."""
    return find_heading(table.names, table.units, meanings, units)


def find_heading(
    names: Sequence[str], written: Sequence[str], meanings: Iterable[str], units: Sequence[u.Unit]
) -> Column | None:
    found = [meaning(name, unit, units) for name, unit in zip(names, written, strict=True)]
    for wanted in meanings:
        for index, (key, unit) in enumerate(found):
            if key == wanted:
                return Column(index, key, unit)
    return None


def missing(table: Table, what: str, example: str) -> RpcoreError:
    pairs = zip(table.names[:30], table.units, strict=False)
    there = (
        ", ".join(f"{n} ({unit})" if unit else n for n, unit in pairs)
        if any(table.names)
        else "none"
    )
    if "measured" in what and (vertical := find_column(table, (*TVD, *TVDSS), u.LENGTH)):
        return table.source.error(
            f"no column holds {what} (headings: {there}). {table.heading(vertical.index)} is "
            "vertical depth: export it again with measured depths."
        )
    return table.source.error(
        f"no column holds {what} (headings: {there}). Name the columns in order, as in "
        f"{argument('Dialect.columns', value=example.split(','))}."
    )


def known_unit(table: Table, text: str, units: Sequence[u.Unit], means: str) -> u.Unit:
    unit = u.find_unit(text, units)
    if unit is None:
        choices = ", ".join(choice.name for choice in units)
        raise table.source.error(f"the unit '{text}' is none of {choices}. State it with {means}.")
    return unit


def preamble_length_unit(preamble: str) -> str:
    """The unit of depth that a table's title lines give, if they give just one."""
    pattern = r"(?:depths?|\bmd\b)[^\n]{0,30}?\b(m|metres|meters|ft|feet)\b"
    found = (u.find_unit(text, u.LENGTH) for text in re.findall(pattern, preamble, re.IGNORECASE))
    names = {unit.name for unit in found if unit}
    return names.pop() if len(names) == 1 else ""


def titled_reference(table: Table, heading: str) -> str | None:
    """The vertical reference, "tvd" or "tvdss", that the title gives to a plain depth heading."""
    if table.dialect.columns or re.search("md|measured|ahd", heading):
        return None
    said = (name for name, words in _REFERENCES.items() if re.search(words, table.preamble, re.I))
    reference = next(said, None)
    return None if reference == "md" else reference


def require_single(table: Table, column: Column) -> None:
    """Refuse a second column of the same meaning and other depths, as under a merged heading."""
    for index, heading in enumerate(zip(table.names, table.units, strict=True)):
        key, unit = meaning(*heading, u.LENGTH)
        if index == column.index or (key, unit) != (column.meaning, column.unit):
            continue
        if not np.array_equal(table.numbers(index), table.numbers(column.index), equal_nan=True):
            raise table.source.error(
                f"columns {column.index + 1} and {index + 1} are both headed "
                f"{table.heading(index)}, and differ. Name every column with "
                f"{argument('Dialect.columns')}, and only the measured depths as md."
            )


def assume_metres(name: str, depth: FloatArray, in_feet: str) -> None:
    """Say that depths without a unit are taken as metres, or refuse those that cannot be."""
    deepest = np.abs(depth[np.isfinite(depth)]).max(initial=0)
    if deepest > _DEEPEST:
        raise RpcoreError(
            f"{name}: the depths have no unit, and {deepest:g} is too deep for metres. "
            f"State it, as in {in_feet}."
        )
    note(f"{name}: the depths have no unit, and are taken as metres ({in_feet} if they are not).")


def length_unit(table: Table, column: Column, chosen: str | None) -> u.Unit:
    """The unit of a column of depths: as chosen, or its own, or that of the other depths.

    Every reader of tops, surveys and checkshots comes through here, so a rival column is refused.
    """
    require_single(table, column)
    others = (find_column(table, names, u.LENGTH) for names in (MD, TVD, TVDSS))
    shared = next((other.unit for other in others if other and other.unit), "")
    text = chosen or column.unit or shared or _unit_in_rows(table)
    text = text or preamble_length_unit(table.preamble)
    if not text:
        in_feet = argument("depth_unit", value="ft")
        assume_metres(table.source.path.name, table.numbers(column.index), in_feet)
    return known_unit(table, text or "m", u.LENGTH, argument("depth_unit"))


def _unit_in_rows(table: Table) -> str:
    """The unit of length that a column of units holds, if there is one."""
    column = find_column(table, ("depthunit", "mdunit", "uom", "units", "unit"))
    if column is None:
        return ""
    found = {u.find_unit(cell, u.LENGTH) for cell in table.text(column.index) if cell}
    if len(found - {None}) > 1:
        raise table.source.error("its rows have depths in several units. Convert them to one.")
    return unit.name if len(found) == 1 and (unit := found.pop()) else ""


def lengths(table: Table, meanings: Iterable[str], usual: u.Unit) -> FloatArray | None:
    """A further column of depths in metres, if there is one. Without a unit it has the usual."""
    column = find_column(table, meanings, u.LENGTH)
    if column is None:
        return None
    return (u.find_unit(column.unit, u.LENGTH) or usual).convert(table.numbers(column.index))


def by_well(table: Table) -> dict[str, Table]:
    """The rows of each well that the table names. A table that names none has them under ""."""
    column = find_column(table, (*WELL, *UWI))
    if column is None or not (table.cells[:, column.index] != "").any():
        named = re.search(
            r"^\W*well(?: ?name)?\s*[:=][ \t,;]*([^,;\t\n]*)", table.preamble, re.I | re.M
        )
        return {named[1].strip(' "') if named and named[1].isascii() else "": table}
    names = table.text(column.index)
    if "" in names:
        raise table.source.error(
            f"the {table.heading(column.index)} cell is empty, so the row could be of any well. "
            "Fill it in.",
            table.lines[names.index("")],
        )
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    return {name: table.take(np.array(own)) for name, own in rows.items()}
