"""The scatter of intercept A and gradient B, from which the crossplot angle φ is estimated."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rpcore.arrays import FloatArray
from rpcore.physics.background import FEWEST_LIVE, Scatter

_SECTORS, _ITERATIONS = 24, 12
# Keeps a trend without scatter from dividing by zero: an ellipse is at least 0.1% as wide as long.
_THINNEST = 2e-6
# Sums of multiples of this are exact, so a running sum is the same wherever it starts.
_QUANTUM = 2.0**-26
# Output samples estimated at a time: the sectors' sums then stay in the processor's cache.
_PIECE = 1024


def local_scatter(
    intercept: FloatArray, gradient: FloatArray, *, reach: int, robust: bool = True
) -> Scatter:
    """The scatter over all neighbours and `reach` samples either side, for every sample.

    Inputs have shape (traces, neighbours, samples), and results (traces, samples). Zeros and NaN
    carry no weight, and a window with fewer than `FEWEST_LIVE` other samples is undefined.

    The robust estimate is Tyler's (1987). It takes the shape of the ellipse from the samples'
    directions alone, so an anomaly counts by its share of the window, however bright it is. Its
    size is set by the geometric mean of the distances. For Gaussian data both estimates agree.
    """
    traces, _, samples = intercept.shape
    moments = np.empty((3, traces, samples))
    estimate, count = (_tyler if robust else _least_squares), max(_PIECE // samples, 1)
    with np.errstate(all="ignore"):
        for first in range(0, traces, count):
            a, b = (part[first : first + count].astype(float) for part in (intercept, gradient))
            live = np.isfinite(a + b) & (a != 0) & (b != 0)
            total = _running_sum(live.sum(axis=1, dtype=float), reach)
            total[total < FEWEST_LIVE] = np.nan
            a[~live] = b[~live] = 0
            moments[:, first : first + count] = estimate(a, b, total, reach)
    return Scatter(*moments)


def _running_sum(values: FloatArray, reach: int) -> FloatArray:
    samples = values.shape[-1]
    reach = min(reach, samples)
    sums = np.zeros((*values.shape[:-1], samples + 2 * reach + 1))
    np.cumsum(values, axis=-1, out=sums[..., reach + 1 : reach + 1 + samples])
    sums[..., reach + 1 + samples :] = sums[..., reach + samples, None]
    return sums[..., 2 * reach + 1 :] - sums[..., :samples]


def _least_squares(a: FloatArray, b: FloatArray, total: FloatArray, reach: int) -> FloatArray:
    products = np.array([a * a, a * b, b * b]).sum(axis=2)
    # Summed window by window: a running sum would lose faint data below a bright event.
    padded = np.pad(products, [(0, 0), (0, 0), (reach, reach)])
    return np.asarray(sliding_window_view(padded, 2 * reach + 1, axis=-1).sum(axis=-1) / total)


def _tyler(a: FloatArray, b: FloatArray, total: FloatArray, reach: int) -> FloatArray:
    """A direction α is the point (cos 2α, sin 2α), and an ellipse a point (u, v) in that circle.

    Directions are gathered into sectors first, so the cost does not grow with the window.
    """
    power = a * a + b * b
    live = power > 0
    power[~live] = 1
    cos, sin = (a * a - b * b) / power, 2 * a * b / power
    sector = np.rint(np.arctan2(sin, cos) * (_SECTORS / 2 / np.pi)).astype(np.intp) % _SECTORS
    cell = (sector * total.size + np.arange(total.size).reshape(len(a), 1, -1)).ravel()

    def by_sector(values: FloatArray) -> FloatArray:
        sums = np.bincount(cell, _exact(values).ravel(), _SECTORS * total.size)
        return _running_sum(np.asarray(sums, float).reshape(_SECTORS, *total.shape), reach)

    sums = np.array([by_sector(part) for part in (live.astype(float), cos, sin)])
    means = sums[1:] / np.maximum(sums[0], 1)
    shape = sums[1:].sum(axis=1) / total

    def squared_distances() -> FloatArray:
        return np.asarray(1 + _THINNEST - np.einsum("ikts,its->kts", means, shape))

    for _ in range(_ITERATIONS):
        weighted = np.einsum("ikts,kts->its", sums, 1 / squared_distances())
        shape = weighted[1:] / weighted[0]

    u, v = shape
    logs = _running_sum(_exact(np.log(power)).sum(axis=1), reach)
    logs += (sums[0] * np.log(squared_distances())).sum(axis=0)
    # For Gaussian data the mean logarithm of the squared distance is ln 2 − γ.
    size = np.exp(logs / total + np.euler_gamma) / 2 / ((1 + _THINNEST) ** 2 - u * u - v * v)
    return np.asarray(size * np.array([1 + u, v, 1 - u]))


def _exact(values: FloatArray) -> FloatArray:
    return np.asarray(np.rint(values / _QUANTUM) * _QUANTUM)
