"""The controls of the polygon set, and its classes with their counts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models.widgets import Button, ColorPicker, Select, TextInput

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, note
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.draft import Draft
from rpcore_adapters.studio.events import Action, Events
from rpcore_adapters.studio.pen import Pen
from rpcore_db import Store

_NEW = ""


class PolygonPanel:
    """`to_axes` puts the crossplot on the set's own axes."""

    def __init__(
        self, store: Store, draft: Draft, pen: Pen, events: Events, to_axes: Callable[[], None]
    ) -> None:
        self._store, self._draft, self._pen, self._to_axes = store, draft, pen, to_axes

        def control(widget: Any, name: str, action: Callable[[Any], object]) -> Any:
            events.changed(widget, lambda: action(getattr(widget, name)), name=name)
            return widget

        def button(text: str, action: Action, **options: Any) -> Button:
            return events.button(text, action, **look.WIDE, **options)

        self._sets = control(Select(title="Open", **look.WIDE), "value", self._open)
        self._name = control(TextInput(title="Set name", **look.WIDE), "value", draft.rename)
        self._classes = control(
            Select(title="Draw in class", **look.WIDE),
            "value",
            lambda code: draft.select(int(code)),
        )
        self._class_name = control(
            TextInput(title="Class name", **look.WIDE), "value", lambda v: self._set(name=v.strip())
        )
        self._colour = control(
            ColorPicker(title="Colour", width=52), "color", lambda v: self._set(colour=v)
        )
        self._elsewhere = look.words()
        self._back = button("Show the set's own axes", to_axes)
        self._first, self._remove = (
            button("Put first", self._to_front),
            button("Remove", self._drop),
        )
        self._save = button("Save", self._store_it, button_type="primary")
        self._discard = button("Discard", lambda: self._reopen(self._stored_name()))
        self._discard.name = "discard"  # by which the page asks before it is left
        self._table = look.words(
            css_classes=["counts"], stylesheets=[".bk-clearfix { width: 100% }"]
        )
        self._state = look.words(css_classes=["state"])
        self.layout = column(
            look.heading("Polygon set"),
            self._sets,
            self._name,
            self._elsewhere,
            self._back,
            self._classes,
            row(self._class_name, self._colour, **look.WIDE),
            row(button("Add class", draft.add_class), self._first, self._remove, **look.WIDE),
            self._table,
            row(button("Undo", self._undo), self._discard, self._save, **look.WIDE),
            self._state,
            width=300,
            sizing_mode="stretch_height",
            styles=look.CARD | {"overflow-y": "auto"},
        )
        self._list_sets()

    def show(self, codes: Mapping[str, FloatArray], *, on_axes: bool) -> None:
        """`codes` are the classes of the samples on show, by where those come from."""
        draft, polygons, current = self._draft, self._draft.polygons, self._draft.current
        self._sets.value, self._name.value = self._stored_name() or _NEW, polygons.name
        self._classes.options = [(str(item.code), item.name) for item in polygons.classes]
        self._classes.value = str(current.code) if current else ""
        self._class_name.value = current.name if current else ""
        self._colour.color = current.colour if current else raster.UNDEFINED_COLOUR
        for widget in (self._classes, self._class_name, self._colour, self._first, self._remove):
            widget.disabled = current is None
        self._elsewhere.visible = self._back.visible = not on_axes
        self._elsewhere.text = escape(
            f"The set's polygons are drawn on {polygons.x} and {polygons.y}. Their classes still "
            "show here."
        )
        self._discard.disabled = not draft.unsaved
        self._save.update(
            label="Save anyway" if draft.conflict else "Save",
            button_type="warning" if draft.conflict else "primary",
            disabled=not draft.unsaved,
        )
        saved = f"Saved as version {draft.version}." if draft.version else "Nothing is drawn yet."
        self._state.text = "<b>Unsaved edits.</b>" if draft.unsaved else saved
        self._table.text = self._counts(codes)

    def _counts(self, codes: Mapping[str, FloatArray]) -> str:
        def line(name: str, colour: str, counts: list[Any]) -> str:
            cells = "".join(f'<td align="right">{count:,}</td>' for count in counts)
            return f'<tr><td><span style="color:{colour}">■</span> {escape(name)}</td>{cells}</tr>'

        named = [(f"{c.code} {c.name}", c.colour, c.code) for c in self._draft.polygons.classes]
        lines = [
            line(name, colour, [np.count_nonzero(each == code) for each in codes.values()])
            for name, colour, code in (*named, ("No class", raster.NO_CLASS_COLOUR, 0))
        ]
        undefined = [np.count_nonzero(np.isnan(each)) for each in codes.values()]
        head = "".join(f'<th align="right">{name}</th>' for name in codes)
        return (
            f'<table style="width:100%;line-height:1.7;color:{look.INK}">'
            f'<tr><th align="left">Samples</th>{head}</tr>{"".join(lines)}'
            f"{line('Undefined', raster.UNDEFINED_COLOUR, undefined)}</table>"
        )

    def _stored_name(self) -> str | None:
        return self._draft.stored.name if self._draft.version else None

    def _list_sets(self) -> None:
        names = [record.name for record in self._store.polygon_sets()]
        self._sets.options = [(_NEW, "A new set"), *((name, name) for name in names)]

    def _open(self, name: str) -> None:
        if self._draft.unsaved:
            raise RpcoreError("Save or discard your edits before you open another set.")
        self._reopen(name or None)

    def _reopen(self, name: str | None) -> None:
        self._draft.open(name)
        self._pen.cancel()
        self._list_sets()
        if name is not None:
            self._to_axes()

    def _set(self, **changes: str) -> None:
        if (current := self._draft.current) is not None:
            self._draft.edit(self._draft.polygons.with_class(current.name, **changes))

    def _to_front(self) -> None:
        if (current := self._draft.current) is not None:
            self._draft.edit(self._draft.polygons.ordered([current.name]))

    def _drop(self) -> None:
        if (current := self._draft.current) is not None:
            self._draft.edit(self._draft.polygons.without(current.name))

    def _undo(self) -> None:
        if self._pen.trail:
            self._pen.trail.pop()
        else:
            self._draft.undo()

    def _store_it(self) -> None:
        self._draft.save()
        self._list_sets()
        note(f"Saved '{self._draft.polygons.name}' as version {self._draft.version}.")
