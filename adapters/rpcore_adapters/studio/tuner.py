"""The slider that adjusts a calibration's constant, with its curve of r."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import ColumnDataSource
from bokeh.models.widgets import Slider, TextInput

from rpcore.curves import output_curve
from rpcore.errors import MissingDataError, RpcoreError, note, warn
from rpcore.fitting.study import Study
from rpcore.logs import Interval
from rpcore.plugin.registry import get_registry
from rpcore.well import IN_SITU, WellData
from rpcore_adapters.studio import look, raster
from rpcore_adapters.studio.choices import Choices
from rpcore_adapters.studio.events import Events
from rpcore_adapters.wells import manual_calibration
from rpcore_db import Store

_STEPS = 360


class Tuner:
    """Puts the method's attribute on an axis of the crossplot, at the slider's value."""

    def __init__(
        self,
        store: Store,
        choices: Choices,
        events: Events,
    ) -> None:
        self._store, self._choices = store, choices
        self._study: Study | None = None
        self._scope: object = None
        registry = get_registry()
        methods = [(name, f"{c.label}: {c.parameter}") for name, c in registry.calibrators.items()]
        targets = [(role, registry.roles[role].label) for role in choices.roles]
        targets += [
            (name, name) for name in choices.mnemonics if name.lower() not in registry.roles
        ]
        usual = next(
            (r for r in ("sw", "gr") if r in choices.roles), targets[0][0] if targets else ""
        )
        self._method = look.select([("", "Nothing"), *methods], title="Tune", width=190)
        self._target = look.select(targets, title="Against", value=usual, width=150)
        for select in (self._method, self._target):
            events.changed(select)

        # The Home and End keys go by the range that a slider was made with.
        self._slider = Slider(
            start=-1e9, end=1e9, value=0, format="0[.]000", name="slider", **look.WIDE
        )
        events.dragged(self._slider, ["value"], lambda: events.run(self._to_axis))
        self._name = TextInput(placeholder="Calibration's name", width=190)
        best = events.button("Best", self._to_best)
        save = events.button("Save value", self._save, button_type="primary")
        self._reading = look.words(css_classes=["reading"])

        self._curve = ColumnDataSource({"value": [], "r": []})
        self._mark = ColumnDataSource({"value": [], "r": []}, name="mark")
        self._figure = figure = look.plot(zoom=None, sizing_mode="stretch_width", height=180)
        figure.line("value", "r", source=self._curve, color=look.INK, line_width=1.5)
        figure.vspan("value", source=self._mark, color=look.ACCENT)
        figure.scatter("value", "r", source=self._mark, color=look.ACCENT, size=9)
        look.label(figure.yaxis, "Correlation r")
        self._body = column(self._slider, self._reading, row(self._name, best, save), **look.WIDE)
        controls = column(row(self._method, self._target), self._body, width=375)
        self.layout = row(controls, figure, styles=look.CARD, **look.WIDE)

    def prepare(self, wells: Sequence[WellData]) -> None:
        """Fit again if the method or the samples have changed. A new method starts at its best."""
        choices, method = self._choices, self._method.value
        asked = method, self._target.value
        scope = asked, [w.name for w in wells], [*choices.zones.value], choices.scenario.value
        if scope == self._scope:
            return
        fresh = self._study is None or not (
            isinstance(self._scope, tuple) and self._scope[0] == asked
        )
        self._scope, self._study = scope, None
        self._target.visible = bool(method) and get_registry().calibrator(method).target
        self._body.visible = self._figure.visible = False
        if not method:
            return
        self._study = study = self._fitted(wells)
        self._body.visible = True
        # A fit can lie beyond the usual range, and the slider must reach it.
        low, high = (
            min(study.domain.low, study.fit().value),
            max(study.domain.high, study.fit().value),
        )
        values = np.union1d(np.linspace(low, high, _STEPS + 1), study.fit().value)
        r = study.score(values)
        self._curve.data, self._figure.visible = (
            {"value": values, "r": r},
            bool(np.isfinite(r).any()),
        )
        look.set_span(self._figure.x_range, (low, high))
        look.set_span(self._figure.y_range, raster.extent(r, margin=0.12, trim=0))
        look.label(self._figure.xaxis, study.calibrator.parameter)
        step = 10.0 ** np.floor(np.log10((study.domain.high - study.domain.low) / _STEPS))
        self._slider.update(start=low, end=high, step=step, title=study.calibrator.parameter)
        if fresh:
            self._to_best()
        else:
            self._to_axis()

    def _fitted(self, wells: Sequence[WellData]) -> Study:
        calibrator, studies = get_registry().calibrator(self._method.value), []
        for well in wells:
            try:
                study = Study.of(
                    [well],
                    calibrator,
                    target=self._target.value if calibrator.target else None,
                    interval=self._interval(),
                    scenarios=self._scenarios(),
                )
                study.fit()
                studies.append(study)
            except MissingDataError as error:
                warn(f"Tuned without {well.name}: {error}")
        if not studies:
            raise MissingDataError("None of the chosen wells can be used for tuning.")
        return Study.joined(studies)

    def _interval(self) -> Interval:
        if len(zones := self._choices.zones.value) > 1:
            raise RpcoreError(
                "A calibration applies to one zone or to all depths. Choose one zone."
            )
        return Interval(zones[0] if zones else None)

    def _scenarios(self) -> list[str]:
        return [] if (name := self._choices.scenario.value) == IN_SITU else [name]

    def _to_best(self) -> None:
        if self._study is not None:
            self._slider.value = self._study.fit().value
            self._to_axis()

    def _to_axis(self) -> None:
        if (study := self._study) is None:
            return
        value = self._slider.value
        attribute = get_registry().attribute(study.calibrator.attribute)
        x, y = self._choices.axes
        on_y = y.attribute == attribute.name and x.attribute != attribute.name
        picker = self._choices.y if on_y else self._choices.x
        picker.set(output_curve(attribute, None, study.parameters(value)))
        # Read off the curve, as scoring every sample again would make the slider lag.
        best, curve = study.fit().value, self._curve.data
        here, there = np.interp([value, best], curve["value"], curve["r"])
        self._mark.data = {"value": [value], "r": [here]}
        name = escape(study.calibrator.parameter)
        self._reading.text = (
            f"<b>r = {here:.3f}</b> here; {there:.3f} at the fit, {name} = {best:.4g}"
            if np.isfinite(here)
            else f"The fit has {name} = {best:.4g}."
        )

    def _save(self) -> None:
        if (study := self._study) is None:
            return
        record = manual_calibration(
            self._store,
            study.calibrator.name,
            self._slider.value,
            target=self._target.value if study.calibrator.target else None,
            wells=[selection.well for selection in study.selections],
            interval=self._interval(),
            name=self._name.value.strip() or None,
            scenarios=self._scenarios(),
        )
        note(f"Saved the calibration '{record.name}': {record.parameter} = {record.value:.5g}.")
        for doubt in record.warnings:
            warn(doubt)
