"""Names for curves: a role, a mnemonic, or an attribute's output with its parameters."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from rpcore.arrays import FloatArray, undefined_unless
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, Block, InputSet, Sample, plain_name
from rpcore.plugin.parameters import Values, describe
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.roles import Role


@dataclass(frozen=True)
class CurveRef:
    """A reference to a curve, for use as a calibration target or a crossplot axis.

    `parse_curve` makes one from text. It holds only JSON data, so `dataclasses.asdict` can store
    it.

    Parameters
    ----------
    name : str
        A role or a mnemonic. If `attribute` is given, it is the name of that attribute's output.
    attribute : str, optional
        The name of the attribute that computes the curve.
    parameters : Values, optional
        The value of every parameter of the attribute, so that a later change of a default cannot
        change the curve.
    label, unit : str, optional
        The label and the unit to show on an axis.

    Examples
    --------
    >>> from rpcore.curves import CurveRef
    >>> CurveRef("vp", label="P velocity", unit="m/s").title
    'P velocity [m/s]'
    """

    name: str
    _: KW_ONLY
    attribute: str | None = None
    parameters: Values = field(default_factory=dict)
    label: str = ""
    unit: str = ""

    def __post_init__(self) -> None:
        # A list of numbers comes back from JSON as a list, and must equal the tuple that went in.
        same = {k: tuple(v) if isinstance(v, list) else v for k, v in self.parameters.items()}
        object.__setattr__(self, "parameters", same)

    def __str__(self) -> str:
        """Text that `parse_curve` reads back."""
        settings = describe(self.parameters)
        return f"{self.name}({settings})" if settings else self.name

    @property
    def title(self) -> str:
        """The label and the unit, as an axis shows them."""
        label = self.label or self.name
        return f"{label} [{self.unit}]" if self.unit else label

    def recipe(self) -> Recipe | None:
        """Find out how to compute the curve.

        Returns
        -------
        Recipe or None
            The recipe, or None if the curve can only be read. A role such as `ip` has a recipe too,
            for a well that lacks that log.

        Raises
        ------
        MissingDataError
            If the attribute's plugin is not installed.
        """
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
    """Parse the name of a curve.

    Parameters
    ----------
    text : str or CurveRef
        A role (`sw`), a mnemonic (`NPHI`), an output (`lambda_rho`), an attribute with settings
        (`fluid-term(c=2.2)`), or an attribute and its output (`fluid-term.skeleton_term`). A
        `CurveRef` is returned unchanged.

    Returns
    -------
    CurveRef
        The reference. A plain name that rpcore does not know is taken to be a mnemonic.

    Raises
    ------
    RpcoreError
        If the settings cannot be read, or the attribute, output or parameter does not exist.

    Examples
    --------
    >>> from rpcore.curves import parse_curve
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


def curve_sources(curve: CurveRef) -> list[dict[str, Role]]:
    """Each set of roles, by name, from which a curve follows sample by sample."""
    found = []
    if (recipe := curve.recipe()) is not None:
        for inputs in recipe.attribute.inputs:
            if _gives(recipe, inputs, curve.name):
                found.append(inputs.roles)
    if curve.attribute is None:
        found.append((_role(curve),))
    if not found:
        raise RpcoreError(
            f"{curve.name} cannot be computed sample by sample, as it must be here. Compute "
            "it first as a log or a volume, and give that curve a name of its own."
        )
    return [{role.name: role for role in roles} for roles in found]


def _gives(recipe: Recipe, inputs: InputSet, output: str) -> bool:
    """Whether a set gives the output sample by sample, at the recipe's parameters."""
    declared, reads = recipe.attribute, recipe.values(inputs)
    return (
        isinstance(inputs.context, Sample)
        and declared.output(output) in declared.outputs_of(inputs)
        and recipe.settings.keys() <= reads.keys()
        and (inputs.check is None or inputs.check(reads) is None)
    )


def curve_kernel(curve: CurveRef, roles: Collection[str]) -> Callable[[Block], FloatArray]:
    """The function that gives a curve from a block of these roles, one of `curve_sources`."""
    if curve.attribute is None and (role := _role(curve).name) in roles:
        return lambda block: block[role]
    recipe = curve.recipe()
    assert recipe is not None
    usable = (s for s in recipe.attribute.inputs if _gives(recipe, s, curve.name))
    inputs = next(s for s in usable if set(s.role_names) <= set(roles))
    computation = recipe.prepare(inputs, [curve.name])
    (output,) = computation.setup.outputs

    def read(block: Block) -> FloatArray:
        values = computation(block)[output]
        return undefined_unless(np.isfinite(values), values)

    return read


def _role(curve: CurveRef) -> Role:
    """A mnemonic becomes a role of its own, which a log of that name or any volume can serve."""
    name = curve.name.lower()
    return get_registry().roles.get(name) or Role(name, re.sub(r"[^A-Za-z0-9_.-]", "_", curve.name))


def _giving(output: str) -> list[Attribute]:
    attributes = get_registry().attributes.values()
    return [a for a in attributes if plain_name(output) in (plain_name(o.name) for o in a.outputs)]


def _settings(text: str) -> dict[str, str]:
    pairs = [item.partition("=") for item in re.split(r",(?=[^,=]*=)", text)]
    if not all(equals for _, equals, _ in pairs):
        raise RpcoreError(
            f"Cannot read the parameters '{text}'. Write them as key=value, key=value."
        )
    return {key.strip(): value.strip() for key, _, value in pairs}
