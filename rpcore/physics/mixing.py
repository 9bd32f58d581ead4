"""Effective moduli of mixed minerals and of mixed fluids.

Fractions are by volume and sum to one. Moduli are in GPa. Each may be a number or an array.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float
from rpcore.errors import RpcoreError, unknown
from rpcore.physics.fluids import Fluid

MINERAL_LAWS = ("hill", "voigt", "reuss", "hashin-shtrikman")
FLUID_LAWS = ("uniform", "patchy", "brie")

_Each = Sequence[ArrayLike]


def voigt(fractions: _Each, moduli: _Each) -> FloatArray:
    """The arithmetic mean Σ f·M: the stiffest that a mixture can be. Densities mix so too."""
    return as_float(sum(as_float(f) * as_float(m) for f, m in zip(fractions, moduli, strict=True)))


def reuss(fractions: _Each, moduli: _Each) -> FloatArray:
    """The harmonic mean 1 / Σ(f/M): the softest that a mixture can be, and exact for fluids."""
    return 1 / voigt(fractions, [1 / as_float(m) for m in moduli])


def hill(fractions: _Each, moduli: _Each) -> FloatArray:
    """The mean of the Voigt and Reuss bounds (Hill 1952).

    >>> round(float(hill([0.5, 0.5], [40.0, 10.0])), 6)
    20.5
    """
    return (voigt(fractions, moduli) + reuss(fractions, moduli)) / 2


def hashin_shtrikman(
    fractions: _Each,
    bulk_moduli: _Each,
    shear_moduli: _Each,
    *,
    shell: tuple[ArrayLike, ArrayLike],
) -> tuple[FloatArray, FloatArray]:
    """Bulk and shear modulus of grains coated by a `shell` of that bulk and shear modulus.

    K = 1/Σ(f/(Kᵢ + 4μ/3)) − 4μ/3, and likewise the shear modulus with μ(9K + 8μ)/(6(K + 2μ)),
    of the shell. The stiffest constituent as the shell gives the upper bound of Hashin and
    Shtrikman (1963), and the softest the lower.
    """
    bulk, shear = map(as_float, shell)

    def bound(moduli: _Each, shift: FloatArray) -> FloatArray:
        return reuss(fractions, [as_float(m) + shift for m in moduli]) - shift

    zeta = shear / 6 * (9 * bulk + 8 * shear) / (bulk + 2 * shear)
    return bound(bulk_moduli, 4 / 3 * shear), bound(shear_moduli, zeta)


def mix_minerals(
    fractions: _Each, bulk_moduli: _Each, shear_moduli: _Each, *, law: str = "hill"
) -> tuple[FloatArray, FloatArray]:
    """Bulk and shear modulus by one of `MINERAL_LAWS`; the last is the mean of its two bounds."""
    if law == "hashin-shtrikman":
        each = [[as_float(m) for m in moduli] for moduli in (bulk_moduli, shear_moduli)]
        shells = [(reduce(end, each[0]), reduce(end, each[1])) for end in (np.minimum, np.maximum)]
        low, high = (hashin_shtrikman(fractions, *each, shell=shell) for shell in shells)
        return (low[0] + high[0]) / 2, (low[1] + high[1]) / 2
    if law not in MINERAL_LAWS:
        raise RpcoreError(unknown("mineral mixing law", law, MINERAL_LAWS))
    average = {"hill": hill, "voigt": voigt, "reuss": reuss}[law]
    return average(fractions, bulk_moduli), average(fractions, shear_moduli)


def mix_fluids(
    brine: Fluid,
    oil: Fluid,
    gas: Fluid,
    *,
    oil_saturation: ArrayLike = 0.0,
    gas_saturation: ArrayLike = 0.0,
    law: str = "uniform",
    brie_exponent: float = 3.0,
) -> Fluid:
    """The one fluid that stands for a mixture in Gassmann's equation. Brine fills the rest.

    "uniform" is the Reuss mean, for phases mixed finely enough to share one pressure. "patchy"
    is the Voigt mean, the upper limit for coarse patches. "brie" (Brie et al. 1995) is
    (K_liquid − K_gas)·(1 − S_gas)^e + K_gas, with brine and oil mixed uniformly.
    """
    so, sg = as_float(oil_saturation), as_float(gas_saturation)
    saturations, moduli = (1 - so - sg, so, sg), (brine.modulus, oil.modulus, gas.modulus)
    if law == "uniform":
        modulus = reuss(saturations, moduli)
    elif law == "patchy":
        modulus = voigt(saturations, moduli)
    elif law == "brie":
        oil_share = so / np.where(sg < 1, 1 - sg, 1)
        liquid = reuss((1 - oil_share, oil_share), moduli[:2])
        modulus = (liquid - gas.modulus) * (1 - sg) ** brie_exponent + gas.modulus
    else:
        raise RpcoreError(unknown("fluid mixing law", law, FLUID_LAWS))
    density = voigt(saturations, (brine.density, oil.density, gas.density))
    return Fluid(density=density, modulus=modulus)
