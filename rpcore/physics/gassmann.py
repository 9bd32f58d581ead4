"""The relation between a dry and a saturated rock (Gassmann 1951).

It holds at low frequency, in an isotropic rock of one mineral whose pores are all connected. It
therefore suits porous sandstone, and not shale. Moduli are in GPa, densities in g/cm³ and
velocities in m/s.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import moduli, velocities
from rpcore.physics.fluids import Fluid


class Rock(NamedTuple):
    """The elastic properties of a rock, as logs measure them.

    Attributes
    ----------
    vp, vs : ndarray
        P and S velocity, in m/s.
    density : ndarray
        Bulk density, in g/cm³.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.gassmann import Rock
    >>> rock = Rock(np.array([3000.0]), np.array([1500.0]), np.array([2.25]))
    >>> (rock.vp * rock.density).tolist()
    [6750.0]
    """

    vp: FloatArray
    vs: FloatArray
    density: FloatArray


def saturated_modulus(
    dry: ArrayLike, *, porosity: ArrayLike, mineral_modulus: ArrayLike, fluid_modulus: ArrayLike
) -> FloatArray:
    """Compute the bulk modulus of a fluid-saturated rock (Gassmann 1951).

    Parameters
    ----------
    dry : array_like
        Bulk modulus of the dry frame, Kdry, in GPa.
    porosity : array_like
        Porosity φ, as a fraction.
    mineral_modulus, fluid_modulus : array_like
        Bulk moduli of the mineral, Km, and of the pore fluid, Kf, in GPa.

    Returns
    -------
    ndarray
        Ksat, in GPa. It is NaN unless 0 ≤ Kdry ≤ Km and 0 ≤ φ ≤ 1. A rock without pores is
        unchanged.

    Notes
    -----
    Ksat = Kdry + (1 − Kdry/Km)² / (φ/Kf + (1 − φ)/Km − Kdry/Km²). It holds at low frequency, in an
    isotropic rock of one mineral whose pores are all connected.

    Examples
    --------
    A frame with no stiffness gives the Reuss average of the mineral and the fluid.

    >>> from rpcore.physics.gassmann import saturated_modulus
    >>> bulk = saturated_modulus(0, porosity=0.5, mineral_modulus=38, fluid_modulus=2)
    >>> round(float(bulk), 2)
    3.8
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
    """Compute the bulk modulus of the dry frame from that of the saturated rock (Gassmann 1951).

    Parameters
    ----------
    saturated : array_like
        Bulk modulus of the saturated rock, Ksat, in GPa.
    porosity : array_like
        Porosity φ, as a fraction.
    mineral_modulus, fluid_modulus : array_like
        Bulk moduli of the mineral, Km, and of the pore fluid, Kf, in GPa.

    Returns
    -------
    ndarray
        Kdry, in GPa. It is NaN where the rock is softer than a suspension of its grains or stiffer
        than its mineral, because no dry frame could give that modulus.

    Notes
    -----
    Kdry = (Ksat·(q + 1) − Km)/(q + Ksat/Km − 1), with q = φ(Km/Kf − 1). This is the inverse of
    `saturated_modulus`, and holds where that does. It is very sensitive to errors at low porosity.

    Examples
    --------
    >>> from rpcore.physics.gassmann import dry_modulus, saturated_modulus
    >>> rock = {"porosity": 0.25, "mineral_modulus": 37, "fluid_modulus": 2.8}
    >>> round(float(dry_modulus(saturated_modulus(8.0, **rock), **rock)), 6)
    8.0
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
    """Fill a dry frame with a fluid (Gassmann 1951).

    Parameters
    ----------
    bulk_modulus, shear_modulus : array_like
        Moduli of the dry frame, in GPa.
    porosity : array_like
        Porosity φ, as a fraction.
    mineral_modulus : array_like
        Bulk modulus of the mineral, in GPa.
    mineral_density : array_like
        Density of the mineral, ρm, in g/cm³.
    fluid : Fluid
        The pore fluid.

    Returns
    -------
    Rock
        The velocities (m/s) and density (g/cm³) of the saturated rock.

    Notes
    -----
    The bulk modulus comes from `saturated_modulus`, whose limits apply. The shear modulus is
    unchanged, and ρ = (1 − φ)ρm + φρf.

    Examples
    --------
    >>> from rpcore.physics.fluids import Fluid
    >>> from rpcore.physics.gassmann import saturate
    >>> water = Fluid(density=1.0, modulus=2.25)
    >>> rock = saturate(8, 9, porosity=0.25, mineral_modulus=37, mineral_density=2.65, fluid=water)
    >>> round(float(rock.density), 4), round(float(rock.vs))
    (2.2375, 2006)
    """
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
    """Replace the pore fluid of a rock (Gassmann 1951).

    Parameters
    ----------
    vp, vs : array_like
        P and S velocity of the rock with its present fluid, in m/s.
    density : array_like
        Bulk density of that rock, in g/cm³.
    porosity : array_like
        Porosity φ, as a fraction.
    mineral_modulus : array_like
        Bulk modulus of the mineral, in GPa.
    old, new : Fluid
        The fluid that is in the pores, and the one to put in its place.

    Returns
    -------
    Rock
        The velocities (m/s) and density (g/cm³) with the new fluid. All are NaN where the dry frame
        would be impossible.

    Notes
    -----
    `dry_modulus` removes the old fluid, and `saturated_modulus` adds the new one. The shear modulus
    is unchanged, and the density changes by φ(ρnew − ρold). This holds at seismic frequencies in
    porous sandstone, and not in shale.

    Examples
    --------
    >>> from rpcore.physics.fluids import Fluid
    >>> from rpcore.physics.gassmann import substitute_fluid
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
    """Compute the c of the fluid term from the moduli of a dry rock (Russell et al. 2003).

    Parameters
    ----------
    bulk_modulus, shear_modulus : array_like
        Kdry and μ of an isotropic dry frame, in GPa.

    Returns
    -------
    ndarray
        c = (Vp/Vs)² of the dry rock = Kdry/μ + 4/3. It is NaN unless μ is positive.

    Examples
    --------
    >>> from rpcore.physics.gassmann import dry_c
    >>> round(float(dry_c(10.0, 10.0)), 3)
    2.333
    """
    shear = as_float(shear_modulus)
    return as_float(bulk_modulus) / undefined_unless(shear > 0, shear) + 4 / 3
