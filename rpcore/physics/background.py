"""The background trend of intercept A and gradient B, and the fluid factor (Smith and Gidlow).

Wet rocks lie along a line through the origin, at the crossplot angle φ with tan φ = −B/A. A line
has two directions; we take φ in −45°…135°, for there a fall in Vp alone, which lowers A and B
alike, makes the fluid factor negative. Angles are in degrees.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float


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
