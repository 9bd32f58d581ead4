"""Elastic impedance (Connolly 1999) and its extension, EEI (Whitcombe et al. 2002).

Both are Vp₀ρ₀·(Vp/Vp₀)^a·(Vs/Vs₀)^b·(ρ/ρ₀)^d, and differ only in the exponents. They rest on the
linearised reflection coefficient with a constant K = (Vs/Vp)², so they hold for small contrasts.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import is_rock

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


@np.errstate(all="ignore")
def power_law(
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike | None,
    exponents: Exponents,
    reference: Reference,
) -> FloatArray:
    """The normalised impedance, in (m/s)·(g/cm³). NaN where the inputs are no rock.

    With `density` None, `vp` and `vs` are impedances. That is right only for exponents that make
    density drop out, d = a + b, as K = 0.25 does.
    """
    p, s = as_float(vp), as_float(vs)
    a, b, d = exponents
    valid = is_rock(p, s)
    scale = reference.density if density is None else 1.0
    shift = math.log(reference.vp * reference.density) - (
        a * math.log(reference.vp * scale) + b * math.log(reference.vs * scale)
    )
    # One exponential of summed logarithms is several times quicker than three powers.
    total = a * np.log(p) + b * np.log(s)
    if density is not None:
        rho = as_float(density)
        valid = valid & (rho > 0)
        total = total + d * np.log(rho)
        shift = shift - d * math.log(reference.density)
    return undefined_unless(valid, np.exp(total + shift))


def eei(
    vp: ArrayLike, vs: ArrayLike, density: ArrayLike, *, chi: float, k: float, reference: Reference
) -> FloatArray:
    """Extended elastic impedance at χ degrees: Ip at 0°, and gradient impedance at 90°.

    >>> round(float(eei(3000, 1500, 2.2, chi=0, k=0.25, reference=Reference(2500, 1200, 2.0))))
    6600
    """
    return power_law(vp, vs, density, eei_exponents(chi, k), reference)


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
    return power_law(vp, vs, density, ei_exponents(angle, k, three_term=three_term), reference)
