"""The crossplot: the samples as a picture, with the template and the polygons over it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.events import DoubleTap, Pan, PanEnd, PanStart, Press, Tap
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.models.annotations.legends import ColorBar
from bokeh.models.widgets import RadioButtonGroup
from bokeh.palettes import Viridis256

from rpcore.classification import PolygonClass
from rpcore.classification.geometry import Polygon
from rpcore.curves import CurveRef
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.avo_overlay import AvoOverlay
from rpcore_adapters.studio.events import Events
from rpcore_adapters.studio.pen import Pen, midpoints
from rpcore_adapters.studio.samples import Points, View

if TYPE_CHECKING:
    from rpcore.templates import Template, TemplateLine

# Dark for high values, such as shale and brine, and without the yellow that is lost on white.
_PALETTE = Viridis256[235::-1]
_HINTS = (
    "Click each corner and then the first again, or drag a lasso. Drag a handle to reshape a "
    "polygon, and double-click a corner to remove it.",
    "Drag to move the view. Use the mouse wheel to zoom.",
)


class Crossplot:
    """`on_edit` gets the current class's polygons whenever the mouse has changed them."""

    def __init__(
        self,
        events: Events,
        on_edit: Callable[[Sequence[Polygon]], None],
    ) -> None:
        self.pen, self._events, self._on_edit = Pen(), events, on_edit
        self._points, self._colours = Points.joined([]), raster.rgba([])
        self._view: object = None
        self._painted: object = None
        self._figure = figure = look.plot(name="crossplot")
        self._pan: Any = figure.toolbar.tools[0]
        self._image = ColumnDataSource(raster.pictures(), name="samples")
        self._lines = ColumnDataSource({"xs": [], "ys": []})
        self._names = ColumnDataSource({"x": [], "y": [], "text": []})
        self._shapes = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name="polygons")
        self._handles = ColumnDataSource({"x": [], "y": [], "size": [], "colour": []})
        self._trail = ColumnDataSource({"x": [], "y": []})
        self._mapper = LinearColorMapper(palette=_PALETTE, low=0, high=1)
        self._bar = ColorBar(color_mapper=self._mapper, width=10, title_text_font_style="normal")
        self._bar.update(title_text_font=look.FONT, title_text_font_size="12px", title_standoff=6)
        figure.add_layout(self._bar, "right")
        self._add_glyphs()
        self.avo = AvoOverlay(figure)

        self._mode = RadioButtonGroup(labels=["Draw", "Pan"], active=0)
        self._mode.on_change("active", lambda attr, old, new: self._set_mode())
        whole = events.button("Fit view", self._fit)
        self._hint = look.words(align="center")
        self._set_mode()
        for event in (Tap, DoubleTap, Press, PanStart, Pan, PanEnd):
            figure.on_event(event, self._gesture)
        events.dragged(figure, ("inner_width", "inner_height"), self._paint)
        for scale in (figure.x_range, figure.y_range):
            events.dragged(scale, ("start", "end"), self._paint)
        tools = row(self._mode, whole, self._hint, **look.WIDE)
        self.layout = column(tools, figure, sizing_mode="stretch_both", styles=look.CARD)

    def _add_glyphs(self) -> None:
        figure = self._figure
        figure.image_rgba("image", "x", "y", "dw", "dh", source=self._image, level="glyph")
        figure.multi_line("xs", "ys", source=self._lines, color=look.INK, alpha=0.55)
        figure.text(
            source=self._names,
            text_font_size="10px",
            color=look.INK,
            y_offset=12,
            text_align="center",
            **look.BACKING,
        )
        figure.patches(
            "xs", "ys", source=self._shapes, color="colour", fill_alpha=0.1, line_width=2
        )
        figure.line(
            "x", "y", source=self._trail, color=look.INK, line_width=1.5, line_dash="dashed"
        )
        figure.scatter("x", "y", source=self._trail, color=look.INK, size=4)
        figure.scatter(
            "x", "y", source=self._handles, size="size", line_color="colour", fill_color="white"
        )

    def show(self, points: Points, view: View, scope: object) -> None:
        """Colour by the third curve, or else by class. New axes or a new `scope` refit the view."""
        x, y, third, polygons = view.x, view.y, view.third, view.polygons
        self._points, self._painted = points, None
        self._bar.visible = third is not None and bool(np.isfinite(points.third).any())
        if third is not None and self._bar.visible:
            low, high = raster.extent(points.third, margin=0, trim=0.01)
            self._mapper.update(low=low, high=high)
            self._bar.title = look.plain(third.title)
            self._colours = raster.by_value(points.third, (low, high), _PALETTE)
        else:
            self._colours = raster.by_class(points.codes, polygons, no_class=raster.NO_CLASS_COLOUR)
        if (x, y, scope) != self._view:
            self._view = x, y, scope
            look.label(self._figure.xaxis, _title(x))
            look.label(self._figure.yaxis, _title(y))
            self.pen.cancel()
            self._fit()
        self._paint()

    def show_polygons(self, classes: Sequence[PolygonClass], current: PolygonClass | None) -> None:
        shapes = [(polygon, item.colour) for item in reversed(classes) for polygon in item.polygons]
        outlines = {
            "xs": [[x for x, _ in polygon] for polygon, _ in shapes],
            "ys": [[y for _, y in polygon] for polygon, _ in shapes],
            "colour": [colour for _, colour in shapes],
        }
        look.fill(self._shapes, outlines)
        self.pen.polygons = own = current.polygons if current else ()
        handles = [(*v, 8) for p in own for v in p] + [(*v, 4) for p in own for v in midpoints(p)]
        x, y, size = np.reshape(handles, (-1, 3)).T
        colour = [current.colour] * len(handles) if current else []
        look.fill(self._handles, {"x": x, "y": y, "size": size, "colour": colour})
        self._show_trail()

    def show_template(self, template: Template | None) -> None:
        lines = [] if template is None else template.lines
        self._lines.data = {"xs": [line.x for line in lines], "ys": [line.y for line in lines]}
        named = [_tag(line) for line in lines if line.marks]
        self._names.data = {
            key: [tag[i] for tag in named] for i, key in enumerate(("x", "y", "text"))
        }

    def _fit(self) -> None:
        if (reach := self.avo.reach) is not None:
            # The crossplot angle looks right only on equal axes.
            size = self._frame()[1]
            for scale, pixels in zip(
                (self._figure.x_range, self._figure.y_range), size, strict=True
            ):
                look.set_span(scale, (-reach * pixels / min(size), reach * pixels / min(size)))
            return
        look.set_span(self._figure.x_range, raster.extent(self._points.x, margin=0.1))
        look.set_span(self._figure.y_range, raster.extent(self._points.y, margin=0.1))

    def _frame(self) -> tuple[tuple[raster.AxisRange, raster.AxisRange], tuple[int, int]]:
        figure = self._figure
        try:
            size = max(figure.inner_width, 50), max(figure.inner_height, 50)
        except UnsetValueError:  # no browser has laid the page out yet
            size = 700, 550
        return (look.span_of(figure.x_range), look.span_of(figure.y_range)), size

    def _paint(self) -> None:
        if (frame := self._frame()) == self._painted:
            return
        self._painted, ((across, up), _) = frame, frame
        image = raster.scatter(self._points.x, self._points.y, self._colours, *frame)
        self._image.data = raster.pictures(image, across=across, up=up)

    def _set_mode(self) -> None:
        self._figure.toolbar.active_drag = self._pan if self._mode.active else None
        self._hint.text = _HINTS[self._mode.active or 0]

    def _gesture(self, event: Any) -> None:
        if self._mode.active or event.x is None or event.y is None:
            return
        ((left, right), (bottom, top)), (width, height) = self._frame()
        pen, point, edited = self.pen, (event.x, event.y), None
        pen.pixel = (right - left) / width, (top - bottom) / height
        if isinstance(event, Pan):
            pen.drag(point)
        elif isinstance(event, PanStart):
            pen.press(point)
        elif isinstance(event, PanEnd):
            edited = pen.release(point)
        elif left <= event.x <= right and bottom <= event.y <= top:
            edited = pen.click(point, double=isinstance(event, DoubleTap))
        self._show_trail()
        if edited is not None:
            self._events.run(lambda: self._on_edit(edited))

    def _show_trail(self) -> None:
        x, y = np.reshape(self.pen.trail, (-1, 2)).T
        look.fill(self._trail, {"x": x, "y": y})


def _tag(line: TemplateLine) -> tuple[float, float, str]:
    """A branch to hydrocarbon is named at its end, by its porosity, and any other in its middle."""
    end, middle = line.marks[-1], line.marks[len(line.marks) // 2]
    if line.marks[0].porosity == end.porosity:
        return end.x, end.y, f"{line.kind}, φ {end.porosity:g}"
    return middle.x, middle.y, line.label


def _title(axis: CurveRef) -> str:
    """With the leading parameter, which is the one that a slider moves."""
    for name, value in axis.parameters.items():
        return f"{axis.title} at {name} = {value:.5g}" if isinstance(value, float) else axis.title
    return axis.title
