"""The controls that say what is plotted: which samples, and on which curves."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from html import escape
from typing import Any

from bokeh.layouts import row
from bokeh.models.widgets import MultiChoice, Select, TextInput

from rpcore.classification.axes import axes_recipe, same_axis
from rpcore.curves import CurveRef, output_curve, parse_curve
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Sample
from rpcore.plugin.parameters import describe
from rpcore.plugin.registry import get_registry
from rpcore.roles import GRADIENT, INTERCEPT
from rpcore.well import IN_SITU
from rpcore_adapters.polygons.storage import resolve_axis
from rpcore_adapters.studio import look
from rpcore_adapters.studio.events import Events
from rpcore_db import Store

_WELLS_AT_FIRST = 12
_CLASS = ""
_AVO = (INTERCEPT.name, GRADIENT.name)
OptionGroups = dict[str, dict[str, str]]


class CurvePicker:
    """A menu of curves, with a field for the parameters of those that have any."""

    def __init__(self, title: str, menu: OptionGroups, store: Store, events: Events) -> None:
        self._menu, self._store = {group: dict(items) for group, items in menu.items()}, store
        self.curve: CurveRef | None = None
        self._key = _CLASS
        self._select = Select(title=title, width=165)
        self._fields = TextInput(title=f"{title} parameters", width=125)
        events.changed(self._select, lambda: self.pick(self._select.value))
        events.changed(self._fields, self._edit)
        self.widgets = self._select, self._fields

    def pick(self, key: str) -> None:
        curve = resolve_axis(self._store, key) if key else None
        if curve is not None:
            axes_recipe(curve, curve)  # refuses what cannot be an axis
        self.curve, self._key = curve, key

    def set(self, curve: CurveRef) -> None:
        if self.curve is not None and same_axis(curve, self.curve):
            return
        self.curve = curve
        self._key = f"{curve.attribute}.{curve.name}" if curve.attribute else curve.name
        if not any(self._key in items for items in self._menu.values()):
            self._menu.setdefault("Others", {})[self._key] = curve.label or curve.name

    def show(self) -> None:
        self._select.options = {
            name: list(items.items()) for name, items in self._menu.items() if items
        }
        self._select.value = self._key
        self._fields.value = describe(self.curve.parameters) if self.curve else ""
        self._fields.visible = bool(self._fields.value)

    def _edit(self) -> None:
        assert self.curve is not None
        text = self._fields.value.strip()
        if text and "=" not in text:
            raise RpcoreError(f"Write the parameters as {describe(self.curve.parameters)}.")
        output = f"{self.curve.attribute}.{self.curve.name}"
        curve = parse_curve(f"{output}({text})" if text else output)
        axes_recipe(curve, curve)
        self.set(curve)


class Choices:
    """The bar across the top of the page. `cube_roles` are those that the cubes serve, if any."""

    def __init__(self, store: Store, cube_roles: Collection[str], events: Events) -> None:
        summaries = store.well_summaries()
        names = [summary.name for summary in summaries]
        zones = list(dict.fromkeys(zone.name for s in summaries for zone in s.zones))
        scenarios = list(dict.fromkeys([IN_SITU, *(n for s in summaries for n in s.scenarios)]))
        sources = ["Wells"] * bool(names) + ["Cubes"] * bool(cube_roles)
        roles = {*cube_roles, *(role for summary in summaries for role in summary.roles)}
        self.roles = [role for role in get_registry().roles if role in roles]
        self.mnemonics = list(dict.fromkeys(curve for s in summaries for curve in s.curves))

        is_recorded = {*_AVO} == {*cube_roles}
        first_source = {"value": "Cubes"} if is_recorded else {}
        self._source = look.select(sources, title="Samples", width=85, **first_source)
        self.wells = MultiChoice(
            title="Wells", options=_as_text(names), value=names[:_WELLS_AT_FIRST]
        )
        self.zones = MultiChoice(title="Zones", options=_as_text(zones), placeholder="All")
        self.scenario = look.select(scenarios, title="Scenario", width=95)
        models = [(name, model.label) for name, model in get_registry().rock_models.items()]
        self.template = look.select([("", "None"), *models], title="Template", width=120)
        self._settings = TextInput(
            title="Template parameters", placeholder="pressure=25", width=135
        )
        scope = self._source, self.wells, self.zones, self.scenario
        for widget in (*scope, self.template, self._settings):
            events.changed(widget)
        self._source.visible, self.scenario.visible = len(sources) > 1, len(scenarios) > 1
        self.wells.update(visible=bool(names), min_width=200, **look.WIDE)
        self.zones.update(visible=bool(zones), width=170)
        for widget in (self.wells, self.zones):  # or the field for typing takes a line of its own
            widget.stylesheets = [
                ".choices__input--cloned { min-width: 1ch !important; width: 8ch !important }"
            ]

        # Any well with elastic logs can be modelled as intercept and gradient.
        self._modelled = _AVO if any({"vp", "vs", "rho"} <= {*s.roles} for s in summaries) else ()
        avo = events.button("AVO", self.to_avo, align="end")
        avo.visible = {*_AVO} <= {*self._modelled, *roles}
        menu = self._menu(store)
        self.x = CurvePicker("X", menu, store, events)
        self.y = CurvePicker("Y", menu, store, events)
        self.colour = CurvePicker(
            "Colour by", {"Polygons": {_CLASS: "Class"}} | menu, store, events
        )
        offered = [key for items in menu.values() for key in items] or ["ip"]
        first = [key for key in ("ip", "vpvs") if key in offered] + offered * 2
        self.x.pick(first[0])
        self.y.pick(next((key for key in first if key != first[0]), first[0]))
        self.colour.pick(next((role for role in ("sw", "gr") if role in roles), _CLASS))
        if is_recorded:
            self.to_avo()
        pickers = [widget for p in (self.x, self.y, self.colour) for widget in p.widgets]
        styles = look.CARD | {"padding": "2px 10px"}
        self.layout = row(
            *scope, avo, *pickers, self.template, self._settings, styles=styles, **look.WIDE
        )

    @property
    def from_cubes(self) -> bool:
        return bool(self._source.value == "Cubes")

    @property
    def axes(self) -> tuple[CurveRef, CurveRef]:
        assert self.x.curve is not None
        assert self.y.curve is not None
        return self.x.curve, self.y.curve

    @property
    def is_avo(self) -> bool:
        """Whether gradient is plotted against intercept."""
        return tuple(axis.name for axis in self.axes) == _AVO

    def to_avo(self) -> None:
        self.x.pick(INTERCEPT.name)
        self.y.pick(GRADIENT.name)

    @property
    def template_settings(self) -> dict[str, str]:
        items = (item.partition("=") for item in self._settings.value.split(",") if item.strip())
        return {key.strip(): value.strip() for key, _, value in items}

    def show(self) -> None:
        self._settings.visible = bool(self.template.value)
        for picker in (self.x, self.y, self.colour):
            picker.show()

    def _menu(self, store: Store) -> OptionGroups:
        registry = get_registry()
        plain = {name: parse_curve(name) for name in registry.roles}
        outputs = {f"{c.attribute}.{c.name}": c for c in _outputs() if c.name not in registry.roles}
        calibrations = [record.name for record in store.calibrations(current=True)]
        return {
            "Curves": {key: c.label for key, c in plain.items() if self._can_give(c)},
            "Attributes": {key: c.label for key, c in outputs.items() if self._can_give(c)},
            "Calibrations": {name: name for name in calibrations},
            "Logs": {name: name for name in self.mnemonics if name.lower() not in registry.roles},
        }

    def _can_give(self, curve: CurveRef) -> bool:
        try:
            axes_recipe(curve, curve).choose(
                [*self.roles, *self._modelled, *map(str.lower, self.mnemonics)]
            )
        except RpcoreError:
            return False
        return True


def _as_text(names: list[str]) -> list[Any]:
    """Options for a `MultiChoice`, which alone of the menus takes its labels for HTML."""
    return [(name, escape(name)) for name in names]


def _outputs() -> Iterator[CurveRef]:
    """Every output that follows sample by sample, at its default parameters."""
    for attribute in get_registry().attributes.values():
        if any(isinstance(inputs.context, Sample) for inputs in attribute.inputs):
            with suppress(RpcoreError):  # it has a parameter without a default
                yield from (output_curve(attribute, o.name, {}) for o in attribute.outputs)
