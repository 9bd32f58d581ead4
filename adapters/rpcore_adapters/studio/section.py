"""A section, slice or horizon of the cubes, with the classes highlighted."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource
from bokeh.models.annotations.labels import Title
from bokeh.models.widgets import Slider, Spinner
from bokeh.palettes import Greys256

from rpcore.arrays import FloatArray
from rpcore.classification import PolygonSet
from rpcore.errors import RpcoreError, warn
from rpcore.well import WellData
from rpcore_adapters.seismic.survey.strips import PostedWell, Strips, post_wells
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.events import Events
from rpcore_adapters.studio.samples import Cut, Points, View
from rpcore_adapters.studio.well_strips import WellStrips

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon
    from rpcore_adapters.seismic import Cubes, Section

MAX_CUT_SAMPLES = 20_000_000
_WIDEST = 25  # samples on each side of a window
_GREYS = Greys256[70:250]
_LINE, _SLICE = "Line", "Slice"


class SectionView:
    """The X axis in grey, dark where it is low, under the colours of the classes."""

    def __init__(
        self, cubes: Cubes, horizons: Sequence[Horizon], strips: Strips, events: Events
    ) -> None:
        self._cubes, volume = cubes, cubes.volume
        self._horizons = {f"Horizon {horizon.name}": horizon for horizon in horizons}
        self._lines = {"Inline": np.unique(volume.inline), "Crossline": np.unique(volume.crossline)}
        self._unit = "ms" if volume.sampling.domain == "time" else "m"
        self._z_label = "Two-way time [ms]" if self._unit == "ms" else "Depth [m]"
        is_cube = volume.numbered and min(map(len, self._lines.values())) > 1
        kinds = [*self._lines, _SLICE, *self._horizons] if is_cube else [_LINE]
        self._kind = look.select(kinds, title="Cut", width=130)
        self._place = Slider(start=-1e9, end=1e9, value=0, format="0[.]00", **look.WIDE)
        step = volume.sampling.step
        self._window = Spinner(title=f"± {self._unit}", low=0, high=_WIDEST * step, step=step)
        self._window.update(value=0, width=65)
        self._set_range()
        events.changed(self._kind, self._set_range)
        events.changed(self._place, name="value_throttled")
        events.changed(self._window)
        self._cut: Cut | None = None
        self.scope: object = None
        self._strips = strips
        self._line: Section | None = None
        self._posted: dict[str, list[PostedWell]] = {}

        self._title = Title(text_font=look.FONT, text_font_style="normal", text_font_size="11px")
        self._figure = look.plot(name="section", title=self._title)
        self._figure.grid.visible = False
        self._images = ColumnDataSource(raster.pictures())
        self._figure.image_rgba("image", "x", "y", "dw", "dh", source=self._images)
        self._wells = WellStrips(self._figure)
        controls = row(
            look.heading("Cubes", align="center"),
            self._kind,
            self._place,
            self._window,
            **look.WIDE,
        )
        self.layout = column(controls, self._figure, sizing_mode="stretch_both", styles=look.CARD)

    def show(self, view: View, wells: Sequence[WellData]) -> Points:
        """Draw the cut with the wells that lie on it, and return all its samples."""
        if (scope := (self._kind.value, self._place.value, self._window.value)) != self.scope:
            try:
                self._take(scope)
            except RpcoreError as error:
                warn(str(error))
        if (cut := self._cut) is None:
            return Points.joined([])
        points, middle = cut.points(view), len(next(iter(cut.roles.values()))) // 2
        name, backdrop = view.x.label or view.x.name, points.x[middle]
        if not (shows_x := np.isfinite(backdrop).any()):
            name = self._cubes.roles[0]
            backdrop = cut.roles[name][middle]
        self._title.text = f"In grey: {name}, dark where low"
        span = raster.extent(backdrop, margin=0, trim=0.01)
        shade = partial(raster.by_value, span=span, palette=_GREYS)
        self._wells.show(self._on_line(wells), cut, view, None if shows_x else name, shade)
        grey = shade(backdrop)
        classes = raster.by_class(_commonest(points.codes, view.polygons), view.polygons, alpha=210)
        across, up = _edges(cut.across), _edges(cut.down)
        look.fill(self._images, raster.pictures(grey, classes, across=across, up=up))
        return Points.joined([points])

    def _on_line(self, wells: Sequence[WellData]) -> list[PostedWell]:
        for well in wells:
            if self._line is not None and well.name not in self._posted:
                self._posted[well.name] = post_wells(self._cubes, self._line, [well], self._strips)
        return [posted for well in wells for posted in self._posted.get(well.name, ())]

    def _set_range(self) -> None:
        kind, volume = self._kind.value, self._cubes.volume
        shifts = volume.sampling.step * np.arange(-_WIDEST, _WIDEST + 1)
        stops: Any = self._lines.get(kind, volume.z if kind == _SLICE else shifts)
        title = (
            kind if kind in self._lines else f"{'At' if kind == _SLICE else 'Shift'} [{self._unit}]"
        )
        start, end, middle = (float(stops[i]) for i in (0, -1, len(stops) // 2))
        step = float(np.diff(stops).min())
        self._place.update(start=start, end=end, step=step, value=middle, title=title)
        self._place.visible = kind != _LINE
        self._window.visible = kind == _SLICE or kind in self._horizons

    def _take(self, scope: tuple[Any, ...]) -> None:
        """Read the cut. The view is kept while it moves through the cubes."""
        before, self._cut, self.scope = self._cut, None, scope
        self._images.data, self._line, self._posted = raster.pictures(), None, {}
        self._cut = cut = self._map() if self._window.visible else self._section()
        if before is None or (before.across_label, before.down_label) != (
            cut.across_label,
            cut.down_label,
        ):
            look.label(self._figure.xaxis, cut.across_label)
            look.label(self._figure.yaxis, cut.down_label)
            look.set_span(self._figure.x_range, _edges(cut.across))
            look.set_span(self._figure.y_range, _edges(cut.down), downward=cut.vertical)

    def _section(self) -> Cut:
        kind, line, roles = self._kind.value, round(self._place.value), {}
        for role in self._cubes.roles:
            section = self._cubes.section(
                role,
                inline=line if kind == "Inline" else None,
                crossline=line if kind == "Crossline" else None,
            )
            # Missing traces keep their place, as blanks.
            offsets = section.position - section.position.min()
            step = int(np.gcd.reduce(offsets)) or 1
            across = section.position.min() + step * np.arange(offsets.max() // step + 1.0)
            _check_size(len(section.z) * len(across))
            roles[role] = np.full((1, len(section.z), len(across)), np.nan, np.float32)
            roles[role][0][:, offsets // step] = section.values.T
        self._line = section
        return Cut(roles, across, section.z, section.axis, self._z_label, vertical=True)

    def _map(self) -> Cut:
        volume, horizon = self._cubes.volume, self._horizons.get(self._kind.value)
        reach = min(int((self._window.value or 0) / volume.sampling.step + 1e-6), _WIDEST)
        _check_size((2 * reach + 1) * volume.trace_count)
        z, window = self._place.value, reach * volume.sampling.step
        found = [
            self._cubes.layers(r, z=z, horizon=horizon, window=window) for r in self._cubes.roles
        ]
        roles = {role: each.values for role, each in zip(self._cubes.roles, found, strict=True)}
        across, down = found[0].crossline.astype(float), found[0].inline.astype(float)
        return Cut(roles, across, down, "Crossline", "Inline", vertical=False)


def _check_size(samples: int) -> None:
    if samples > MAX_CUT_SAMPLES:
        raise RpcoreError(
            f"This section or slice has {samples:,} samples, and the studio shows at most "
            f"{MAX_CUT_SAMPLES:,}. Narrow the window, or take a section."
        )


def _commonest(codes: FloatArray, polygons: PolygonSet) -> FloatArray:
    """Through the layers of a window, the class with the most samples, or 0 if none has any."""
    known = [0, *(item.code for item in polygons.classes)]
    counts = [(codes == code).sum(axis=0) * (code > 0) for code in known]
    return np.asarray(np.take(known, np.argmax(counts, axis=0)), float)


def _edges(centres: FloatArray) -> raster.AxisRange:
    half = float(centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    return float(centres[0]) - half, float(centres[-1]) + half
