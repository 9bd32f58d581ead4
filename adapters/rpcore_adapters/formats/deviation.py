"""Deviation surveys: angles by measured depth, or a track of positions."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, command, note, warn
from rpcore.well import Deviation
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.identity import Place, grid_unit, place_of
from rpcore_adapters.formats.survey_angles import AZIMUTH, INCLINATION, read_angles
from rpcore_adapters.formats.table import Table

_EAST = ("dx", "ew", "eastwest", "xoffset", "eastoffset", "offsetew", "ewoffset", "east")
_NORTH = ("dy", "ns", "northsouth", "yoffset", "northoffset", "offsetns", "nsoffset", "north")
_ELEVATION = (
    *("elevation", "elev", "elevationmsl", "elevmsl", "elevationss", "subseaelevation"),
    *("elevationtvdss", "tvdelevation", "zelevation"),
)
_RIG_ELEVATION = ("kbelevation", "kbelev", "elevationkb", "elevkb", "rtelevation", "elevationrt")
_TVD_TOLERANCE = 2.0  # m
_ROUNDING = 0.01  # m. A first station this close to zero depth is at it.
_NEARLY_VERTICAL = 2.0  # degrees


@dataclass(frozen=True)
class Survey:
    """A path, with the well head and the datum where the file gives them."""

    deviation: Deviation
    place: Place


@dataclass(frozen=True)
class _Stations:
    """What a table's columns say of where its stations are. Depths are in metres.

    `xy` is (2, stations), as written: map coordinates if it is `absolute`, and else offsets.
    """

    tvd: FloatArray | None
    subsea: FloatArray | None
    xy: FloatArray | None
    absolute: bool
    xy_unit: str | None

    @property
    def vertical(self) -> FloatArray | None:
        return self.subsea if self.tvd is None else self.tvd


def parse_survey(
    table: Table,
    known: Place,
    *,
    depth_unit: str | None = None,
    angle_unit: str | None = None,
) -> Survey:
    """One well's survey. What is `known` of the well places one that starts underground."""
    table = table.unfolded()
    if table.names == ("", "", ""):
        note(
            f"{table.source.path.name} has no headings, so its columns are taken as MD, "
            "inclination, azimuth."
        )
        table = replace(table, names=("md", "inclination", "azimuth"))
    along = columns.find_column(table, columns.MD, u.LENGTH)
    depths = along or columns.find_column(
        table, (*columns.TVD, *columns.TVDSS, *_ELEVATION), u.LENGTH
    )
    if depths is None:
        example = "x,y,tvdss,md" if table.names == ("",) * 4 else "md,inclination,azimuth"
        raise columns.missing(table, "measured depth", example)
    unit = columns.length_unit(table, depths, depth_unit)
    table, md = _stations(table, unit.convert(table.numbers(depths.index)), measured=bool(along))
    positions = _positions(table, unit)

    dip, bearing = (columns.find_column(table, n, u.ANGLE) for n in (INCLINATION, AZIMUTH))
    if along and dip and bearing:
        angles = read_angles(table, md, dip, bearing, angle_unit, positions.vertical)
        path = Deviation.from_angles(md, *angles)
        positions = _with_elevation(table, positions, unit, path.tvd)
        _compare_depths(table, path, positions)
        positions = replace(positions, xy_unit=positions.xy_unit or _unit_of_map(path, positions))
        _compare_places(table, path, positions)
    else:
        positions = _with_elevation(table, positions, unit, positions.tvd)
        path, positions = _track(table, md if along else None, positions, unit)
    noted = place_of(table, unit, plain_datum=True)
    heights = columns.lengths(table, _RIG_ELEVATION, unit)
    if noted.datum is None and heights is not None and np.nanmin(heights) == np.nanmax(heights):
        noted = replace(noted, datum=float(np.nanmax(heights)) or None)
    return _hung(table, path, positions, noted, known)


