"""Write docs/attributes.md from the registry. A test fails when that page is out of date."""

from pathlib import Path

import rpcore_builtin
from rpcore.plugin.parameters import as_text
from rpcore.plugin.registry import Registry
from rpcore_adapters.recipes import describe_parameter

HEAD = """# Attributes

Generated from the registry by `python docs/attributes.py`.
`rpcore attributes` lists those installed.

Each attribute runs on any one of its input sets: `compute` picks one from the logs or volumes at
hand, or takes `--input-set`. Set a parameter with `--set NAME=VALUE`, or many with `--calibration`.
An output that can be computed from a well's logs is also a calibration target, named as in
`lambda_rho` or `fluid-term(c=2.2)`. It can be an axis of a polygon set if it is computed sample by
sample, which leaves out the input sets marked below as working on a window, traces or gathers.
"""
CONTEXTS = {"Window": "a window", "Trace": "whole traces", "Gather": "gathers in SEG-Y"}


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cells) + " |\n" for cells in lines)


def code(names):
    return ", ".join(f"`{name}`" for name in names)


def set_row(attribute, inputs):
    notes = []
    if context := CONTEXTS.get(type(inputs.context).__name__):
        notes.append(f"Works on {context}.")
    gives = attribute.outputs_of(inputs)
    if lacks := [output.name for output in attribute.outputs if output not in gives]:
        fewer = len(lacks) < len(gives)
        notes.append(f"No {code(lacks)}." if fewer else f"Only {code(o.name for o in gives)}.")
    return [code([inputs.name]), code(inputs.role_names), " ".join(notes)]


def parameter_row(parameter):
    found = describe_parameter(parameter)
    default, low, high = found["default"], found.get("minimum"), found.get("maximum")
    allowed = code(found.get("options", []))
    if low is not None:
        allowed = f"from {low:g}" if high is None else f"{low:g} to {high:g}"
    shown = "not set" if default is None else as_text(default)
    return [code([found["name"]]), shown, allowed, f"{found['label']}. {found['help']}".strip()]


def section(attribute):
    parts = [
        f"## `{attribute.name}`\n",
        f"{attribute.description}\n",
        table(["Input set", "Roles", "Notes"], [set_row(attribute, s) for s in attribute.inputs]),
    ]
    if settings := attribute.settings():
        parts.append(
            table(["Parameter", "Default", "Values", "Meaning"], map(parameter_row, settings))
        )
    outputs = [[code([output.name]), output.label, output.unit] for output in attribute.outputs]
    return "\n".join([*parts, table(["Output", "Label", "Unit"], outputs)])


def page():
    attributes = Registry({"builtin": lambda: rpcore_builtin}).attributes.values()
    return "\n".join([HEAD, *map(section, attributes)])


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8", newline="\n")
