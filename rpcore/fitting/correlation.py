"""Correlation between a target and a family of attributes, and where it peaks.

An `RCurve` gives signed r at any trial values. Each is built from moments taken in one pass over
the samples, so that it can then be evaluated as often as a search needs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np

from rpcore.arrays import FloatArray

RCurve: TypeAlias = Callable[[FloatArray], FloatArray]


def pearson(x: FloatArray, y: FloatArray) -> float:
    """Pearson's r over the rows where both are defined. NaN if either does not vary."""
    rows = np.isfinite(x) & np.isfinite(y)
    if rows.sum() < 2 or not varies(x[rows]) or not varies(y[rows]):
        return math.nan
    return float(np.corrcoef(x[rows], y[rows])[0, 1])


def varies(values: FloatArray) -> bool:
    """Whether the values differ by more than rounding."""
    low, high = values.min(), values.max()
    return bool(high - low > 1e-9 * max(abs(low), abs(high)))


def unit_rows(rows: FloatArray) -> FloatArray:
    """Rows with no mean and a length of 1, so that the product of two is their r.

    A row that is undefined anywhere, or does not vary, becomes zero.
    """
    mean = rows.mean(axis=-1, keepdims=True)
    centred = rows - mean
    length = np.sqrt(np.einsum("...i,...i->...", centred, centred))[..., None]
    usable = length > 1e-9 * np.abs(mean) * math.sqrt(rows.shape[-1])
    centred /= np.where(usable, length, 1.0)
    centred[~usable[..., 0]] = 0
    return np.asarray(centred)


@dataclass(frozen=True)
class Noise:
    """Standard deviations of the noise on the two attributes of a rotation, and its correlation."""

    first: float = 0.0
    second: float = 0.0
    correlation: float = 0.0

    @property
    def covariance(self) -> FloatArray:
        shared = self.correlation * self.first * self.second
        return np.array([[self.first**2, shared], [shared, self.second**2]])


NO_NOISE = Noise()


class Rotation:
    """The correlation of a target with `first·cos(angle) + second·sin(angle)`, in degrees."""

    def __init__(
        self, first: FloatArray, second: FloatArray, target: FloatArray, noise: Noise = NO_NOISE
    ) -> None:
        data = np.array([first, second, target])
        data -= data.mean(axis=1, keepdims=True)
        moments = data @ data.T / data.shape[1]
        self._inputs = moments[:2, :2] + noise.covariance
        self._cross, self._target = moments[:2, 2], moments[2, 2]

    def __call__(self, angles: FloatArray) -> FloatArray:
        weights = directions_at(angles)
        variance = _quadratic(weights, self._inputs)
        # Where the two are proportional, one angle cancels them and leaves only rounding.
        variance = np.where(variance > 1e-13 * np.trace(self._inputs), variance, 0.0)
        return _ratio(weights @ self._cross, variance * self._target)

    def best(self) -> float:
        """The angle of the largest |r|, in −90°…90°. It is that of the regression weights."""
        w1, w2 = np.linalg.lstsq(self._inputs, self._cross, rcond=1e-12)[0]
        return (math.degrees(math.atan2(w2, w1)) + 90) % 180 - 90


def exponential_rotation(
    first: FloatArray, second: FloatArray, targets: FloatArray, noise: Noise = NO_NOISE
) -> RCurve:
    """The correlation of `exp(first·cos χ + second·sin χ)` with a target, for χ in −90°…90°.

    With ln Ip and ln GI that is EEI. `targets` is one log, or one in each row, and then the curve
    has a row for each. The moments are smooth in χ, so they are taken at a few Chebyshev nodes
    and interpolated, which agrees with direct evaluation to about 1e-9.
    """
    pair = np.array([first - first.mean(), second - second.mean()])
    reach = math.sqrt(float(np.einsum("ij,ij->j", pair, pair).max()))
    directions, to_series = _chebyshev(min(26 + math.ceil(12 * reach), 200))
    spectrum = directions @ pair
    np.exp(spectrum, out=spectrum)
    means = spectrum.mean(axis=1)
    spectrum -= means[:, None]
    centred = targets - targets.mean(axis=-1, keepdims=True)
    squares = np.einsum("ij,ij->i", spectrum, spectrum)
    # Noise in the exponent multiplies the attribute; to first order it adds this much.
    squares += (squares + first.size * means**2) * _quadratic(directions, noise.covariance)
    cross, variance = (centred @ spectrum.T) @ to_series, squares @ to_series
    target_squares = np.einsum("...i,...i->...", centred, centred)[..., None]

    def curve(chi: FloatArray) -> FloatArray:
        # Rounding can take an end just past ±90°.
        phases = np.arccos(np.clip(chi / 90, -1, 1))
        basis = np.cos(np.arange(len(variance))[:, None] * phases)
        return _ratio(cross @ basis, (variance @ basis) * target_squares)

    return curve


@cache
def _chebyshev(count: int) -> tuple[FloatArray, FloatArray]:
    """The directions at the nodes, and the matrix that takes values there to a series."""
    phases = np.pi * (np.arange(count) + 0.5) / count
    to_series = 2 / count * np.cos(np.outer(phases, np.arange(count)))
    to_series[:, 0] /= 2
    return directions_at(90 * np.cos(phases)), to_series


def directions_at(angles: FloatArray) -> FloatArray:
    """The cosine and sine of each angle, in degrees."""
    radians = np.radians(angles)
    return np.array([np.cos(radians), np.sin(radians)]).T


def _quadratic(weights: FloatArray, matrix: FloatArray) -> FloatArray:
    result: FloatArray = ((weights @ matrix) * weights).sum(axis=1)
    return result


def _ratio(covariance: FloatArray, variances: FloatArray) -> FloatArray:
    """r from its moments. What does not vary is correlated with nothing."""
    return np.clip(covariance / np.sqrt(np.where(variances > 0, variances, np.inf)), -1, 1)


def mean_curve(curves: Sequence[RCurve]) -> RCurve:
    """The mean of the wells' own curves: one vote each, whatever their sampling, offset or gain."""
    return lambda values: np.mean([curve(values) for curve in curves], axis=0)


def strongest(curve: RCurve, low: float, high: float) -> tuple[float, float]:
    """Where |r| is largest, and signed r there. A scan finds the peak, and finer ones close in."""
    trials = np.linspace(low, high, 181)
    for _ in range(4):
        r = curve(trials)
        peak = int(np.argmax(np.abs(r)))
        found = float(trials[peak]), float(r[peak])
        trials = np.linspace(trials[max(peak - 1, 0)], trials[min(peak + 1, len(r) - 1)], 41)
    return found


def zero_crossing(curve: RCurve, low: float, high: float) -> float | None:
    """Where r changes sign most steeply, or None if it never does."""
    trials = np.linspace(low, high, 181)
    for _ in range(4):
        r = np.nan_to_num(curve(trials))
        jumps = np.abs(np.diff(r)) * (r[:-1] * r[1:] <= 0)
        if not jumps.any():
            return None
        index = int(np.argmax(jumps))
        trials = np.linspace(trials[index], trials[index + 1], 41)
    return float(trials[20])