def _stations(table: Table, depth: FloatArray, *, measured: bool) -> tuple[Table, FloatArray]:
    """The rows that have a depth. By `measured` depth they are put downwards, and each once."""
    rows = np.flatnonzero(np.isfinite(depth))
    if measured:
        depth = np.where(np.abs(depth) < _ROUNDING, 0.0, depth)
        _require_one_run(table, rows, depth[rows])
        rows = rows[np.argsort(depth[rows], kind="stable")]
    differs = (table.cells[rows] != table.cells[np.roll(rows, 1)]).any(axis=1)
    repeats = (np.diff(depth[rows], prepend=-np.inf) == 0) & (measured | ~differs)
    if (clash := repeats & differs).any():
        line = table.lines[rows[clash][0]]
        warn(f"{table.source.path.name}: line {line} repeats a depth. The first is kept.")
    rows = rows[~repeats]
    if rows.size < 2 or (measured and depth[rows[0]] < 0):
        raise table.source.error("a survey needs two stations or more, at depths from zero down.")
    return table.take(rows), depth[rows]


def _require_one_run(table: Table, rows: NDArray[np.intp], depth: FloatArray) -> None:
    """Refuse a second run down the same depths, which sorting would weave into the first."""
    backs = np.flatnonzero(np.diff(depth) < 0) + 1
    if not 0 < len(backs) <= (len(depth) - 1) / 4:  # it is in order, upwards or shuffled
        return
    for start, run in zip(backs, np.split(depth, backs)[1:], strict=True):
        earlier = depth[:start]
        woven = np.setdiff1d(run[(run > earlier.min()) & (run < earlier.max())], earlier)
        if len(woven) > 1:
            raise table.source.error(
                "the depths start again here, as for a sidetrack or another well. Give each "
                "survey a file of its own or, if they are one, sort the rows by depth.",
                table.lines[rows[start]],
            )


def _positions(table: Table, unit: u.Unit) -> _Stations:
    tvd, subsea = (columns.lengths(table, names, unit) for names in (columns.TVD, columns.TVDSS))
    # Either may be written as an elevation.
    tvd, subsea = (z if z is None or not z[-1] < z[0] else -z for z in (tvd, subsea))
    for pair in ((columns.X, columns.Y), (_EAST, _NORTH)):
        x, y = (columns.find_column(table, names, u.LENGTH) for names in pair)
        if x and y and not table.is_empty(x.index) and not table.is_text(x.index):
            xy = np.array([table.numbers(x.index), table.numbers(y.index)])
            if pair[0] == columns.X and _are_degrees(xy):
                note(f"{table.source.path.name}: X and Y seem to be in degrees, and are not used.")
                continue
            # A well head is not at the origin of a map, and no hole reaches this far from its own.
            reach = np.abs(xy[:, 0]).max()
            absolute = bool(reach > 50_000 or (pair[0] == columns.X and reach > _ROUNDING))
            said = grid_unit(x.unit or y.unit or table.notes.xy_unit)
            return _Stations(tvd, subsea, xy, absolute, said or (None if absolute else unit.name))
    return _Stations(tvd, subsea, None, False, None)


def _with_elevation(
    table: Table, given: _Stations, unit: u.Unit, tvd: FloatArray | None
) -> _Stations:
    """The stations with their depths below sea level, if a column of elevations gives those.

    Such a column may as well hold the height of the ground, so it must fall as `tvd` grows.
    """
    column = columns.find_column(table, _ELEVATION, u.LENGTH)
    if given.subsea is not None or column is None or table.is_text(column.index):
        return given
    if (height := columns.lengths(table, _ELEVATION, unit)) is None:
        return given
    if tvd is None:
        follows = height[-1] < height[0]
    else:
        follows = np.ptp(height + tvd) <= _TVD_TOLERANCE < np.ptp(height)
    heading = f"{table.source.path.name}: {table.heading(column.index)}"
    if not follows:
        note(f"{heading} does not fall as the hole deepens, so it is not used for the datum.")
    elif (
        tvd is not None
        and abs(height[0] + (tvd if given.tvd is None else given.tvd)[0]) < _ROUNDING
    ):
        note(f"{heading} counts from the well head and not from sea level, so it gives no datum.")
    else:
        return replace(given, subsea=-height)
    return given


