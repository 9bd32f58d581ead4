"""The background trend of intercept A and gradient B, and the fluid factor (Smith and Gidlow).

Wet rocks lie along a line through the origin, at the crossplot angle φ with tan φ = −B/A. A line
has two directions; we take φ in −45°…135°, for there a fall in Vp alone, which lowers A and B
alike, makes the fluid factor negative. Angles are in degrees.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float

ANGLE_RANGE = (-45.0, 135.0)
FEWEST_LIVE = 5

# Keeps a trend without scatter from dividing by zero: an ellipse is at least 0.1% as wide as long.
_THINNEST = 2e-6


class Scatter(NamedTuple):
    """The second moments of A and B about the origin: means of A², AB and B²."""

    aa: FloatArray
    ab: FloatArray
    bb: FloatArray

    @classmethod
    def of(cls, intercept: ArrayLike, gradient: ArrayLike) -> Scatter:
        """The scatter of all the samples given."""
        a, b = np.asarray(intercept, float), np.asarray(gradient, float)
        return cls(*(np.asarray(np.mean(product)) for product in (a * a, a * b, b * b)))

    @property
    def angle(self) -> FloatArray:
        """φ of the principal axis. Regressing B on A would flatten it, since A is noisy too."""
        angle = np.degrees(np.arctan2(-2 * self.ab, self.aa - self.bb)) / 2
        return np.where(angle < ANGLE_RANGE[0], angle + 180, angle)

    @property
    def correlation(self) -> FloatArray:
        return self.ab / np.sqrt(self.aa * self.bb)

    @property
    def width(self) -> FloatArray:
        """The RMS across the trend over that along it: 0 for a line, and 1 for no trend."""
        stretch = np.minimum(np.hypot(self.aa - self.bb, 2 * self.ab) / (self.aa + self.bb), 1)
        return np.asarray(np.sqrt((1 - stretch) / (1 + stretch)))

    def distance(self, intercept: FloatArray, gradient: FloatArray) -> FloatArray:
        """The Mahalanobis distance from the origin. 1% of a Gaussian background lies beyond 3."""
        floor = _THINNEST * (self.aa + self.bb) / 2
        aa, bb, a, b = self.aa + floor, self.bb + floor, intercept, gradient
        return np.sqrt((bb * a * a - 2 * self.ab * a * b + aa * b * b) / (aa * bb - self.ab**2))


def fluid_factor(intercept: FloatArray, gradient: FloatArray, angle: ArrayLike) -> FloatArray:
    """A·sin φ + B·cos φ: zero on the background, and negative at the top of a gas sand."""
    radians = np.radians(as_float(angle)).astype(intercept.dtype)
    return intercept * np.sin(radians) + gradient * np.cos(radians)


def fluid_factor_angle(angle: ArrayLike) -> FloatArray:
    """θf, at which the background reflects nothing: sin²θf = cot φ. NaN outside 45° ≤ φ ≤ 90°.

    >>> round(float(fluid_factor_angle(68.2)), 1)
    39.2
    """
    phi = as_float(angle)
    cotangent = np.tan(np.radians(90 - np.where((phi >= 45) & (phi <= 90), phi, np.nan)))
    return np.asarray(np.degrees(np.arcsin(np.sqrt(cotangent.clip(0, 1)))))
