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
    """Compute Pearson's correlation coefficient over the rows where both series are defined.

    Parameters
    ----------
    x, y : ndarray
        Two series of the same length.

    Returns
    -------
    float
        r, or NaN if there are fewer than two such rows or either series is constant.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import pearson
    >>> round(pearson(np.array([1.0, 2.0, 3.0, np.nan]), np.array([1.0, 3.0, 2.0, 9.0])), 3)
    0.5
    """
    rows = np.isfinite(x) & np.isfinite(y)
    if rows.sum() < 2 or not varies(x[rows]) or not varies(y[rows]):
        return math.nan
    return float(np.corrcoef(x[rows], y[rows])[0, 1])


def varies(values: FloatArray) -> bool:
    """Check whether values differ by more than rounding error.

    Parameters
    ----------
    values : ndarray
        At least one value, with no NaN.

    Returns
    -------
    bool
        True if their range exceeds a billionth of their size.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import varies
    >>> varies(np.array([0.3, 0.1 + 0.2])), varies(np.array([0.3, 0.4]))
    (False, True)
    """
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
    """The noise that is expected on the two attributes of a `Rotation`.

    Parameters
    ----------
    first, second : float, default 0.0
        The standard deviation of the noise on each attribute, in that attribute's unit.
    correlation : float, default 0.0
        The correlation coefficient between the two.

    Examples
    --------
    >>> from rpcore.fitting.correlation import Noise
    >>> Noise(1.0, 2.0, correlation=-0.5).covariance.tolist()
    [[1.0, -1.0], [-1.0, 4.0]]
    """

    first: float = 0.0
    second: float = 0.0
    correlation: float = 0.0

    @property
    def covariance(self) -> FloatArray:
        """The 2 by 2 covariance matrix of the noise."""
        shared = self.correlation * self.first * self.second
        return np.array([[self.first**2, shared], [shared, self.second**2]])


NO_NOISE = Noise()


class Rotation:
    """The correlation of a target with first·cos(angle) + second·sin(angle).

    Call the instance with an array of angles, in degrees, to get the signed r at each.

    Parameters
    ----------
    first, second : ndarray
        The two attributes, with no NaN.
    target : ndarray
        The target log, on the same samples.
    noise : Noise, optional
        Noise to allow for on the two attributes. The default is none.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import Rotation
    >>> a, b = np.array([1.0, 0.0, -1.0, 0.0]), np.array([0.0, 1.0, 0.0, -1.0])
    >>> rotation = Rotation(a, b, target=a + b)
    >>> round(rotation.best()), rotation(np.array([0.0, 45.0])).round(3).tolist()
    (45, [0.707, 1.0])
    """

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
        """Find the angle with the largest `|r|`, by regressing the target on the two attributes.

        Returns
        -------
        float
            The angle, from −90° to 90°.
        """
        w1, w2 = np.linalg.lstsq(self._inputs, self._cross, rcond=1e-12)[0]
        return (math.degrees(math.atan2(w2, w1)) + 90) % 180 - 90


def exponential_rotation(
    first: FloatArray, second: FloatArray, targets: FloatArray, noise: Noise = NO_NOISE
) -> RCurve:
    """Make the curve of a target's correlation with exp(first·cos χ + second·sin χ).

    With ln Ip and ln GI as the two attributes, that is its correlation with EEI.

    Parameters
    ----------
    first, second : ndarray
        The two attributes, with no NaN.
    targets : ndarray
        One target log on the same samples, or one in each row.
    noise : Noise, optional
        Noise to allow for on the two attributes. The default is none.

    Returns
    -------
    callable
        A function from angles χ, from −90° to 90°, to the signed r at each. With several targets,
        its result has a row for each.

    Notes
    -----
    The moments are smooth in χ, so they are computed at a few Chebyshev nodes and interpolated.
    That agrees with direct evaluation to about 1e-9.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import exponential_rotation
    >>> a, b = np.array([0.1, 0.0, -0.1, 0.0]), np.array([0.0, 0.1, 0.0, -0.1])
    >>> exponential_rotation(a, b, np.exp(b))(np.array([90.0])).round(6).tolist()
    [1.0]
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
    """Compute the unit vector of each angle.

    Parameters
    ----------
    angles : ndarray
        Angles, in degrees.

    Returns
    -------
    ndarray
        One row for each angle, with its cosine and its sine.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import directions_at
    >>> directions_at(np.array([0.0, 90.0])).round(6).tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    radians = np.radians(angles)
    return np.array([np.cos(radians), np.sin(radians)]).T


def _quadratic(weights: FloatArray, matrix: FloatArray) -> FloatArray:
    result: FloatArray = ((weights @ matrix) * weights).sum(axis=1)
    return result


def _ratio(covariance: FloatArray, variances: FloatArray) -> FloatArray:
    """r from its moments. What does not vary is correlated with nothing."""
    return np.clip(covariance / np.sqrt(np.where(variances > 0, variances, np.inf)), -1, 1)


def mean_curve(curves: Sequence[RCurve]) -> RCurve:
    """Average the correlation curves of several wells.

    Every well has the same weight, whatever its sampling and the offset or gain of its logs.

    Parameters
    ----------
    curves : sequence of callable
        For each well, a function from trial values to signed r.

    Returns
    -------
    callable
        A function from trial values to the mean r.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import mean_curve
    >>> mean_curve([lambda x: x, lambda x: x / 2])(np.array([1.0])).tolist()
    [0.75]
    """
    return lambda values: np.mean([curve(values) for curve in curves], axis=0)


def strongest(curve: RCurve, low: float, high: float) -> tuple[float, float]:
    """Find the value at which a correlation curve has its largest `|r|`.

    A coarse scan finds the peak, and three finer scans refine it.

    Parameters
    ----------
    curve : callable
        A function from trial values to signed r.
    low, high : float
        The range to search.

    Returns
    -------
    value, r : float
        The best value, and the signed r there.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.correlation import strongest
    >>> chi, r = strongest(lambda x: -0.8 * np.cos(np.radians(x - 20)), -90, 90)
    >>> round(chi, 2), round(r, 2)
    (20.0, -0.8)
    """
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
