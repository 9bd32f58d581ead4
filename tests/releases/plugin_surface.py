"""The promises of the registry: what is declared, under which names and labels, and the hooks."""

import inspect
import sys

from releases.comparing import REQUIRES
from rpcore import get_registry


def plugin_surface():
    registry = get_registry()
    surface = {"hooks": _hooks()}
    for name, attribute in registry.attributes.items():
        surface[f"attribute {name}"] = [
            f"label '{attribute.label}'",
            f"default input set {attribute.inputs[0].name}",
            *(f"calibrations of {other}" for other in attribute.accepts),
            *(f"output {o.name} labelled '{o.label}' in '{o.unit}'" for o in attribute.outputs),
            *_parameters(attribute.settings()),
        ]
        for inputs in attribute.inputs:
            surface[f"attribute {name}, input set {inputs.name}"] = [
                *(f"input {role.name} labelled '{role.label}'" for role in inputs.roles),
                *(REQUIRES + role.name for role in inputs.roles),
                *(f"parameter {p.name}" for p in attribute.settings(inputs)),
                *(f"output {o.name}" for o in attribute.outputs_of(inputs)),
            ]
    for name, calibrator in registry.calibrators.items():
        surface[f"calibrator {name}"] = [
            f"label '{calibrator.label}'",
            f"result {calibrator.parameter} of {calibrator.attribute}",
            *([REQUIRES + "a target"] if calibrator.target else []),
            *(f"input set {inputs.name}" for inputs in calibrator.inputs),
            *_parameters(calibrator.options),
        ]
    for name, model in registry.rock_models.items():
        surface[f"rock model {name}"] = [f"label '{model.label}'", *_parameters(model.parameters)]
    for name, role in registry.roles.items():
        surface[f"role {name}"] = [
            f"values in '{role.unit}'",
            *(f"unit {unit.name}" for unit in role.units),
            *(f"mnemonic {mnemonic}" for mnemonic in registry.aliases.get(name, ())),
        ]
    return surface


def _parameters(parameters):
    for p in parameters:
        yield f"parameter {p.name} labelled '{p.label}'"
        yield f"default {p.name}={p.default!r}"
        yield from (f"choice {p.name}={option}" for option in getattr(p, "options", ()))


def _hooks():
    """The hooks and their arguments, found by pluggy's mark in whichever module they are."""
    modules = [m for name, m in list(sys.modules.items()) if name.partition(".")[0] == "rpcore"]
    functions = {f for module in modules for f in vars(module).values() if inspect.isfunction(f)}
    hooks = {f.__name__: inspect.signature(f) for f in functions if hasattr(f, "rpcore_spec")}
    return sorted([*hooks, *(f"{name}({p})" for name in hooks for p in hooks[name].parameters)])
