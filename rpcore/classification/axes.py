"""Computing both axes of a crossplot from one set of inputs, in the same way on every route."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from itertools import product

import numpy as np

from rpcore.curves import CurveRef, curve_kernel, curve_sources
from rpcore.plugin.attribute import Attribute, Block, InputSet, Kernel, Output, Setup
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
    """List the sets of inputs from which both axes of a crossplot can be computed.

    Parameters
    ----------
    x, y : CurveRef
        The two axes.

    Returns
    -------
    tuple of InputSet
        First the sets of either axis that are enough for both, and then the smallest unions of
        their sets.

    Raises
    ------
    RpcoreError
        If an axis cannot be computed sample by sample.

    Examples
    --------
    >>> from rpcore.classification import input_sets
    >>> from rpcore.curves import parse_curve
    >>> sets = input_sets(parse_curve("lambda_rho"), parse_curve("mu_rho"))
    >>> [inputs.name for inputs in sets[:2]]
    ['vp-vs-rho', 'ip-is']
    """
    for_x, for_y = curve_sources(x), curve_sources(y)
    unions = [a | b for a, b in product(for_x, for_y)]
    enough = set(map(frozenset, unions))
    own = [roles for roles in for_x + for_y if frozenset(roles) in enough]
    smallest = [roles for roles in unions if not any(other < roles.keys() for other in enough)]
    found: dict[frozenset[str], dict[str, Role]] = {}
    for roles in own + smallest:
        found.setdefault(frozenset(roles), roles)
    return tuple(InputSet((*roles.values(),), name=_set_name(roles)) for roles in found.values())


def axes_kernel(x: CurveRef, y: CurveRef, inputs: InputSet) -> Kernel:
    """Make a kernel that computes both axes of a crossplot.

    It works in float64, so that the class of a sample does not depend on the input's precision.

    Parameters
    ----------
    x, y : CurveRef
        The two axes.
    inputs : InputSet
        One of the sets from `input_sets`.

    Returns
    -------
    callable
        A function from a block of those inputs to the arrays "x" and "y".

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore import InputSet
    >>> from rpcore.classification import axes_kernel
    >>> from rpcore.curves import parse_curve
    >>> from rpcore.roles import IP, IS
    >>> kernel = axes_kernel(parse_curve("lambda_rho"), parse_curve("mu_rho"), InputSet((IP, IS)))
    >>> axes = kernel({"ip": np.array([7000.0]), "is": np.array([4000.0])})
    >>> axes["x"].tolist(), axes["y"].tolist()
    ([17.0], [16.0])
    """
    first, second = curve_kernel(x, inputs.role_names), curve_kernel(y, inputs.role_names)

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


def _set_name(roles: Collection[str]) -> str:
    name = "-".join(re.findall(r"[a-z0-9]+", " ".join(roles)))
    return name if name[:1].isalpha() else f"curves-{name}".rstrip("-")
