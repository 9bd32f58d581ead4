"""Find a table's columns from the meaning of their headings and descriptions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore_adapters.formats.notes import Notes, quantity
from rpcore_adapters.formats.table import Table

# Headings as `meaning` gives them, the plainest first.
MD = ("md", "measureddepth", "depthmd", "mddepth", "mdepth", "dept", "depth", "tdep", "ahd")
TVD = ("tvd", "depthtvd", "trueverticaldepth", "verticaldepth")
TVDSS = (
    *("tvdss", "depthtvdss", "ztvdss", "tvdmsl", "sstvd", "depthss", "depthmsl", "depthbelowmsl"),
    *("tvdlat", "subsea", "z"),
)
WELL = ("well", "wellname", "wellidentifier", "wellid")
WELLBORE = ("wellbore", "wellborename", "wlbname", "wlbwellborename", "borehole", "boreholename")
UWI = ("uwi", "uniquewellid", "apinumber", "apiwellnumber", "apino", "api10", "api12", "api14")
X = ("x", "easting", "xcoord", "xcoordinate", "utmx", "cdpx", "xutm", "utme", "utmew", "mapeasting")
Y = (
    "y",
    "northing",
    "ycoord",
    "ycoordinate",
    "utmy",
    "cdpy",
    "yutm",
    "utmn",
    "utmns",
    "mapnorthing",
)

# No well is this long in metres, but for a handful.
_DEEPEST = 12_000
_QUALIFIER = re.compile(r"md\w*|b?rt|r?kb|df|ah|tvd\w*|ss|msl|nap|lat|[ot]wt")
_GLUED = re.compile(r"\b(m|ft)(?=(md\w*|b?rt|r?kb|tvd\w*|ss|ah)\b)")
# A heading with its unit run on, as in MDft. "Times" is a plural, and the F of TVDF a drill floor.
_RUN_ON = re.compile(
    r"(?!times$)((?:md|tvd|depth?)(?:ss|msl|b?rt|r?kb)?|sstvd|top|base|elev(?:ation)?|[ot]wtt?|time"
    r"|incl?|azim?|d?[xyz]|ns|ew)(m|ft|feet|ms|msec|s|sec|deg|rad)"
)
_NO_UNIT = ("", "_", "-", "--", "?", "none", "unitless", "unknown", "n/a", "na", "nan", "null")
# What a description can show a heading to be, where the heading itself leaves that open.
_DEPTHS = ("md", "tvd", "tvdss", "other depth")
_OPEN = {
    **dict.fromkeys(("depth", "dept", "tdep", "z", "index"), _DEPTHS),
    **dict.fromkeys(TVD, ("tvdss", "other depth")),
    **dict.fromkeys(("time", "t", "tt", "traveltime"), ("twt", "owt")),
}
CORRECTED = re.compile(r"(?<!un)corr|vert|srd|msl|datum|(?<!un)calib", re.IGNORECASE)
# A length in feet, or a dogleg per hundred feet. A slowness is per foot beside metres too.
_FEET = re.compile(r"^(us)?f(ee)?t\b|100 ?ft", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column's place, the meaning that it was found by, and the unit that it states.

    It is `described` if that meaning comes from free words, and not from a known heading.
    """

    index: int
    meaning: str
    unit: str
    described: bool = False


def stated(unit: str) -> str:
    """A unit, or "" for the ways of saying that there is none."""
    return "" if unit.strip().lower() in _NO_UNIT else unit.strip()


def meaning(
    name: str, unit: str, units: Sequence[u.Unit] = (), description: str = ""
) -> tuple[str, str]:
    """What a heading measures, and in which unit: `Depth_ft (MDRT)` gives depthmd and ft."""
    words = re.findall(r"[^\W_]+", name.lower())
    if words and (parted := _RUN_ON.fullmatch(words[-1])) and u.find_unit(parted[2], units):
        words[-1:] = parted.groups()
    if not stated(unit) and len(words) > 1 and _GLUED.match(words[-1]):  # Depth mRT
        unit = words.pop()
    extra = _GLUED.sub(r"\1 ", stated(unit).lower())
    parts = re.split(r"[\s,()]+" if re.search(r"\) *\(|,| \(\w+\)$", extra) else r"\s+", extra)
    qualifiers = [word for word in parts if _QUALIFIER.fullmatch(word)]
    first, *rest = [word for word in parts if word and word not in qualifiers] or [""]
    # In "ft below sea level" and "deg grid", only the first word is the unit.
    remark = "per" not in rest and all(word.replace("-", "").isalpha() for word in rest)
    unit = first if remark and u.find_unit(first, units) else " ".join([first, *rest])
    if len(words) > 1 and u.find_unit(words[-1], units):
        suffix = words.pop()
        unit = unit or suffix
        words = words[:-1] if words[-1] == "in" else words
    kept = "".join(words + [word for word in qualifiers if word not in words])
    key = re.sub(r"(?<=md|vd|th)(b?rt|r?kb|df)$", "", kept)
    for text in (f"{name} {extra}" if rest else "", description) if key in _OPEN else ():
        if (said := quantity(text)) in _OPEN[key]:
            return said, unit
    return key, unit


