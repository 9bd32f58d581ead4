"""Reflection coefficients against angle: Zoeppritz's solution, its approximations, and fits.

Angles are in degrees. A reflection coefficient is positive where impedance increases downwards. The
linear approximations hold for small contrasts, and their two-term versions hold to about 30–35°. In
their equations, Δ is the lower layer's value less the upper's, and each contrast such as ΔVp/Vp is
taken relative to the mean of the two layers.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import FloatArray, as_float


class Layer(NamedTuple):
    """An isotropic elastic layer on one side of an interface.

    Each value may be a number, or an array that broadcasts with the angle of incidence.

    Parameters
    ----------
    vp, vs : array_like
        P and S velocity, in m/s.
    density : array_like
        Bulk density, in g/cm³.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer
    >>> Layer(vp=3000, vs=1500, density=2.4).vs
    1500
    """

    vp: ArrayLike
    vs: ArrayLike
    density: ArrayLike


class Terms(NamedTuple):
    """The terms A, B and C of R = A + B·sin²θ + C·(tan²θ − sin²θ)."""

    intercept: FloatArray
    gradient: FloatArray
    curvature: FloatArray


class AngleFit(NamedTuple):
    """A fit of A + B·sin²θ to the live samples at each time, with their count and their mean.

    `fit` is 1 − Σresidual²/Σamplitude². Unlike R², it is high for a clean event whose amplitude
    does not change with angle. `noise_correlation` is that of A and B in white noise alone.
    """

    intercept: FloatArray
    gradient: FloatArray
    fit: FloatArray
    fold: FloatArray
    stack: FloatArray
    noise_correlation: FloatArray


def sin2(angle: ArrayLike) -> FloatArray:
    """Compute sin²θ, the variable in which the two-term AVO equation is linear.

    Parameters
    ----------
    angle : array_like
        Angle of incidence θ, in degrees.

    Returns
    -------
    ndarray
        The square of its sine.

    Examples
    --------
    >>> from rpcore.physics.avo import sin2
    >>> sin2([0, 30, 45]).round(2).tolist()
    [0.0, 0.25, 0.5]
    """
    return np.square(np.sin(np.radians(as_float(angle))))


def zoeppritz(
    upper: Layer, lower: Layer, angle: ArrayLike
) -> NDArray[np.complexfloating[Any, Any]]:
    """Compute the exact P-P reflection coefficient of a plane wave.

    Parameters
    ----------
    upper, lower : Layer
        The layers above and below the interface. Both must be solid.
    angle : array_like
        Angle of incidence, in degrees.

    Returns
    -------
    ndarray of complex
        The reflection coefficient. It is real up to the critical angle, and complex beyond it.

    Notes
    -----
    This is Aki and Richards' explicit solution of Zoeppritz's equations. With the ray parameter p =
    sin θ/Vp₁, and the vertical slownesses i = √(1/Vp² − p²) and j = √(1/Vs² − p²) in each layer, R
    = [(b·i₁ − c·i₂)·F − (a + d·i₁·j₂)·H·p²] / (E·F + G·H·p²).

    Here d = 2(ρ₂Vs₂² − ρ₁Vs₁²), a = ρ₂ − ρ₁ − d·p², b = ρ₂ − d·p², c = ρ₁ + d·p², E = b·i₁ + c·i₂,
    F = b·j₁ + c·j₂, G = a − d·i₁·j₂ and H = a − d·i₂·j₁. It holds for any contrast at a single flat
    interface between isotropic half-spaces, so it includes no thin-bed tuning.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer, zoeppritz
    >>> round(float(zoeppritz(Layer(3000, 1500, 2.4), Layer(2800, 1700, 2.1), 30).real), 5)
    -0.12791
    """
    vp1, vs1, rho1, vp2, vs2, rho2 = (np.asarray(value, float) for value in (*upper, *lower))
    p2 = sin2(angle) / vp1**2
    # The vertical slownesses of the four waves.
    i1, i2, j1, j2 = (np.sqrt(1 / v**2 - p2 + 0j) for v in (vp1, vp2, vs1, vs2))
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * p2, rho2 - d * p2, rho1 + d * p2
    e, f = b * i1 + c * i2, b * j1 + c * j2
    g, h = a - d * i1 * j2, a - d * i2 * j1
    return np.asarray(((b * i1 - c * i2) * f - (a + d * i1 * j2) * h * p2) / (e * f + g * h * p2))


def _contrasts(upper: Layer, lower: Layer) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """ΔVp/Vp, ΔVs/Vs, Δρ/ρ and K = (Vs/Vp)², all about the means of the two layers."""
    vp1, vs1, rho1, vp2, vs2, rho2 = (as_float(value) for value in (*upper, *lower))
    return (
        2 * (vp2 - vp1) / (vp2 + vp1),
        2 * (vs2 - vs1) / (vs2 + vs1),
        2 * (rho2 - rho1) / (rho2 + rho1),
        ((vs1 + vs2) / (vp1 + vp2)) ** 2,
    )


def shuey_terms(upper: Layer, lower: Layer, *, k: float | None = None) -> Terms:
    """Compute the intercept, gradient and curvature of an interface (Shuey 1985).

    Parameters
    ----------
    upper, lower : Layer
        The layers above and below the interface.
    k : float, optional
        K = (Vs/Vp)². By default it is computed from the mean velocities of the two layers.

    Returns
    -------
    Terms
        A named tuple of `intercept` (A), `gradient` (B) and `curvature` (C).

    Notes
    -----
    A = ½(ΔVp/Vp + Δρ/ρ), B = ½ΔVp/Vp − 2K(2ΔVs/Vs + Δρ/ρ) and C = ½ΔVp/Vp. These hold for small
    contrasts.

    Examples
    --------
    A 10% increase in Vp alone makes all three terms 0.05.

    >>> from rpcore.physics.avo import Layer, shuey_terms
    >>> terms = shuey_terms(Layer(2850, 1500, 2.3), Layer(3150, 1500, 2.3))
    >>> [round(float(term), 3) for term in terms]
    [0.05, 0.05, 0.05]
    """
    vp, vs, rho, own_k = _contrasts(upper, lower)
    return Terms((vp + rho) / 2, vp / 2 - 2 * (own_k if k is None else k) * (2 * vs + rho), vp / 2)


def shuey(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """Compute the reflection coefficient by the two-term approximation (Shuey 1985).

    Parameters
    ----------
    upper, lower : Layer
        The layers above and below the interface.
    angle : array_like
        Angle of incidence θ, in degrees.

    Returns
    -------
    ndarray
        The reflection coefficient.

    Notes
    -----
    R = A + B·sin²θ, with A and B from `shuey_terms`. It holds for small contrasts, and for angles
    up to about 30–35°.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer, shuey
    >>> round(float(shuey(Layer(2850, 1500, 2.3), Layer(3150, 1500, 2.3), 30)), 4)
    0.0625
    """
    terms = shuey_terms(upper, lower)
    return terms.intercept + terms.gradient * sin2(angle)


def aki_richards(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """Compute the reflection coefficient by Aki and Richards' three-term approximation.

    Parameters
    ----------
    upper, lower : Layer
        The layers above and below the interface.
    angle : array_like
        Angle of incidence θ, in degrees.

    Returns
    -------
    ndarray
        The reflection coefficient.

    Notes
    -----
    R = A + B·sin²θ + C·(tan²θ − sin²θ), with A, B and C from `shuey_terms`. The angle of incidence
    is used in place of the mean of the incident and transmitted angles. The approximation holds for
    small contrasts, well below the critical angle.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer, aki_richards
    >>> round(float(aki_richards(Layer(2850, 1500, 2.3), Layer(3150, 1500, 2.3), 30)), 4)
    0.0667
    """
    (a, b, c), x = shuey_terms(upper, lower), sin2(angle)
    return a + b * x + c * x**2 / (1 - x)


def fatti(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """Compute the reflection coefficient from impedance contrasts (Fatti et al. 1994).

    Parameters
    ----------
    upper, lower : Layer
        The layers above and below the interface.
    angle : array_like
        Angle of incidence θ, in degrees.

    Returns
    -------
    ndarray
        The reflection coefficient.

    Notes
    -----
    R = (1 + tan²θ)·Rp − 8K·sin²θ·Rs − (½tan²θ − 2K·sin²θ)·Δρ/ρ, where Rp = ½ΔIp/Ip, Rs = ½ΔIs/Is
    and K = (Vs/Vp)². This rearranges `aki_richards`, and likewise holds for small contrasts, well
    below the critical angle.

    Examples
    --------
    >>> from rpcore.physics.avo import Layer, fatti
    >>> round(float(fatti(Layer(2850, 1500, 2.3), Layer(3150, 1500, 2.3), 30)), 4)
    0.0667
    """
    (vp, vs, rho, k), x = _contrasts(upper, lower), sin2(angle)
    tan2 = x / (1 - x)
    return (1 + tan2) * (vp + rho) / 2 - 4 * k * x * (vs + rho) - (tan2 / 2 - 2 * k * x) * rho


def fit_angles(amplitudes: FloatArray, x: FloatArray, *, axis: int = 0) -> AngleFit:
    """Fit intercept and gradient to amplitudes by least squares.

    Parameters
    ----------
    amplitudes : ndarray
        Amplitudes at several angles. NaN, as in a mute, is left out. Zero counts as data.
    x : ndarray
        sin²θ of each amplitude. It must broadcast with `amplitudes`.
    axis : int, default 0
        The axis along which the angle varies.

    Returns
    -------
    AngleFit
        A named tuple of `intercept`, `gradient`, `fit` (1 − Σresidual²/Σamplitude²), `fold` (the
        number of live samples), `stack` (their mean) and `noise_correlation`. The intercept and
        gradient are NaN without two distinct angles, and `fit` is NaN without three samples.

    Notes
    -----
    The model is the two-term equation A + B·sin²θ (Shuey 1985), which holds to about 30–35°.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.avo import fit_angles, sin2
    >>> fit = fit_angles(np.array([0.1, 0.05, 0.0]), sin2([0, 30, 45]))
    >>> round(float(fit.intercept), 3), round(float(fit.gradient), 3)
    (0.1, -0.2)
    """
    live = np.isfinite(amplitudes) & np.isfinite(x)
    y = np.where(live, amplitudes, 0).astype(float)
    fold = live.sum(axis, keepdims=True)
    with np.errstate(all="ignore"):
        mean_x = np.where(live, x, 0).sum(axis, float, keepdims=True) / fold
        offset = np.where(live, x - mean_x, 0)
        spread = (offset * offset).sum(axis, keepdims=True)
        spread[spread < 1e-12] = np.nan
        gradient = (offset * y).sum(axis, keepdims=True) / spread
        mean_y = y.sum(axis, keepdims=True) / fold
        explained = (fold * mean_y**2 + spread * gradient**2) / (y * y).sum(axis, keepdims=True)
    parts = (
        mean_y - gradient * mean_x,
        gradient,
        np.where(fold > 2, np.minimum(explained, 1), np.nan),
        np.where(fold > 0, fold, np.nan),
        mean_y,
        -mean_x / np.sqrt(mean_x**2 + spread / fold),
    )
    return AngleFit(*(part.squeeze(axis).astype(amplitudes.dtype) for part in parts))


def noise_correlation(angles: ArrayLike) -> float:
    """Compute the correlation between intercept and gradient that noise alone produces.

    Parameters
    ----------
    angles : array_like
        The angles of incidence in the fit, in degrees.

    Returns
    -------
    float
        The correlation coefficient. A measured trend with a similar value may be only noise.

    Notes
    -----
    r = −mean(x)/√mean(x²), with x = sin²θ. It follows from the covariance of a least-squares line,
    and holds for independent noise of equal strength at every angle.

    Examples
    --------
    >>> from rpcore.physics.avo import noise_correlation
    >>> round(noise_correlation([0, 30]), 3)
    -0.707
    """
    x = sin2(angles)
    return float(-x.mean() / np.sqrt(np.mean(x**2)))


def shear_reflectivity(intercept: FloatArray, gradient: FloatArray, *, k: float) -> FloatArray:
    """Estimate the shear reflectivity, Rs = ½ΔIs/Is, from intercept and gradient.

    Parameters
    ----------
    intercept, gradient : ndarray
        A and B of R = A + B·sin²θ.
    k : float
        The background K = (Vs/Vp)².

    Returns
    -------
    ndarray
        Rs, on the same scale as A and B.

    Notes
    -----
    Rs = (0.8·(1 + K)·A − B)/(8K), from the terms of Shuey (1985), so it holds for small contrasts.
    At K = 0.25 density drops out, and Rs = (A − B)/2. At any other K, density is assumed to follow
    Gardner's relation ρ ∝ Vp^¼, so that Δρ/ρ = 0.4·A.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.avo import shear_reflectivity
    >>> shear_reflectivity(np.array([0.1]), np.array([-0.2]), k=0.25).round(3).tolist()
    [0.15]
    """
    return (intercept * (0.8 + 0.8 * k) - gradient) / (8 * k)
