"""The exact AVO response of one interface, and the classes of hydrocarbon sands.

The classes are those of Rutherford and Williams (1989) and Castagna and Swan (1997), with the
second divided as Smith and Gidlow divide it. Angles are in degrees.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float
from rpcore.errors import RpcoreError
from rpcore.physics.avo import Layer, sin2, zoeppritz
from rpcore.physics.elastic import LOWEST_VPVS

# The first digit of a code is its class, so that no code can be read as another class.
AVO_CLASSES = {10: "1", 20: "2a", 25: "2b", 30: "3", 40: "4"}
CLASS_THRESHOLD = 0.02
WIDEST_FIT = 30
WIDEST_ANGLE = 45.0
_ANGLE_STEP = 0.01
_POSSIBLE = (("Vp", 300, 9000, "m/s"), ("Vs", 50, 5500, "m/s"), ("Density", 0.5, 6, "g/cm³"))


def avo_class(
    intercept: ArrayLike, gradient: ArrayLike, *, threshold: float = CLASS_THRESHOLD
) -> FloatArray:
    """Find the AVO class of each pair of intercept and gradient.

    Parameters
    ----------
    intercept, gradient : array_like
        A and B of R = A + B·sin²θ, as reflection coefficients of normal polarity.
    threshold : float
        The size of intercept, t, up to which a reflection counts as dim.

    Returns
    -------
    ndarray
        Where B < 0, the code is 10 (class 1) for A > t, 20 (2a) for 0 ≤ A ≤ t, 25 (2b) for
        −t ≤ A < 0, and 30 (class 3) for A < −t. Where B ≥ 0 and A < −t, it is 40 (class 4).
        Anything else is 0, and an undefined input gives NaN.

    Notes
    -----
    The classes are those of Rutherford and Williams (1989) and Castagna and Swan (1997). They
    describe the top of a sand, so they mean nothing at its base or on a side lobe.
    Examples
    --------
    >>> avo_class([0.05, 0.01, -0.01, -0.05, -0.05, 0.05], [-0.1] * 4 + [0.1] * 2).tolist()
    [10.0, 20.0, 25.0, 30.0, 40.0, 0.0]
    """
    a, b = as_float(intercept), as_float(gradient)
    soft, falling = a < -threshold, b < 0
    codes = np.select(
        [~np.isfinite(a + b), soft & ~falling, ~falling, soft, a < 0, a <= threshold],
        [np.nan, 40, 0, 30, 25, 20],
        10,
    )
    return codes.astype(np.result_type(a, b))


@dataclass(frozen=True)
class InterfaceResponse:
    """The AVO response of one interface, as `interface_response` returns it.

    Attributes
    ----------
    upper, lower : Layer
        The layers above and below the interface.
    intercept, gradient : float
        A and B of the least-squares fit to the exact curve.
    avo_class : str or None
        "1", "2a", "2b", "3" or "4". It is None if the interface has no class.
    reversal : float or None
        The first angle at which the polarity reverses, in degrees, if that is within 45°.
    critical : float or None
        The critical angle in degrees, if the lower layer is the faster.
    fitted_to : int
        The widest angle of the fit, in degrees. It is 30° unless the critical angle is smaller.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer
    >>> from rpcore.physics.avo_classes import interface_response
    >>> top = interface_response(Layer(2000, 1000, 2.0), Layer(4000, 2000, 2.0))
    >>> round(top.critical), round(float(top.reflection(0)), 3)
    (30, 0.333)
    """

    upper: Layer
    lower: Layer
    intercept: float
    gradient: float
    avo_class: str | None
    reversal: float | None
    critical: float | None
    fitted_to: int

    def reflection(self, angle: ArrayLike) -> FloatArray:
        """Compute the exact reflection coefficient.

        Parameters
        ----------
        angle : array_like
            Angle of incidence, in degrees.

        Returns
        -------
        ndarray
            The coefficient at each angle. It is NaN at and beyond the critical angle.
        """
        exact = zoeppritz(self.upper, self.lower, angle).real
        return np.where(as_float(angle) < (self.critical or 90), exact, np.nan)


def interface_response(
    upper: Layer, lower: Layer, *, threshold: float = CLASS_THRESHOLD
) -> InterfaceResponse:
    """Model the AVO of one interface by Zoeppritz's equations.

    A and B are fitted to the exact curve at 0°, 1°, … 30°, and never beyond the critical angle.
    They describe what stacks would record better than Shuey's formula does, which can name the
    wrong class where the contrast is large.

    Parameters
    ----------
    upper, lower : Layer
        Vp and Vs in m/s and density in g/cm³, each a single number.
    threshold : float
        The threshold of `avo_class`.

    Returns
    -------
    InterfaceResponse

    Raises
    ------
    RpcoreError
        If a layer is not a solid rock in these units, or the threshold is out of range.

    Examples
    --------
    >>> top = interface_response(Layer(2390.5, 938.1, 2.268), Layer(2606.2, 1263.2, 2.1203))
    >>> top.avo_class, round(top.reversal, 1), round(top.critical, 1)
    ('2a', 14.7, 66.5)
    """
    if not 0 <= threshold < 1:
        raise RpcoreError(f"The class threshold must lie from 0 to 1, but it is {threshold:g}.")
    (upper_vp, *_), (lower_vp, *_) = _checked(upper, "upper"), _checked(lower, "lower")
    critical = math.degrees(math.asin(upper_vp / lower_vp)) if lower_vp > upper_vp else None
    fitted_to = min(WIDEST_FIT, math.ceil(critical or 90) - 1)
    angles = np.arange(fitted_to + 1.0)
    gradient, intercept = np.polyfit(sin2(angles), zoeppritz(upper, lower, angles).real, 1)
    return InterfaceResponse(
        upper,
        lower,
        intercept=float(intercept),
        gradient=float(gradient),
        avo_class=AVO_CLASSES.get(int(avo_class(intercept, gradient, threshold=threshold))),
        reversal=_first_reversal(upper, lower, min(WIDEST_ANGLE, critical or 90)),
        critical=critical,
        fitted_to=fitted_to,
    )


def _checked(layer: Layer, side: str) -> list[float]:
    values = [float(np.asarray(value)) for value in layer]
    for (name, low, high, unit), value in zip(_POSSIBLE, values, strict=True):
        if not low <= value <= high:
            raise RpcoreError(
                f"{name} is {value:g} in the {side} layer, and must lie from {low:g} to "
                f"{high:g} {unit}. Give Vp and Vs in m/s, and then density in g/cm³."
            )
    if values[0] <= LOWEST_VPVS * values[1]:
        raise RpcoreError(
            f"The {side} layer has Vp/Vs = {values[0] / values[1]:.2f}, which no rock has. "
            "Give Vp first, and then Vs."
        )
    return values


def _first_reversal(upper: Layer, lower: Layer, widest: float) -> float | None:
    angles = np.arange(0, widest, _ANGLE_STEP)
    exact = zoeppritz(upper, lower, angles).real
    # Equal impedances reflect only rounding error at 0°, and that has no polarity to reverse.
    clear = np.abs(exact) > 1e-12
    angles, exact = angles[clear], exact[clear]
    crossings = np.flatnonzero(exact[:-1] * exact[1:] < 0)
    if crossings.size == 0:
        return None
    before, after = crossings[0], crossings[0] + 1
    share = exact[before] / (exact[before] - exact[after])
    return float(angles[before] + share * (angles[after] - angles[before]))