def headed(
    headings: Iterable[tuple[str, str, str]], meanings: Iterable[str], units: Sequence[u.Unit]
) -> Iterator[Column]:
    """The columns that have these meanings, the best first, from (name, unit, description).

    Known headings come first. After them come those whose words say the same, such as "Corrected
    one-way time", if their unit allows it.
    """
    listed, wanted = list(headings), list(meanings)
    found = [meaning(name, unit, units, description) for name, unit, description in listed]

    def column(index: int, key: str, *, described: bool = False) -> Column:
        name, _, description = listed[index]
        notes = [Notes(description), Notes(name)] if units else []
        said = (unit for n in notes for unit in (n.length_unit, n.time_unit))
        unit = found[index][1] or next((text for text in said if u.find_unit(text, units)), "")
        return Column(index, key, unit, described)

    for key in wanted:
        yield from (column(i, key) for i, (own, _) in enumerate(found) if own == key)
    for index, (name, unit, description) in enumerate(listed if units else ()):
        key, own_unit = found[index]
        said = quantity(f"{name} {unit}") if key not in _DEPTHS else key
        said = said or (quantity(description) if name else "")
        fits = not own_unit or u.find_unit(own_unit, units)
        if fits and said in wanted and key not in (*wanted, *_OPEN, *TVDSS):
            yield column(index, said, described=True)


def find_columns(
    table: Table, meanings: Iterable[str], units: Sequence[u.Unit] = ()
) -> list[Column]:
    """The columns of these meanings, the best first. Those that are empty come last."""
    # Headings that the user gave are not open to correction.
    descriptions = table.descriptions if not table.dialect.columns else ()
    padded = descriptions or ("",) * len(table.names)
    found = headed(zip(table.names, table.units, padded, strict=True), meanings, units)

    def rank(column: Column) -> tuple[bool, bool, bool]:
        raw = not CORRECTED.search(f"{table.names[column.index]} {padded[column.index]}")
        return table.is_empty(column.index), column.described, column.described and raw

    return sorted(found, key=rank)


def find_column(
    table: Table, meanings: Iterable[str], units: Sequence[u.Unit] = ()
) -> Column | None:
    """The best column of these meanings, if the table has one."""
    return next(iter(find_columns(table, meanings, units)), None)


def missing(table: Table, what: str, example: str, choices: str = "") -> RpcoreError:
    """The error for a column that is not there. `choices` tells of other names than `example`."""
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
        f"{argument('Dialect.columns', value=example.split(','))}.{choices and ' '}{choices}"
    )


def warn_of_renaming(table: Table) -> None:
    """Warn where the user's name for a depth or a time is not what the file says of that column."""
    for index, own in enumerate(table.descriptions if table.dialect.columns else ()):
        given, said = quantity(table.names[index]), quantity(own)
        if given and said and not {given, said} & {"depth", "time"} and given != said:
            overruled(table, f"column {index + 1}", table.names[index], f"'{own}'")


def overruled(table: Table, what: str, used: str, said: str) -> None:
    """Warn that something is taken otherwise than the file says."""
    warn(f"{table.source.path.name}: {what} is taken as {used}, though the file says {said}.")


def known_unit(table: Table, text: str, units: Sequence[u.Unit], means: str) -> u.Unit:
    unit = u.find_unit(text, units)
    if unit is None:
        choices = ", ".join(choice.name for choice in units)
        raise table.source.error(
            f"the unit '{text}' is not one of {choices}. State it with {means}."
        )
    return unit


def settled_unit(
    table: Table, what: str, chosen: str | None, said: str, units: Sequence[u.Unit], means: str
) -> u.Unit:
    """The unit that the user chose, with a warning if the file says another; else the file's."""
    unit = known_unit(table, chosen or said, units, means)
    if (own := u.find_unit(said, units)) not in (None, unit):
        overruled(table, f"the unit of {what}", unit.name, own.name)
    return unit


