"""The samples that are plotted: those of a well, or of a section or slice of the cubes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.classification import PolygonSet
from rpcore.classification.axes import axes_recipe
from rpcore.curves import CurveRef
from rpcore.errors import MissingDataError, RpcoreError, warn
from rpcore.logs import LogTable, WellLogs
from rpcore.physics.wavelets import Wavelet
from rpcore.recipe import Recipe
from rpcore.seismic.well_reflectivity import reflectivity_logs
from rpcore.well import Log, WellData, name_key


@dataclass(frozen=True, eq=False)
class Points:
    """Both axes, the curve that colours them, and the class of each sample.

    Classes come from the set's own axes, so they show on any other crossplot as well.
    """

    x: FloatArray
    y: FloatArray
    third: FloatArray
    codes: FloatArray

    @classmethod
    def joined(cls, parts: Sequence[Points]) -> Points:
        columns = ([getattr(part, item.name).ravel() for part in parts] for item in fields(cls))
        return cls(*(np.concatenate([np.empty(0), *column]) for column in columns))

    def take(self, rows: BoolArray) -> Points:
        return Points(self.x[rows], self.y[rows], self.third[rows], self.codes[rows])


@dataclass(frozen=True, eq=False)
class View:
    """What to make points of: the axes, the curve that colours them, and the classes."""

    x: CurveRef
    y: CurveRef
    third: CurveRef | None
    polygons: PolygonSet

    @cached_property
    def axes(self) -> Recipe:
        return axes_recipe(self.x, self.y)

    @cached_property
    def class_axes(self) -> Recipe:
        polygons = self.polygons
        return axes_recipe(polygons.x, polygons.y) if polygons.classes else self.axes


class WellSamples:
    """One well in one scenario. A change of axes or of polygons leaves the other as it was.

    A well with no logs of intercept and gradient gets those that the wavelet would record.
    """

    def __init__(self, well: WellData, scenario: str | None, wavelet: Wavelet) -> None:
        self.well, self._logs = well, WellLogs(well, scenario)
        with suppress(RpcoreError):
            for log in reflectivity_logs(WellLogs(well, scenario), wavelet):
                self._logs.roles.setdefault(log.mnemonic, log)
        self._axes: tuple[tuple[CurveRef, CurveRef], LogTable] | None = None
        self._classes: tuple[PolygonSet, Log] | None = None

    def points(self, view: View) -> tuple[FloatArray, Points]:
        """The depths and their points. The well needs the axes; the rest may be undefined."""
        if self._axes is None or self._axes[0] != (view.x, view.y):
            self._axes = (view.x, view.y), self._logs.compute(view.axes)
        table = self._axes[1]
        colour = codes = np.full(table.depth.shape, np.nan)
        with suppress(MissingDataError):
            codes = self._class_log(view).at(table.depth, nearest=True)
        if view.third is not None:
            with suppress(MissingDataError):
                colour = self._logs.curve(view.third).at(table.depth, nearest=True)
        return table.depth, Points(table["x"], table["y"], colour, codes)

    def _class_log(self, view: View) -> Log:
        polygons = view.polygons
        if self._classes is None or self._classes[0] is not polygons or not polygons.classes:
            own = self._logs.compute(view.class_axes)
            self._classes = polygons, Log("class", own.depth, polygons.classify(own["x"], own["y"]))
        return self._classes[1]

    def in_zones(self, zones: Sequence[str], depth: FloatArray) -> BoolArray:
        """Which depths lie in any of the zones. With none, all do."""
        wanted = set(map(name_key, zones))
        inside = np.full(depth.shape, not wanted)
        for zone in self.well.zones:
            if name_key(zone.name) in wanted:
                inside |= zone.contains(depth)
        return inside


@dataclass(frozen=True, eq=False)
class Cut:
    """The cubes' own samples on a section or in a window, by role, as (layers, rows, columns).

    The middle layer is the one that is drawn. `across` and `down` place its columns and rows.
    """

    roles: Mapping[str, FloatArray]
    across: FloatArray
    down: FloatArray
    across_label: str
    down_label: str
    vertical: bool

    def points(self, view: View, *, quiet: bool = False) -> Points:
        """As `WellSamples.points`, but all that the cubes lack is undefined."""
        x, y = self._axes(view.axes, needed=not quiet)
        colour = np.full(x.shape, np.nan)
        if view.third is not None:
            colour, _ = self._axes(axes_recipe(view.third, view.third))
        return Points(x, y, colour, view.polygons.classify(*self._axes(view.class_axes)))

    def _axes(self, recipe: Recipe, *, needed: bool = False) -> tuple[FloatArray, FloatArray]:
        try:
            inputs = recipe.choose(self.roles, given=True)
        except MissingDataError as error:
            if needed:
                warn(f"The cubes do not give these axes: {error}")
            blank = np.full(next(iter(self.roles.values())).shape, np.nan)
            return blank, blank
        axes = recipe.prepare(inputs).on_arrays({r: v.astype(float) for r, v in self.roles.items()})
        return axes["x"], axes["y"]
