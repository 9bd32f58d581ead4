"""Find traces by position, after one pass over a volume's positions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rpcore.arrays import BoolArray
from rpcore.errors import RpcoreError, argument
from rpcore.plugin.volume import from_keys, position_keys
from rpcore.windows import MISSING as MISSING
from rpcore.windows import Tiling
from rpcore_adapters.seismic.source import Integers, Positions, VolumeSource

_NOWHERE = 1 << 31  # the key of a header of zeros


class Grid:
    """The trace at each position of a stack.

    Evenly numbered traces are held as runs, so a sorted survey costs memory by the line, and only
    a shuffled one by the trace. `lines` are the inline and crossline numbers, gaps included.
    """

    def __init__(self, volume: VolumeSource) -> None:
        self._volume = volume
        changes = [np.count_nonzero(np.diff(n)) for n in from_keys(volume.probe_positions.keys)]
        self._by_crossline = changes[0] > changes[1]
        found = [self._runs(traces, positions) for traces, positions in volume.scan_positions()]
        key, trace, count, stride = np.concatenate(found, axis=1)

        slow, fast = from_keys(key)
        ends = np.concatenate([fast, fast + stride * (count - 1), fast + stride * (count > 1)])
        lines = _numbering(slow), _numbering(ends)
        self.lines = lines[::-1] if self._by_crossline else lines
        self._step = lines[1].step

        # A run that skips positions may interleave with another, so it is taken trace by trace.
        parts = np.where(abs(stride) == self._step, 1, count)
        key, trace, count, stride = np.repeat([key, trace, count // parts, stride], parts, axis=1)
        within = _counting(parts)
        key, trace = key + within * stride, trace + within
        back = (count - 1) * (stride < 0)
        low = key - back * self._step
        order = np.argsort(low)
        self._low, self._trace = low[order], (trace + back)[order]
        self._count, self._direction = count[order], np.sign(stride)[order]
        overlap = self._low[1:] <= (self._low + (self._count - 1) * self._step)[:-1]
        self.repeated = self._ordered(self._low[1:][overlap][:1])

    def _ordered(self, keys: Integers) -> Integers:
        """Keys with the number that changes faster last, or such keys turned back."""
        return position_keys(*from_keys(keys)[::-1]) if self._by_crossline else keys

    def _runs(self, traces: Integers, positions: Positions) -> Integers:
        """Rows of first key, first trace, length and stride."""
        keys, placed = positions.keys, ~is_padding(positions)
        keys, traces = self._ordered(keys[placed]), traces[placed]
        if not keys.size:
            return np.empty((4, 0), np.int64)
        steps = np.diff(keys)
        along = steps[(steps != 0) & (np.diff(keys >> 32) == 0)]
        stride = np.sort(along)[len(along) // 2] if along.size else 1
        joined = (steps == stride) & (np.diff(keys >> 32) == 0) & (np.diff(traces) == 1)
        starts = np.flatnonzero(np.r_[True, ~joined])
        counts = np.diff(starts, append=len(keys))
        return np.stack([keys[starts], traces[starts], counts, np.full(len(starts), stride)])

    def check_unique(self) -> None:
        if self.repeated.size:
            volume, place = self._volume, self._volume.place_name(self.repeated[0])
            raise RpcoreError(
                f"{volume.path} has several traces at {place}, "
                f"so a trace cannot be found by its position. {volume.hint}"
            )

    def find(self, keys: Integers) -> Integers:
        """The trace at each position, or MISSING."""
        self.check_unique()
        keys = self._ordered(keys)
        run = np.maximum(np.searchsorted(self._low, keys, side="right") - 1, 0)
        along, between = np.divmod(keys - self._low[run], self._step)
        inside = (between == 0) & (along >= 0) & (along < self._count[run])
        return np.where(inside, self._trace[run] + along * self._direction[run], MISSING)

    @property
    def is_arbitrary_line(self) -> bool:
        """Whether the traces are a path across the survey, far too few to cover an area."""
        inlines, crosslines = map(len, self.lines)
        count = self._volume.trace_count
        return count <= 2 * (inlines + crosslines) and 4 * count < inlines * crosslines

    @property
    def shape(self) -> tuple[int, int]:
        """How many lines there are of each kind, in the order of `cells`."""
        first, second = (len(self.lines[axis]) for axis in self._axes)
        return first, second

    @property
    def _axes(self) -> tuple[int, int]:
        # A single crossline is a 2D line like any other, with one "inline".
        return (1, 0) if len(self.lines[1]) == 1 else (0, 1)

    def cells(self, keys: Integers) -> Integers:
        """Positions on the grid, as a row of inline and a row of crossline indices."""
        numbers = zip(from_keys(keys), self.lines, strict=True)
        return np.array([(n - line.start) // line.step for n, line in numbers])[[*self._axes]]

    def at(self, cells: Integers) -> Integers:
        """The trace at each cell, or MISSING."""
        indices = zip(cells[[*self._axes]], self.lines, strict=True)
        return self.find(position_keys(*(line.start + line.step * i for i, line in indices)))

    def tiles(self, tiling: Tiling) -> Tiles:
        """Every trace of the volume by tile. Padding comes last, as much at a time as fills one."""
        self.check_unique()
        # Each run is cut where it crosses from one tile into the next.
        axis = self._axes.index(0 if self._by_crossline else 1)
        cells, width = self.cells(self._ordered(self._low)), tiling.shape[axis]
        start, stop = cells[axis], cells[axis] + self._count
        parts = (stop - 1) // width - start // width + 1
        run = np.repeat(np.arange(len(parts)), parts)
        edge = (start[run] // width + _counting(parts)) * width
        low, high = np.maximum(edge, start[run]), np.minimum(edge + width, stop[run])
        first = np.where(self._direction[run] < 0, start[run] + 1 - high, low - start[run])
        first += self._trace[run]
        cells = cells[:, run]
        cells[axis] = low
        placed = np.stack([tiling.number(cells), first, high - low])

        starts = np.r_[np.sort(first), self._volume.trace_count]
        gaps = np.r_[0, np.sort(first + high - low)]
        size, beyond = tiling.shape[0] * tiling.shape[1], placed[0].max() + 1
        parts = -((gaps - starts) // size)
        first = np.repeat(gaps, parts) + _counting(parts) * size
        count = np.minimum(np.repeat(starts, parts) - first, size)
        padding = np.stack([beyond + np.cumsum(count) // size, first, count])
        return Tiles.of(np.hstack([placed, padding]))


@dataclass(frozen=True)
class Tiles:
    """Tile i is the runs `bounds[i]:bounds[i + 1]`, each `count` traces from `first` on."""

    bounds: Integers
    first: Integers
    count: Integers

    @classmethod
    def of(cls, runs: Integers) -> Tiles:
        """From rows of the tile, first trace and length of each run."""
        runs = runs[:, runs[2] > 0]
        tile, first, count = runs[:, np.lexsort((runs[1], runs[0]))]
        return cls(np.r_[np.flatnonzero(np.diff(tile, prepend=-1)), len(tile)], first, count)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def traces(self, tile: int) -> Integers:
        runs = slice(*self.bounds[tile : tile + 2])
        return np.repeat(self.first[runs], self.count[runs]) + _counting(self.count[runs])

    def among(self, kept: Integers) -> Tiles:
        """The tiles of only those traces, which are numbered from 0 in their order."""
        tile = np.repeat(np.arange(len(self)), np.diff(self.bounds))
        first, stop = np.searchsorted(kept, [self.first, self.first + self.count])
        return Tiles.of(np.stack([tile, first, stop - first]))


def is_padding(positions: Positions) -> BoolArray:
    """Whether each trace is dead and has no position, as those that only fill a file are."""
    return np.asarray(positions.dead & (positions.keys == _NOWHERE))


def _numbering(numbers: Integers) -> range:
    if not numbers.size:
        return range(0)
    low = int(numbers.min())
    return range(low, int(numbers.max()) + 1, int(np.gcd.reduce(numbers - low)) or 1)


def _counting(lengths: Integers) -> Integers:
    """0, 1, ... up to each length in turn."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


