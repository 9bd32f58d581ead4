"""The inclinations and azimuths of a deviation survey, however they are written."""

import re
from dataclasses import replace

import numpy as np

from rpcore import units as u
from rpcore.arrays import FloatArray
from rpcore.errors import argument, note
from rpcore_adapters.formats import columns
from rpcore_adapters.formats.columns import Column
from rpcore_adapters.formats.table import Table

INCLINATION = (
    *("inclination", "incl", "inc", "dev", "devi", "deviation", "drift", "angle", "devangle"),
    *("deviationangle", "holeangle", "driftangle", "inclinationangle", "inclin", "hdev", "dip"),
)
# Grid north first, as the seismic's coordinates are on the grid.
AZIMUTH = (
    *("azimgn", "azimuthgrid", "gridazimuth", "azimuthgridnorth", "azimgrid", "azigrid", "azgrid"),
    *(
        "azimuthgn",
        "azign",
        "azimuth",
        "azim",
        "azi",
        "az",
        "azm",
        "hazi",
        "holeazimuth",
        "azimuthangle",
    ),
    *("azimtn", "azimuthtrue", "trueazimuth", "azimuthtruenorth", "azimtrue", "azitrue"),
    *("azimuthtn", "azitn", "aziuth", "direction", "holedirection", "bearing"),
)
_PART = r"(\d+(?:[.,]\d+)?)"
# Degrees, perhaps with minutes and seconds, from north or south towards east or west.
_BEARING = re.compile(
    rf"""([NS]) *{_PART}(?:[ °º:-]+{_PART})?(?:[ '\u2032:-]+{_PART})?[ °º'"\u2032\u2033]*([EW])"""
)
_CARDINAL = {"N": 0.0, "E": 90.0, "S": 180.0, "W": 270.0}


def read_angles(
    table: Table,
    md: FloatArray,
    dip: Column,
    bearing: Column,
    unit: str | None,
    vertical: FloatArray | None,
) -> tuple[FloatArray, FloatArray]:
    """Inclination and azimuth in degrees. `vertical` is the file's own vertical depth, if any."""
    bearings = _bearings(table, bearing)
    is_bearing, cells = np.isfinite(bearings), table.cells.copy()
    cells[is_bearing, bearing.index] = ""
    table = replace(table, cells=cells)

    def degrees(column: Column) -> FloatArray:
        said = column.unit or table.notes.angle_unit or unit or "deg"
        what, means = table.heading(column.index), argument("angle_unit")
        own = columns.settled_unit(table, what, unit, said, u.ANGLE, means)
        return own.convert(table.numbers(column.index))

    inclination, azimuth = degrees(dip), np.where(is_bearing, bearings, degrees(bearing))
    if dip.meaning == "dip":
        inclination = _from_vertical(table, md, inclination, vertical)
    azimuth = np.where(np.isnan(azimuth) & (inclination == 0), 0, azimuth)
    valid = (inclination >= 0) & (inclination < 180) & (np.abs(azimuth) <= 360)
    if not valid.all():
        raise table.source.error(
            "the inclination must be from 0 to 180° and the azimuth within 360°. Correct the "
            f"line, or give the columns' order with {argument('Dialect.columns')}.",
            table.lines[~valid][0],
        )
    small = 0 < np.abs(azimuth).max() <= 2 * np.pi and 0 < inclination.max() <= np.pi
    if small and not (unit or dip.unit or table.notes.angle_unit or is_bearing.any()):
        raise table.source.error(
            f"the angles could be radians. State it with {argument('angle_unit')}."
        )
    return inclination, np.round(azimuth, 10) % 360


def _from_vertical(
    table: Table, md: FloatArray, dip: FloatArray, depth: FloatArray | None
) -> FloatArray:
    """Drillers count dip from the vertical, and miners from the horizontal."""
    readings: dict[str, FloatArray] = {
        "vertical": dip,
        "horizontal": 90 - dip * np.sign(dip[0] or 1),
    }
    if depth is not None and np.isfinite(drop := depth[-1] - depth[0]):
        misses = {
            zero: abs(np.trapezoid(np.cos(np.radians(angles)), md) - drop)
            for zero, angles in readings.items()
        }
        zero = min(misses, key=misses.__getitem__)
    elif abs(dip[0]) <= 10 or abs(dip[0]) >= 80:
        zero = "vertical" if abs(dip[0]) <= 10 else "horizontal"
    else:
        raise table.source.error(
            "Dip could be measured from the vertical or from the horizontal. If it is from the "
            f"vertical, call it inclination in {argument('Dialect.columns')}."
        )
    note(f"{table.source.path.name}: Dip is taken as the angle from the {zero}.")
    return readings[zero]


def _bearings(table: Table, column: Column) -> FloatArray:
    """The azimuth in degrees of each cell that is a bearing, such as N45E, and NaN for the rest."""
    cells = [cell.upper() for cell in table.cells[:, column.index].tolist()]
    if quadrant := columns.find_column(table, ("quadrant", "quad")):
        letters = (re.sub("[^A-Z]", "", text.upper()) for text in table.text(quadrant.index))
        cells = [
            f"{own[0]}{cell}{own[1]}" if re.fullmatch("[NS][EW]", own) else cell
            for cell, own in zip(cells, letters, strict=True)
        ]
    azimuth = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if found := _BEARING.fullmatch(cell):
            pole, *parts, side = found.groups("0")
            angle = sum(float(part.replace(",", ".")) / 60**n for n, part in enumerate(parts))
            if angle > 90:
                raise table.source.error(
                    f"the bearing {cell} is over 90°. Correct it or, if it is an azimuth, remove "
                    "its quadrant.",
                    table.lines[row],
                )
            azimuth[row] = _CARDINAL[pole] + (angle if pole + side in ("NE", "SW") else -angle)
        elif point := re.fullmatch(r"(?:DUE )?(N|S|E|W)(?:ORTH|OUTH|AST|EST)?", cell):
            azimuth[row] = _CARDINAL[point[1]]
    return azimuth
