"""Reflection against angle: Zoeppritz's solution, its linear forms, and fitting them to data.

Angles are in degrees. A reflection coefficient is positive where impedance increases downwards.
The linear forms hold for small contrasts, and their two-term versions to about 30–35°.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rpcore.arrays import FloatArray, as_float


class Layer(NamedTuple):
    """Velocities in m/s and density in g/cm³: numbers, or arrays that broadcast with the angle."""

    vp: ArrayLike
    vs: ArrayLike
    density: ArrayLike


class Terms(NamedTuple):
    """A, B and C of R = A + B·sin²θ + C·(tan²θ − sin²θ)."""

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
    """sin²θ."""
    return np.square(np.sin(np.radians(as_float(angle))))


def zoeppritz(
    upper: Layer, lower: Layer, angle: ArrayLike
) -> NDArray[np.complexfloating[Any, Any]]:
    """The exact P-P reflection coefficient of a plane wave, in Aki and Richards' explicit form.

    It is real up to the critical angle and complex beyond. Both layers must be solid.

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
    """A = ½(ΔVp/Vp + Δρ/ρ), B = ½ΔVp/Vp − 2K(2ΔVs/Vs + Δρ/ρ) and C = ½ΔVp/Vp (Shuey 1985).

    K is (Vs/Vp)² of the layers' means, unless given.
    """
    vp, vs, rho, own_k = _contrasts(upper, lower)
    return Terms((vp + rho) / 2, vp / 2 - 2 * (own_k if k is None else k) * (2 * vs + rho), vp / 2)


def shuey(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """The two-term form, A + B·sin²θ."""
    terms = shuey_terms(upper, lower)
    return terms.intercept + terms.gradient * sin2(angle)


def aki_richards(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """The three-term form, with θ the angle of incidence standing for the mean of the two sides."""
    (a, b, c), x = shuey_terms(upper, lower), sin2(angle)
    return a + b * x + c * x**2 / (1 - x)


def fatti(upper: Layer, lower: Layer, angle: ArrayLike) -> FloatArray:
    """(1 + tan²θ)·Rp − 8K·sin²θ·Rs − (½tan²θ − 2K·sin²θ)·Δρ/ρ (Fatti et al. 1994)."""
    (vp, vs, rho, k), x = _contrasts(upper, lower), sin2(angle)
    tan2 = x / (1 - x)
    return (1 + tan2) * (vp + rho) / 2 - 4 * k * x * (vs + rho) - (tan2 / 2 - 2 * k * x) * rho


def fit_angles(amplitudes: FloatArray, x: FloatArray, *, axis: int = 0) -> AngleFit:
    """Least squares of A + B·x along `axis`, where x = sin²θ broadcasts with the amplitudes.

    NaN, as in a mute, is left out, and zero is data. A and B are undefined without two distinct
    angles, and the fit without three samples.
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
    """The correlation of A and B that white noise alone gives: −x̄/√mean(x²), with x = sin²θ."""
    x = sin2(angles)
    return float(-x.mean() / np.sqrt(np.mean(x**2)))


def shear_reflectivity(intercept: FloatArray, gradient: FloatArray, *, k: float) -> FloatArray:
    """Rs = ½ΔIs/Is from A and B: (A − B)/2 at K = 0.25, where density drops out.

    At any other K, density is taken to follow Gardner's ρ ∝ Vp^¼, so that Δρ/ρ = 0.4·A.
    """
    return (intercept * (0.8 + 0.8 * k) - gradient) / (8 * k)
