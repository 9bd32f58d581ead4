"""Decide the unit of the map coordinates that a well and a volume share."""

import numpy as np

from rpcore.errors import command, warn
from rpcore.plugin.volume import VolumeSource
from rpcore.units import GRID_UNITS
from rpcore.well import WellData


def map_unit(well: WellData, volume: VolumeSource) -> str | None:
    """The unit, "m" or "ft", in which to ask for a well's position among a volume's traces.

    It is the volume's, unless the well states another and lies in the volume without being
    converted. Then one label is wrong, and as many programs write "metres" into SEG-Y whatever
    the grid, the well's is believed.
    """
    own, theirs = well.xy_unit, volume.xy_unit
    if own is None or theirs is None or own == theirs or well.x is None or well.y is None:
        return theirs or own
    head, centre = np.array([well.x, well.y]), [np.median(volume.x), np.median(volume.y)]
    converted = head * GRID_UNITS[own] / GRID_UNITS[theirs]
    if np.linalg.norm(converted - centre) < np.linalg.norm(head - centre):
        return theirs
    if well.deviation is not None:
        warn(
            f"{volume.path} says that its coordinates are in {theirs}, but well {well.name} says "
            f"that the same coordinates are in {own}. The well's path is computed in {own}. Use "
            f"{command('set_location', 'wells set --xy-unit')} to change that."
        )
    return own
