"""Classes along a well: as a log, as intervals and as net thickness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.classification.polygons import PolygonSet
from rpcore.errors import MissingDataError
from rpcore.logs import WHOLE_WELL, Interval, LogTable, WellLogs
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.well import WellData, Zone, gaps

if TYPE_CHECKING:
    from rpcore_adapters.wells.welly.types import Zones


@dataclass(frozen=True)
class NetThickness:
    """Metres along the hole, and vertically if the well's path is known.

    Code 0 is rock in no class, and None is rock that the logs leave undefined.
    """

    well: str
    name: str
    code: int | None
    measured: float
    vertical: float | None


def classes_recipe(polygon_set: PolygonSet) -> Recipe:
    """The recipe that gives each sample's class code, on any route."""
    return Recipe(get_registry().attribute("classify"), {"polygons": polygon_set})


def classify_log(
    well: WellData, polygon_set: PolygonSet, *, scenario: str | None = None
) -> LogTable:
    """The column "class": each sample's code, 0 for no class and NaN where undefined."""
    return WellLogs(well, scenario).compute(classes_recipe(polygon_set))


def net_thickness(
    well: WellData,
    polygon_set: PolygonSet,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
) -> list[NetThickness]:
    """The thickness of each class, of no class and of undefined samples, within the interval."""
    top, base, codes = class_beds(well, polygon_set, interval, scenario)
    upper, lower = well.tvd(top), well.tvd(base)

    def total(name: str, code: int | None) -> NetThickness:
        rows = np.isnan(codes) if code is None else codes == code
        vertical = np.nan if upper is None or lower is None else np.abs(lower - upper)[rows].sum()
        measured = float((base - top)[rows].sum())
        return NetThickness(
            well.name, name, code, measured, float(vertical) if np.isfinite(vertical) else None
        )

    classes = [total(item.name, item.code) for item in polygon_set.classes]
    return [*classes, total("no class", 0), total("undefined", None)]


def class_striplog(
    well: WellData,
    polygon_set: PolygonSet,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
) -> Zones:
    """A `striplog.Striplog` with an interval for each unbroken run of a class."""
    from rpcore_adapters.wells.welly.types import Zones

    top, base, codes = class_beds(well, polygon_set, interval, scenario)
    names = {item.code: item.name for item in polygon_set.classes}
    breaks = np.flatnonzero((codes[1:] != codes[:-1]) | (top[1:] != base[:-1]))
    runs = zip([0, *(breaks + 1)], [*breaks, codes.size - 1], strict=True)
    zones = [
        Zone(names[int(codes[first])], float(top[first]), float(base[last]))
        for first, last in runs
        if codes[first] > 0
    ]
    if not zones:
        raise MissingDataError(f"No sample of {well.name} is in a class of '{polygon_set.name}'.")
    return Zones.of(zones, float(base[-1]))


def class_beds(
    well: WellData, polygon_set: PolygonSet, interval: Interval, scenario: str | None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Top, base and code of each sample, which reaches halfway to the next but not into a gap."""
    table = classify_log(well, polygon_set, scenario=scenario)
    depth = table.depth
    middle, apart = (depth[:-1] + depth[1:]) / 2, gaps(depth)[1:]
    top = np.concatenate([depth[:1], np.where(apart, depth[1:], middle)])
    base = np.concatenate([np.where(apart, depth[:-1], middle), depth[-1:]])
    limits = interval if interval.zone is None else well.zone(interval.zone)
    low = -np.inf if limits.top is None else limits.top
    high = np.inf if limits.base is None else limits.base
    top, base = top.clip(low, high), base.clip(low, high)
    if not (inside := base > top).any():
        raise MissingDataError(f"The logs have no thickness in {str(interval) or 'the well'}.")
    return top[inside], base[inside], table["class"][inside]
