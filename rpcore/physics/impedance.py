"""Elastic impedance (Connolly 1999) and its extension, EEI (Whitcombe et al. 2002).

Both are Vp₀ρ₀·(Vp/Vp₀)^a·(Vs/Vs₀)^b·(ρ/ρ₀)^d, and differ only in the exponents. They rest on the
linearised reflection coefficient with a constant K = (Vs/Vp)², so they hold for small contrasts.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import LOWEST_VPVS

# In g/cm³, for where impedances must be split into velocities and the density cancels out.
NOMINAL_DENSITY = 2.3


@dataclass(frozen=True)
class Reference:
    """The normalising constants, in m/s and g/cm³. Logs and volumes must share them."""

    vp: float
    vs: float
    density: float

    @property
    def k(self) -> float:
        """(Vs₀/Vp₀)², the usual choice of K."""
        return (self.vs / self.vp) ** 2

    @cached_property
    def logarithms(self) -> tuple[float, float, float]:
        """Of Ip₀, Is₀ and ρ₀."""
        rho = self.density
        return math.log(self.vp * rho), math.log(self.vs * rho), math.log(rho)


class Exponents(NamedTuple):
    """The powers of Vp, Vs and density."""

    vp: float | FloatArray
    vs: float | FloatArray
    density: float | FloatArray


def _number_or_array(values: ArrayLike) -> float | FloatArray:
    # A Python float leaves float32 data float32, where a NumPy scalar would promote it.
    array = as_float(values)
    return array if array.ndim else float(array)


def eei_exponents(chi: ArrayLike, k: ArrayLike) -> Exponents:
    """cos χ + sin χ, −8K·sin χ and cos χ − 4K·sin χ, for χ in degrees."""
    angle = np.radians(as_float(chi))
    cos, sin = _number_or_array(np.cos(angle)), _number_or_array(np.sin(angle))
    ratio = _number_or_array(k)
    return Exponents(cos + sin, -8 * ratio * sin, cos - 4 * ratio * sin)


def ei_exponents(angle: ArrayLike, k: ArrayLike, *, three_term: bool = False) -> Exponents:
    """1 + sin²θ (1 + tan²θ if `three_term`), −8K·sin²θ and 1 − 4K·sin²θ, for θ in degrees."""
    sin2, ratio = _number_or_array(np.sin(np.radians(as_float(angle))) ** 2), _number_or_array(k)
    first = 1 / (1 - sin2) if three_term else 1 + sin2
    return Exponents(first, -8 * ratio * sin2, 1 - 4 * ratio * sin2)


def power_law(
    vp: FloatArray,
    vs: FloatArray,
    density: FloatArray | None,
    exponents: Exponents,
    reference: Reference,
) -> FloatArray:
    """The normalised impedance, of arrays of one shape that are positive or NaN.

    With `density` None, `vp` and `vs` are impedances. That is right only for exponents that make
    density drop out, d = a + b, as K = 0.25 does.
    """
    a, b, d = exponents
    ln_ip, ln_is, ln_density = reference.logarithms
    # One exponential of summed logarithms is several times quicker than three powers. Where density
    # drops out, impedances save one of the logarithms, which are most of the remaining time.
    rest, shift = d - a - b, (1 - a) * ln_ip - b * ln_is
    if density is not None and isinstance(rest, float) and abs(rest) < 1e-14:
        vp, vs, density = vp * density, vs * density, None
    term = LOWEST_VPVS * vs
    valid = vp > term
    total = np.log(vp)
    total *= a
    np.log(vs, out=term)
    term *= b
    total += term
    if density is not None:
        np.log(density, out=term)
        term *= d
        total += term
        shift = shift - rest * ln_density
    total += shift
    return undefined_unless(valid, np.exp(total, out=total))


def _of_any_rock(
    vp: ArrayLike, vs: ArrayLike, density: ArrayLike, exponents: Exponents, reference: Reference
) -> FloatArray:
    shape = np.broadcast_shapes(*map(np.shape, (vp, vs, density, *exponents)))
    p, s, rho = (np.broadcast_to(as_float(x), (1, *shape)) for x in (vp, vs, density))
    p, s, rho = (undefined_unless(values > 0, values) for values in (p, s, rho))
    return power_law(p, s, rho, exponents, reference).reshape(shape)


def eei(
    vp: ArrayLike, vs: ArrayLike, density: ArrayLike, *, chi: float, k: float, reference: Reference
) -> FloatArray:
    """Extended elastic impedance at χ degrees: Ip at 0°, and gradient impedance at 90°.

    >>> round(float(eei(3000, 1500, 2.2, chi=0, k=0.25, reference=Reference(2500, 1200, 2.0))))
    6600
    """
    return _of_any_rock(vp, vs, density, eei_exponents(chi, k), reference)


def elastic_impedance(
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    *,
    angle: ArrayLike,
    k: float,
    reference: Reference,
    three_term: bool = False,
) -> FloatArray:
    """Normalised elastic impedance at an angle of incidence in degrees."""
    return _of_any_rock(vp, vs, density, ei_exponents(angle, k, three_term=three_term), reference)