def _are_degrees(xy: FloatArray) -> bool:
    """Whether positions are a longitude and a latitude, which hardly change along a well."""
    return bool(
        np.abs(xy).max() <= 180 and np.abs(xy).min() > 0.5 and 0 < np.ptp(xy, 1).max() < 0.2
    )


def _compare_depths(table: Table, path: Deviation, given: _Stations) -> None:
    depth = given.vertical
    if depth is None or not np.isfinite(depth[0]):
        return
    if (miss := np.nanmax(np.abs(path.tvd - (depth - depth[0])))) > _TVD_TOLERANCE:
        warn(
            f"{table.source.path.name}: its TVD is up to {miss:.1f} m from the TVD computed from "
            "its angles. The computed TVD is used."
        )


def _compare_places(table: Table, path: Deviation, given: _Stations) -> None:
    """Grid and true north are a few degrees apart, and a larger miss is a fault of the file."""
    if given.xy is None or (unit := u.find_unit(given.xy_unit or "", u.LENGTH)) is None:
        return
    own = np.array([path.east[-1], path.north[-1]])
    miss = np.hypot(*((given.xy[:, -1] - given.xy[:, 0]) * unit.factor - own))
    if miss > max(5.0, 0.1 * float(np.hypot(*own))):
        warn(
            f"{table.source.path.name}: its last position is {miss:.0f} m from the position "
            "computed from its angles. The angles are used. Check the units, and which north the "
            "azimuths count from."
        )


def _unit_of_map(path: Deviation, given: _Stations) -> str | None:
    """The unit in which the file's positions go as far as its angles do, if they go far."""
    reach = float(np.hypot(path.east[-1], path.north[-1]))
    if given.xy is None or reach < 5:
        return None
    written = np.hypot(*(given.xy[:, -1] - given.xy[:, 0]))
    fitting = (name for name, size in u.GRID_UNITS.items() if abs(written * size / reach - 1) < 0.1)
    return next(fitting, None)


def _track(
    table: Table, md: FloatArray | None, given: _Stations, unit: u.Unit
) -> tuple[Deviation, _Stations]:
    """A path from positions, which is straight between them, and the unit that they fit."""
    if (depth := given.vertical) is None:
        raise columns.missing(table, "inclination and azimuth", "md,inclination,azimuth")
    if (xy := given.xy) is None:
        raise table.source.error(
            "vertical depths alone do not say where the well goes. Export the survey with "
            "measured depth, inclination and azimuth, or with X and Y."
        )

    def legs(name: str | None) -> FloatArray:
        size = columns.known_unit(table, name or "m", u.LENGTH, "its heading").factor
        return np.asarray(np.linalg.norm(np.diff([*(xy * size), depth]), axis=0))

    name = given.xy_unit
    if name is None and md is not None:
        excess = {name: legs(name).sum() - (md[-1] - md[0]) for name in u.GRID_UNITS}
        if excess["m"] > max(2 * abs(excess["ft"]), 0.1):
            name = "ft"
            note(f"{table.source.path.name}: X and Y are taken in feet, which fits the depths.")
    elif name is None and unit.name == "ft":
        raise table.source.error(
            "its depths are in feet, and nothing shows the unit of X and Y. State it in their "
            "headings, as X (ft) or X (m)."
        )
    lengths = legs(name)
    valid = lengths > 0 if md is None else lengths <= 1.01 * np.diff(md) + 0.1
    if not valid.all():
        raise _misplaced(table, table.lines[1:][~valid][0], measured=md is not None)
    # Even across a right-angled bend, the chord is nine tenths of the hole.
    if md is not None and (short := lengths < 0.85 * np.diff(md) - _TVD_TOLERANCE).any():
        warn(
            f"{table.source.path.name}: the position on line {table.lines[1:][short][0]} is much "
            "closer to the last than the measured depths say. Check the units of X, Y and depth."
        )
    if md is None:
        md = _first_depth(table, given) + np.append(0.0, np.cumsum(lengths))
    east, north = (xy - xy[:, :1]) * columns.known_unit(table, name or "m", u.LENGTH, "").factor
    path = Deviation.from_positions(md, depth - depth[0], north, east)
    return path, replace(given, xy_unit=name)


