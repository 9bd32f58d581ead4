"""How the studio's figures and controls look."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, PanTool, Range1d, WheelZoomTool
from bokeh.models.widgets import Div, Select
from bokeh.plotting import figure

from rpcore_adapters.studio.raster import AxisRange

INK, MUTED, ACCENT = "#1f2933", "#616e7c", "#0072b2"
FONT = "system-ui, sans-serif"
CARD = {
    "background": "white",
    "border": "1px solid #dfe3e8",
    "border-radius": "8px",
    "padding": "10px",
}
# Keeps text legible over points.
BACKING: dict[str, Any] = {"background_fill_color": "white", "background_fill_alpha": 0.8}
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width"}


def plot(*, zoom: Any = "both", **options: Any) -> figure:
    """A figure that pans by dragging and zooms by the wheel, along `zoom` if that is not None."""
    options = {"x_range": Range1d(), "y_range": Range1d(), **options}
    options.setdefault("sizing_mode", "stretch_both")
    made = figure(tools=[], toolbar_location=None, outline_line_color="#cbd2d9", **options)
    if zoom is not None:
        made.add_tools(PanTool(dimensions=zoom), wheel := WheelZoomTool(dimensions=zoom))
        made.toolbar.active_scroll = wheel
    made.styles = {"--bokeh-highlight-color": "transparent"}  # no focus ring after each click
    made.grid.grid_line_color = "#eef0f3"
    for axis in made.axis:
        axis.update(
            axis_line_color=None,
            minor_tick_line_color=None,
            major_tick_line_color="#cbd2d9",
            major_tick_in=0,
            axis_label_text_font=FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            axis_label_text_color=INK,
            major_label_text_font=FONT,
            major_label_text_color=MUTED,
        )
    return made


def plain(text: str) -> str:
    """A label that Bokeh will not take for TeX, as it does one that starts with $$ or \\(."""
    return f" {text}" if text.startswith(("$", "\\")) else text


def label(axis: Any, text: str) -> None:
    axis.axis_label = plain(text)


def fill(source: ColumnDataSource, data: dict[str, Any]) -> None:
    """Send data only if it has changed, since the browser repaints for whatever it gets."""
    if not all(_same(source.data[name], column) for name, column in data.items()):
        source.data = data


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    return np.array_equal(old, new, equal_nan=isinstance(new, np.ndarray))


def span_of(scale: Any) -> AxisRange:
    return min(scale.start, scale.end), max(scale.start, scale.end)


def set_span(scale: Any, span: AxisRange, *, downward: bool = False) -> None:
    scale.update(start=span[downward], end=span[not downward])


def select(options: Iterable[str | tuple[str, str]], **others: Any) -> Select:
    """A menu of names, or of (value, label), with the first chosen unless `value` is given."""
    listed: list[str | tuple[Any, str]] = list(options)
    first = listed[0] if listed else ""
    others.setdefault("value", first if isinstance(first, str) else first[0])
    return Select(options=listed, **others)


def words(text: str = "", **options: Any) -> Div:
    """Small print. Its text is HTML, so users' words go through `escape`."""
    styles: dict[str, Any] = {"color": MUTED, "font-size": "12px"}
    return Div(text=text, disable_math=True, styles=styles, **WIDE | options)


def heading(text: str, **options: Any) -> Div:
    styles: dict[str, Any] = {"color": INK, "font-size": "13px", "font-weight": "600"}
    return Div(text=escape(text), styles=styles, margin=(2, 5), **options)
