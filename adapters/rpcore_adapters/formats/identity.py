"""Find a table's well and its location from a LAS header or from notes."""

import math
import re
from dataclasses import dataclass

import numpy as np

from rpcore import units as u
from rpcore.errors import note, warn
from rpcore.well import name_key
from rpcore_adapters.formats import cells, columns
from rpcore_adapters.formats.las import LasTable
from rpcore_adapters.formats.las_header import LasHeader
from rpcore_adapters.formats.notes import Stated
from rpcore_adapters.formats.table import Table

# In metres. Two heights or coordinates that differ by less are the same.
SAME_PLACE = 0.5
_HEIGHTS = (-500, 6000)

_IDENTITY = {
    "wellbore": ("WBN", "WELLBORE", "WELLBORENAME", "BOREHOLE"),
    "company": ("COMP", "CN", "OPER", "OPERATOR"),
    "field": ("FLD", "FN", "FIELD"),
    "county": ("CNTY", "COUN", "COUNTY"),
    "latitude": ("LATI", "LAT", "LATITUDE"),
    "longitude": ("LONG", "LON", "LONGITUDE"),
    "x": ("X", "XCOORD", "XWELL", "EASTING"),
    "y": ("Y", "YCOORD", "YWELL", "NORTHING"),
}
# The items that give the height of each level from which logs are measured.
_KELLY = ("EKB", "KB", "RKB", "KBE", "KBELEV", "ELEVKB", "ELKB")
_FLOOR = ("EDF", "DF", "DFE", "ERT", "RTE", "RT")
_GROUND = ("EGL", "GL", "GLE")
_SEA_LEVEL = r"msl|(mean )?sea ?level|sl|lat"
_LEVELS = {r"kb|kelly": _KELLY, r"df|floor|rt|rotary": _FLOOR, r"gl|ground": _GROUND}


@dataclass(frozen=True)
class Place:
    """The well head on the map, in `xy_unit` if that is known, and the datum in metres."""

    x: float | None = None
    y: float | None = None
    datum: float | None = None
    xy_unit: str | None = None


def grid_unit(text: str) -> str | None:
    """The unit of map coordinates that a text spells: "m", "ft" or None."""
    unit = u.find_unit(text, u.LENGTH)
    return unit.name if unit and unit.name in u.GRID_UNITS else None


def place_of(table: Table, depth_unit: u.Unit, *, plain_datum: bool = False) -> Place:
    """What a table's header says of its well's place. A height without a unit has `depth_unit`."""
    usual = depth_unit if depth_unit.name in u.GRID_UNITS else u.LENGTH[0]
    if isinstance(table, LasTable):
        x, y = (table.header.length(*_IDENTITY[axis]) for axis in "xy")
        parts = _header_datum(table.header)
        if parts and re.fullmatch(_SEA_LEVEL, table.header.text("LMF").lower().replace(".", "")):
            warn(
                f"{table.source.path.name} says that its logs are measured from sea level (LMF), "
                "but they are taken from the height that it gives. Check the well's datum."
            )
    else:
        x, y = table.notes.well_head() or (None, None)
        parts = []
    file, heights = table.source.path.name, [sum(part.metres(usual) for part in parts)]
    if not parts:
        parts = table.notes.datums(plain=plain_datum)
        heights = [part.metres(usual) for part in parts]
    datum = heights[0] if heights else None
    if datum is not None and not _HEIGHTS[0] < datum < _HEIGHTS[1]:
        warn(
            f"{file} gives a datum of {datum:g} m, which is not a plausible rig elevation. It is "
            "not used."
        )
        datum = None
    elif heights and np.ptp(heights) > SAME_PLACE:
        listed = " and ".join(f"{height:g} m" for height in dict.fromkeys(heights))
        warn(f"{file} gives {listed} as the height of the depth reference. None is used.")
        datum = None
    elif any(part.unit is None for part in parts):
        note(f"{file}: the datum has no unit, and is taken in {usual.name}, as the depths are.")
    if x is None or y is None:
        return Place(datum=datum)
    return Place(x.value, y.value, datum, grid_unit(x.unit.name if x.unit else table.notes.xy_unit))


