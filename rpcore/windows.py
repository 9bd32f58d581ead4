"""Division of a survey into tiles, and gathering of the traces that a windowed kernel needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.plugin.patch import Patch

# The number of a trace that is not there.
MISSING = -1

_TraceNumbers: TypeAlias = NDArray[np.int64]
_Arrays: TypeAlias = Mapping[str, FloatArray]

# Traces read at a time, so that only the patch itself is ever held whole.
_READ = 256
# What one trace costs a plain kernel, and what one position costs on a patch, in copies of a
# trace; and the fixed cost of a patch, in positions. They were measured on the local fluid factor.
_TRACE_COST, _POSITION_COST, _PATCH_COST = 16, 10, 250


@dataclass(frozen=True)
class Tiling:
    """A grid of `lines` positions, in tiles of `shape`, for a window of the half-widths `rim`.

    Each is a pair, for inlines and crosslines. A cell is a position's pair of indices.
    """

    lines: tuple[int, int]
    rim: tuple[int, int]
    shape: tuple[int, int]

    @classmethod
    def of(cls, lines: tuple[int, int], rim: tuple[int, int], traces: int) -> Tiling:
        """Equal tiles of at most so many `traces`, as square as may be, which keeps rims small."""
        side = max(math.isqrt(traces), traces // lines[1])  # longer, if the survey is narrow
        inlines = _equal_part(lines[0], side)
        return cls(lines, rim, (inlines, _equal_part(lines[1], traces // inlines)))

    def number(self, cells: _TraceNumbers) -> _TraceNumbers:
        """The tile of each cell, from rows of inline and crossline indices."""
        (inlines, crosslines), across = self.shape, -(-self.lines[1] // self.shape[1])
        return np.asarray(cells[0] // inlines * across + cells[1] // crosslines)

    def __iter__(self) -> Iterator[_TraceNumbers]:
        """The cells of each tile in turn."""
        for low in product(*map(range, (0, 0), self.lines, self.shape)):
            size = np.minimum(self.shape, np.subtract(self.lines, low))
            yield np.indices(tuple(size)).reshape(2, -1) + np.array(low)[:, None]


def _equal_part(count: int, most: int) -> int:
    return math.ceil(count / math.ceil(count / most))


def trace_at(numbers: _TraceNumbers, cells: _TraceNumbers) -> _TraceNumbers:
    """The number at each cell of an array of trace numbers, or `MISSING` beyond its edges."""
    inside = ((cells.T >= 0) & (numbers.shape > cells.T)).all(axis=1)
    return np.where(inside, numbers[*cells * inside], MISSING)


class Neighbourhood:
    """Some traces that lie close together, read with all their neighbours into one patch.

    `cells` has a row of inline and one of crossline indices. `find` takes such rows and gives the
    number of the trace at each cell, or `MISSING`. `read` gives numbered traces by role.
    """

    def __init__(
        self,
        cells: _TraceNumbers,
        rim: tuple[int, int],
        find: Callable[[_TraceNumbers], _TraceNumbers],
        read: Callable[[_TraceNumbers], _Arrays],
    ) -> None:
        corner, margins = cells.min(axis=1, keepdims=True), np.array(rim)[:, None]
        self.cells = cells - corner
        self._window = 2 * rim[0] + 1, 2 * rim[1] + 1

        # Along a section, most of the enclosing rectangle is nobody's neighbour.
        wanted = np.zeros(self.cells.max(axis=1) + 1, bool)
        wanted[*self.cells] = True
        padded = np.pad(wanted, 2 * margins.repeat(2, axis=1))
        needed = sliding_window_view(padded, self._window).any(axis=(2, 3))
        numbers = np.full(needed.shape, MISSING)
        numbers[needed] = find(np.array(np.nonzero(needed)) + corner - margins)
        self.patch = Patch(numbers != MISSING, rim)

        places = np.flatnonzero(self.patch.present)
        places = places[np.argsort(numbers.flat[places])]
        self._traces: dict[str, FloatArray] = {}
        for some in np.split(places, range(_READ, len(places), _READ)):
            for role, values in read(numbers.flat[some]).items():
                if role not in self._traces:
                    self._traces[role] = np.empty((numbers.size, values.shape[1]), values.dtype)
                self._traces[role][some] = values

    @property
    def suits_a_patch(self) -> bool:
        """Whether enough of the patch is wanted for working on all of it to be quicker."""
        by_windows = self.cells.shape[1] * (_TRACE_COST + self.patch.window_traces)
        return bool(by_windows >= _POSITION_COST * (self.patch.present.size + _PATCH_COST))

    @property
    def samples(self) -> int:
        return int(next(iter(self._traces.values())).shape[1])

    def as_patch(self) -> _Arrays:
        """The block that `PatchKernel.on_patch` takes."""
        present = self.patch.present
        for values in self._traces.values():
            values[~present.ravel()] = np.nan
        return {role: values.reshape(*present.shape, -1) for role, values in self._traces.items()}

    def as_windows(self, rows: slice) -> _Arrays:
        """The block that the `Window` context describes, for those of the cells."""
        present, (across, along) = self.patch.present, self.patch.rim
        inline, crossline = self.cells[:, rows, None, None]
        steps = np.indices(self._window)
        around = (inline + steps[0]) * present.shape[1] + crossline + steps[1]
        around = np.where(present.flat[around], around, around[:, across, along, None, None])
        return {role: values[around] for role, values in self._traces.items()}