def _misplaced(table: Table, line: int, *, measured: bool) -> RpcoreError:
    fault = "further from the last than the measured depths allow. Check the units."
    return table.source.error(
        f"a position is missing, or {fault if measured else 'the same as the last.'}", line
    )


def _first_depth(table: Table, given: _Stations) -> float:
    """The measured depth at which a track without any starts."""
    file = table.source.path.name
    note(f"{file} has no measured depths. They are summed along straight lines between positions.")
    if given.tvd is None:
        if given.subsea is not None and given.subsea[0] > _ROUNDING:
            raise table.source.error(
                "it has no measured depths, and starts below sea level. Add the well head as its "
                "first row."
            )
        note(f"{file}: its first position is taken to be the well head.")
        return 0.0
    if given.tvd[0] > _ROUNDING:
        warn(f"{file} starts at {given.tvd[0]:g} m TVD. The hole above is taken to be vertical.")
        return float(given.tvd[0])
    return 0.0


def _hung(table: Table, path: Deviation, given: _Stations, noted: Place, known: Place) -> Survey:
    """The path, which so far counts from its first station, as counted from the well head."""
    file, start = table.source.path.name, float(path.md[0])
    tvd, subsea = (
        float(z[0]) if z is not None and np.isfinite(z[0]) else None
        for z in (given.tvd, given.subsea)
    )
    vertical = start == 0 or path.inclination[0] < _NEARLY_VERTICAL
    datum, hung = noted.datum, None
    if subsea is not None and (tvd is not None or start == 0):
        datum = ((start if tvd is None else tvd) - subsea) if datum is None else datum
    elif subsea is not None:
        # Only its depth below the sea is known, and that must stay whatever the datum turns out.
        hung = next((d for d in (known.datum, datum) if d is not None), start - subsea)
        if (tvd := subsea + hung) > start + _TVD_TOLERANCE:
            warn(
                f"{file}: under a datum of {hung:g} m its first station is at {tvd:g} m TVD, but "
                f"only {start:g} m along the hole. Check the datum."
            )
        if datum is None and known.datum is None and vertical:
            datum = hung
        elif datum is None and known.datum is None:
            warn(
                f"{file} starts underground, and the well has no datum. Its depths below sea "
                "level are kept, but TVD is only an estimate until "
                f"{command('set_location', 'wells set --datum')} gives one."
            )
    place, (east, north) = _head(table, start, given, replace(noted, datum=datum), known)
    if start == 0:
        return Survey(path, place)

    top = Deviation.from_angles([0, start], [0, path.inclination[0]], [0, path.azimuth[0]])
    note(f"{file}: the survey starts at {start:g} m, and is joined to a vertical well head.")
    if given.xy is None:
        east, north = top.east[1], top.north[1]
    first = top.tvd[1] if tvd is None else tvd
    moved = (path.tvd + first, path.north + north, path.east + east)
    arrays = (np.append(0.0, a) for a in (path.md, path.inclination, path.azimuth, *moved))
    md, inclination, azimuth, down, northward, eastward = arrays
    return Survey(Deviation(md, inclination, azimuth, down, northward, eastward, hung), place)


def _head(
    table: Table, start: float, given: _Stations, noted: Place, known: Place
) -> tuple[Place, FloatArray]:
    """The well head that the file gives, and the first station's metres east and north of it."""
    if given.xy is None or not np.isfinite(first := given.xy[:, 0]).all():
        return noted, np.zeros(2)
    size = columns.known_unit(table, given.xy_unit or "m", u.LENGTH, "its heading").factor
    if not given.absolute:
        return noted, first * size
    for place in (known, noted) if start > 0 else ():
        if place.x is not None and place.y is not None:
            offset = (first - [place.x, place.y]) * size
            if np.hypot(*offset) <= start:
                return replace(noted, xy_unit=noted.xy_unit or given.xy_unit), offset
    if start > 0:
        note(f"{table.source.path.name}: the well head is taken to lie above the first station.")
    elif noted.x is not None:
        return replace(noted, xy_unit=noted.xy_unit or given.xy_unit), np.zeros(2)
    x, y = map(float, first)
    return Place(x, y, noted.datum, given.xy_unit), np.zeros(2)
