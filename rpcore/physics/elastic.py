"""Isotropic elastic properties, computed from impedances.

Impedances are absolute, in (m/s)·(g/cm³), and products such as λρ are in GPa·g/cm³. Dividing such a
product by density gives the modulus in GPa. A result is NaN where the inputs cannot be those of a
rock (see `is_rock`).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import BoolArray, FloatArray, as_float, undefined_unless

# ρ·V² in (g/cm³)·(m/s)² times this is in GPa.
TO_GPA = 1e-6
# At this Vp/Vs the bulk modulus is zero.
LOWEST_VPVS = math.sqrt(4 / 3)


def is_rock(p: ArrayLike, s: ArrayLike) -> BoolArray:
    """Check that P and S velocities, or impedances, are those of a stable isotropic solid.

    Parameters
    ----------
    p, s : array_like
        P and S velocity, or P and S impedance, both in the same unit.

    Returns
    -------
    ndarray of bool
        True where s > 0 and p/s > √(4/3), so that the bulk and shear moduli are both positive.

    Examples
    --------
    >>> from rpcore.physics.elastic import is_rock
    >>> is_rock([3000, 3000, 1500], [1500, 2900, 0]).tolist()
    [True, False, False]
    """
    shear = as_float(s)
    return (as_float(p) > LOWEST_VPVS * shear) & (shear > 0)


class RussellTerms(NamedTuple):
    """ρf and ρs, in GPa·g/cm³."""

    fluid: FloatArray
    skeleton: FloatArray


def russell_terms(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> RussellTerms:
    """Compute the fluid and skeleton terms together (Russell et al. 2003).

    This is faster than calling `fluid_term` and `skeleton_term` separately.

    Parameters
    ----------
    p_impedance, s_impedance : array_like
        Absolute P and S impedance, in (m/s)·(g/cm³).
    c : float
        (Vp/Vs)² of the dry rock.

    Returns
    -------
    RussellTerms
        A named tuple of `fluid` (ρf = Ip² − c·Is²) and `skeleton` (ρs = Is²), in GPa·g/cm³. They
        hold where `fluid_term` does.

    Examples
    --------
    >>> from rpcore.physics.elastic import russell_terms
    >>> terms = russell_terms(7000.0, 4000.0, c=2.0)
    >>> float(terms.fluid), float(terms.skeleton)
    (17.0, 16.0)
    """
    p, skeleton = as_float(p_impedance), skeleton_term(p_impedance, s_impedance)
    return RussellTerms(p * p * TO_GPA - c * skeleton, skeleton)


def fluid_term(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> FloatArray:
    """Compute the generalised fluid term, ρf (Russell et al. 2003).

    Parameters
    ----------
    p_impedance, s_impedance : array_like
        Absolute P and S impedance, in (m/s)·(g/cm³).
    c : float
        (Vp/Vs)² of the dry rock. A value of 4/3 gives Kρ, and 2 gives λρ. Sandstones are often near
        2.33.

    Returns
    -------
    ndarray
        ρf, in GPa·g/cm³. It is low in hydrocarbon sand, and NaN where `is_rock` is false.

    Notes
    -----
    ρf = Ip² − c·Is². It isolates the pore fluid where Gassmann's relation holds and `c` is that of
    the rock in question. It cannot be computed from relative impedances.

    Examples
    --------
    >>> from rpcore.physics.elastic import fluid_term
    >>> float(fluid_term(7000.0, 4000.0, c=2.0))
    17.0
    """
    return russell_terms(p_impedance, s_impedance, c=c).fluid


def skeleton_term(p_impedance: ArrayLike, s_impedance: ArrayLike) -> FloatArray:
    """Compute the skeleton term, ρs, which equals μρ (Russell et al. 2003).

    Parameters
    ----------
    p_impedance, s_impedance : array_like
        Absolute P and S impedance, in (m/s)·(g/cm³). P impedance is used only to check that the
        sample can be a rock.

    Returns
    -------
    ndarray
        ρs, in GPa·g/cm³. It is NaN where `is_rock` is false.

    Notes
    -----
    ρs = Is², for an isotropic rock. Russell et al. multiply their skeleton term by c, and rpcore
    does not.

    Examples
    --------
    >>> from rpcore.physics.elastic import skeleton_term
    >>> float(skeleton_term(7000.0, 4000.0))
    16.0
    """
    s = as_float(s_impedance)
    return undefined_unless(is_rock(p_impedance, s), s * s * TO_GPA)


def poisson_impedance(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> FloatArray:
    """Compute Poisson impedance (Quakenbush et al. 2006).

    Parameters
    ----------
    p_impedance, s_impedance : array_like
        Absolute P and S impedance, in (m/s)·(g/cm³).
    c : float
        The rotation of the Ip–Is crossplot. This is not the dry-rock c of `fluid_term`.

    Returns
    -------
    ndarray
        Poisson impedance, in (m/s)·(g/cm³). It is NaN where `is_rock` is false.

    Notes
    -----
    PI = Ip − c·Is. The value of c is empirical, and holds only for rocks like those on which it was
    calibrated.

    Examples
    --------
    >>> from rpcore.physics.elastic import poisson_impedance
    >>> float(poisson_impedance(7000.0, 4000.0, c=1.5))
    1000.0
    """
    p, s = as_float(p_impedance), as_float(s_impedance)
    return undefined_unless(is_rock(p, s), p - c * s)


def poisson_ratio(vpvs: ArrayLike) -> FloatArray:
    """Compute Poisson's ratio of an isotropic solid from Vp/Vs.

    Parameters
    ----------
    vpvs : array_like
        The velocity ratio γ = Vp/Vs.

    Returns
    -------
    ndarray
        Poisson's ratio, (γ² − 2)/(2γ² − 2). It is NaN unless γ > √(4/3).

    Examples
    --------
    >>> from rpcore.physics.elastic import poisson_ratio
    >>> round(float(poisson_ratio(3**0.5)), 6)
    0.25
    """
    ratio = as_float(vpvs)
    squared = np.square(undefined_unless(ratio > LOWEST_VPVS, ratio))
    return as_float((squared - 2) / (2 * squared - 2))


def young_rho(p_impedance: ArrayLike, s_impedance: ArrayLike) -> FloatArray:
    """Compute Young's modulus times density, Eρ, of an isotropic solid.

    Parameters
    ----------
    p_impedance, s_impedance : array_like
        Absolute P and S impedance, in (m/s)·(g/cm³).

    Returns
    -------
    ndarray
        Eρ = Is²(3Ip² − 4Is²)/(Ip² − Is²), in GPa·g/cm³. This is the dynamic modulus. It is NaN
        where `is_rock` is false.

    Examples
    --------
    >>> from rpcore.physics.elastic import young_rho
    >>> round(float(young_rho(7200.0, 3600.0)) / 2.4, 1)
    14.4
    """
    return (
        3
        * skeleton_term(p_impedance, s_impedance)
        * fluid_term(p_impedance, s_impedance, c=4 / 3)
        / fluid_term(p_impedance, s_impedance, c=1.0)
    )


def moduli(vp: ArrayLike, vs: ArrayLike, density: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Compute the bulk and shear moduli of an isotropic solid.

    Parameters
    ----------
    vp, vs : array_like
        P and S velocity, in m/s.
    density : array_like
        Bulk density, in g/cm³.

    Returns
    -------
    bulk, shear : ndarray
        K = ρ(Vp² − 4Vs²/3) and μ = ρVs², in GPa. They are NaN where `is_rock` is false or the
        density is not positive.

    Examples
    --------
    >>> from rpcore.physics.elastic import moduli
    >>> [round(float(modulus), 1) for modulus in moduli(3000, 1500, 2.4)]
    [14.4, 5.4]
    """
    rho = as_float(density)
    rho = undefined_unless(rho > 0, rho)
    return rho * fluid_term(vp, vs, c=4 / 3), rho * skeleton_term(vp, vs)


def velocities(
    bulk_modulus: ArrayLike, shear_modulus: ArrayLike, density: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Compute the P and S velocities of an isotropic solid from its moduli.

    Parameters
    ----------
    bulk_modulus, shear_modulus : array_like
        K and μ, in GPa.
    density : array_like
        Bulk density, in g/cm³.

    Returns
    -------
    vp, vs : ndarray
        Vp = √((K + 4μ/3)/ρ) and Vs = √(μ/ρ), in m/s. They are NaN where a modulus is negative or
        the density is not positive.

    Examples
    --------
    >>> from rpcore.physics.elastic import velocities
    >>> [round(float(velocity)) for velocity in velocities(14.4, 5.4, 2.4)]
    [3000, 1500]
    """
    bulk, shear, rho = as_float(bulk_modulus), as_float(shear_modulus), as_float(density)
    scale = undefined_unless((bulk >= 0) & (shear >= 0) & (rho > 0), rho) * TO_GPA
    return np.sqrt((bulk + 4 / 3 * shear) / scale), np.sqrt(shear / scale)
