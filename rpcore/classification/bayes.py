"""Bayesian class probabilities from a normal distribution for each class."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import RpcoreError

FEWEST_SAMPLES = 10
# Axes that are exactly dependent within a class would give it no width at all.
_MOST_CORRELATION = 0.9999


@dataclass(frozen=True)
class ClassStatistics:
    """A class as a bivariate normal distribution, in the axes' units.

    `prior` is a weight: those of a set are divided by their sum.
    """

    samples: int
    prior: float
    mean_x: float
    mean_y: float
    deviation_x: float
    deviation_y: float
    correlation: float

    def __post_init__(self) -> None:
        positive = (self.prior, self.deviation_x, self.deviation_y)
        finite = all(map(math.isfinite, (self.mean_x, self.mean_y, *positive)))
        if not (finite and min(positive) > 0 and abs(self.correlation) < 1):
            raise RpcoreError("A class needs a prior above zero, and a spread along both axes.")

    @classmethod
    def of(cls, x: FloatArray, y: FloatArray, *, prior: float) -> ClassStatistics:
        if x.size < FEWEST_SAMPLES or np.ptp(x) == 0 or np.ptp(y) == 0:
            raise RpcoreError(
                f"it has {x.size} samples, and needs {FEWEST_SAMPLES} that vary along both axes"
            )
        r = np.corrcoef(x, y)[0, 1].clip(-_MOST_CORRELATION, _MOST_CORRELATION)
        moments = (x.mean(), y.mean(), x.std(ddof=1), y.std(ddof=1), r)
        return cls(x.size, prior, *map(float, moments))

    def distance(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """The square of the Mahalanobis distance from the mean."""
        u, v = (x - self.mean_x) / self.deviation_x, (y - self.mean_y) / self.deviation_y
        return u * u + np.square(v - self.correlation * u) / (1 - self.correlation**2)

    @property
    def log_width(self) -> float:
        """Half the logarithm of the covariance's determinant."""
        return math.log(self.deviation_x * self.deviation_y * math.sqrt(1 - self.correlation**2))


def probabilities(
    classes: Sequence[ClassStatistics], x: FloatArray, y: FloatArray, *, coverage: float
) -> tuple[FloatArray, BoolArray]:
    """Compute the probability of each class at each sample, by Bayes' rule.

    Parameters
    ----------
    classes : sequence of ClassStatistics
        The `statistics` of each class of a polygon set.
    x, y : ndarray
        The samples on the two axes, in the axes' units.
    coverage : float
        A fraction below 1. A sample is unlike a class if it lies outside the ellipse that holds
        this fraction of the class.

    Returns
    -------
    probability : ndarray
        P(class given x and y), with the classes on the first axis. A sample that is unlike every
        class has a probability of zero for all of them.
    unlike : ndarray of bool
        Whether each sample is unlike every class.

    Notes
    -----
    Pₖ ∝ priorₖ · N(x, y; meanₖ, covarianceₖ), which is quadratic discriminant analysis. It holds
    where each class is one cloud and no class is missing. A sample is outside the ellipse where its
    squared Mahalanobis distance exceeds −2·ln(1 − coverage).

    Examples
    --------
    Midway between two classes of the same shape, the probabilities are the priors.

    >>> import numpy as np
    >>> from rpcore.classification import probabilities
    >>> from rpcore.classification.bayes import ClassStatistics
    >>> gas = ClassStatistics(50, 0.25, 5000, 1.6, 500, 0.1, 0.0)
    >>> brine = ClassStatistics(150, 0.75, 6000, 1.8, 500, 0.1, 0.0)
    >>> each, _ = probabilities([gas, brine], np.array([5500.0]), np.array([1.7]), coverage=0.999)
    >>> each.round(2).tolist()
    [[0.25], [0.75]]
    """
    distances = np.array([statistics.distance(x, y) for statistics in classes])
    logs = np.array(
        [math.log(s.prior) - s.log_width - d / 2 for s, d in zip(classes, distances, strict=True)]
    )
    weights = np.exp(logs - logs.max(axis=0))
    unlike = distances.min(axis=0) > -2 * math.log1p(-coverage)
    return np.where(unlike, 0.0, weights / weights.sum(axis=0)), unlike
