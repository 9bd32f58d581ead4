"""What is laid over the crossplot when its axes are intercept and gradient."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource
from bokeh.models.annotations.labels import Title
from bokeh.plotting import figure

from rpcore.errors import MissingDataError, warn
from rpcore.seismic.avo_crossplot import AvoCrossplot
from rpcore.seismic.reservoir_top import ReservoirTop, model_top
from rpcore.well import WellData
from rpcore_adapters.studio import look
from rpcore_adapters.studio.samples import Points

_MOST_TOPS = 4
# The guides run this many times further than the samples, so that zooming out finds no end.
_REACH = 20
_LINES = {
    "background": (look.INK, "solid", 1.5),
    "noise": ("#cc79a7", "dashed", 1.5),
    "class": (look.MUTED, "dotted", 1.0),
}


class AvoOverlay:
    """The background line, the axis of noise, the AVO classes and the modelled tops.

    `reach` is how far from the origin there is something to see, or None on other axes.
    """

    def __init__(self, plot: figure) -> None:
        self.reach: float | None = None
        self._lines = ColumnDataSource(_line_columns([]), name="guides")
        self._marks = ColumnDataSource({"x": [], "y": [], "text": []}, name="tops")
        self._names = ColumnDataSource({"x": [], "y": [], "text": []})
        self._caption = Title(name="trend", visible=False, text_font=look.FONT)
        self._caption.update(text_font_style="normal", text_font_size="12px")
        plot.add_layout(self._caption, "above")
        plot.multi_line(
            "xs", "ys", source=self._lines, color="colour", line_dash="dash", line_width="width"
        )
        plot.scatter("x", "y", source=self._marks, marker="diamond", size=13, color=look.INK)
        small: dict[str, Any] = {"text_font_size": "11px", "text_baseline": "middle"}
        plot.text(source=self._marks, color=look.INK, x_offset=9, **small, **look.BACKING)
        plot.text(source=self._names, color=look.MUTED, text_align="center", **small)

    def clear(self) -> None:
        self.reach, self._caption.visible = None, False
        look.fill(self._lines, _line_columns([]))
        for source in (self._marks, self._names):
            look.fill(source, {"x": [], "y": [], "text": []})

    def show(self, points: Points, angles: tuple[float, ...], tops: Sequence[ReservoirTop]) -> None:
        try:
            found = AvoCrossplot(points.x, points.y, "This view", angles, tuple(tops))
        except MissingDataError:
            self.clear()
            return
        for doubt in found.warnings:
            warn(doubt)
        self.reach = reach = found.reach
        guides = found.guides(_REACH * reach)
        lines = [(g.intercept, g.gradient, *_LINES[g.kind]) for g in guides]
        marks: list[tuple[float, float, str]] = []
        for top in found.drawn_tops:
            cases = sorted(
                (c.response.intercept, c.response.gradient, c.scenario) for c in top.cases
            )
            a, b, names = zip(*cases, strict=True)
            lines.append((a, b, look.INK, "solid", 0.7))
            texts = [f"{top.well}, {top.zone}: {names[0]}", *names[1:]]
            marks += zip(a, b, texts, strict=True)
        look.fill(self._lines, _line_columns(lines))
        classes = [(*place, name) for name, place in found.class_places(reach).items()]
        for source, rows in ((self._marks, marks), (self._names, classes)):
            look.fill(
                source, {k: [row[i] for row in rows] for i, k in enumerate(("x", "y", "text"))}
            )
        labels = (g.label + " (dashed)" * (g.kind == "noise") for g in guides if g.label)
        self._caption.update(text=".   ".join(labels), visible=True)


def zone_tops(wells: Sequence[WellData], zones: Sequence[str]) -> list[ReservoirTop]:
    """The first few tops of these zones that can be modelled."""

    def modelled(well: WellData, zone: str) -> ReservoirTop | None:
        with suppress(MissingDataError):
            return model_top(well, zone=zone)
        return None

    every = (modelled(well, zone) for zone in zones for well in wells)
    return list(islice(filter(None, every), _MOST_TOPS))


def _line_columns(lines: Sequence[tuple[object, ...]]) -> dict[str, list[object]]:
    columns = ("xs", "ys", "colour", "dash", "width")
    return {
        name: [np.array(line[i]) if i < 2 else line[i] for line in lines]
        for i, name in enumerate(columns)
    }
