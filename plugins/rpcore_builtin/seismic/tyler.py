"""Tyler's (1987) estimate of the shape of an ellipse, from the directions of samples alone.

A direction α in the plane of A and B is the point (cos 2α, sin 2α) on the unit circle, and the
shape of an ellipse is a point (u, v) inside it. The shape sought is the mean of the directions,
each weighted by the reciprocal of its squared distance, 1 − u·cos 2α − v·sin 2α.

Directions are gathered into sectors first, so the cost does not grow with the window. The sectors'
sums are whole numbers. They are therefore exact, and the same wherever a running sum starts.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore import FloatArray
from rpcore.physics.background import FEWEST_LIVE
from rpcore_builtin.seismic.window_sums import NeighbourSum

_Whole: TypeAlias = NDArray[Any]

_SECTORS = 24
# Sums have the shape (3, _ROWS, ...): the weight, cos 2α and sin 2α of each sector, then of all.
_ROWS = _SECTORS + 1
# A sample weighs this much more than its direction is long, so no squared distance is zero.
_SLACK = 1e-6
# Types, with the largest whole number that each holds exactly, and limits to a direction's length.
_EXACT = (np.float32, 2**24), (np.int32, 2**31), (np.int64, 2**63)
_SHORTEST, _LONGEST = 2**14, 2**22
# Samples solved at a time: enough for NumPy's calls to be cheap, and few enough for the cache.
BATCH = 8192

# Every sample takes two steps. It takes three more if the second turned its axis by over 0.4°,
# or changed its width by over 8%. That is a few samples in a hundred.
_STEPS, _MORE_STEPS = 2, 3
_SETTLED_TURN, _SETTLED_WIDTH = 2 * math.radians(0.4), 0.08
_DAMPING = 0.03

_CELLS = 1 << 14


@cache
def _sector_table() -> NDArray[np.uint8]:
    """The sector by sin²α, signed as sin 2α, from −1 to 1. This is quicker than an arctangent."""
    squares = (np.arange(-_CELLS, _CELLS + 1) + 0.5).clip(max=_CELLS) / _CELLS
    alpha = np.arcsin(np.sign(squares) * np.sqrt(abs(squares)))
    return np.asarray(np.rint(alpha * _SECTORS / np.pi) % _SECTORS, np.uint8)


class Sectors:
    """Sums of directions by sector, over `traces` traces and `reach` samples either side."""

    def __init__(self, traces: int, reach: int) -> None:
        self._traces, self._reach = traces, reach
        # A direction is as long as keeps a window's sum exact, in the quickest type that will do.
        for dtype, largest in _EXACT:
            self._dtype = dtype
            self._length = min(int(0.999 * largest / (traces * (2 * reach + 1))), _LONGEST)
            if self._length >= _SHORTEST:
                break
        # Rounding may lengthen a direction by √½.
        self._weight = math.ceil(self._length * (1 + _SLACK) + math.sqrt(0.5))

    def _directions(self, slope: FloatArray) -> tuple[NDArray[np.uint8], _Whole]:
        """The sector of each B/A, and its weight, cosine and sine. Those of a dead sample are 0."""
        slope = slope.astype(np.float32, order="C")
        slope[~np.isfinite(slope)] = 0
        cos2 = 1 / (1 + slope * slope)
        cell = (np.copysign(1 - cos2, slope) + 1) * _CELLS
        cos2 *= 2 * self._length
        values = np.empty((3, *slope.shape), np.float32)
        values[0] = self._weight
        np.rint(cos2 - self._length, out=values[1])
        np.rint(cos2 * slope, out=values[2])
        np.copyto(values[:2], 0, where=slope == 0)
        return _sector_table().take(cell.astype(np.intp)), values

    def of_windows(self, a: FloatArray, b: FloatArray) -> FloatArray:
        """The sums at each sample, from inputs of shape (traces, neighbours, samples)."""
        traces, _, samples = a.shape
        reach, dtype = min(self._reach, samples), "i8" if self._dtype is np.int64 else "i4"
        sector, values = self._directions(b / a)
        values = values.astype(dtype)
        sums = np.zeros((3, _ROWS, traces, samples + 2 * reach + 1), dtype)
        own = slice(reach + 1, reach + 1 + samples)
        places = np.arange(sums[0, 0].size).reshape(traces, 1, -1)[..., own]
        cells = (sector * np.intp(sums[0, 0].size) + places).ravel()
        for total, part in zip(sums, values, strict=True):
            np.add.at(total.reshape(-1), cells, part.ravel())
        sums[:, -1, :, own] = values.sum(axis=2, dtype=dtype)
        # The running sum may wrap around, which its differences undo.
        np.cumsum(sums, axis=-1, out=sums)
        sums = sums[..., 2 * reach + 1 :] - sums[..., :samples]
        sums[0] += self._traces  # as in `_down_traces`
        return sums.astype(np.float32)

    def of_patch(
        self, a: FloatArray, b: FloatArray, neighbours: NeighbourSum, depth: int
    ) -> Iterator[FloatArray]:
        """The sums on `depth` slices at a time, as (3, rows, Z, positions). Each replaces the last.

        Inputs have the shape (positions, samples).
        """
        samples, slices = a.shape[-1], self._down_traces(a, b, neighbours.present)
        batch = np.empty((3, _ROWS, depth, neighbours.length), np.float32)
        for start in range(0, samples, depth):
            sums = batch[:, :, : samples - start]
            for z in range(sums.shape[2]):
                for total, part in zip(sums[:, :, z], next(slices), strict=True):
                    if part.dtype == total.dtype:
                        neighbours(part, out=total)
                    else:
                        total[...] = neighbours(part)
            yield sums

    def fit(self, sums: FloatArray, *, sized: bool) -> FloatArray:
        """The shape, as rows of u and v, for sums of shape (3, rows, ...).

        If `sized`, two more rows hold the count of samples, and the mean logarithm of their
        directions' squared distances.
        """
        columns = sums.reshape(3, _ROWS, -1)
        found, weight = _shape(columns), columns[0, -1]
        np.copyto(found, np.nan, where=weight < FEWEST_LIVE * self._weight)
        if sized:
            logs = _closeness(columns, found)
            mean = -_over_sectors(columns[:1], np.log(logs, out=logs)) / weight
            found = np.vstack([found, np.rint(weight / self._weight), mean])
        return found.reshape(-1, *sums.shape[2:])

    def _down_traces(
        self, a: FloatArray, b: FloatArray, present: NDArray[np.bool_]
    ) -> Iterator[_Whole]:
        """Each trace's own sums, updated in place as the window moves down a sample."""
        positions, samples = a.shape
        reach = min(self._reach, samples)
        sums = np.zeros((3, _ROWS, positions), self._dtype)
        sums[0] = present  # the least weight, so that no sector divides by zero
        channels, of_all = list(sums.reshape(3, -1)), sums[:, -1]

        def slices() -> Iterator[tuple[NDArray[np.intp], _Whole]]:
            depth = max(4 * BATCH // positions, 1)
            for start in range(0, samples, depth):
                z = slice(start, start + depth)
                sector, values = self._directions((b[:, z] / a[:, z]).T)
                cells = sector * np.intp(positions) + np.arange(positions)
                values = values.astype(self._dtype, copy=False)
                yield from zip(cells, values.swapaxes(0, 1), strict=True)

        def change(operation: np.ufunc, cells: NDArray[np.intp], values: _Whole) -> None:
            for channel, part in zip(channels, values, strict=True):
                operation.at(channel, cells, part)
            operation(of_all, values, out=of_all)

        entering, window = slices(), deque[tuple[NDArray[np.intp], _Whole]]()
        for z in range(-reach, samples):
            if z > reach:
                change(np.subtract, *window.popleft())
            if z + reach < samples:
                window.append(next(entering))
                change(np.add, *window[-1])
            if z >= 0:
                yield sums


def _shape(sums: FloatArray) -> FloatArray:
    """The shape (u, v) for each column of sums of shape (3, rows, columns)."""
    mean = sums[1:, -1] / sums[0, -1]
    # This is the answer already if the samples are Gaussian and many.
    shape: FloatArray = 2 * mean / (1 + _dot(mean, mean))
    for _ in range(_STEPS):
        before, shape = shape, _step(sums, shape)
    moving = np.flatnonzero(_is_moving(before, shape))
    if moving.size:
        sums, unsettled = sums.take(moving, axis=-1), shape.take(moving, axis=-1)
        for _ in range(_MORE_STEPS):
            unsettled = _step(sums, unsettled)
        shape[:, moving] = unsettled
    return shape


def _step(sums: FloatArray, shape: FloatArray) -> FloatArray:
    """Tyler's step to the weighted mean, and then nearly as far again.

    His step covers half of the way, so reflecting the old shape in the new one (Y·X⁻¹·Y, as
    matrices) converges much sooner. But it covers all of the way for a trend that is thinner
    than a sector, and there the damping leaves it as it is.
    """
    weighted = _over_sectors(sums[1:], _closeness(sums, shape))
    # The weights times the distances add up to the count, which gives their own sum.
    total = sums[0, -1] + _dot(shape, weighted)
    mean = weighted / total
    roundness = 1 - _dot(mean, mean)
    further = roundness / (2 * sums[0, -1] / total - roundness + _DAMPING)
    return np.asarray(mean + further * (mean - shape))


def _closeness(sums: FloatArray, shape: FloatArray) -> FloatArray:
    """The reciprocal of each sector's mean squared distance."""
    weight, cos, sin = sums[:, :_SECTORS]
    distance: FloatArray = cos * shape[0]
    distance += sin * shape[1]
    np.subtract(weight, distance, out=distance)
    np.divide(weight, distance, out=distance)
    return distance


def _over_sectors(sums: FloatArray, factors: FloatArray) -> FloatArray:
    if factors.shape[-1] == 1:
        # NumPy would add up a lone column in another order, and so round it differently.
        return _over_sectors(sums.repeat(2, -1), factors.repeat(2, -1))[:, :1]
    return np.asarray(np.einsum("iks,ks->is", sums[:, :_SECTORS], factors))


def _is_moving(before: FloatArray, after: FloatArray) -> NDArray[np.bool_]:
    square = _dot(after, after)
    turn = abs(before[0] * after[1] - before[1] * after[0]) > _SETTLED_TURN * square
    stretch = abs(square - _dot(before, after)) > _SETTLED_WIDTH * (1.001 - square)
    return np.asarray(turn | stretch)


def _dot(first: FloatArray, second: FloatArray) -> FloatArray:
    products = first * second
    return np.asarray(products[0] + products[1])
