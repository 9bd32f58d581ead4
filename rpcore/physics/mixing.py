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
    """Compute Voigt's average, the upper bound on the modulus of a mixture.

    Parameters
    ----------
    fractions : sequence of array_like
        Volume fraction f of each constituent. They must sum to one.
    moduli : sequence of array_like
        Modulus M of each constituent, in GPa.

    Returns
    -------
    ndarray
        The arithmetic mean, Σ f·M, in GPa. It assumes equal strain in every constituent. The same
        mean gives the exact density of a mixture.

    Examples
    --------
    >>> from rpcore.physics.mixing import voigt
    >>> float(voigt([0.5, 0.5], [40.0, 10.0]))
    25.0
    """
    return as_float(sum(as_float(f) * as_float(m) for f, m in zip(fractions, moduli, strict=True)))


def reuss(fractions: _Each, moduli: _Each) -> FloatArray:
    """Compute Reuss's average, the lower bound on the modulus of a mixture.

    Parameters
    ----------
    fractions : sequence of array_like
        Volume fraction f of each constituent. They must sum to one.
    moduli : sequence of array_like
        Modulus M of each constituent, in GPa.

    Returns
    -------
    ndarray
        The harmonic mean, 1/Σ(f/M), in GPa. It assumes equal stress in every constituent, so it is
        exact for finely mixed fluids and for suspensions.

    Examples
    --------
    >>> from rpcore.physics.mixing import reuss
    >>> float(reuss([0.5, 0.5], [40.0, 10.0]))
    16.0
    """
    return 1 / voigt(fractions, [1 / as_float(m) for m in moduli])


def hill(fractions: _Each, moduli: _Each) -> FloatArray:
    """Estimate the modulus of a mixture of minerals by the Voigt-Reuss-Hill average (Hill 1952).

    Parameters
    ----------
    fractions : sequence of array_like
        Volume fraction of each mineral. They must sum to one.
    moduli : sequence of array_like
        Modulus of each mineral, in GPa.

    Returns
    -------
    ndarray
        The mean of the `voigt` and `reuss` bounds, in GPa. It is a good estimate where the minerals
        have similar moduli, and a poor one for a mineral mixed with a fluid.

    Examples
    --------
    >>> from rpcore.physics.mixing import hill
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
    """Compute a bound on the moduli of an isotropic mixture (Hashin and Shtrikman 1963).

    Parameters
    ----------
    fractions : sequence of array_like
        Volume fraction f of each constituent. They must sum to one.
    bulk_moduli, shear_moduli : sequence of array_like
        Kᵢ and μᵢ of each constituent, in GPa.
    shell : tuple of array_like
        K and μ of the material that coats the others, in GPa. The stiffest constituent gives the
        upper bound, and the softest gives the lower bound.

    Returns
    -------
    bulk, shear : ndarray
        The moduli of the mixture, in GPa.

    Notes
    -----
    The bulk modulus is 1/Σ(f/(Kᵢ + 4μ/3)) − 4μ/3. The shear modulus is 1/Σ(f/(μᵢ + ζ)) − ζ, with ζ
    = μ(9K + 8μ)/(6(K + 2μ)).

    Examples
    --------
    >>> from rpcore.physics.mixing import hashin_shtrikman
    >>> bulk, shear = hashin_shtrikman([0.5, 0.5], [40, 10], [30, 30], shell=(40, 30))
    >>> round(float(bulk), 2), round(float(shear), 2)
    (21.54, 30.0)
    """
    bulk, shear = map(as_float, shell)

    def bound(moduli: _Each, shift: FloatArray) -> FloatArray:
        return reuss(fractions, [as_float(m) + shift for m in moduli]) - shift

    zeta = shear / 6 * (9 * bulk + 8 * shear) / (bulk + 2 * shear)
    return bound(bulk_moduli, 4 / 3 * shear), bound(shear_moduli, zeta)


def mix_minerals(
    fractions: _Each, bulk_moduli: _Each, shear_moduli: _Each, *, law: str = "hill"
) -> tuple[FloatArray, FloatArray]:
    """Compute the bulk and shear moduli of an isotropic mixture of minerals.

    Parameters
    ----------
    fractions : sequence of array_like
        Volume fraction of each mineral in the solid. They must sum to one.
    bulk_moduli, shear_moduli : sequence of array_like
        The moduli of each mineral, in GPa.
    law : str, default "hill"
        "hill", "voigt", "reuss" or "hashin-shtrikman". The last is the mean of the upper and lower
        bounds. The function of the same name gives each equation.

    Returns
    -------
    bulk, shear : ndarray
        The moduli of the mixture, in GPa.

    Raises
    ------
    RpcoreError
        If the law is unknown.

    Examples
    --------
    >>> from rpcore.physics.mixing import mix_minerals
    >>> [round(float(modulus), 2) for modulus in mix_minerals([0.5, 0.5], [40, 10], [30, 10])]
    [20.5, 17.5]
    """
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
    """Compute the effective fluid that represents a mixture in Gassmann's equation.

    Parameters
    ----------
    brine, oil, gas : Fluid
        The three phases.
    oil_saturation, gas_saturation : array_like, default 0.0
        Fractions of the pore space. Brine fills the rest.
    law : str, default "uniform"
        "uniform", "patchy" or "brie".
    brie_exponent : float, default 3.0
        The exponent e of the "brie" law.

    Returns
    -------
    Fluid
        The mixture. Its density is the mean of the phases, weighted by saturation.

    Raises
    ------
    RpcoreError
        If the law is unknown.

    Notes
    -----
    "uniform" is the Reuss average, which holds where the phases are mixed finely enough to share
    one pressure. "patchy" is the Voigt average, the upper limit for coarse patches. "brie" is the
    empirical law (Kliquid − Kgas)·(1 − Sgas)^e + Kgas (Brie et al. 1995), in which brine and oil
    are mixed uniformly.

    Examples
    --------
    A little gas removes most of the stiffness of a uniform mixture.

    >>> from rpcore.physics.fluids import Fluid
    >>> from rpcore.physics.mixing import mix_fluids
    >>> brine, oil = Fluid(density=1.0, modulus=2.5), Fluid(density=0.8, modulus=1.0)
    >>> gas = Fluid(density=0.2, modulus=0.05)
    >>> round(float(mix_fluids(brine, oil, gas, gas_saturation=0.1).modulus), 3)
    0.424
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