def _header_datum(header: LasHeader) -> list[Stated]:
    """The heights whose sum is that of the logs' zero above sea level."""
    zero = header.text("LMF", "DREF", "DMF").lower().replace(".", "")
    level = next((names for words, names in _LEVELS.items() if re.search(words, zero)), ())
    if own := header.length("EREF", "ELZ"):
        return [own]
    ground = header.length(*_GROUND)
    if level == _GROUND:
        return [ground] if ground else []
    for mnemonic in (*level, *_KELLY, "APD", *_FLOOR, "ELEV"):
        if (height := header.length(mnemonic)) is None:
            continue
        said = header.items[mnemonic].description.lower()
        if mnemonic == "APD":
            permanent = header.text("PDAT").lower().replace(".", "")
            if re.search(r"msl|sea ?level|^(sl|lat)$", permanent):
                return [height]
            base = header.length("EPD") or (ground if re.search("gl|ground", permanent) else None)
            if base or (cells.number(header.text("EPD")) == 0 and not permanent):
                return [height, base] if base else [height]
        elif re.search(r"(above|over|to|from) (the )?(ground|gl\b)", said):
            return [height, ground] if ground else []
        elif mnemonic not in ("RT", "DF", "ELEV") or re.search(r"kb|kelly|rotary|floor", said):
            return [height]
    return []


def identity_of(header: LasHeader) -> dict[str, str]:
    """What a LAS header says, besides the name, that tells its well from another."""
    found = {field: header.text(*mnemonics) for field, mnemonics in _IDENTITY.items()}
    return {field: text for field, text in found.items() if text and text.isprintable()}


def degrees(text: str) -> float:
    """The size of a latitude or longitude, in decimal degrees or with minutes. NaN if unclear."""
    parts = [float(part.replace(",", ".")) for part in re.findall(r"\d+(?:[.,]\d+)?", text[:50])]
    value = sum(part / 60**place for place, part in enumerate(parts))
    return value if len(parts) <= 3 and 0 < value <= 360 else math.nan


def wellbore_name(well: str, wellbore: str) -> str:
    """The wellbore's name if it extends the well's, as 15/9-19 A does 15/9-19; else the well's."""
    own, parent = name_key(wellbore), name_key(well)
    return wellbore if own != parent and parent in own else well


def by_well(table: Table) -> dict[str, Table]:
    """The rows of each well that the table names. A table that names none has them under ""."""
    well, bore, uwi = (
        column if column and (table.cells[:, column.index] != "").any() else None
        for names in (columns.WELL, columns.WELLBORE, columns.UWI)
        for column in [columns.find_column(table, names)]
    )
    if (column := well or bore or uwi) is None:
        return {table.well if isinstance(table, LasTable) else table.notes.well: table}
    names = table.text(column.index)
    if "" in names:
        raise table.source.error(
            f"the {table.heading(column.index)} cell is empty, so the row could be of any well. "
            "Fill it in.",
            table.lines[names.index("")],
        )
    if well and bore:
        names = _with_wellbores(names, table.text(bore.index))
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    return {name: table.take(np.array(own)) for name, own in rows.items()}


def _with_wellbores(wells: list[str], bores: list[str]) -> list[str]:
    """A name for each row that keeps the wellbores of one well apart."""
    pairs = list(zip(wells, bores, strict=True))
    own: dict[str, set[str]] = {}
    for well, bore in set(pairs):
        own.setdefault(well, set()).add(bore)

    def named(well: str, bore: str) -> str:
        if name_key(well) in name_key(bore) or len(own[well]) == 1:
            return wellbore_name(well, bore)
        return f"{well} {bore}".strip()

    names = {pair: named(*pair) for pair in set(pairs)}
    return [names[pair] for pair in pairs]