@dataclass(frozen=True)
class Gathers:
    """Gather i is the traces `order[bounds[i]:bounds[i + 1]]`. An `order` of None is the file's."""

    bounds: Integers
    order: Integers | None = None

    @classmethod
    def of(cls, volume: VolumeSource) -> Gathers:
        found = []
        for traces, positions in volume.scan_positions():
            keys = positions.keys
            new = np.r_[True, keys[1:] != keys[:-1]]
            found.append(np.stack([keys[new], traces[new]]))
        keys, starts = np.concatenate(found, axis=1)
        new = np.r_[True, keys[1:] != keys[:-1]]
        keys, bounds = keys[new], np.append(starts[new], volume.trace_count)
        _, first, place = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) == len(keys):
            return cls(bounds)
        # The file is sorted some other way, as by offset. Gathers go by their first traces.
        gather = np.repeat(np.argsort(np.argsort(first))[place], np.diff(bounds))
        return cls(np.r_[0, np.cumsum(np.bincount(gather))], np.argsort(gather, kind="stable"))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def fold(self) -> int:
        """The most traces in any gather."""
        return int(np.diff(self.bounds).max())

    def traces(self, gathers: Integers, fold: int) -> Integers:
        """The traces of those gathers, as (gathers, fold), filled with MISSING."""
        places = self.bounds[gathers, None] + np.arange(fold)
        present = places < self.bounds[gathers + 1, None]
        traces = places if self.order is None else self.order[places * present]
        return np.where(present, traces, MISSING)


