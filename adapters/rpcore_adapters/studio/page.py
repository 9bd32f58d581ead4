"""One browser tab: its panels, and how a change in any of them reaches the others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.document import Document
from bokeh.layouts import column, row
from jinja2 import Template

from rpcore.classification.geometry import Polygon
from rpcore.errors import MissingDataError, RpcoreError, warn
from rpcore.templates import make_template
from rpcore_adapters.avo.crossplots import angles_of
from rpcore_adapters.seismic import Strips
from rpcore_adapters.studio import look
from rpcore_adapters.studio.avo_overlay import zone_tops
from rpcore_adapters.studio.choices import Choices
from rpcore_adapters.studio.crossplot import Crossplot
from rpcore_adapters.studio.draft import Draft
from rpcore_adapters.studio.events import Events
from rpcore_adapters.studio.polygon_panel import PolygonPanel
from rpcore_adapters.studio.samples import Points, View, WellSamples
from rpcore_adapters.studio.section import SectionView
from rpcore_adapters.studio.tracks import Tracks
from rpcore_adapters.studio.tuner import Tuner

if TYPE_CHECKING:
    from rpcore_adapters.formats import Horizon
    from rpcore_adapters.seismic import Cubes
    from rpcore_db import Store


class Page:
    """Every action is followed by one redraw of all the panels from their state."""

    def __init__(
        self,
        document: Document,
        store: Store,
        cubes: Cubes | None,
        horizons: Sequence[Horizon],
        strips: Strips | None = None,
    ) -> None:
        self._strips, self._angles = strips or Strips(), angles_of(cubes)
        self._document, self._store, self.draft = document, store, Draft(store)
        self._loaded: dict[tuple[str, str], WellSamples] = {}
        self._plotted: list[str] = []
        self._template: object = None
        self._events = events = Events(document, [self._tune, self._redraw])

        self._choices = Choices(store, list(cubes.roles) if cubes else [], events)
        self._crossplot = Crossplot(events, self._set_polygons)
        self._panel = PolygonPanel(store, self.draft, self._crossplot.pen, events, self._to_axes)
        self._tuner = Tuner(store, self._choices, events)
        self._tuner.layout.visible = self._choices.wells.visible
        self._tracks = Tracks(events)
        self._section = SectionView(cubes, horizons, self._strips, events) if cubes else None
        document.title = "rpcore studio"
        document.template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
        document.add_root(self._layout())
        events.run(self._open_latest)

    def _layout(self) -> Any:
        fill: dict[str, Any] = {"sizing_mode": "stretch_both", "spacing": 8}
        middle = column(self._crossplot.layout, self._tuner.layout, **fill)
        beside = [self._tracks.layout, *([self._section.layout] if self._section else [])]
        right = column(*beside, styles={"flex": "0 0 36%"}, **fill)
        place = self._store.path.name if self._store.path else self._store.location
        name = look.words(escape(place), sizing_mode=None, align="center")
        top = row(
            look.heading("rpcore studio", align="center"),
            name,
            self._events.status,
            spacing=12,
            **look.WIDE,
        )
        styles = {"padding": "6px 10px 10px", "--bokeh-base-font": look.FONT}
        body = row(self._panel.layout, middle, right, **fill)
        return column(top, self._choices.layout, body, styles=styles, **fill)

    def _open_latest(self) -> None:
        if records := self._store.polygon_sets():
            self.draft.open(records[-1].name)
            self._to_axes()

    def _to_axes(self) -> None:
        self._choices.x.set(self.draft.polygons.x)
        self._choices.y.set(self.draft.polygons.y)

    def _set_polygons(self, polygons: Sequence[Polygon]) -> None:
        draft, (x, y) = self.draft, self._choices.axes
        if not draft.fits(x, y):
            raise RpcoreError(
                "A polygon is valid only on the axes that it was drawn on. Show the set's own "
                "axes, or open a new set."
            )
        name = draft.current.name if draft.current else "class 1"
        edited = replace(draft.polygons, x=x, y=y).with_class(name, polygons=tuple(polygons))
        draft.edit(edited.seen_on([] if self._choices.from_cubes else self._plotted))

    def _wells(self) -> list[WellSamples]:
        keys = [(name, self._choices.scenario.value) for name in self._choices.wells.value]
        self._loaded = {key: self._loaded[key] for key in keys if key in self._loaded}
        for name, scenario in (key for key in keys if key not in self._loaded):
            try:
                well = self._store.well(name)
                self._loaded[name, scenario] = WellSamples(well, scenario, self._strips.wavelet)
            except RpcoreError as error:
                warn(f"Left out {name}: {error}")
        return list(self._loaded.values())

    def _tune(self) -> None:
        self._tuner.prepare([samples.well for samples in self._wells()])

    def _redraw(self) -> None:
        choices, draft = self._choices, self.draft
        (x, y), third, on_axes = choices.axes, choices.colour.curve, draft.fits(*choices.axes)
        view = View(x, y, third, draft.polygons)
        choices.show()
        points = {"Wells": self._show_wells(view)} if choices.wells.visible else {}
        wells = [samples.well for samples in self._loaded.values()]
        if self._section is not None:
            points["Cubes"] = self._section.show(view, wells)
        self._panel.show({name: each.codes for name, each in points.items()}, on_axes=on_axes)
        plotted = points["Cubes" if choices.from_cubes else "Wells"]
        if not np.isfinite(plotted.x + plotted.y).any():
            warn(f"None of these samples has both {x.name} and {y.name}.")
        scope: object = self._plotted, [*choices.zones.value], choices.scenario.value
        if self._section is not None and choices.from_cubes:
            scope = self._section.scope
        if choices.is_avo:
            angles = self._angles if choices.from_cubes else ()
            self._crossplot.avo.show(plotted, angles, zone_tops(wells, choices.zones.value))
        else:
            self._crossplot.avo.clear()
        self._crossplot.show(plotted, view, scope)
        classes, current = (draft.polygons.classes, draft.current) if on_axes else ((), None)
        self._crossplot.show_polygons(classes, current)
        self._show_template()

    def _show_template(self) -> None:
        choices = self._choices
        model, (x, y), settings = choices.template.value, choices.axes, choices.template_settings
        if (asked := model and (model, x, y, settings)) != self._template:
            self._template = asked
            self._crossplot.show_template(None)  # and stays clear if the model is refused
            if model:
                self._crossplot.show_template(make_template(model, x, y, settings=settings))

    def _show_wells(self, view: View) -> Points:
        """Draw the tracks, and return the points of all the chosen wells and zones."""
        choices, found = self._choices, {}
        for samples in self._loaded.values():
            try:
                depth, points = samples.points(view)
            except MissingDataError:
                warn(f"Left out {samples.well.name}, which lacks the logs for an axis.")
                continue
            chosen = samples.in_zones(choices.zones.value, depth)
            found[samples.well.name] = samples.well, depth, points, chosen
        self._plotted = [name for name, (*_, chosen) in found.items() if chosen.any()]
        self._tracks.offer(list(found))
        if found:
            self._tracks.show(*found[self._tracks.well.value], view)
        return Points.joined([points.take(chosen) for *_, points, chosen in found.values()])
