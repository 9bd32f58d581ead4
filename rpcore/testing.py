"""A check of the rules that every attribute must follow, for plugin authors' own tests."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from rpcore.arrays import FloatArray
from rpcore.computation import Computation
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import (
    Attribute,
    Block,
    Gather,
    InputSet,
    Sample,
    Sampling,
    Trace,
    Window,
)
from rpcore.plugin.parameters import Values
from rpcore.recipe import Recipe
from rpcore.roles import Role
from rpcore.windows import MISSING, Neighbourhood, trace_at

__all__ = ["check_attribute"]

_TRACES, _SAMPLES, _FOLD = 5, 160, 8
_SAMPLING = Sampling(4.0)
# The middle and half-range of made-up values: a porous sandstone.
_ROCK = {
    "vp": (3300, 150),
    "vs": (1850, 100),
    "rho": (2.25, 0.04),
    "ip": (7400, 350),
    "is": (4150, 250),
    "vpvs": (1.8, 0.08),
    "phi": (0.22, 0.02),
    "vsh": (0.08, 0.05),
    "sw": (0.7, 0.3),
    "gr": (60, 30),
    "tvd": (2000, 100),
}


def check_attribute(
    attribute: Attribute,
    settings: Values | None = None,
    inputs: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Check that an attribute follows the rules on which logs, volumes and OpendTect rely.

    The attribute is run on synthetic data for every input set, in float32 and float64. Its outputs
    must have the right shape and precision, and its inputs must be left unchanged. Undefined input
    must give undefined output, which must not spread beyond the declared context. The result must
    be the same however the data are divided into blocks, and the two forms of a `PatchKernel` must
    agree.

    Parameters
    ----------
    attribute : Attribute
        The attribute to check.
    settings : Values, optional
        Parameter values to use where the defaults are unsuitable.
    inputs : mapping of str to array_like, optional
        A typical value or trace, in rpcore's units, for each role whose synthetic values would be
        unsuitable.

    Raises
    ------
    AssertionError
        If a rule is broken. The message says which.

    Examples
    --------
    >>> from rpcore import get_registry
    >>> from rpcore.testing import check_attribute
    >>> check_attribute(get_registry().attribute("fluid-term"), {"c": 2.2})
    """
    recipe = Recipe(attribute, settings or {})
    for input_set in recipe.attribute.inputs:
        reads = {parameter.name for parameter in recipe.attribute.settings(input_set)}
        own = Recipe(attribute, {k: v for k, v in recipe.settings.items() if k in reads})
        computation = own.prepare(input_set, sampling=_SAMPLING)
        for dtype in (np.float32, np.float64):
            block = _made_up(computation, dtype, inputs or {})
            try:
                _check(own, computation, block, dtype)
            except (AssertionError, RpcoreError) as error:
                where = f"{attribute.name} ({input_set.name}, {np.dtype(dtype)})"
                raise AssertionError(f"{where}: {error}") from None


