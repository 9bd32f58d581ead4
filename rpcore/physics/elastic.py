"""Isotropic elasticity from impedances.

Impedances are absolute, in (m/s)·(g/cm³); products such as λρ are in GPa·g/cm³. Dividing one
of those by density gives the modulus in GPa.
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
    """Whether P and S velocities, or impedances, give positive bulk and shear moduli."""
    shear = as_float(s)
    return (as_float(p) > LOWEST_VPVS * shear) & (shear > 0)


class RussellTerms(NamedTuple):
    """ρf and ρs, in GPa·g/cm³."""

    fluid: FloatArray
    skeleton: FloatArray


def russell_terms(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> RussellTerms:
    """`fluid_term` and `skeleton_term` together, for the price of one."""
    p, skeleton = as_float(p_impedance), skeleton_term(p_impedance, s_impedance)
    return RussellTerms(p * p * TO_GPA - c * skeleton, skeleton)


def fluid_term(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> FloatArray:
    """The fluid term of Russell et al. (2003), ρf = Ip² − c·Is², in GPa·g/cm³.

    `c` is the dry rock's (Vp/Vs)². 4/3 gives Kρ and 2 gives λρ; sandstones are often near 2.33.

    >>> float(fluid_term(7000.0, 4000.0, c=2.0))
    17.0
    """
    return russell_terms(p_impedance, s_impedance, c=c).fluid


def skeleton_term(p_impedance: ArrayLike, s_impedance: ArrayLike) -> FloatArray:
    """ρs = μρ = Is², in GPa·g/cm³. Russell et al. scale theirs by c; this one is not scaled."""
    s = as_float(s_impedance)
    return undefined_unless(is_rock(p_impedance, s), s * s * TO_GPA)


def poisson_impedance(p_impedance: ArrayLike, s_impedance: ArrayLike, *, c: float) -> FloatArray:
    """PI = Ip − c·Is (Quakenbush et al. 2006). This `c` is a rotation, not the dry rock's."""
    p, s = as_float(p_impedance), as_float(s_impedance)
    return undefined_unless(is_rock(p, s), p - c * s)


def poisson_ratio(vpvs: ArrayLike) -> FloatArray:
    """(γ² − 2) / (2γ² − 2), with γ = Vp/Vs.

    >>> round(float(poisson_ratio(3**0.5)), 6)
    0.25
    """
    ratio = as_float(vpvs)
    squared = np.square(undefined_unless(ratio > LOWEST_VPVS, ratio))
    return as_float((squared - 2) / (2 * squared - 2))


def young_rho(p_impedance: ArrayLike, s_impedance: ArrayLike) -> FloatArray:
    """Young's modulus times density, Eρ = Is²(3Ip² − 4Is²) / (Ip² − Is²), in GPa·g/cm³."""
    return (
        3
        * skeleton_term(p_impedance, s_impedance)
        * fluid_term(p_impedance, s_impedance, c=4 / 3)
        / fluid_term(p_impedance, s_impedance, c=1.0)
    )


def moduli(vp: ArrayLike, vs: ArrayLike, density: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Bulk and shear modulus in GPa, from velocities in m/s and density in g/cm³."""
    rho = as_float(density)
    rho = undefined_unless(rho > 0, rho)
    return rho * fluid_term(vp, vs, c=4 / 3), rho * skeleton_term(vp, vs)


def velocities(
    bulk_modulus: ArrayLike, shear_modulus: ArrayLike, density: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """Vp and Vs in m/s, from moduli in GPa and density in g/cm³. NaN if any is negative."""
    bulk, shear, rho = as_float(bulk_modulus), as_float(shear_modulus), as_float(density)
    scale = undefined_unless((bulk >= 0) & (shear >= 0) & (rho > 0), rho) * TO_GPA
    return np.sqrt((bulk + 4 / 3 * shear) / scale), np.sqrt(shear / scale)
