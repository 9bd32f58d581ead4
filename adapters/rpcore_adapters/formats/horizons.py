"""Horizons as columns of text: OpendTect's and Petrel's exports, and spreadsheets."""

from dataclasses import dataclass, replace

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, unknown
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.table import Dialect, Table
from rpcore_adapters.formats.tables import read_table

_TIMES, _DEPTHS = ("twt", "time", "twtauto", "twtpicked"), ("depth", "tvdss")
_Z = ("z", *_TIMES, *_DEPTHS, "elevation")
_PAIRS = (
    (("inline", "il", "inl", "iline"), ("crossline", "xl", "crl", "xline")),
    (columns.X, columns.Y),
)
_Z_UNITS = (*u.TIME, *u.LENGTH)
_HIGHEST_LINE = 100_000
# A horizon that nowhere reaches this is in seconds or kilometres.
_SHALLOWEST = 15


@dataclass(frozen=True, eq=False)
class Horizon:
    """Picks, placed by line numbers, by coordinates or by both.

    `z` is positive downwards, in ms or metres, and NaN where it is undefined. `domain` is "time"
    or "depth", if the file says.
    """

    name: str
    z: FloatArray
    inline: FloatArray | None = None
    crossline: FloatArray | None = None
    x: FloatArray | None = None
    y: FloatArray | None = None
    domain: str | None = None

    def require(self, domain: str, volume: object) -> None:
        """Refuse a volume in the other domain, whose numbers may well span the same range."""
        if self.domain not in (None, domain):
            raise RpcoreError(
                f"The horizon {self.name} is in {self.domain}, and {volume} in {domain}. If either "
                f"is mislabelled, state it with {argument('z_unit', '--horizon-unit')} or "
                f"{argument('Layout.domain')}."
            )


def read_horizon(
    path: PathLike,
    *,
    name: str | None = None,
    z_unit: str | None = None,
    dialect: Dialect | None = None,
) -> Horizon:
    """The horizon in a file. `name` chooses among several, or names the only one."""
    name, table = _chosen(read_table(path, dialect), name)
    if not any(table.names):
        table = _with_headings(table)
    z = columns.find_column(table, _Z, _Z_UNITS)
    places: list[FloatArray | None] = []
    for pair in _PAIRS:
        first, second = (columns.find_column(table, names, u.LENGTH) for names in pair)
        if first and second:
            places += [table.numbers(first.index), table.numbers(second.index)]
        else:
            places += [None, None]
    given = [place for place in places if place is not None]
    if z is None or not given:
        raise table.source.error(
            "a horizon needs the columns Z, and Inline and Crossline or X and Y. "
            f"Its headings are: {', '.join(table.names)}."
        )
    placed = np.isfinite(given).all(axis=0)
    unit = z_unit or z.unit or _titled_unit(table, z.meaning)
    levels = _levels(table, table.numbers(z.index)[placed], unit)
    inline, crossline, x, y = (None if place is None else place[placed] for place in places)
    return Horizon(name, levels, inline, crossline, x, y, _domain(z.meaning, unit))


def _titled_unit(table: Table, heading: str) -> str:
    """Petrel states its project's unit of depth on a surface in time too."""
    unit = columns.preamble_length_unit(table.preamble)
    if heading in _DEPTHS:
        return unit
    if unit == "ft" and heading not in _TIMES:
        raise table.source.error(
            "its header gives depths in feet, but not whether Z is depth or time. State it with "
            f"{argument('z_unit', '--horizon-unit', value='ft')} or "
            f"{argument('z_unit', '--horizon-unit', value='ms')}."
        )
    return ""


def _domain(heading: str, unit: str) -> str | None:
    if unit:
        return "time" if u.find_unit(unit, u.TIME) else "depth"
    return "time" if heading in _TIMES else "depth" if heading in _DEPTHS else None


def _chosen(table: Table, name: str | None) -> tuple[str, Table]:
    text = [i for i in range(len(table.names)) if table.is_text(i)]
    named = columns.find_column(table, ("horizon", "horizonname", "name", "surface"))
    if named is None and (text != [0] or table.names[0]):
        return name or table.source.path.stem, table
    labels = np.array(table.text(named.index if named else 0))
    names = list(dict.fromkeys(labels.tolist()))
    if len(names) == 1:
        return name or names[0], table
    if name is None:
        raise table.source.error(
            f"it holds several horizons ({', '.join(names[:10])}). Choose with "
            f"{argument('name', '--horizon-name')}."
        )
    if name not in names:
        raise table.source.error(unknown("horizon", name, names))
    return name, table.take(labels == name)


def _with_headings(table: Table) -> Table:
    """Line numbers are small and whole; coordinates are not. Z follows them."""
    numeric = [i for i in range(len(table.names)) if not table.is_text(i)]
    if len(numeric) < 3:
        raise table.source.error("a horizon needs three columns: two for the place, and Z.")

    def kind(pair: list[int]) -> list[str]:
        values = np.nan_to_num([table.numbers(i) for i in pair])
        lines = (values == np.round(values)).all() and np.abs(values).max() < _HIGHEST_LINE
        return ["Inline", "Crossline"] if lines else ["X", "Y"]

    headings = kind(numeric[:2])
    if len(numeric) >= 5 and (second := kind(numeric[2:4])) != headings:
        # After line numbers, Z and an attribute would look like coordinates, but for their size.
        size = min(np.abs(np.nan_to_num(table.numbers(i))).max() for i in numeric[2:4])
        headings += second if second[0] == "Inline" or size >= _HIGHEST_LINE else []
        if headings[2:3] == ["Inline"] and _is_counter(table.numbers(numeric[4])):
            raise table.source.error(
                "it has no headings, and Z could be its third column or its fifth. "
                "Add a first line that names them, such as: X Y Z Column Row."
            )
    names = dict(zip(numeric, [*headings, "Z"], strict=False))
    listed = ", ".join(names.values())
    note(f"{table.source.path.name} has no headings. Its columns are taken as {listed}.")
    return replace(table, names=tuple(names.get(i, "") for i in range(len(table.names))))


def _is_counter(values: FloatArray) -> bool:
    """Whether these could be the rows of a grid, which some programs write after Z."""
    distinct = np.unique(values)
    return distinct.size > 1 and bool((np.diff(distinct) == 1).all() and distinct[0] in (0, 1))


def _levels(table: Table, z: FloatArray, unit: str) -> FloatArray:
    if not np.isfinite(z).any():
        raise table.source.error("every pick is undefined.")
    file = table.source.path.name
    if np.nanmedian(z) < 0:
        note(f"{file}: Z is negative, and is taken as an elevation.")
        z = -z
    if unit:
        return columns.known_unit(table, unit, _Z_UNITS, "the heading 'Z (ms)'").convert(z)
    small = np.nanmax(z) < _SHALLOWEST
    note(f"{file}: Z has no unit, and is taken as {'seconds or km' if small else 'ms or metres'}.")
    return z * 1000 if small else z
