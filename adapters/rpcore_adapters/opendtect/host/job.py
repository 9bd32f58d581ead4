"""Prepare an attribute from a filled-in form, and answer each of OpendTect's requests."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from rpcore import PolygonSetParameter
from rpcore.arrays import FloatArray, reuse_freed_memory
from rpcore.computation import Computation, Line
from rpcore.errors import RpcoreError, warn
from rpcore.plugin.attribute import Attribute, Sample, Trace, Window
from rpcore.plugin.parameters import (
    Choice,
    Number,
    NumberList,
    Parameter,
    as_text,
)
from rpcore.plugin.registry import get_registry
from rpcore_adapters.opendtect.host.buffers import Buffers
from rpcore_adapters.opendtect.host.editor import as_edited
from rpcore_adapters.opendtect.host.feed import Feed
from rpcore_adapters.opendtect.host.filled_form import FilledForm, single_backslashes
from rpcore_adapters.opendtect.host.manifest import Manifest
from rpcore_adapters.opendtect.host.screening import Screen
from rpcore_adapters.opendtect.host.script import (
    INTERCEPT,
    LINE_OUTPUT,
    SLOPE,
    Script,
)
from rpcore_adapters.opendtect.host.stream import Header
from rpcore_adapters.opendtect.host.text import plain_text
from rpcore_adapters.recipes import make_recipe

_A_TRACE = 24  # samples: fewer may all be undefined by chance


class HostJob:
    """Answers requests. It runs once for every trace on screen, so each array call counts."""

    def __init__(
        self, computation: Computation, script: Script, form: FilledForm, header: Header, feed: Feed
    ) -> None:
        self._computation, self._header = computation, header
        self._context = computation.setup.inputs.context
        self._is_flat = isinstance(self._context, Sample) and header.traces == 1
        self._margin = int(form.values.get("ZSampMargin", [0])[0])
        self._is_explained, self._is_settled, self._blanks = False, False, 0
        self._check_start = cache(feed.check_start)
        self._screens = {}
        for role in computation.setup.inputs.roles:
            field = script.units.get(role.name)
            unit = role.find_unit(str(form.values[field]) if field else None)
            cube = feed.cubes[script.roles.index(role.name)]
            dtype, specimen = (cube.dtype, cube.specimen()) if cube else (None, None)
            self._screens[role.name] = Screen(role, unit, field, dtype, specimen)
        self._converted = [
            (name, screen.unit)
            for name, screen in self._screens.items()
            if screen.unit.factor != 1 or screen.unit.reciprocal
        ]
        reach = computation.half_widths[1]
        inlines, crosslines = (
            slice(max(count // 2 - reach, 0), count // 2 + reach + 1)
            for count in (header.inlines, header.crosslines)
        )
        is_window = isinstance(self._context, Window)
        self._traces = (None, inlines, crosslines) if is_window else (inlines.start, crosslines)
        # The pieces of a trace have two lengths, which take turns.
        self._buffers = lru_cache(maxsize=2)(
            partial(Buffers, header, script, self._screens, computation.setup.outputs)
        )

    def __call__(self, samples: int, first: int, request: memoryview) -> memoryview:
        buffers = self._buffers(samples)
        buffers.request[:] = request
        block: dict[str, FloatArray] = buffers.inputs.copy()
        if self._is_settled and buffers.are_ordinary():
            for name, unit in self._converted:
                block[name] = unit.convert(block[name])
        else:
            block = {name: screen(block[name]) for name, screen in self._screens.items()}
            self._is_settled = all(screen.is_settled for screen in self._screens.values())
        results = self._computation(
            block if self._is_flat else self._in_context(block, samples, first)
        )
        for name, row in buffers.outputs:
            row[...] = results[name]
        if not self._is_explained:
            self._explain_blank(block, buffers.outputs[0][1])
        buffers.mark_undefined()
        return buffers.reply

    def _explain_blank(self, block: dict[str, FloatArray], output: FloatArray) -> None:
        """Swapped cubes can each pass for their role, and together be no rock."""
        if np.isfinite(output).any() or any(s.has_objected for s in self._screens.values()):
            self._is_explained = True
            return
        self._blanks += int(np.count_nonzero(np.abs(np.prod(list(block.values()), 0, float)) > 0))
        if self._blanks >= _A_TRACE:
            self._is_explained = True
            warn(
                "Samples that have data give only undefined results. Check the order of the "
                "inputs, and their units."
            )

    def _in_context(
        self, block: dict[str, FloatArray], samples: int, first: int
    ) -> dict[str, FloatArray]:
        shape = self._header.inlines, self._header.crosslines, samples
        block = {name: values.reshape(shape)[self._traces] for name, values in block.items()}
        if (sampling := self._computation.setup.sampling) is not None:
            self._check_start(first, sampling)
        if isinstance(self._context, Trace):
            assert sampling is not None
            block["z"] = sampling.step * (first + self._margin + np.arange(samples, dtype=float))
        return block


def start_job(script: Script, folder: Path, argument: str, header: Header) -> HostJob:
    """Prepare the attribute of a script in `folder`, from the argument of -c."""
    if (header.inputs, header.outputs) != (len(script.roles), len(script.outputs)):
        raise RpcoreError(
            f"OpendTect expects {header.inputs} inputs and {header.outputs} outputs, and this "
            f"has {len(script.roles)} and {len(script.outputs)}. Load it again in the editor."
        )
    reuse_freed_memory()
    form = FilledForm.parse(argument, script.form)
    attribute = get_registry().installed(script.attribute)
    settings = _settings(attribute, script, form, folder)
    recipe = make_recipe(attribute.name, settings)
    # A specialised attribute may need fewer inputs than the script has, or give other outputs.
    named = [inputs for inputs in recipe.attribute.inputs if inputs.name == script.input_set]
    inputs = named[0] if named else recipe.choose(script.roles, given=True)
    if isinstance(inputs.context, Window):
        sizes = _window_sizes(inputs.context, form, header)
        recipe = make_recipe(attribute.name, {**recipe.settings, **sizes})
    recipe = replace(recipe, line=_line(script, form))
    outputs = [output.name for output in recipe.outputs(inputs) if output.name in script.outputs]
    if not outputs:
        raise RpcoreError(
            f"{attribute.name} gives none of this script's outputs. Install the scripts again."
        )
    feed = Feed.look_up(form, header.inputs)
    sampling = None if isinstance(inputs.context, Sample) else feed.sampling(form, header)
    return HostJob(recipe.prepare(inputs, outputs, sampling), script, form, header, feed)


def _settings(
    attribute: Attribute, script: Script, form: FilledForm, folder: Path
) -> dict[str, Any]:
    declared = {parameter.name: parameter for parameter in attribute.parameters}
    settings: dict[str, Any] = {name: folder / file for name, file in script.files.items()}
    for name, label in script.labels.items():
        if name not in declared:
            raise RpcoreError(
                f"{attribute.name} no longer takes '{label}'. Install the scripts again."
            )
        settings[name] = _value(declared[name], label, form, folder)
    return settings


def _value(parameter: Parameter, label: str, form: FilledForm, folder: Path) -> Any:
    if isinstance(parameter, Number):
        number = form.number(label)
        if number is None and parameter.default is not None:
            raise RpcoreError(f"'{label}' is blank. Give a number, such as {parameter.default:g}.")
        # The editor may round a default out of its range, as it makes 1 of a fraction of 0.999.
        if number is not None and not parameter.minimum <= number <= parameter.maximum:
            is_default = parameter.default is not None and number == as_edited(parameter.default)
            return parameter.default if is_default else number
        return number
    text = str(form.values[label]).strip()
    if isinstance(parameter, NumberList):
        if not text and parameter.default is not None:
            raise RpcoreError(
                f"'{label}' is blank. Give numbers, such as {as_text(parameter.default)}."
            )
        return text or None
    if isinstance(parameter, Choice):
        return {plain_text(option): option for option in parameter.options}.get(text, text)
    return _file_or_name(parameter, label, single_backslashes(text), form, folder)


def _file_or_name(
    parameter: Parameter, label: str, text: str, form: FilledForm, folder: Path
) -> Path | str:
    for base in (form.survey, folder):
        if base is not None and text.isprintable() and (base / text).is_file():
            return base / text
    # The editor takes a name for a relative path, and puts the survey's folder before it.
    name = re.split(r"[/\\]", text)[-1]
    if isinstance(parameter, PolygonSetParameter):
        from rpcore.well import name_key

        for known, file in Manifest.read(folder).polygon_sets.items():
            if {name_key(known), name_key(plain_text(known))} & {name_key(text), name_key(name)}:
                return folder / file
    elif name.lower().startswith("ricker:"):
        return name
    if not name or "*" in name:
        raise RpcoreError(f"'{label}' is blank. Choose a file.")
    raise RpcoreError(
        f"'{label}' is {text!a}, and there is no such file or installed name. "
        "OpendTect can pass on a path only if it is plain ASCII."
    )


def _window_sizes(window: Window, form: FilledForm, header: Header) -> dict[str, int]:
    """The largest centred window within the host's margins and step-outs."""
    start, end = (int(value) for value in form.values.get("ZSampMargin", (0, 0)))
    if start > 0 or end < 0:
        raise RpcoreError(
            f"The Z margin [{start}, {end}] must include 0. Give one such as [-5, 5]."
        )
    samples, traces = min(-start, end), header.crosslines // 2
    if -start != end:
        warn(f"The window is centred, so it takes {samples} samples on each side.")
    if header.inlines not in (1, header.crosslines):  # a 2D line has one inline
        traces = min(traces, header.inlines // 2)
        warn(f"The window is square, so it takes {traces} traces on each side.")
    return {window.samples.name: samples, window.traces.name: traces}


def _line(script: Script, form: FilledForm) -> Line | None:
    slope, intercept = form.number(SLOPE), form.number(INTERCEPT)
    if slope is None and intercept is None:
        return None
    if slope is None or intercept is None:
        raise RpcoreError(f"Give both '{SLOPE}' and '{INTERCEPT}', or leave both blank.")
    if form.survey is None and abs(slope) < 0.01 and slope == round(slope, 6):
        warn(
            f"Plugins before 7.0.5 keep six decimals, so the slope {slope:g} may have lost "
            "precision."
        )
    labels = script.form["Output"]
    label = form.values.get(LINE_OUTPUT, labels[0])
    if label not in labels:
        raise RpcoreError(
            f"'{LINE_OUTPUT}' is '{label}', which is not an output of this attribute. Choose it "
            "again."
        )
    return Line(script.outputs[labels.index(label)], slope, intercept)