@dataclass(frozen=True, kw_only=True)
class Crop:
    """The part of a survey that a job should write. Each range includes both of its ends.

    Cropping does not change the values: a window or an inversion still sees what lies outside.

    Parameters
    ----------
    inlines, crosslines : pair of int, optional
        The first and last line. By default, all of them.
    z : pair of float, optional
        The first and last Z, in ms two-way or in m. By default, the whole trace.

    Raises
    ------
    RpcoreError
        If a range runs backwards.

    Examples
    --------
    >>> Crop(inlines=(1200, 1260), z=(2400, 3000)).z
    (2400, 3000)
    """

    inlines: tuple[int, int] | None = None
    crosslines: tuple[int, int] | None = None
    z: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, span in vars(self).items():
            if span is not None and not (len(span) == 2 and span[0] <= span[1]):
                flag = argument(name, "--z-range" if name == "z" else None)
                raise RpcoreError(f"{flag} takes two numbers, the lower first, not {span}.")


def cropped_samples(volume: VolumeSource, crop: Crop) -> slice:
    """The samples within the crop."""
    low, high = crop.z or (-np.inf, np.inf)
    slack = 1e-3 * volume.sampling.step
    inside = np.flatnonzero((volume.z >= low - slack) & (volume.z <= high + slack))
    if not inside.size:
        raise RpcoreError(
            f"{volume.path} has no sample from {low:g} to {high:g}: it runs from {volume.z[0]:g} "
            f"to {volume.z[-1]:g} every {volume.sampling.step:g}. Give a Z range in ms or m."
        )
    return slice(int(inside[0]), int(inside[-1]) + 1)


def cropped_traces(volume: VolumeSource, crop: Crop) -> Integers | None:
    """The traces within the crop, or None if it names no lines."""
    if crop.inlines is None and crop.crosslines is None:
        return None
    if not volume.numbered or volume.likely_keys(volume.probe_positions) is not None:
        raise RpcoreError(f"{volume.path} has no line numbers to crop by. {volume.hint}")
    found, ends = [], []
    for traces, at in volume.scan_positions():
        inside = np.ones(len(traces), bool)
        for numbers, span in ((at.inline, crop.inlines), (at.crossline, crop.crosslines)):
            if span is not None:
                inside &= (numbers >= span[0]) & (numbers <= span[1])
            ends += [numbers.min(), numbers.max()]
        found.append(traces[inside])
    if not (kept := np.concatenate(found)).size:
        inlines, crosslines = np.reshape(ends, (-1, 2, 2)).swapaxes(0, 1)
        raise RpcoreError(
            f"{volume.path} has no trace on the lines that were asked for. It has inlines "
            f"{inlines.min()} to {inlines.max()}, and crosslines {crosslines.min()} to "
            f"{crosslines.max()}."
        )
    return kept
