"""Gassmann's (1951) relation between a dry and a saturated rock.

It holds at low frequency, in an isotropic rock of one mineral whose pores are all connected:
in porous sandstone rather than in shale. Moduli are in GPa, densities in g/cm³, velocities in m/s.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import moduli, velocities
from rpcore.physics.fluids import Fluid


class Rock(NamedTuple):
    """A rock as logs measure it."""

    vp: FloatArray
    vs: FloatArray
    density: FloatArray


def saturated_modulus(
    dry: ArrayLike, *, porosity: ArrayLike, mineral_modulus: ArrayLike, fluid_modulus: ArrayLike
) -> FloatArray:
    """Ksat = Kdry + (1 − Kdry/Km)² / (φ/Kf + (1 − φ)/Km − Kdry/Km²).

    NaN unless 0 ≤ Kdry ≤ Km and 0 ≤ φ ≤ 1. Without pores the rock is unchanged.
    """
    k, phi, km = as_float(dry), as_float(porosity), as_float(mineral_modulus)
    biot = 1 - k / km
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = biot**2 / (phi / as_float(fluid_modulus) + (biot - phi) / km)
    valid = (k >= 0) & (k <= km) & (phi > 0) & (phi <= 1) & (gain >= 0)
    return np.where(phi == 0, k, undefined_unless(valid, k + gain))


def dry_modulus(
    saturated: ArrayLike,
    *,
    porosity: ArrayLike,
    mineral_modulus: ArrayLike,
    fluid_modulus: ArrayLike,
) -> FloatArray:
    """The inverse of `saturated_modulus`, or NaN where no dry rock could give that modulus.

    That is where the rock is softer than a suspension of its grains, or stiffer than its mineral.
    """
    k, phi, km = as_float(saturated), as_float(porosity), as_float(mineral_modulus)
    with np.errstate(divide="ignore", invalid="ignore"):
        pores = phi * (km / as_float(fluid_modulus) - 1)
        dry = (k * (pores + 1) - km) / (pores + k / km - 1)
    valid = (dry > 0) & (dry <= k) & (k < km) & (phi > 0) & (phi < 1)
    return np.where(phi == 0, k, undefined_unless(valid, dry))


def saturate(
    bulk_modulus: ArrayLike,
    shear_modulus: ArrayLike,
    *,
    porosity: ArrayLike,
    mineral_modulus: ArrayLike,
    mineral_density: ArrayLike,
    fluid: Fluid,
) -> Rock:
    """A dry frame filled with a fluid. The shear modulus stays, and ρ = (1 − φ)ρm + φρf."""
    phi = as_float(porosity)
    density = (1 - phi) * as_float(mineral_density) + phi * fluid.density
    bulk = saturated_modulus(
        bulk_modulus, porosity=phi, mineral_modulus=mineral_modulus, fluid_modulus=fluid.modulus
    )
    return Rock(*velocities(bulk, shear_modulus, density), density)


def substitute_fluid(
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    *,
    porosity: ArrayLike,
    mineral_modulus: ArrayLike,
    old: Fluid,
    new: Fluid,
) -> Rock:
    """The rock with `new` in place of `old`. All NaN where the dry rock would be impossible.

    >>> brine, gas = Fluid(density=1.02, modulus=2.8), Fluid(density=0.18, modulus=0.07)
    >>> rock = substitute_fluid(
    ...     3000, 1500, 2.25, porosity=0.25, mineral_modulus=37, old=brine, new=gas
    ... )
    >>> round(float(rock.vp)), round(float(rock.vs))
    (2644, 1575)
    """
    phi, km = as_float(porosity), mineral_modulus
    bulk, shear = moduli(vp, vs, density)
    dry = dry_modulus(bulk, porosity=phi, mineral_modulus=km, fluid_modulus=old.modulus)
    bulk = saturated_modulus(dry, porosity=phi, mineral_modulus=km, fluid_modulus=new.modulus)
    dry_density = as_float(density) - phi * old.density
    rho = undefined_unless(np.isfinite(bulk) & (dry_density > 0), dry_density + phi * new.density)
    return Rock(*velocities(bulk, shear, rho), rho)


def dry_c(bulk_modulus: ArrayLike, shear_modulus: ArrayLike) -> FloatArray:
    """The c of the fluid term: the dry rock's (Vp/Vs)² = Kdry/μ + 4/3."""
    shear = as_float(shear_modulus)
    return as_float(bulk_modulus) / undefined_unless(shear > 0, shear) + 4 / 3
