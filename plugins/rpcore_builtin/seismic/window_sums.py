"""Sums over the window around each sample, which do not depend on how the data were divided."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from rpcore.plugin.patch import Patch

_Numbers: TypeAlias = NDArray[Any]

# Samples summed along Z at a time, which bounds the memory that a long window needs.
_PIECE = 1 << 15
# Where more than this share of a patch lacks a neighbour, it is quicker not to pick those out.
_WIDE_EDGE = 0.06


def _moving_sum(
    values: _Numbers, width: int, stride: int = 1, out: _Numbers | None = None
) -> _Numbers:
    """The sum of each `width` values that lie `stride` apart on the last axis. `width` is odd.

    It is built from sums of 2, 4, 8, ... values, so every window is added up in the same order.
    A running sum would lose faint data below a bright event.
    """
    length, span = values.shape[-1] - (width - 1) * stride, stride
    if width <= 3:
        parts = [values[..., step * stride :][..., :length] for step in range(width)]
    else:
        parts, start = [values[..., :length]], stride
        while width := width >> 1:
            values, span = values[..., :-span] + values[..., span:], 2 * span
            if width & 1:
                parts.append(values[..., start : start + length])
                start += span
    total: _Numbers = np.add(parts[0], parts[1] if len(parts) > 1 else 0, out=out)
    for part in parts[2:]:
        total += part
    return total


def sum_along_z(values: _Numbers, reach: int, wanted: slice = slice(None)) -> _Numbers:
    """The sum over `reach` samples either side, with zeros beyond the ends.

    `values` has the shape (traces, samples), and reaches no further than that from those `wanted`.
    """
    traces, samples = values.shape
    start, stop, _ = wanted.indices(samples)
    sums, length = np.empty((traces, stop - start), values.dtype), stop - start + 2 * reach
    count = max(_PIECE // length, 1)
    for first in range(0, traces, count):
        some = values[first : first + count]
        padded = np.zeros((len(some), length), values.dtype)
        padded[:, reach - start :][:, :samples] = some
        _moving_sum(padded, 2 * reach + 1, out=sums[first : first + count])
    return sums


class NeighbourSum:
    """Sums each position inside a patch with its neighbours. The centre counts for a missing one.

    NumPy is quickest on long rows, so the last axis holds the patch's lines end to end. The result
    is such a row too, of `length` sums. Some of them run from one line into the next, and `inside`
    leaves those out. `centres` is where they lie in the patch. Values must be zero where there is
    no trace.
    """

    def __init__(self, patch: Patch) -> None:
        (across, along), self._crosslines = patch.rim, patch.present.shape[1]
        self.present, self.count = patch.present.ravel(), patch.window_traces
        self._widths = 2 * across + 1, 2 * along + 1
        first = across * self._crosslines + along
        self.length = patch.present.size - 2 * first
        self.centres = slice(first, first + self.length)

        wanted = np.zeros_like(patch.present)
        wanted[patch.inside] = patch.present[patch.inside]
        missing = self._box((~self.present).astype(int)) * wanted.ravel()[self.centres]
        edge = np.flatnonzero(missing)
        self._edge = edge if edge.size < _WIDE_EDGE * self.length else slice(None)
        self._missing = missing[self._edge]

    def __call__(self, values: _Numbers, out: _Numbers | None = None) -> _Numbers:
        sums = self._box(values, out)
        if self._missing.size:
            centres = values[..., self.centres][..., self._edge]
            sums[..., self._edge] += centres * self._missing.astype(sums.dtype)
        return sums

    def inside(self, sums: _Numbers) -> _Numbers:
        """A row of results as (..., inlines, crosslines)."""
        lines = sliding_window_view(sums, self._crosslines - self._widths[1] + 1, axis=-1)
        return lines[..., :: self._crosslines, :]

    def _box(self, values: _Numbers, out: _Numbers | None = None) -> _Numbers:
        if self._widths[0] > 1:
            values = _moving_sum(values, self._widths[0], self._crosslines)
        return _moving_sum(values, self._widths[1], out=out)
