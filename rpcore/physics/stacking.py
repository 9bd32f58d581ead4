"""Projections of intercept and gradient as weighted stacks, and how much they amplify noise."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.physics.avo import sin2


def projection_weights(angles: ArrayLike, chi: float) -> FloatArray:
    """Find the weight of each angle stack in the projection A·cos χ + B·sin χ.

    With a and b the rows of (XᵀX)⁻¹Xᵀ, where X has a row (1, sin²θ) for each stack, the weights
    are a·cos χ + b·sin χ (Smith and Gidlow 1987). Their Euclidean length is the noise gain, which
    is the RMS of the projection when each stack holds white noise of RMS 1. The weights rest on the
    two-term AVO equation, which holds to about 30–35°.

    Parameters
    ----------
    angles : array_like
        The angle of incidence of each stack, in degrees.
    chi : float
        The angle of the projection, in degrees.

    Returns
    -------
    ndarray
        One weight for each stack.

    Examples
    --------
    >>> projection_weights([10, 20, 30], chi=20).round(3).tolist()
    [-0.594, 0.177, 1.357]
    """
    x = sin2(np.asarray(angles, float))
    a, b = np.linalg.pinv(np.column_stack([np.ones_like(x), x]))
    return np.asarray(a * math.cos(math.radians(chi)) + b * math.sin(math.radians(chi)))


def full_stack_chi(angles: ArrayLike) -> float:
    """The χ, in degrees, at which every stack has the same weight: tan χ is the mean of sin²θ."""
    return math.degrees(math.atan(sin2(angles).mean()))
