"""Surfaces in the text formats of mapping programs: ZMAP+, Irap classic, Surfer and IESX."""

import re
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import HUGE, FloatArray
from rpcore_adapters.formats import cells
from rpcore_adapters.formats.text import Source

_IRAP_NULL = 9999900.0
_HEAD = 100_000  # characters, in which a file's kind must show
_ZMAP = re.compile(r"^[ \t]*@([^,\n]*),[ \t]*(GRID|POINT|CNTR|FALT|VERT)\b", re.I | re.M)
_PROFILE = re.compile(r"^[ \t]*PROFILE +(\S.{0,80}?) *TYPE +\d(.*)", re.I | re.M)
# X, Y, two whole numbers (a segment and a symbol) and Z. Full fields touch each other.
_COORDINATE = r" *([-+]?\d++\.\d*+(?:[Ee][-+]\d\d)?)"
_PICK = re.compile(
    rf"{_COORDINATE * 2}(?: *\d++(?![.\d])){{0,2}} *([-+]?\d+\.\d*(?:[Ee][-+]?\d+)?)"
)
# Grids that would pass for a table of points.
_UNREAD = {
    "a CPS-3 grid": r"^[ \t]*FS(ASCI|LIMI|NROW)\b",
    "an Esri grid": r"^[ \t]*ncols[ \t]+\d",
    "a GXF grid": r"^#(POINTS|GRID)[ \t]*$",
}


@dataclass(frozen=True, eq=False)
class SurfacePoints:
    """Points as a file has them, with NaN for undefined Z, and what its header says."""

    x: FloatArray
    y: FloatArray
    z: FloatArray
    notes: str = ""


def parse_surfaces(source: Source, text: str) -> dict[str, SurfacePoints]:
    """The surfaces in a text by name, which is "" for a grid. A plain table gives none."""
    head = text[:_HEAD]
    if re.match(r"\s*DSAA\s", head, re.IGNORECASE):
        return {"": _surfer(source, text)}
    if re.match(r"\s*-996\s+\d+\s+\S+\s+\S+[ \t]*\n", head):
        return {"": _irap(source, text)}
    if found := _ZMAP.search(head):
        return {"": _zmap(source, text, found)}
    if _PROFILE.search(head):
        return _iesx(source, text)
    for kind, pattern in _UNREAD.items():
        if re.search(pattern, head, re.IGNORECASE | re.MULTILINE):
            raise source.error(f"it is {kind}. Export it as ZMAP+, Irap classic or X Y Z points.")
    return {}


def _numbers(source: Source, text: str) -> FloatArray:
    # A fixed-width value that fills its field touches the one before.
    words = re.sub(r"(?<=\d)-", " -", text).split()
    try:
        values = np.array(words, float)
    except ValueError:
        if word := next((word for word in words if cells.is_text(word)), ""):
            raise source.error(f"'{word[:40]}' in its grid is not a number.") from None
        values = np.array([cells.number(word, ",") for word in words])
    return np.where(np.abs(values) < HUGE, values, np.nan)


def _nodes(source: Source, values: FloatArray, slow: float, fast: float) -> FloatArray:
    """The values as (slow, fast). Their count is checked before anything is made of that size."""
    if not (slow >= 1 and fast >= 1 and slow % 1 == fast % 1 == 0 and slow * fast == values.size):
        raise source.error(
            f"its header gives a grid of {slow:g} by {fast:g} nodes, but it has {values.size:,} "
            "values. It is cut short or damaged; export it again."
        )
    return values.reshape(int(slow), int(fast))


def _header(source: Source, values: FloatArray, count: int) -> list[float]:
    if values.size < count or not np.isfinite(values[:count]).all():
        raise source.error("the header of its grid is incomplete. Export it again.")
    return [float(value) for value in values[:count]]


