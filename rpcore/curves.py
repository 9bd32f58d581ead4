"""Naming a curve: by role, by mnemonic, or as an attribute's output with its parameters."""

from __future__ import annotations

import re
from dataclasses import KW_ONLY, dataclass, field

from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, plain_name
from rpcore.plugin.parameters import Values, describe
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe


@dataclass(frozen=True)
class CurveRef:
    """A target or a crossplot axis. It is plain JSON data, so `dataclasses.asdict` stores it.

    Without an `attribute`, `name` is a role or a mnemonic. With one, it is that attribute's
    output at `parameters`, which then hold every value, so that no later default can move it.
    """

    name: str
    _: KW_ONLY
    attribute: str | None = None
    parameters: Values = field(default_factory=dict)
    label: str = ""
    unit: str = ""

    def __str__(self) -> str:
        """Text that `parse_curve` reads back."""
        settings = describe(self.parameters)
        return f"{self.name}({settings})" if settings else self.name

    @property
    def title(self) -> str:
        """For an axis: the label, with the unit."""
        label = self.label or self.name
        return f"{label} [{self.unit}]" if self.unit else label

    def recipe(self) -> Recipe | None:
        """How to compute the curve. A role such as `ip` has a recipe too, for when it is absent."""
        if self.attribute is not None:
            return Recipe(get_registry().installed(self.attribute), self.parameters)
        for attribute in _giving(self.name):
            if not attribute.parameters:
                return Recipe(attribute)
        return None


def output_curve(attribute: Attribute, output: str | None, settings: Values) -> CurveRef:
    """An attribute's output, or its first, at these settings."""
    recipe = Recipe(attribute, settings)
    chosen = recipe.attribute.output(output) if output else recipe.attribute.outputs[0]
    read = next(
        (
            v
            for s in recipe.attribute.inputs
            if recipe.settings.keys() <= (v := recipe.values(s)).keys()
        ),
        recipe.settings,
    )
    parameters = {key: value for key, value in read.items() if value is not None}
    return CurveRef(
        chosen.name,
        attribute=attribute.name,
        parameters=parameters,
        label=chosen.label,
        unit=chosen.unit,
    )


def parse_curve(text: str | CurveRef) -> CurveRef:
    """Read `sw`, `NPHI`, `lambda_rho`, `fluid-term(c=2.2)` or `fluid-term.skeleton_term`.

    >>> str(parse_curve("fluid-term(c=2.2)"))
    'fluid_term(c=2.2)'
    """
    if isinstance(text, CurveRef):
        return text
    registry, text = get_registry(), text.strip()
    if (role := registry.roles.get(text.lower())) is not None:
        return CurveRef(role.name, label=role.label, unit=role.unit)
    call = re.fullmatch(r"([\w.-]+)\s*\((.*=.*)\)", text)
    head, settings = (call[1], _settings(call[2])) if call else (text, {})
    name, _, output = head.partition(".")
    if (attribute := registry.attributes.get(name.lower().replace("_", "-"))) is not None:
        return output_curve(attribute, output or None, settings)
    for attribute in _giving(head):
        return output_curve(attribute, head, settings)
    if call:
        registry.attribute(name)
    return CurveRef(text, label=text)


def _giving(output: str) -> list[Attribute]:
    attributes = get_registry().attributes.values()
    return [a for a in attributes if plain_name(output) in (plain_name(o.name) for o in a.outputs)]


def _settings(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in text.split(",")]
    if not all(equals for _, equals, _ in pairs):
        raise RpcoreError(
            f"Cannot read the parameters '{text}'. Write them as key=value, key=value."
        )
    return {key.strip(): value.strip() for key, _, value in pairs}
