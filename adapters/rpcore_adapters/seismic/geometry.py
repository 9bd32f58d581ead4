"""Finding traces by position, from one pass over a file's headers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rpcore.errors import RpcoreError
from rpcore_adapters.seismic.segy.places import from_keys, position_keys
from rpcore_adapters.seismic.segy.trace_headers import Headers, Integers
from rpcore_adapters.seismic.segy.volume import Volume

MISSING = -1
_NOWHERE = 1 << 31  # the key of a header of zeros


class Grid:
    """The trace at each position of a stack.

    Evenly numbered traces are held as runs, so a sorted survey costs memory by the line, and only
    a shuffled one by the trace. `lines` are the inline and crossline numbers, gaps included.
    """

    def __init__(self, volume: Volume) -> None:
        self._volume = volume
        changes = [
            np.count_nonzero(np.diff(n)) for n in from_keys(volume.places.keys(volume.probe))
        ]
        self._by_crossline = changes[0] > changes[1]
        found = [self._runs(traces, headers) for traces, headers in volume.scan()]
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

    def _runs(self, traces: Integers, headers: Headers) -> Integers:
        """Rows of first key, first trace, length and stride."""
        keys = self._volume.places.keys(headers)
        placed = ~(headers.dead & (keys == _NOWHERE))  # padding lies nowhere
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
            volume, place = self._volume, self._volume.places.describe(self.repeated[0])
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

    def around(self, keys: Integers, reach: int) -> Integers:
        """The traces within `reach` of each position, as (positions, inlines, crosslines)."""
        inline, crossline = (n[:, None, None] for n in from_keys(keys))
        steps = np.arange(-reach, reach + 1)
        across, along = (
            steps * line.step if len(line) > 1 else steps[:1] * 0 for line in self.lines
        )
        found = self.find(position_keys(inline + across[:, None], crossline + along))
        # A single crossline is a 2D line like any other, with one "inline".
        return found.swapaxes(1, 2) if len(along) == 1 else found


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
    def of(cls, volume: Volume) -> Gathers:
        found = []
        for traces, headers in volume.scan():
            keys = volume.places.keys(headers)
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