def _require(holds: object, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


def _check(recipe: Recipe, computation: Computation, block: Block, dtype: DTypeLike) -> None:
    inputs = computation.setup.inputs
    before = {name: values.copy() for name, values in block.items()}
    whole = {name: values.copy() for name, values in computation(block).items()}
    for name, values in before.items():
        _require(np.array_equal(block[name], values), f"the input {name} was changed")
    for name, values in whole.items():
        _require(values.dtype == dtype, f"{name} is {values.dtype}")
        alone = recipe.prepare(inputs, [name], _SAMPLING)(block)
        _require_same(alone, whole, "differs when it is the only output asked for")
    _require(np.isfinite(next(iter(whole.values()))).any(), "the first output is never defined")

    _check_undefined(computation, block, whole)
    pieces = [computation(_traces(block, slice(*ends))) for ends in pairwise((0, 1, 3, _TRACES))]
    _require_same(_joined(pieces, 0), whole, "depends on which traces share a block")
    if isinstance(inputs.context, Sample | Window):
        pieces = [_along_z(computation, block, *ends) for ends in pairwise((0, 1, 50, _SAMPLES))]
        _require_same(_joined(pieces, -1), whole, "depends on where the traces are cut")
    if computation.takes_patches:
        _check_patches(computation, block)


def _check_patches(computation: Computation, block: Block) -> None:
    """On a line and on a cube, each with edges and a hole."""
    reach = computation.half_widths[1]
    traces = {role: values.reshape(-1, _SAMPLES) for role, values in block.items()}
    for lines, rim in (((1, 7), (0, reach)), ((4, 5), (reach, reach))):
        numbers = np.arange(np.prod(lines)).reshape(lines)
        numbers.flat[3] = MISSING
        around = Neighbourhood(
            np.array(np.nonzero(numbers != MISSING)),
            rim,
            partial(trace_at, numbers),
            lambda chosen: {role: a.take(chosen, 0, mode="wrap") for role, a in traces.items()},
        )
        by_windows = computation(around.as_windows(slice(None)))
        by_patch = {name: a[*around.cells] for name, a in computation.on_patch(around).items()}
        _require_same(by_patch, by_windows, "differs between a patch and single windows")


def _check_undefined(computation: Computation, block: Block, whole: Block) -> None:
    inputs = computation.setup.inputs
    blank = {name: np.full_like(block[name], np.nan) for name in inputs.role_names}
    for name, values in computation({**block, **blank}).items():
        _require(not np.isfinite(values).any(), f"{name} is defined where no input is")

    reached = np.zeros((_TRACES, _SAMPLES), bool)
    reach = _SAMPLES if isinstance(inputs.context, Trace) else computation.half_widths[0]
    reached[2, max(80 - reach, 0) : 81 + reach] = True
    for role in inputs.role_names:
        holed = block[role].copy()
        holed[2, ..., 80] = np.nan
        results = computation({**block, role: holed})
        outside = {name: np.where(reached, whole[name], results[name]) for name in results}
        _require_same(outside, whole, f"changes far from one undefined sample of {role}")


def _require_same(results: Block, whole: Block, complaint: str) -> None:
    for name, values in results.items():
        expected = whole[name]
        scale = np.abs(expected[np.isfinite(expected)]).max(initial=0.0)
        tolerance = 1e-5 if expected.dtype == np.float32 else 1e-9
        same = np.allclose(values, expected, rtol=0, atol=tolerance * scale, equal_nan=True)
        _require(same, f"{name} {complaint}")


def _traces(block: Block, traces: slice) -> Block:
    return {name: values if name == "z" else values[traces] for name, values in block.items()}


def _joined(pieces: list[dict[str, FloatArray]], axis: int) -> Block:
    return {name: np.concatenate([piece[name] for piece in pieces], axis) for name in pieces[0]}


def _along_z(
    computation: Computation, block: Block, start: int, stop: int
) -> dict[str, FloatArray]:
    """A Z range as OpendTect asks for it: with margins, which are zero beyond the data."""
    margin, piece = computation.half_widths[0], {}
    for role in computation.setup.inputs.roles:
        values = block[role.name]
        padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(margin, margin)])
        piece[role.name] = role.convert(padded[..., start : stop + 2 * margin])
    return {k: v[..., margin : margin + stop - start] for k, v in computation(piece).items()}


def _made_up(computation: Computation, dtype: DTypeLike, given: Mapping[str, ArrayLike]) -> Block:
    inputs, random = computation.setup.inputs, np.random.default_rng(0)
    shape = (_TRACES, *_between(inputs, computation.half_widths[1]), _SAMPLES)
    block: dict[str, FloatArray] = {}
    for role in inputs.roles:
        spread = random.uniform(-1, 1, shape)
        if role.name in given:
            values = np.resize(given[role.name], _SAMPLES) * (1 + 0.001 * spread)
        else:
            middle, half_range = usual_values(role)
            values = middle + half_range * spread
        block[role.name] = values.astype(dtype)
    if isinstance(inputs.context, Trace):
        block["z"] = _SAMPLING.step * np.arange(_SAMPLES, dtype=float)
    if isinstance(inputs.context, Gather):
        block["offset"] = np.tile(np.linspace(5, 33, _FOLD, dtype=dtype), (_TRACES, 1))
    return block


def _between(inputs: InputSet, reach: int) -> tuple[int, ...]:
    """The axes between traces and samples."""
    if isinstance(inputs.context, Window):
        return 2 * reach + 1, 2 * reach + 1
    return (_FOLD,) if isinstance(inputs.context, Gather) else ()


def usual_values(role: Role) -> tuple[float, float]:
    """The middle and half-range of made-up values for a role."""
    if role.name in _ROCK:
        return _ROCK[role.name]
    if span := role.typical or role.possible:
        return (2 * span[0] + span[1]) / 3, (span[1] - span[0]) / 100
    return (2.0, 0.5) if role.positive else (0.0, 0.05)