def _surfer(source: Source, text: str) -> SurfacePoints:
    """Rows from south to north, each from west to east."""
    values = _numbers(source, text.lstrip()[4:])
    nx, ny, west, east, south, north = _header(source, values, 6)
    z = _nodes(source, values[8:], ny, nx)
    x, y = np.meshgrid(np.linspace(west, east, int(nx)), np.linspace(south, north, int(ny)))
    return SurfacePoints(x.ravel(), y.ravel(), z.ravel())


def _irap(source: Source, text: str) -> SurfacePoints:
    """Rows along the grid's own X axis, which is turned anticlockwise about a stated point."""
    values = _numbers(source, text)
    _, ny, dx, dy, west, _, south, _, nx, angle, x0, y0 = _header(source, values, 12)
    z = _nodes(source, values[19:], ny, nx).ravel()
    x, y = np.meshgrid(west + dx * np.arange(nx), south + dy * np.arange(ny))
    pivot = complex(x0, y0) if angle else 0
    places = (pivot + (x + 1j * y - pivot) * np.exp(1j * np.radians(angle))).ravel()
    return SurfacePoints(places.real, places.imag, np.where(z >= _IRAP_NULL, np.nan, z))


def _zmap(source: Source, text: str, start: re.Match[str]) -> SurfacePoints:
    """Columns from west to east, each from north to south."""
    if start[2].upper() != "GRID":
        raise source.error("it is ZMAP+ but not a grid. Export it as a grid or as X Y Z points.")
    body = re.sub(r"(?m)^[ \t]*[!+](?![\d.]).*", "", text[start.end() :])
    header, _, data = body.partition("@")
    lines = [line for line in header.split("\n")[1:] if line.strip()]
    fields = [[field.strip() for field in line.split(",")] + [""] * 5 for line in [*lines, "", ""]]
    width, null, null_text, decimals, first = fields[0][:5]
    extent = np.array([cells.number(field) for field in fields[1]])
    ny, nx, west, east, south, north = _header(source, extent, 6)
    data = data.partition("\n")[2]
    if "." not in data and cells.number(decimals) > 0:
        raise source.error(
            "its values have implied decimal points. Export it with explicit decimal points."
        )
    if cells.is_text(null_text):
        data = data.replace(null_text, " nan ")
    if len(data.split()) < nx * ny and width.isdecimal() and 0 < (size := int(width[:3])) < 100:
        skip = int(first[:2]) - 1 if first.isdecimal() and int(first[:2]) else 0
        rows = data.split("\n")
        data = " ".join(row[i : i + size] for row in rows for i in range(skip, len(row), size))
    z = _nodes(source, _numbers(source, data), nx, ny).ravel()
    y, x = np.meshgrid(np.linspace(north, south, int(ny)), np.linspace(west, east, int(nx)))
    z = np.where(np.isclose(z, cells.number(null or null_text), rtol=1e-7, atol=0), np.nan, z)
    return SurfacePoints(x.ravel(), y.ravel(), z, text[: start.start()])


def _iesx(source: Source, text: str) -> dict[str, SurfacePoints]:
    """Each profile's X, Y and Z. Programs differ on where they put the line numbers."""
    picks: dict[str, list[tuple[float, ...]]] = {}
    notes, name = dict[str, str](), None
    for number, line in enumerate(text.split("\n"), 1):
        if profile := _PROFILE.match(line):
            name = source.name(profile[1])
            # The line ends in the units of the map and of Z.
            notes[name] = f"Z unit: {['', *profile[2].split()][-1]}"
        elif name is not None and line.strip() and not re.match(r"\s*(SNAP|EOD|[#!])", line, re.I):
            if (pick := _PICK.match(line.expandtabs())) is None:
                raise source.error("this is not an IESX pick, with X, Y and Z.", number)
            picks.setdefault(name, []).append(tuple(map(float, pick.groups())))
    if not picks:
        raise source.error("it has an IESX header but no picks.")
    arrays = {name: np.array(own).T for name, own in picks.items()}
    return {
        name: SurfacePoints(x, y, np.where(np.abs(z) < HUGE, z, np.nan), notes[name])
        for name, (x, y, z) in arrays.items()
    }
