"""The log tracks of one well, with the classes highlighted behind them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import BasicTicker, ColumnDataSource, Range1d
from bokeh.models.widgets import Select

from rpcore.arrays import BoolArray, FloatArray
from rpcore.classification import PolygonSet
from rpcore.well import WellData
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.events import Events
from rpcore_adapters.studio.samples import Points, View

_ROWS = 1000
_WASH = 70


class Tracks:
    """A track for each axis and for the colour, and one for the classes and zones."""

    def __init__(self, events: Events) -> None:
        self.well = Select(width=170, name="track well")
        events.changed(self.well)
        self._depth = Range1d(start=1, end=0)
        events.dragged(self._depth, ("start", "end"), self._paint)
        self._shown: tuple[FloatArray, Points, PolygonSet] | None = None
        self._view: object = None
        self._painted: object = None

        options: dict[str, Any] = {"zoom": "height", "y_range": self._depth, "min_border_left": 4}
        options |= {"x_axis_location": "above", "min_border_right": 4, "min_border_top": 62}
        self._figures = [look.plot(**options) for _ in range(3)]
        self._logs = [ColumnDataSource({"depth": [], "value": []}) for _ in self._figures]
        self._washes = [ColumnDataSource(raster.pictures()) for _ in self._figures]
        for figure, log, wash in zip(self._figures, self._logs, self._washes, strict=True):
            figure.image_rgba("image", "x", "y", "dw", "dh", source=wash)
            figure.line("value", "depth", source=log, color=look.INK)
            figure.yaxis.visible = False
            figure.xaxis.ticker = BasicTicker(desired_num_ticks=2)
            figure.xaxis.axis_label_text_font_size = "11px"

        strip = look.plot(**options, sizing_mode="stretch_height", width=165, name="class track")
        strip.xaxis.visible = strip.xgrid.visible = False
        look.label(strip.yaxis, "Measured depth [m]")
        self._classes = ColumnDataSource(raster.pictures())
        self._zones = ColumnDataSource({"top": [], "name": []})
        strip.image_rgba("image", "x", "y", "dw", "dh", source=self._classes)
        strip.hspan("top", source=self._zones, color=look.MUTED)
        text: dict[str, Any] = {
            "text_font_size": "10px",
            "text_baseline": "top",
            "color": look.INK,
            "y_offset": 2,
        }
        strip.text(0.26, "top", "name", source=self._zones, **text)
        self.layout = column(
            row(look.heading("Logs", align="center"), self.well),
            row(strip, *self._figures, sizing_mode="stretch_both"),
            sizing_mode="stretch_both",
            styles=look.CARD,
        )

    def offer(self, wells: Sequence[str]) -> None:
        self.layout.visible = bool(wells)
        self.well.update(options=list(wells))
        if wells and self.well.value not in wells:
            self.well.value = wells[0]

    def show(
        self,
        well: WellData,
        depth: FloatArray,
        points: Points,
        chosen: BoolArray,
        view: View,
    ) -> None:
        """The whole well. The view moves to the `chosen` samples when those change."""
        self._shown, self._painted = (depth, points, view.polygons), None
        logged = depth[chosen & np.isfinite(points.x + points.y)]
        span = raster.extent(logged[[0, -1]] if logged.size else depth, margin=0.02, trim=0)
        if (well.name, span) != self._view:
            self._view = well.name, span
            look.set_span(self._depth, span, downward=True)
            zones = well.zones
            self._zones.data = {"top": [z.top for z in zones], "name": [z.name for z in zones]}
        curves = view.x, view.y, view.third
        for figure, curve, values in zip(self._figures, curves, _curves(points), strict=True):
            figure.visible = curve is not None
            if curve is not None:
                look.label(figure.xaxis, curve.title.replace(" [", "\n["))
                look.set_span(figure.x_range, raster.extent(values[chosen]))
        self._paint()

    def _paint(self) -> None:
        if self._shown is None or (span := look.span_of(self._depth)) == self._painted:
            return
        (depth, points, polygons), self._painted = self._shown, span
        codes = raster.class_column(depth, points.codes, span, _ROWS)[:, None]
        look.fill(
            self._classes,
            raster.pictures(raster.by_class(codes, polygons), across=(0, 0.22), up=span),
        )
        wash = raster.by_class(codes, polygons, alpha=_WASH)
        for i, values in enumerate(_curves(points)):
            look.fill(self._logs[i], raster.thinned(depth, values, span, _ROWS))
            across = look.span_of(self._figures[i].x_range)
            look.fill(self._washes[i], raster.pictures(wash, across=across, up=span))


def _curves(points: Points) -> tuple[FloatArray, ...]:
    return points.x, points.y, points.third
