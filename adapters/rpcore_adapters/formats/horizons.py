"""Horizons: columns of text, spreadsheets, and the grids of mapping programs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, argument, note, unknown, warn
from rpcore_adapters.files import PathLike
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.cells import COMMON_NULLS
from rpcore_adapters.formats.dtect.surface import read_surface
from rpcore_adapters.formats.extent import check_extent
from rpcore_adapters.formats.grids import parse_surfaces
from rpcore_adapters.formats.notes import Notes
from rpcore_adapters.formats.table import Dialect, Table
from rpcore_adapters.formats.tables import is_workbook, read_table
from rpcore_adapters.formats.text import Source, first_bytes, read_source

_TIMES, _DEPTHS = ("twt", "time", "twtauto", "twtpicked", "owt"), ("depth", "tvdss")
_Z = ("z", *_TIMES, *_DEPTHS, "elevation")
_PAIRS = (
    (("inline", "il", "inl", "iline"), ("crossline", "xl", "crl", "xline")),
    ((*columns.X, "east"), (*columns.Y, "north")),
)
_Z_UNITS = (*u.TIME, *u.LENGTH)
_HIGHEST_LINE = 100_000
_ROWS_JUDGED = 2000
# A horizon that nowhere reaches this is in seconds or kilometres.
_SHALLOWEST = 15
_BEYOND_ANY_HORIZON = 99_999  # in ms, metres or feet


@dataclass(frozen=True, eq=False)
class Horizon:
    """The picks of a horizon, located by line numbers, by coordinates or by both.

    Attributes
    ----------
    name : str
        The horizon's name.
    z : ndarray
        The picks, in ms two-way or in m, positive downwards. Undefined picks are NaN.
    inline, crossline : ndarray or None
        The line numbers of each pick.
    x, y : ndarray or None
        The coordinates of each pick.
    domain : str or None
        "time" or "depth", if the file says which.

    Examples
    --------
    >>> from rpcore_adapters.formats import read_horizon
    >>> top = read_horizon("top.csv")  # doctest: +SKIP
    >>> top.domain, top.z.size  # doctest: +SKIP
    """

    name: str
    z: FloatArray
    inline: FloatArray | None = None
    crossline: FloatArray | None = None
    x: FloatArray | None = None
    y: FloatArray | None = None
    domain: str | None = None

    def require(self, domain: str, volume: object) -> None:
        """Check that the horizon is in the same domain as a volume.

        Times and depths often span the same numbers, so a mismatch could otherwise go unnoticed.

        Parameters
        ----------
        domain : str
            The volume's domain, "time" or "depth".
        volume : object
            The volume's name, for the error message.

        Raises
        ------
        RpcoreError
            If the horizon is in the other domain.
        """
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
    """Read a horizon from a table of picks, or a ZMAP+, Irap, Surfer, IESX or OpendTect file.

    Parameters
    ----------
    path : str or Path
        The file. Its content tells its format.
    name : str, optional
        Chooses among several horizons in the file, or names the only one.
    z_unit : str, optional
        The unit of Z, such as "ms" or "ft", where the file does not give it.
    dialect : Dialect, optional
        How a table is written.

    Returns
    -------
    Horizon
        A pick for each row or grid node, with Z in ms two-way or in metres.

    Raises
    ------
    RpcoreError
        If the file has no positions, is damaged, or leaves the choice of horizon or unit open.

    Examples
    --------
    >>> top = read_horizon("top_sand.zmap", z_unit="ms")  # doctest: +SKIP
    """
    file = Path(path)
    start = first_bytes(file)
    if re.match(rb"dTect V.*\s+Horizon", start):
        return _from_opendtect(file, name, z_unit)
    if not is_workbook(start):
        check_extent(file)
        source, text = read_source(file, dialect.encoding if dialect else None)
        if surfaces := parse_surfaces(source, text):
            own = _choice(source, list(surfaces), name)
            surface, name = surfaces[own], own if len(surfaces) > 1 else name or own or file.stem
            z, domain = _levels(source, surface.z, Notes(surface.notes), z_unit)
            return Horizon(name, z, x=surface.x, y=surface.y, domain=domain)
    return _from_table(read_table(file, dialect), name, z_unit)


def _from_opendtect(file: Path, name: str | None, z_unit: str | None) -> Horizon:
    picks = read_surface(file)
    if picks.unit is None or z_unit:
        z, domain = _levels(Source(file), picks.z, Notes(), z_unit)
        if picks.unit and not np.allclose(z, picks.z * picks.unit.factor, equal_nan=True):
            warn(f"{file.name}: Z is taken in {z_unit}, though OpendTect stored it otherwise.")
    else:
        z, domain = picks.z * picks.unit.factor, picks.unit.domain
    return Horizon(name or picks.name, z, picks.inline, picks.crossline, picks.x, picks.y, domain)


def _from_table(table: Table, name: str | None, z_unit: str | None) -> Horizon:
    known = (*_Z, *(heading for pair in _PAIRS for headings in pair for heading in headings))
    if any(table.names) and not columns.find_column(table, known, _Z_UNITS):
        # A title with as many words as there are columns has passed for their headings.
        title = "\n".join([table.preamble, " ".join(table.names + table.units)])
        blank = ("",) * len(table.names)
        table = replace(table, names=blank, units=blank, descriptions=(), preamble=title)
    name, table = _chosen(table, name)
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
            f"Its headings are: {', '.join(table.names[:30])}."
        )
    placed = np.isfinite(given).all(axis=0)
    if not placed.all():
        note(
            f"{table.source.path.name}: picks without a position are left out ({(~placed).sum()})."
        )
    levels, domain = _levels(table.source, table.numbers(z.index)[placed], table.notes, z_unit, z)
    inline, crossline, x, y = (None if place is None else place[placed] for place in places)
    return Horizon(name, levels, inline, crossline, x, y, domain)


def _chosen(table: Table, name: str | None) -> tuple[str, Table]:
    text = [i for i in range(len(table.names)) if table.is_text(i)]
    named = columns.find_column(table, ("horizon", "horizonname", "name", "surface"))
    if named is None and (text != [0] or table.names[0]):
        return name or table.source.path.stem, table
    labels = np.array(table.text(named.index if named else 0))
    names = list(dict.fromkeys(labels.tolist()))
    if len(names) == 1:
        return name or names[0], table
    own = _choice(table.source, names, name)
    return own, table.take(labels == own)


def _choice(source: Source, names: Sequence[str], wanted: str | None) -> str:
    """The only one of these horizons, or the one that is wanted, in any letter case."""
    if len(names) == 1:
        return names[0]
    if wanted is None:
        raise source.error(
            f"it holds several horizons ({', '.join(names[:10])}). Choose with "
            f"{argument('name', '--horizon-name')}."
        )
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if wanted not in names and len(alike) != 1:
        raise source.error(unknown("horizon", wanted, names))
    return wanted if wanted in names else alike[0]


def _with_headings(table: Table) -> Table:
    """Line numbers are small and whole; coordinates are not. Z follows them."""
    numeric = [i for i in range(len(table.names)) if not table.is_text(i)]
    if len(numeric) < 3:
        raise table.source.error("a horizon needs three columns: two for the position, and Z.")
    if _is_matrix(table, numeric):
        raise table.source.error(
            "its columns are all alike, so it is a grid of values with no positions. Export it as "
            "X Y Z points, or as a ZMAP+, Irap or Surfer grid. If it is a list of picks, add a "
            "first line that names its columns."
        )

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


def _is_matrix(table: Table, numeric: Sequence[int]) -> bool:
    """Whether neighbouring columns differ as little as the neighbouring nodes of a surface do."""
    values = np.array([table.numbers(i)[:_ROWS_JUDGED] for i in numeric])
    steps, sizes = np.abs(np.diff(values, axis=0)), np.abs(values[1:])
    both = np.isfinite(steps)
    if len(numeric) == 3:  # an inline, a crossline and a time may be roughly alike
        return bool(both.any() and (steps[both] <= 0.02 * sizes[both]).all())
    return bool(both.any() and np.mean(steps[both] <= 0.1 * sizes[both]) >= 0.8)


def _is_counter(values: FloatArray) -> bool:
    """Whether these could be the rows of a grid, which some programs write after Z."""
    distinct = np.unique(values)
    return distinct.size > 1 and bool((np.diff(distinct) == 1).all() and distinct[0] in (0, 1))


def _levels(
    source: Source,
    z: FloatArray,
    notes: Notes,
    chosen: str | None,
    column: columns.Column | None = None,
) -> tuple[FloatArray, str | None]:
    """Z downwards in ms or metres, and its domain if that is known."""
    z = _without_nulls(source, z)
    if not np.isfinite(z).any():
        raise source.error("every pick is undefined.")
    file, heading = source.path.name, column.meaning if column else "z"
    if np.nanmedian(z) < 0:
        note(f"{file}: Z is negative, and is taken as an elevation.")
        z = -z
    domain = "time" if heading in _TIMES else "depth" if heading in _DEPTHS else notes.domain
    said = (column.unit if column else "") or _noted_unit(source, notes, domain, chosen)
    if not (text := chosen or said):
        small = np.nanmax(z) < _SHALLOWEST
        guesses = {"time": ("ms", "seconds"), "depth": ("metres", "km")}
        guess = guesses.get(domain, ("ms or metres", "seconds or km"))[bool(small)]
        doubtful = domain == "depth" and notes.mentions_feet
        though = ", though the notes mention feet" if doubtful else ""
        (warn if doubtful else note)(f"{file}: Z has no unit, and is taken as {guess}{though}.")
        z = z * 1000 if small else z
    elif (unit := u.find_unit(text, _Z_UNITS)) is None:
        raise source.error(
            f"'{text}' is not a unit of time or depth. State that of Z with "
            f"{argument('z_unit', '--horizon-unit')}: ms, s, m or ft."
        )
    else:
        own = "time" if unit in u.TIME else "depth"
        if domain not in ("", own) or u.find_unit(said, _Z_UNITS) not in (None, unit):
            contrary = said if domain in ("", own) else domain
            warn(f"{file}: Z is taken in {unit.name}, though the file says {contrary}.")
        z, domain = unit.convert(z), own
    one_way = heading == "owt" or (heading in ("z", "time") and notes.time == "one-way")
    if domain == "time" and one_way:
        note(f"{file}: Z is one-way time, and is doubled.")
        z = 2 * z
    return z, domain or None


def _without_nulls(source: Source, z: FloatArray) -> FloatArray:
    """Z without the values that stand for a missing pick, though the file does not declare them."""
    nulls = np.isin(z, COMMON_NULLS) | (np.abs(z) >= _BEYOND_ANY_HORIZON)
    sizes = np.abs(z[np.isfinite(z) & ~nulls & (z != 0)])
    if sizes.size and sizes.min() > np.median(sizes) / 4:  # the surface comes nowhere near zero
        nulls |= z == 0
    if nulls.any():
        listed = ", ".join(f"{value:g}" for value in np.unique(z[nulls])[:5])
        note(f"{source.path.name}: picks of {listed} are taken as undefined ({nulls.sum()}).")
    return np.where(nulls, np.nan, z)


def _noted_unit(source: Source, notes: Notes, domain: str, chosen: str | None) -> str:
    """Petrel states its project's unit of depth on a surface in time too."""
    if domain:
        return notes.time_unit if domain == "time" else notes.length_unit
    if not (unit := notes.z_unit) and notes.length_unit == "ft" and not chosen:
        raise source.error(
            "its header gives depths in feet, but not whether Z is depth or time. State it with "
            f"{argument('z_unit', '--horizon-unit', value='ft')} or "
            f"{argument('z_unit', '--horizon-unit', value='ms')}."
        )
    return unit
