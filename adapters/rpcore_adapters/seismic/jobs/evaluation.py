"""Evaluate an attribute on chosen traces, whether it takes samples, windows, traces or gathers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.computation import Computation
from rpcore.errors import RpcoreError, argument, note, warn
from rpcore.plugin.attribute import Block, Gather, InputSet, Sampling, Trace, Window
from rpcore.plugin.volume import TRACE_OVERHEAD
from rpcore.recipe import Recipe
from rpcore.windows import MISSING, Neighbourhood, Tiling
from rpcore_adapters.seismic.geometry import (
    Crop,
    Gathers,
    Tiles,
    cropped_samples,
    cropped_traces,
    is_padding,
)
from rpcore_adapters.seismic.jobs.inputs import InputVolumes
from rpcore_adapters.seismic.source import ALL, BLOCK_SAMPLES, Integers, Positions, TraceBlock

# Rows of a block, and their results by output.
Piece: TypeAlias = tuple[slice, Block]

# Samples a piece: its temporary arrays then stay in the processor's cache.
_PIECE_SAMPLES = 1 << 18
# The most input samples, of each role, that one output trace may need.
MAX_CONTEXT_SAMPLES = 1 << 26


class Evaluation:
    """A recipe bound to its inputs. It gives `trace_count` traces: one a trace, or one a gather.

    With a `crop` it gives only the traces within it, and of those only the range `samples`.
    """

    def __init__(
        self,
        inputs: InputVolumes,
        recipe: Recipe,
        input_set: InputSet,
        outputs: Sequence[str] | None,
        crop: Crop | None = None,
    ) -> None:
        self.inputs, self.recipe, self.input_set = inputs, recipe, input_set
        self._names = outputs
        volume, context = inputs.volume, input_set.context
        self._check_kind()
        if isinstance(context, Trace):
            inputs.stating.settle_domain()
        self._reach = self.computation.half_widths[1]
        self._on_grid = isinstance(context, Window) and not self._follows_file_order()
        self.gathers = Gathers.of(volume) if isinstance(context, Gather) else None
        self.crop = crop or Crop()
        self.samples, self._kept = (
            cropped_samples(volume, self.crop),
            cropped_traces(volume, self.crop),
        )
        self.trace_count = len(self.gathers) if self.gathers else volume.trace_count
        if self._kept is not None:
            if self.gathers:
                firsts = self.gathers.traces(np.arange(len(self.gathers)), 1)
                self._kept = np.flatnonzero(np.isin(firsts, self._kept))
            self.trace_count = len(self._kept)

        self._fold = self.gathers.fold if self.gathers else (2 * self._reach + 1) ** 2
        needed = self._fold * (len(volume.z) + TRACE_OVERHEAD)
        if needed > MAX_CONTEXT_SAMPLES:
            raise RpcoreError(
                f"One output trace would need {self._fold} traces of {volume.path}, beyond the "
                f"limit of {MAX_CONTEXT_SAMPLES} samples. Use a smaller window or gather."
            )
        self.block_traces = max(self._block_samples() // (len(volume.z) + TRACE_OVERHEAD), 1)
        if self._on_grid:
            lines = inputs.grid().shape
            across, along = (self._reach * (count > 1) for count in lines)
            self._tiling = Tiling.of(lines, (across, along), self.block_traces)

    def _block_samples(self) -> int:
        if self.gathers:
            return BLOCK_SAMPLES // self._fold
        samples, traces = self.computation.half_widths
        if not self.computation.takes_patches or samples > 100 or traces > 5:
            return BLOCK_SAMPLES
        # A patch is quicker the larger it is, so a modest window with few outputs gets a large one.
        return BLOCK_SAMPLES * min(max(10 // len(self.computation.outputs), 1), 3)

    @cached_property
    def _tiles(self) -> Tiles:
        tiles = self.inputs.grid().tiles(self._tiling)
        return tiles if self._kept is None else tiles.among(self._kept)

    @property
    def block_count(self) -> int:
        return len(self._tiles) if self._on_grid else -(-self.trace_count // self.block_traces)

    def traces_of(self, block: int) -> Integers:
        """The output traces of a block, in ascending order.

        For a window on a grid they form a tile, so that few traces are read only as neighbours.
        """
        if self._on_grid:
            return self._tiles.traces(block)
        size = self.block_traces
        return np.arange(block * size, min((block + 1) * size, self.trace_count))

    @cached_property
    def computation(self) -> Computation:
        sampling = Sampling(self.inputs.volume.sampling.step, self.inputs.stating.sampling.domain)
        return self.recipe.prepare(self.input_set, self._names, sampling, mutes_marked=True)

    def __getstate__(self) -> dict[str, Any]:
        # A kernel need not be picklable: each worker process prepares its own.
        return {key: value for key, value in vars(self).items() if key != "computation"}

    def block(
        self, traces: Integers, samples: slice | None = None
    ) -> tuple[Positions, Iterator[Piece]]:
        """The positions of those output traces, and their values a piece at a time.

        For a window they must lie close together, as those of `traces_of` do.
        """
        volume, context = self.inputs.volume, self.input_set.context
        chosen = traces if self._kept is None else self._kept[traces]
        # The kernel gets all that the wanted samples depend on, so the range cannot change them.
        start, stop = volume.bounds(samples or self.samples)
        margin = len(volume.z) if isinstance(context, Trace) else self.computation.half_widths[0]
        read = slice(max(start - margin, 0), min(stop + margin, len(volume.z)))
        if self.gathers:
            positions, pieces = self._gathers(self.gathers, chosen, read)
        elif isinstance(context, Window):
            positions, pieces = self._windows(chosen, read)
        else:
            blocks = self.inputs.load(chosen, read)
            positions, pieces = blocks[self.inputs.first].positions, self._traces(blocks, read)
        wanted = slice(start - read.start, stop - read.start)
        return positions, (
            (rows, {name: values[:, wanted] for name, values in piece.items()})
            for rows, piece in pieces
        )

    def arrays(self, traces: Integers, samples: slice | None = None) -> dict[str, FloatArray]:
        """Each output on those traces, as float32 (traces, samples) with NaN for undefined."""
        shape = len(traces), len(self.inputs.volume.z[samples or self.samples])
        results = {name: np.empty(shape, np.float32) for name in self.computation.setup.outputs}
        for group in self._groups(traces):
            for rows, piece in self.block(traces[group], samples)[1]:
                for name, values in piece.items():
                    with np.errstate(over="ignore"):
                        results[name][group[rows]] = values
        return {name: np.where(np.isinf(a), np.nan, a) for name, a in results.items()}

    def _groups(self, traces: Integers) -> Iterator[Integers]:
        """Which of those traces to compute together."""
        tile = np.zeros(len(traces), int)
        if isinstance(self.input_set.context, Window):
            chosen = traces if self._kept is None else self._kept[traces]
            tile = chosen // self.block_traces
            if self._on_grid:
                positions = self.inputs.volume.positions(chosen)
                tile = self._tiling.number(self.inputs.grid().cells(positions.keys))
                tile[is_padding(positions)] = MISSING
        order = np.argsort(tile, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1):
            for start in range(0, len(rows), self.block_traces):
                yield rows[start : start + self.block_traces]

    def _values(self, blocks: dict[str, TraceBlock], rows: slice = ALL) -> dict[str, FloatArray]:
        by_role = self.inputs.by_role
        return {n: by_role[n].values(blocks[n], rows) for n in self.input_set.role_names}

    def _traces(self, blocks: dict[str, TraceBlock], samples: slice) -> Iterator[Piece]:
        z, count = self.inputs.volume.z[samples], len(blocks[self.inputs.first].positions)
        extra = {"z": z} if isinstance(self.input_set.context, Trace) else {}
        size = max(_PIECE_SAMPLES // len(z), 1)
        for start in range(0, count, size):
            rows = slice(start, min(start + size, count))
            yield rows, self.computation(self._values(blocks, rows) | extra)

    def _windows(self, traces: Integers, samples: slice) -> tuple[Positions, Iterator[Piece]]:
        volume = self.inputs.volume
        positions = volume.positions(traces)

        def read(needed: Integers) -> Block:
            return self._values(self.inputs.load(needed, samples))

        def along_line(cells: Integers) -> Integers:
            return np.where((cells[1] >= 0) & (cells[1] < volume.trace_count), cells[1], MISSING)

        if not self._on_grid:
            around = Neighbourhood(
                np.stack([0 * traces, traces]), (0, self._reach), along_line, read
            )
        elif is_padding(positions).any():
            blank = np.full((len(traces), len(volume.z[samples])), np.nan, np.float32)
            results = dict.fromkeys(self.computation.setup.outputs, blank)
            return positions, iter([(slice(0, len(traces)), results)])
        else:
            grid = self.inputs.grid()
            around = Neighbourhood(grid.cells(positions.keys), self._tiling.rim, grid.at, read)
        return positions, self.computation.on_neighbourhood(around)

    def _gathers(
        self, gathers: Gathers, chosen: Integers, samples: slice
    ) -> tuple[Positions, Iterator[Piece]]:
        members = gathers.traces(chosen, self._fold)
        present = members != MISSING
        blocks = self.inputs.load(members[present], samples)
        read = blocks[self.inputs.first].positions
        block = {}
        for name, values in self._values(blocks).items():
            block[name] = np.full((*members.shape, values.shape[1]), np.nan, np.float32)
            block[name][present] = values
        block["offset"] = np.full(members.shape, np.nan, np.float32)
        block["offset"][present] = read.offset

        # A gather's result takes the position of its first live trace.
        row, live = np.zeros(members.shape, int), np.zeros(members.shape, bool)
        row[present], live[present] = np.arange(len(read)), ~read.dead
        self._check_offsets(np.where(live, block["offset"], np.nan), members)
        positions = read[row[np.arange(len(row)), live.argmax(axis=1)]]
        return positions, iter([(slice(0, len(chosen)), self.computation(block))])

    def _check_offsets(self, offsets: FloatArray, members: Integers) -> None:
        """An offset that comes twice is the sign of gathers that were run together."""
        if (repeats := (np.diff(np.sort(offsets, axis=1)) == 0).any(axis=1)).any():
            volume = self.inputs.volume
            raise RpcoreError(
                f"{volume.path}: the gather of trace {members[repeats][0, 0] + 1} has several "
                f"traces with the same offset (byte 37). {volume.hint} If they are azimuths, "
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
            role, fix = sets[0].role_names[0] if sets else None, "Stack it first"
            if role:
                fix = "Give it as " + argument(f'inputs["{role}"]', f"--input {role}=FILE")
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
        if self.inputs.misnumbered:
            raise RpcoreError(f"Cannot find neighbours in {volume.path}. {volume.hint}")
        note(f"Treating {volume.path} as a 2D line, with its traces in order along it.")
        return True

    def _warn_if_isolated(self) -> None:
        """One stray line number makes the step between lines seem smaller than it is."""
        volume, grid = self.inputs.volume, self.inputs.grid()
        cells = grid.cells(volume.probe_positions.keys)
        steps = np.eye(2, dtype=int)[np.array(grid.shape) > 1, :, None]
        beside = [np.maximum(grid.at(cells - step), grid.at(cells + step)) for step in steps]
        if any(np.mean(found != MISSING) < 0.5 for found in beside):
            warn(
                f"Most traces of {volume.path} have no neighbour at its smallest steps, of "
                f"{grid.lines[0].step} inlines and {grid.lines[1].step} crosslines, so the window "
                "mostly repeats the centre trace. Export it on an even grid."
            )
