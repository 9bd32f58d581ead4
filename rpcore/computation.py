"""A prepared kernel, and the one place where kernels are called."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, reuse_freed_memory
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, Block, Kernel, Output, Sample, Setup, Trace, Window

# Samples a piece: a kernel's temporary arrays then stay in the processor's cache.
_PIECE = 1 << 17


@dataclass(frozen=True)
class Line:
    """`slope · output + intercept` estimates a calibration's target, with correlation `r`."""

    output: str
    slope: float
    intercept: float
    label: str = ""
    unit: str = ""
    r: float | None = None

    def output_for(self, attribute: Attribute, names: Sequence[str] | None) -> Output:
        """The one output that there is in the target's units."""
        output = attribute.output(self.output)
        if names is not None and [attribute.output(name) for name in names] != [output]:
            raise RpcoreError(f"Only the output {output.name} can be given in the target's units.")
        return Output(output.name, f"{self.label} from {output.label}", self.unit)


@dataclass(frozen=True)
class Computation:
    """An attribute ready to run on blocks. `Recipe.prepare` makes it."""

    attribute: Attribute
    setup: Setup
    outputs: tuple[Output, ...]
    kernel: Kernel
    line: Line | None = None

    @property
    def half_widths(self) -> tuple[int, int]:
        """How many samples, and how many traces, the kernel needs on each side."""
        context, values = self.setup.inputs.context, self.setup.values
        if not isinstance(context, Window):
            return 0, 0
        return values[context.samples.name], values[context.traces.name]

    @np.errstate(all="ignore")
    def __call__(self, block: Block) -> dict[str, FloatArray]:
        """Run on one block, shaped as the context says and already passed through `Role.convert`.

        Results may share memory with the inputs and may hold infinities: each edge treats those
        as undefined when it converts NaN.
        """
        context = self.setup.inputs.context
        if isinstance(context, Trace) and len(block["z"]) < context.minimum_samples:
            raise RpcoreError(
                f"{self.attribute.name} needs traces of at least {context.minimum_samples} "
                f"samples, and these have {len(block['z'])}. Give a longer Z range."
            )
        results = self.kernel(block)
        self._check(results, block[self.setup.inputs.roles[0].name].shape)
        if (line := self.line) is not None:
            return {line.output: results[line.output] * line.slope + line.intercept}
        return {name: results[name] for name in self.setup.outputs}

    def _check(self, results: Block, shape: tuple[int, ...]) -> None:
        """NumPy would stretch a result of the wrong shape to fit, without a word."""
        if not isinstance(self.setup.inputs.context, Sample):
            shape = shape[0], shape[-1]
        for name in self.setup.outputs:
            try:
                found = results[name].shape
            except (LookupError, TypeError, AttributeError):
                found = None
            if found != shape:
                got = "none" if found is None else f"one of shape {found}"
                raise RpcoreError(
                    f"The kernel of {self.attribute.name} must give an array of shape {shape} "
                    f"under '{name}', and gave {got}. Its plugin needs mending."
                )

    def on_arrays(
        self, inputs: Mapping[str, ArrayLike], *, start: float = 0.0
    ) -> dict[str, FloatArray]:
        """Run on whole arrays in rpcore's units, with Z last and beginning at `start`.

        For a windowed attribute the arrays are a trace, a line or an (inline, crossline) cube.
        """
        roles = self.setup.inputs.roles
        arrays = _aligned({role.name: as_float(inputs[role.name]) for role in roles})
        first = arrays[roles[0].name]
        context = self.setup.inputs.context
        if isinstance(context, Sample):
            return self._in_pieces(arrays)
        block = {role.name: role.convert(arrays[role.name]) for role in roles}
        if isinstance(context, Window):
            block = {name: neighbourhoods(a, self.half_widths[1]) for name, a in block.items()}
        elif isinstance(context, Trace):
            assert self.setup.sampling is not None
            block = {name: a.reshape(-1, first.shape[-1]) for name, a in block.items()}
            block["z"] = start + self.setup.sampling.step * np.arange(first.shape[-1], dtype=float)
        else:
            raise RpcoreError(f"{self.attribute.name} reads gathers only from SEG-Y.")
        return {
            name: np.where(np.isinf(a), np.nan, a).astype(first.dtype).reshape(first.shape)
            for name, a in self(block).items()
        }

    def _in_pieces(self, arrays: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        first = next(iter(arrays.values()))
        flat = {name: array.reshape(-1) for name, array in arrays.items()}
        results = {name: np.empty(first.size, first.dtype) for name in self.setup.outputs}

        def run(begin: int) -> None:
            piece = slice(begin, begin + _PIECE)
            block = {r.name: r.convert(flat[r.name][piece]) for r in self.setup.inputs.roles}
            for name, values in self(block).items():
                target = results[name][piece]
                target[...] = values
                if (infinite := np.isinf(target)).any():
                    target[infinite] = np.nan

        begins = range(0, first.size, _PIECE)
        if len(begins) > 16:
            from concurrent.futures import ThreadPoolExecutor

            reuse_freed_memory()
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
                list(pool.map(run, begins))
        else:
            for begin in begins:
                run(begin)
        return {name: values.reshape(first.shape) for name, values in results.items()}


def _aligned(arrays: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    """The arrays in one shape and precision. A scalar follows the others."""
    sized = [array for array in arrays.values() if array.ndim] or list(arrays.values())
    if len({array.shape for array in sized}) > 1:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise RpcoreError(f"The inputs must have one shape, and these have: {shapes}.")
    dtype = np.result_type(*sized)
    return {
        name: np.broadcast_to(array.astype(dtype, copy=False), sized[0].shape)
        for name, array in arrays.items()
    }


def neighbourhoods(data: FloatArray, reach: int) -> FloatArray:
    """Each trace of a trace, line or cube among its neighbours, as the `Window` context has it."""
    if not 1 <= data.ndim <= 3:
        raise RpcoreError("A windowed attribute takes a trace, a line or a cube, with Z last.")
    cube = data.reshape((1,) * (3 - data.ndim) + data.shape)
    steps = np.arange(-reach, reach + 1)
    inline, crossline = np.indices(cube.shape[:2]).reshape(2, -1, 1, 1)
    i = inline + (steps if data.ndim == 3 else np.zeros(1, int))[:, None]
    j = crossline + steps
    inside = (i >= 0) & (i < cube.shape[0]) & (j >= 0) & (j < cube.shape[1])
    return cube[np.where(inside, i, inline), np.where(inside, j, crossline)]
