"""Deviation surveys: angles by measured depth, or a track of positions."""

import re
from dataclasses import dataclass, replace

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import argument, note, warn
from rpcore.well import Deviation
from rpcore_adapters.formats import cells, columns
from rpcore_adapters.formats.table import Table

_INCLINATION = ("inclination", "incl", "inc", "dev", "devi", "deviation", "drift", "angle")
# Grid north first, as the seismic's coordinates are on the grid.
_AZIMUTH = ("azimgn", "azimuthgrid", "gridazimuth", "azimuth", "azim", "azi", "az", "azm", "hazi")
_OTHER_AZIMUTHS = ("azimtn", "azimuthtrue", "trueazimuth", "aziuth", "direction")
_EAST = ("dx", "ew", "eastwest", "xoffset", "eastoffset", "east")
_NORTH = ("dy", "ns", "northsouth", "yoffset", "northoffset", "north")
_TVD_TOLERANCE = 2.0  # m


@dataclass(frozen=True)
class Survey:
    """A path, with the well head and the datum where the file gives them."""

    deviation: Deviation
    x: float | None = None
    y: float | None = None
    datum: float | None = None


def parse_survey(
    table: Table, *, depth_unit: str | None = None, angle_unit: str | None = None
) -> Survey:
    """One well's survey, with its path by minimum curvature."""
    table = table.unfolded()
    if table.names == ("", "", ""):
        note(f"{table.source.path.name} has no headings: taken as MD, inclination, azimuth.")
        table = replace(table, names=("md", "inclination", "azimuth"))
    along = columns.find_column(table, columns.MD, u.LENGTH)
    if along is None:
        example = "x,y,tvdss,md" if table.names == ("",) * 4 else "md,inclination,azimuth"
        raise columns.missing(table, "measured depth", example)
    unit = columns.length_unit(table, along, depth_unit)
    table, md = _stations(table, unit.convert(table.numbers(along.index)))

    inclination = columns.find_column(table, _INCLINATION, u.ANGLE)
    azimuth = columns.find_column(table, (*_AZIMUTH, *_OTHER_AZIMUTHS), u.ANGLE)
    tvd = columns.lengths(table, columns.TVD, unit)
    if inclination is None or azimuth is None:
        return _track(table, md, tvd, unit)
    angles = _angles(table, inclination, azimuth, angle_unit)
    return Survey(_path(table, md, *angles, tvd), *_well_head(table.preamble, unit))


def _stations(table: Table, md: FloatArray) -> tuple[Table, FloatArray]:
    """The rows that have a depth, downwards and each once."""
    rows = np.flatnonzero(np.isfinite(md))
    rows = rows[np.argsort(md[rows], kind="stable")]
    repeats = np.diff(md[rows], prepend=-np.inf) == 0
    differs = (table.cells[rows] != table.cells[np.roll(rows, 1)]).any(axis=1)
    if (clash := repeats & differs).any():
        line = table.lines[rows[clash][0]]
        warn(f"{table.source.path.name}: line {line} repeats a depth. The first is kept.")
    rows = rows[~repeats]
    if rows.size < 2 or md[rows[0]] < 0:
        raise table.source.error("a survey needs two stations or more, at depths from zero down.")
    return table.take(rows), md[rows]


def _angles(
    table: Table, dip: columns.Column, bearing: columns.Column, unit: str | None
) -> tuple[FloatArray, FloatArray]:
    inclination, azimuth = (
        columns.known_unit(table, unit or c.unit or "deg", u.ANGLE, argument("angle_unit")).convert(
            table.numbers(c.index)
        )
        for c in (dip, bearing)
    )
    azimuth = np.where(np.isnan(azimuth) & (inclination == 0), 0, azimuth)
    valid = (inclination >= 0) & (inclination < 180) & (np.abs(azimuth) <= 360)
    if not valid.all():
        raise table.source.error(
            "the inclination must be from 0 to 180° and the azimuth within 360°. Correct the "
            f"line, or give the columns' order with {argument('Dialect.columns')}.",
            table.lines[~valid][0],
        )
    small = 0 < np.abs(azimuth).max() <= 2 * np.pi and 0 < inclination.max() <= np.pi
    if small and not (unit or dip.unit or "degrees" in table.preamble.lower()):
        raise table.source.error(
            f"the angles could be radians. State it with {argument('angle_unit')}."
        )
    return inclination, np.round(azimuth, 10) % 360


