"""Computing both axes of a crossplot from one set of inputs, in the same way on every route."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection
from itertools import product

import numpy as np

from rpcore.arrays import FloatArray, undefined_unless
from rpcore.curves import CurveRef
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, Block, InputSet, Kernel, Output, Sample, Setup
from rpcore.plugin.registry import get_registry
from rpcore.recipe import Recipe
from rpcore.roles import Role


def same_axis(one: CurveRef, other: CurveRef) -> bool:
    """Whether two axes give the same values, to the eight figures with which they are printed."""
    if (one.name.casefold(), one.attribute) != (other.name.casefold(), other.attribute):
        return False
    return one.parameters.keys() == other.parameters.keys() and all(
        value == (theirs := other.parameters[key])
        or (isinstance(value, float) and math.isclose(value, theirs, rel_tol=1e-7))
        for key, value in one.parameters.items()
    )


def input_sets(x: CurveRef, y: CurveRef) -> tuple[InputSet, ...]:
    """The sets that give both axes: those of either that do, then the smallest unions."""
    for_x, for_y = _sources(x), _sources(y)
    unions = [a | b for a, b in product(for_x, for_y)]
    enough = set(map(frozenset, unions))
    own = [roles for roles in for_x + for_y if frozenset(roles) in enough]
    smallest = [roles for roles in unions if not any(other < roles.keys() for other in enough)]
    found: dict[frozenset[str], dict[str, Role]] = {}
    for roles in own + smallest:
        found.setdefault(frozenset(roles), roles)
    return tuple(InputSet((*roles.values(),), name=_set_name(roles)) for roles in found.values())


def axes_kernel(x: CurveRef, y: CurveRef, inputs: InputSet) -> Kernel:
    """A kernel that gives "x" and "y" in float64, so that a class does not depend on precision."""
    first, second = _reader(x, inputs.role_names), _reader(y, inputs.role_names)

    def kernel(block: Block) -> Block:
        exact = {name: block[name].astype(np.float64, copy=False) for name in inputs.role_names}
        return {"x": first(exact), "y": second(exact)}

    return kernel


def axes_recipe(x: CurveRef, y: CurveRef) -> Recipe:
    """The outputs "x" and "y": the very numbers that `classify` tests against the polygons."""

    def prepare(setup: Setup) -> Kernel:
        return axes_kernel(x, y, setup.inputs)

    return Recipe(
        Attribute(
            name="crossplot",
            label="Crossplot",
            description="The two axes of a crossplot.",
            inputs=input_sets(x, y),
            outputs=(Output("x", x.label, x.unit), Output("y", y.label, y.unit)),
            prepare=prepare,
        )
    )


def _sources(axis: CurveRef) -> list[dict[str, Role]]:
    """Each set of roles, by name, from which an axis follows sample by sample."""
    found = []
    if (recipe := axis.recipe()) is not None:
        for inputs in recipe.attribute.inputs:
            if _gives(recipe, inputs, axis.name):
                found.append(inputs.roles)
    if axis.attribute is None:
        found.append((_role(axis),))
    if not found:
        raise RpcoreError(
            f"{axis.name} cannot be computed sample by sample, so it cannot be an axis. Compute "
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


def _reader(axis: CurveRef, roles: Collection[str]) -> Callable[[Block], FloatArray]:
    if axis.attribute is None and (role := _role(axis).name) in roles:
        return lambda block: block[role]
    recipe = axis.recipe()
    assert recipe is not None
    usable = (s for s in recipe.attribute.inputs if _gives(recipe, s, axis.name))
    inputs = next(s for s in usable if set(s.role_names) <= set(roles))
    computation = recipe.prepare(inputs, [axis.name])
    (output,) = computation.setup.outputs

    def read(block: Block) -> FloatArray:
        values = computation(block)[output]
        return undefined_unless(np.isfinite(values), values)

    return read


def _role(axis: CurveRef) -> Role:
    """A mnemonic becomes a role of its own, which a log of that name or any volume can serve."""
    name = axis.name.lower()
    return get_registry().roles.get(name) or Role(name, re.sub(r"[^A-Za-z0-9_.-]", "_", axis.name))


def _set_name(roles: Collection[str]) -> str:
    name = "-".join(re.findall(r"[a-z0-9]+", " ".join(roles)))
    return name if name[:1].isalpha() else f"curves-{name}".rstrip("-")
