"""An attribute that is ready to run. This is the only place where kernels are called."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import FloatArray, as_float, reuse_freed_memory
from rpcore.errors import RpcoreError
from rpcore.plugin.attribute import Attribute, Block, Kernel, Output, Sample, Setup, Trace, Window
from rpcore.plugin.patch import PatchKernel
from rpcore.scale import SeismicScale
from rpcore.windows import Neighbourhood, Tiling, trace_at

# Samples a piece: a kernel's temporary arrays then stay in the processor's cache.
_PIECE = 1 << 17
# Samples in a tile of an array, for a windowed attribute.
_TILE = 3 << 20


@dataclass(frozen=True)
class Line:
    """`slope · output + intercept` estimates a calibration's target, with correlation `r`.

    `error` is the RMS error of that estimate, in the target's unit. `scale` is the seismic scale
    at which the line was fitted, or None if it was fitted on the logs as they are.
    """

    output: str
    slope: float
    intercept: float
    label: str = ""
    unit: str = ""
    r: float | None = None
    error: float | None = None
    scale: SeismicScale | None = None

    @property
    def accuracy(self) -> str:
        """A sentence on the error of the estimate."""
        if self.error is None:
            return f"The error of the estimate of {self.label} was not measured."
        where = f"in a band {self.scale}" if self.scale else "at log scale"
        size = f"{self.error:.2g} {self.unit}".rstrip()
        return f"The estimate of {self.label} has an RMS error of {size}, {where}."

    def output_for(self, attribute: Attribute, names: Sequence[str] | None) -> Output:
        """The one output that there is in the target's units."""
        output = attribute.output(self.output)
        if names is not None and [attribute.output(name) for name in names] != [output]:
            raise RpcoreError(
                f"Only the output {output.name} can be given in the target's units. Ask for that "
                "output alone."
            )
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
        shape = block[self.setup.inputs.roles[0].name].shape
        if not isinstance(context, Sample):
            shape = shape[0], shape[-1]
        return self._finished(self.kernel(block), shape)

    def on_neighbourhood(self, traces: Neighbourhood) -> Iterator[tuple[slice, Block]]:
        """A windowed attribute at each of the cells: their rows and results, a piece at a time."""
        count, samples = traces.cells.shape[1], traces.samples
        shared = self.on_patch(traces) if self.takes_patches and traces.suits_a_patch else None
        # Even a window of one trace gets a small piece, as such kernels keep many arrays.
        fold = 1 if shared else max(traces.patch.window_traces, 4)
        size = max(_PIECE // (samples * fold), 1)
        for start in range(0, count, size):
            rows = slice(start, min(start + size, count))
            if shared:
                yield rows, {name: a[*traces.cells[:, rows]] for name, a in shared.items()}
            else:
                yield rows, self(traces.as_windows(rows))

    @property
    def takes_patches(self) -> bool:
        return isinstance(self.kernel, PatchKernel)

    @np.errstate(all="ignore")
    def on_patch(self, traces: Neighbourhood) -> dict[str, FloatArray]:
        """Run a `PatchKernel` on a whole patch. Results are (inlines, crosslines, samples)."""
        assert isinstance(self.kernel, PatchKernel)
        patch = traces.patch
        results = self.kernel.on_patch(traces.as_patch(), patch)
        return self._finished(results, (*patch.present[patch.inside].shape, traces.samples))

    def _finished(self, results: Block, shape: tuple[int, ...]) -> dict[str, FloatArray]:
        self._check(results, shape)
        if (line := self.line) is not None:
            return {line.output: results[line.output] * line.slope + line.intercept}
        return {name: results[name] for name in self.setup.outputs}

    def _check(self, results: Block, shape: tuple[int, ...]) -> None:
        """NumPy would stretch a result of the wrong shape to fit, without a word."""
        for name in self.setup.outputs:
            try:
                found = results[name].shape
            except (LookupError, TypeError, AttributeError):
                found = None
            if found != shape:
                got = "none" if found is None else f"one of shape {found}"
                raise RpcoreError(
                    f"The kernel of {self.attribute.name} must give an array of shape {shape} "
                    f"under '{name}', and gave {got}. This is a bug in its plugin; please report "
                    "it to the author."
                )

    def on_arrays(
        self,
        inputs: Mapping[str, ArrayLike],
        *,
        start: float = 0.0,
        prepare: Callable[[str, FloatArray], FloatArray] = lambda _, values: values,
    ) -> dict[str, FloatArray]:
        """Run on whole arrays in rpcore's units, with Z last and beginning at `start`.

        For a windowed attribute the arrays are a trace, a line or an (inline, crossline) cube.
        `prepare` takes a role's name and any part of its array, and brings that to rpcore's units.
        """
        roles = self.setup.inputs.roles
        arrays = _aligned({role.name: as_float(inputs[role.name]) for role in roles})
        first = arrays[roles[0].name]
        context = self.setup.inputs.context
        if isinstance(context, Sample):
            return self._in_pieces(arrays, prepare)
        arrays = {name: prepare(name, array) for name, array in arrays.items()}
        if isinstance(context, Window):
            return self._in_tiles(arrays)
        if not isinstance(context, Trace):
            raise RpcoreError(
                f"{self.attribute.name} reads gathers only from SEG-Y. Give it a SEG-Y file of "
                "gathers."
            )
        assert self.setup.sampling is not None
        block = {r.name: r.convert(arrays[r.name]).reshape(-1, first.shape[-1]) for r in roles}
        block["z"] = start + self.setup.sampling.step * np.arange(first.shape[-1], dtype=float)
        return {
            name: np.where(np.isinf(a), np.nan, a).astype(first.dtype).reshape(first.shape)
            for name, a in self(block).items()
        }

    def _in_tiles(self, arrays: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        first, reach = next(iter(arrays.values())), self.half_widths[1]
        if not 1 <= first.ndim <= 3:
            raise RpcoreError("A windowed attribute takes a trace, a line or a cube, with Z last.")
        inlines, crosslines, samples = shape = (1,) * (3 - first.ndim) + first.shape
        lines, rim = (inlines, crosslines), (reach if first.ndim == 3 else 0, reach)
        results = {name: np.empty(shape, first.dtype) for name in self.setup.outputs}

        def read(traces: NDArray[np.int64]) -> Block:
            at, roles = np.divmod(traces, crosslines), self.setup.inputs.roles
            return {role.name: role.convert(arrays[role.name].reshape(shape)[at]) for role in roles}

        find = partial(trace_at, np.arange(inlines * crosslines).reshape(lines))
        reuse_freed_memory()
        for cells in Tiling.of(lines, rim, max(_TILE // samples, 1)) if first.size else ():
            for rows, piece in self.on_neighbourhood(Neighbourhood(cells, rim, find, read)):
                for name, values in piece.items():
                    results[name][*cells[:, rows]] = np.where(np.isinf(values), np.nan, values)
        return {name: values.reshape(first.shape) for name, values in results.items()}

    def _in_pieces(
        self, arrays: Mapping[str, FloatArray], prepare: Callable[[str, FloatArray], FloatArray]
    ) -> dict[str, FloatArray]:
        first = next(iter(arrays.values()))
        flat = {name: array.reshape(-1) for name, array in arrays.items()}
        results = {name: np.empty(first.size, first.dtype) for name in self.setup.outputs}

        def run(begin: int) -> None:
            piece = slice(begin, begin + _PIECE)
            block = {
                r.name: r.convert(prepare(r.name, flat[r.name][piece]))
                for r in self.setup.inputs.roles
            }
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
        raise RpcoreError(f"The inputs must have one shape, but their shapes are {shapes}.")
    dtype = np.result_type(*sized)
    return {
        name: np.broadcast_to(array.astype(dtype, copy=False), sized[0].shape)
        for name, array in arrays.items()
    }