def titled_reference(table: Table, heading: str) -> str | None:
    """The vertical reference, "tvd" or "tvdss", that the notes give to a plain depth heading."""
    if table.dialect.columns or re.search("md|measured|ah", heading):
        return None
    return table.notes.reference if table.notes.reference in ("tvd", "tvdss") else None


def warn_of_reference(table: Table, reference: str) -> None:
    """Warn if the user took the depths for one thing, and the notes speak only of another."""
    lists = {"md": MD[:1], "tvd": TVD, "tvdss": TVDSS}
    said = table.notes.reference
    # A file that describes its columns one by one is checked column by column.
    if said in ("", reference) or set(_DEPTHS) & set(map(quantity, table.descriptions)):
        return
    if not find_column(table, lists[said], u.LENGTH):
        overruled(table, "depth", reference.upper(), said.upper())


def require_single(table: Table, column: Column, units: Sequence[u.Unit] = u.LENGTH) -> None:
    """Refuse a second column that is as good and has other values, as under a merged heading."""

    def corrected(other: Column) -> bool:
        return other.described and bool(CORRECTED.search(table.names[other.index]))

    for other in find_columns(table, [column.meaning], units):
        alike = (other.unit, other.described) == (column.unit, column.described)
        if not alike or corrected(other) != corrected(column) or table.is_empty(other.index):
            continue
        ours, theirs = table.numbers(column.index), table.numbers(other.index)
        if not np.array_equal(ours, theirs, equal_nan=True):
            names = table.heading(column.index), table.heading(other.index)
            both = f"headed {names[0]}" if names[0] == names[1] else f"{column.meaning.upper()}"
            wanted = "the measured depths as md" if units == u.LENGTH else "one as twt or owt"
            raise table.source.error(
                f"columns {column.index + 1} and {other.index + 1} are both {both}, and differ. "
                f"Name every column with {argument('Dialect.columns')}, and only {wanted}."
            )


def assume_metres(name: str, depth: FloatArray, in_feet: str, *, doubtful: bool = False) -> None:
    """Say that depths without a unit are taken as metres, or refuse those that cannot be.

    They are `doubtful` if the file gives some other length in feet.
    """
    deepest = np.abs(depth[np.isfinite(depth)]).max(initial=0)
    if deepest > _DEEPEST:
        raise RpcoreError(
            f"{name}: the depths have no unit, and {deepest:g} is too deep for metres. "
            f"State it, as in {in_feet}."
        )
    though = ", though the file mentions feet" if doubtful else ""
    (warn if doubtful else note)(
        f"{name}: the depths have no unit, and are taken as metres{though} ({in_feet} if they are "
        "not)."
    )


def length_unit(table: Table, column: Column, chosen: str | None) -> u.Unit:
    """The unit of a column of depths: as chosen, or its own, or that of the other depths.

    Every reader of tops, surveys and checkshots comes through here, so a rival column is refused.
    """
    require_single(table, column)
    _warn_of_other_zero(table, column)
    others = (find_column(table, names, u.LENGTH) for names in (MD, TVD, TVDSS))
    shared = next((other.unit for other in others if other and other.unit), "")
    said = column.unit or shared or (not chosen and _unit_in_rows(table)) or table.notes.length_unit
    if not (chosen or said):
        depth, in_feet = table.numbers(column.index), argument("depth_unit", value="ft")
        doubtful = table.notes.mentions_feet or any(map(_FEET.search, table.units))
        assume_metres(table.source.path.name, depth, in_feet, doubtful=doubtful)
        said = "m"
    return settled_unit(table, "depth", chosen, said, u.LENGTH, argument("depth_unit"))


def _warn_of_other_zero(table: Table, column: Column) -> None:
    """The ground may be the well's depth reference, so such depths are not refused."""
    unit = table.units[column.index]
    own = unit if re.search(r"b(sf|ml|gl)$", unit.lower()) else Notes(f"depth {unit}").other_zero
    is_plain = not re.search("md|measured|ah|ss|msl", column.meaning)
    if zero := own or (is_plain and table.notes.other_zero):
        warn(
            f"{table.source.path.name}: {table.heading(column.index)} is said to count from "
            f"'{zero}', and is not corrected for that. Unless the well's logs count from there "
            "too, export it again with measured depths."
        )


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
    if column is None or table.is_empty(column.index):
        return None
    return (u.find_unit(column.unit, u.LENGTH) or usual).convert(table.numbers(column.index))
