"""Build the OpendTect parameter form of an attribute from its declaration."""

from collections.abc import Mapping
from typing import Any

from rpcore.plugin.attribute import Attribute, InputSet, Sample, Trace, Window
from rpcore.plugin.parameters import (
    Choice,
    Number,
    NumberList,
    Parameter,
    WaveletParameter,
    as_text,
)
from rpcore_adapters.opendtect.host.script import (
    DEPTH_UNIT,
    INTERCEPT,
    LINE_OUTPUT,
    SLOPE,
    STEP,
    UNDEFINED,
    Script,
)
from rpcore_adapters.opendtect.host.text import claim, plain_text

# Keys that mean something to the host, or to every script, and so cannot label a parameter.
_RESERVED = (
    *("Input", "Inputs", "Output", "ZSampMargin", "StepOut", "Parallel", "MinSamplesPerThread"),
    *("Help", "Select", "Survey", "SurveyDiskLocation", "InputNames"),
    *(f"Par_{number}" for number in range(6)),
    *(SLOPE, INTERCEPT, LINE_OUTPUT, STEP, DEPTH_UNIT),
)


def script_for(
    attribute: Attribute, inputs: InputSet, files: Mapping[str, str] | None = None
) -> Script:
    """The script for one input set. Parameters in `files` are fixed, and left off the form."""
    files, outputs = dict(files or {}), attribute.outputs_of(inputs)
    parameters = [p for p in attribute.parameters_of(inputs) if p.name not in files]
    convertible = [role for role in inputs.roles if len(role.units) > 1]
    taken = {key.lower() for key in _RESERVED}
    labels = {p.name: claim(p.label, taken) for p in parameters}
    units = {role.name: claim(f"{role.label} unit", taken) for role in convertible}

    form: dict[str, Any] = {
        "Inputs": _distinct([role.label for role in inputs.roles]),
        "Output": _distinct([output.label for output in outputs]),
        "Parallel": not isinstance(inputs.context, Trace),
    }
    if isinstance(inputs.context, Window):
        form |= _window(inputs.context)
    form |= {labels[p.name]: _widget(p) for p in parameters}
    form |= {units[role.name]: _select([unit.name for unit in role.units]) for role in convertible}
    if not isinstance(inputs.context, Sample):
        form |= {STEP: _number(None), DEPTH_UNIT: _select(["m", "ft"])}
    # Only a number can be calibrated, and only a calibration has a line to a target.
    if any(isinstance(p, Number) for p in parameters):
        form |= {SLOPE: _number(None), INTERCEPT: _number(None)}
        if len(outputs) > 1:
            form[LINE_OUTPUT] = _select(form["Output"])
    return Script(
        attribute=attribute.name,
        input_set=inputs.name,
        roles=list(inputs.role_names),
        outputs=[output.name for output in outputs],
        labels=labels,
        units=units,
        files=files,
        form=form,
    )


def _distinct(labels: list[str]) -> list[str]:
    taken: set[str] = set()
    return [claim(label, taken) for label in labels]


def _window(window: Window) -> dict[str, Any]:
    # `Hidden` and `Same` would suit, but the host's editor corrupts the values of both.
    samples, traces = (int(n.default or 0) for n in (window.samples, window.traces))
    fewest, nearest = (int(max(n.minimum, 0)) for n in (window.samples, window.traces))
    margin = {"Value": [-samples, samples], "Minimum": [-fewest, fewest], "Symmetric": True}
    # A 2D line has no inline step-out, so none can be demanded.
    return {"ZSampMargin": margin, "StepOut": {"Value": [traces, traces], "Minimum": [0, nearest]}}


def _widget(parameter: Parameter) -> dict[str, Any]:
    if isinstance(parameter, Number):
        return _number(parameter.default)
    if isinstance(parameter, Choice):
        return _select([plain_text(option) for option in parameter.options])
    if isinstance(parameter, NumberList):
        return {"Type": "Text", "Value": as_text(parameter.default or ())}
    # A file field takes a name as well. One that holds a * starts empty, with that as its filter.
    start = plain_text(parameter.default) if isinstance(parameter, WaveletParameter) else "*.json"
    return {"Type": "File", "Value": start}


def _number(value: float | None) -> dict[str, Any]:
    return {"Type": "Number", "Value": UNDEFINED if value is None else value}


def _select(options: list[str]) -> dict[str, Any]:
    return {"Type": "Select", "Options": options, "Value": options[0]}
