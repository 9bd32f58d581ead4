"""The background trend of intercept A and gradient B, and the fluid factor.

The method is that of Smith and Gidlow. Wet rocks lie along a line through the origin, at the
crossplot angle φ with tan φ = −B/A. A line has two directions, and rpcore takes the one with φ from
−45° to 135°. In that range a fall in Vp alone, which lowers A and B equally, makes the fluid factor
negative. Angles are in degrees.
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
    """The second moments of intercept A and gradient B about the origin.

    They describe the background trend as an ellipse. This assumes that the trend passes through the
    origin, and that most of the samples are from wet rock.

    Parameters
    ----------
    aa, ab, bb : ndarray
        The means of A², A·B and B².

    Examples
    --------
    >>> from rpcore.physics.background import Scatter
    >>> trend = Scatter.of([0.1, -0.05], [-0.1, 0.05])
    >>> round(float(trend.angle)), round(float(trend.correlation), 3)
    (45, -1.0)
    """

    aa: FloatArray
    ab: FloatArray
    bb: FloatArray

    @classmethod
    def of(cls, intercept: ArrayLike, gradient: ArrayLike) -> Scatter:
        """Compute the moments of a set of samples.

        Parameters
        ----------
        intercept, gradient : array_like
            A and B of each sample. All must be defined.

        Returns
        -------
        Scatter
            The moments of all the samples together.
        """
        a, b = np.asarray(intercept, float), np.asarray(gradient, float)
        return cls(*(np.asarray(np.mean(product)) for product in (a * a, a * b, b * b)))

    @property
    def angle(self) -> FloatArray:
        """The crossplot angle φ of the principal axis, in degrees.

        tan 2φ = −2·mean(AB)/(mean(A²) − mean(B²)). Regressing B on A would flatten the trend,
        because A is noisy too.
        """
        angle = np.degrees(np.arctan2(-2 * self.ab, self.aa - self.bb)) / 2
        return np.where(angle < ANGLE_RANGE[0], angle + 180, angle)

    @property
    def correlation(self) -> FloatArray:
        """The correlation of A and B about the origin."""
        return self.ab / np.sqrt(self.aa * self.bb)

    @property
    def width(self) -> FloatArray:
        """The ratio of the RMS across the trend to that along it: 0 for a line, 1 for no trend."""
        stretch = np.minimum(np.hypot(self.aa - self.bb, 2 * self.ab) / (self.aa + self.bb), 1)
        return np.asarray(np.sqrt((1 - stretch) / (1 + stretch)))

    def distance(self, intercept: FloatArray, gradient: FloatArray) -> FloatArray:
        """Compute the Mahalanobis distance of samples from the origin.

        Parameters
        ----------
        intercept, gradient : ndarray
            A and B of each sample.

        Returns
        -------
        ndarray
            The distance, in standard deviations. About 1% of a Gaussian background lies beyond 3.
        """
        floor = _THINNEST * (self.aa + self.bb) / 2
        aa, bb, a, b = self.aa + floor, self.bb + floor, intercept, gradient
        return np.sqrt((bb * a * a - 2 * self.ab * a * b + aa * b * b) / (aa * bb - self.ab**2))


def fluid_factor(intercept: FloatArray, gradient: FloatArray, angle: ArrayLike) -> FloatArray:
    """Compute the fluid factor, the distance from the background trend (Smith and Gidlow).

    Parameters
    ----------
    intercept, gradient : ndarray
        A and B of R = A + B·sin²θ, in normal polarity.
    angle : array_like
        The crossplot angle φ of the wet background, in degrees, with tan φ = −B/A.

    Returns
    -------
    ndarray
        The fluid factor. It is zero on the background, and negative at the top of a gas sand.

    Notes
    -----
    The fluid factor is A·sin φ + B·cos φ. The background varies with depth and position, and the
    result is valid only where φ follows it.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.background import fluid_factor
    >>> a, b = np.array([-0.1]), np.array([-0.1])
    >>> fluid_factor(a, b, 45).round(3).tolist()
    [-0.141]
    """
    radians = np.radians(as_float(angle)).astype(intercept.dtype)
    return intercept * np.sin(radians) + gradient * np.cos(radians)


def fluid_factor_angle(angle: ArrayLike) -> FloatArray:
    """Compute the angle of incidence at which the wet background reflects nothing.

    Parameters
    ----------
    angle : array_like
        The crossplot angle φ of the background, in degrees.

    Returns
    -------
    ndarray
        The fluid factor angle θf, in degrees. It is NaN unless 45° ≤ φ ≤ 90°.

    Notes
    -----
    sin²θf = cot φ, after Smith and Gidlow. It rests on the two-term AVO equation. A stack at θf is
    the fluid factor, apart from its scale.

    Examples
    --------
    >>> from rpcore.physics.background import fluid_factor_angle
    >>> round(float(fluid_factor_angle(68.2)), 1)
    39.2
    """
    phi = as_float(angle)
    cotangent = np.tan(np.radians(90 - np.where((phi >= 45) & (phi <= 90), phi, np.nan)))
    return np.asarray(np.degrees(np.arcsin(np.sqrt(cotangent.clip(0, 1)))))
