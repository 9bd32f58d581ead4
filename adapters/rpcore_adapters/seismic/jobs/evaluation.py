"""An attribute on chosen traces of its inputs, in each of the four contexts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.computation import Computation
from rpcore.errors import RpcoreError, note, warn
from rpcore.plugin.attribute import Block, Gather, InputSet, Sampling, Trace, Window
from rpcore.recipe import Recipe
from rpcore_adapters.seismic.geometry import MISSING, Gathers
from rpcore_adapters.seismic.jobs.inputs import Inputs
from rpcore_adapters.seismic.segy import trace_headers as th
from rpcore_adapters.seismic.segy.sample_formats import Bytes
from rpcore_adapters.seismic.segy.trace_headers import Headers, Integers
from rpcore_adapters.seismic.segy.volume import BLOCK_SAMPLES

# Rows of a block, and their results by output.
Piece: TypeAlias = tuple[slice, Block]

# Samples a piece: its temporary arrays then stay in the processor's cache.
_PIECE_SAMPLES = 1 << 18
# The most input samples, of each role, that one output trace may need.
MAX_CONTEXT_SAMPLES = 1 << 26


class Evaluation:
    """A recipe bound to its inputs. It gives `trace_count` traces: one a trace, or one a gather."""

    def __init__(
        self, inputs: Inputs, recipe: Recipe, input_set: InputSet, outputs: Sequence[str] | None
    ) -> None:
        self.inputs, self.recipe, self.input_set = inputs, recipe, input_set
        self._names = outputs
        volume, context = inputs.volume, input_set.context
        self._check_kind()
        if isinstance(context, Trace):
            inputs.stating.settle_domain()
        self._reach = self.computation.half_widths[1]
        self._in_file_order = isinstance(context, Window) and self._follows_file_order()
        self.gathers = Gathers.of(volume) if isinstance(context, Gather) else None
        self.trace_count = len(self.gathers) if self.gathers else volume.trace_count

        self._fold = self.gathers.fold if self.gathers else (2 * self._reach + 1) ** 2
        needed = self._fold * (len(volume.z) + th.SIZE // 4)
        if needed > MAX_CONTEXT_SAMPLES:
            raise RpcoreError(
                f"One output trace would need {self._fold} traces of {volume.path}, beyond the "
                f"limit of {MAX_CONTEXT_SAMPLES} samples. Use a smaller window or gather."
            )
        self.block_traces = max(BLOCK_SAMPLES // needed, 1)

    @cached_property
    def computation(self) -> Computation:
        sampling = Sampling(self.inputs.volume.sampling.step, self.inputs.stating.sampling.domain)
        return self.recipe.prepare(self.input_set, self._names, sampling)

    def __getstate__(self) -> dict[str, Any]:
        # A kernel need not be picklable: each worker process prepares its own.
        return {key: value for key, value in vars(self).items() if key != "computation"}

    def block(self, traces: Integers) -> tuple[Headers, Iterator[Piece]]:
        """The headers of those output traces, and their values a piece at a time."""
        if self.gathers:
            return self._gathers(self.gathers, traces)
        if isinstance(self.input_set.context, Window):
            return self._windows(traces)
        records = self.inputs.records(traces)
        return self._headers(records), self._traces(records, len(traces))

    def arrays(self, traces: Integers) -> dict[str, FloatArray]:
        """Each output on those traces, as float32 (traces, samples) with NaN for undefined."""
        shape = len(traces), len(self.inputs.volume.z)
        results = {name: np.empty(shape, np.float32) for name in self.computation.setup.outputs}
        for start in range(0, len(traces), self.block_traces):
            for rows, piece in self.block(traces[start : start + self.block_traces])[1]:
                for name, values in piece.items():
                    with np.errstate(over="ignore"):
                        results[name][start:][rows] = values
        return {name: np.where(np.isinf(a), np.nan, a) for name, a in results.items()}

    def _headers(self, records: dict[str, Bytes]) -> Headers:
        return self.inputs.volume.headers_of(records[self.inputs.first])

    def _values(self, records: dict[str, Bytes], rows: slice) -> dict[str, FloatArray]:
        by_role = self.inputs.by_role
        return {n: by_role[n].values(records[n][rows]) for n in self.input_set.role_names}

    def _traces(self, records: dict[str, Bytes], count: int) -> Iterator[Piece]:
        z = self.inputs.volume.z
        extra = {"z": z} if isinstance(self.input_set.context, Trace) else {}
        size = max(_PIECE_SAMPLES // len(z), 1)
        for start in range(0, count, size):
            rows = slice(start, min(start + size, count))
            yield rows, self.computation(self._values(records, rows) | extra)

    def _windows(self, traces: Integers) -> tuple[Headers, Iterator[Piece]]:
        volume, centre = self.inputs.volume, traces[:, None, None]
        headers = volume.headers(traces)
        if self._in_file_order:
            around = centre + np.arange(-self._reach, self._reach + 1)
            around[(around < 0) | (around >= volume.trace_count)] = MISSING
        else:
            around = self.inputs.grid().around(volume.places.keys(headers), self._reach)
            around[:, around.shape[1] // 2, around.shape[2] // 2] = traces
        needed, rows = np.unique(np.where(around == MISSING, centre, around), return_inverse=True)
        values = self._values(self.inputs.records(needed), slice(None))
        block = {name: array[rows.reshape(around.shape)] for name, array in values.items()}
        return headers, iter([(slice(0, len(traces)), self.computation(block))])

    def _gathers(self, gathers: Gathers, chosen: Integers) -> tuple[Headers, Iterator[Piece]]:
        members = gathers.traces(chosen, self._fold)
        present = members != MISSING
        records = self.inputs.records(members[present])
        read = self._headers(records)
        block = {}
        for name, values in self._values(records, slice(None)).items():
            block[name] = np.full((*members.shape, values.shape[1]), np.nan, np.float32)
            block[name][present] = values
        block["offset"] = np.full(members.shape, np.nan, np.float32)
        block["offset"][present] = read[th.OFFSET]

        # A gather's result takes the header of its first live trace, made that of a stack.
        row, live = np.zeros(members.shape, int), np.zeros(members.shape, bool)
        row[present], live[present] = np.arange(len(read)), ~read.dead
        self._check_offsets(np.where(live, block["offset"], np.nan), members)
        headers = Headers(read.raw[row[np.arange(len(row)), live.argmax(axis=1)]], read.order)
        stacked = {th.SEQUENCE_IN_LINE: chosen + 1, th.SEQUENCE_IN_FILE: chosen + 1}
        for field, numbers in {**stacked, th.NUMBER_IN_GATHER: 1, th.OFFSET: 0}.items():
            if field.byte not in self.inputs.volume.places.line_bytes:
                headers[field] = np.asarray(numbers)
        return headers, iter([(slice(0, len(chosen)), self.computation(block))])

    def _check_offsets(self, offsets: FloatArray, members: Integers) -> None:
        """An offset that comes twice is the sign of gathers that were run together."""
        if (repeats := (np.diff(np.sort(offsets, axis=1)) == 0).any(axis=1)).any():
            volume = self.inputs.volume
            raise RpcoreError(
                f"{volume.path}: the gather of trace {members[repeats][0, 0] + 1} has several "
                f"traces of one offset (byte 37). {volume.hint} If they are azimuths, "
                "stack them first."
            )

    def _check_kind(self) -> None:
        volume, attribute = self.inputs.volume, self.recipe.attribute
        if isinstance(self.input_set.context, Gather):
            if not volume.prestack:
                raise RpcoreError(
                    f"{volume.path} holds no gathers: no position has traces that differ in the "
                    f"offset field (byte 37). Give {attribute.name} angle gathers, or use its "
                    "inputs for stacks."
                )
        elif volume.prestack:
            sets = [s for s in attribute.inputs if isinstance(s.context, Gather)]
            fix = f"Give it as --input {sets[0].role_names[0]}=FILE" if sets else "Stack it first"
            raise RpcoreError(
                f"{volume.path} holds gathers, with several offsets (byte 37) at one position, and "
                f"{self.inputs.first} must be a stack. {fix}. {volume.hint}"
            )

    def _follows_file_order(self) -> bool:
        """Whether a trace's neighbours are those before and after it, as on a 2D line."""
        volume = self.inputs.volume
        if not self._reach or volume.trace_count == 1:
            return True
        if volume.numbered and not self.inputs.grid().is_arbitrary_line:
            self._warn_if_isolated()
            return False
        if volume.places.likely_bytes:
            raise RpcoreError(f"Cannot find neighbours in {volume.path}. {volume.hint}")
        note(f"Taking {volume.path} as a 2D line, with its traces in order along it.")
        return True

    def _warn_if_isolated(self) -> None:
        """One stray line number makes the step between lines seem smaller than it is."""
        volume, grid = self.inputs.volume, self.inputs.grid()
        found = grid.around(volume.places.keys(volume.probe), 1) != MISSING
        beside = [found[:, len(found[0]) // 2, ::2], found[:, ::2, 1]]
        if min(side.any(axis=1).mean() for side in beside) < 0.5:
            warn(
                f"Most traces of {volume.path} have no neighbour at its smallest steps, of "
                f"{grid.lines[0].step} inlines and {grid.lines[1].step} crosslines, so the window "
                "mostly repeats the centre trace. Export it on an even grid."
            )
