"""Classify a well, and give the classes as a log, as intervals or as net thickness."""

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
    """Classify each log sample of a well with a polygon set.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    polygon_set : PolygonSet
        The polygon set.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.

    Returns
    -------
    LogTable
        A table whose column "class" holds each sample's class code. The code is 0 outside every
        class, and NaN where an axis is undefined.

    Raises
    ------
    MissingDataError
        If the well lacks the logs for an axis.

    Examples
    --------
    >>> from rpcore_adapters.polygons import classify_log
    >>> classify_log(store.well("A"), facies)["class"]  # doctest: +SKIP
    """
    return WellLogs(well, scenario).compute(classes_recipe(polygon_set))


def net_thickness(
    well: WellData,
    polygon_set: PolygonSet,
    *,
    interval: Interval = WHOLE_WELL,
    scenario: str | None = None,
) -> list[NetThickness]:
    """Compute the net thickness of each class in a well.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    polygon_set : PolygonSet
        The polygon set.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.

    Returns
    -------
    list of NetThickness
        The measured and vertical thickness in m of each class, followed by those of the
        unclassified and the undefined samples. The vertical thickness is None if it is unknown.

    Raises
    ------
    MissingDataError
        If the well lacks the logs for an axis.

    Examples
    --------
    >>> from rpcore_adapters.polygons import net_thickness
    >>> net_thickness(store.well("A"), facies)  # doctest: +SKIP
    """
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
    """Classify a well with a polygon set, and return the classes as a striplog.

    Parameters
    ----------
    well : WellData
        The well, as `Store.well` returns it.
    polygon_set : PolygonSet
        The polygon set.
    interval : Interval, optional
        The zone or depth range to use. The default is the whole well.
    scenario : str, optional
        Use the logs of this fluid-substitution scenario instead of the in-situ logs.

    Returns
    -------
    striplog.Striplog
        One interval for each unbroken run of a class, in m of measured depth.

    Raises
    ------
    MissingDataError
        If the well lacks the logs for an axis, or no sample falls in any class.

    Examples
    --------
    >>> from rpcore_adapters.polygons import class_striplog
    >>> class_striplog(store.well("A"), facies)  # doctest: +SKIP
    """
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