def _path(
    table: Table,
    md: FloatArray,
    inclination: FloatArray,
    azimuth: FloatArray,
    stated: FloatArray | None,
) -> Deviation:
    from wellpathpy.mincurve import minimum_curvature

    file, tied = table.source.path.name, md[0] > 0
    if tied:
        note(f"{file}: the survey starts at {md[0]:g} m, and is joined to a vertical well head.")
        md, inclination, azimuth = (np.append(0.0, a) for a in (md, inclination, azimuth))
    tvd, north, east, _ = minimum_curvature(md, inclination, azimuth)
    if stated is not None and np.isfinite(stated[0]):
        stated = np.abs(stated)
        if tied:  # the file knows how deep its first station is
            tvd[1:] += stated[0] - tvd[1]
        if (miss := np.nanmax(np.abs(tvd[-stated.size :] - stated))) > _TVD_TOLERANCE:
            warn(f"{file}: its TVD is up to {miss:.1f} m from that of its angles, which is used.")
    return Deviation(md, inclination, azimuth, tvd, north, east)


def _well_head(preamble: str, unit: u.Unit) -> list[float | None]:
    """X, Y and the datum, from the comments of a Petrel export."""
    found: list[float | None] = []
    for label in ("WELL HEAD X", "WELL HEAD Y", "WELL (?:DATUM|KB)"):
        match = re.search(rf"{label}[^:\n]*:[ \t]*(\S+)[ \t]*(\(\w+\))?", preamble, re.IGNORECASE)
        value = cells.number(match[1]) if match else np.nan
        if match and "DATUM" in label:
            value *= (u.find_unit(match[2] or "", u.LENGTH) or unit).factor
        found.append(value if np.isfinite(value) else None)
    return found


def _track(table: Table, md: FloatArray, tvd: FloatArray | None, unit: u.Unit) -> Survey:
    """A path from positions, as OpendTect exports it. Its angles are those of its segments."""
    places = (columns.find_column(table, names, u.LENGTH) for names in (columns.X, columns.Y))
    x, y = (table.numbers(column.index) if column else None for column in places)
    if offsets := x is None or y is None:
        x, y = (columns.lengths(table, names, unit) for names in (_EAST, _NORTH))
    subsea = columns.lengths(table, columns.TVDSS, unit)
    if subsea is not None and subsea[-1] < subsea[0]:
        subsea = -subsea
    if tvd is None and subsea is not None:
        tvd = subsea - subsea[0] + md[0]
    if tvd is None:
        raise columns.missing(table, "inclination and azimuth", "md,inclination,azimuth")
    if x is None or y is None:
        raise table.source.error(
            "vertical depths alone do not say where the well goes. Export the survey with "
            "inclination and azimuth, or with X and Y."
        )
    east, north = (x, y) if offsets else (x - x[0], y - y[0])
    steps = np.diff([east, north, tvd])
    valid = np.sqrt((steps**2).sum(axis=0)) <= 1.01 * np.diff(md) + 0.1
    if not valid.all():
        raise table.source.error(
            "a position is missing, or further from the last than the measured depths allow. "
            "Check the units.",
            table.lines[1:][~valid][0],
        )
    steps = np.column_stack([steps[:, 0], steps])
    inclination = np.degrees(np.arctan2(np.hypot(steps[0], steps[1]), steps[2]))
    azimuth = np.degrees(np.arctan2(steps[0], steps[1])) % 360
    arrays = [md, inclination, azimuth, tvd, north, east]
    path = Deviation(*(np.append(0.0, a) if md[0] > 0 else a for a in arrays))
    datum = None if subsea is None else float(tvd[0] - subsea[0])
    if offsets or x[0] == y[0] == 0:
        return Survey(path, datum=datum)
    return Survey(path, float(x[0]), float(y[0]), datum)
