"""Locate a well in a survey: its map position, and the times of the horizons there."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, warn
from rpcore.seismic.time_depth import TimeDepth
from rpcore.well import WellData
from rpcore_adapters.seismic.map_units import map_unit
from rpcore_adapters.seismic.source import VolumeSource
from rpcore_adapters.seismic.ties.horizons import Layering
from rpcore_adapters.seismic.ties.well_path import coordinates

_Made = TypeVar("_Made")

# A well further than this from every trace, in the unit of the coordinates, lies off the volume.
OFF_VOLUME = 100.0


@dataclass(frozen=True, eq=False)
class WellSite:
    """A well's X and Y, the time of each horizon at it, and how far it is from any trace."""

    place: FloatArray
    tops: FloatArray
    distance: float = 0.0


def site_of(
    well: WellData,
    relation: TimeDepth,
    span: tuple[float, float],
    layering: Layering,
    volume: VolumeSource,
) -> WellSite:
    """Where a well crosses the horizons or, without any, the middle of the logs' `span` in ms."""
    traces, unit = coordinates(volume), map_unit(well, volume)

    def place_at(time: float) -> FloatArray:
        md = relation.md_at(np.clip([time], *span))
        return np.asarray(well.position(md, unit)[0])

    def nearest(place: FloatArray) -> tuple[int, float]:
        distances = np.hypot(*(traces - place).T)
        return int(distances.argmin()), float(distances.min())

    middle = place_at(sum(span) / 2)
    places, tops = [], []
    for index in range(len(layering.names)):
        place = middle
        for _ in range(3):  # a deviated well's place and the horizon's time depend on each other
            trace, distance = nearest(place)
            at = volume.positions(np.array([trace]))
            inside = distance <= OFF_VOLUME
            top = float(layering.on(at)[0, index]) if inside else layering.beyond(index, place, at)
            place = place_at(top)
        places.append(place)
        tops.append(top)
    place = np.mean(places or [middle], axis=0)
    return WellSite(place, np.maximum.accumulate(tops or [0.0]), nearest(place)[1])


def usable(wells: Iterable[WellData], make: Callable[[WellData], _Made], what: str) -> list[_Made]:
    """What `make` gives for each well. One that lacks something is skipped, with a warning."""
    made, reasons = [], []
    for well in wells:
        try:
            made.append(make(well))
        except MissingDataError as error:
            reasons.append(f"{well.name}: {error}")
    if not made:
        raise MissingDataError(" ".join([f"No well gives {what} in time.", *reasons[:5]]))
    for reason in reasons:
        warn(f"Skipped {reason}")
    return made
