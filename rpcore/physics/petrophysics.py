"""Estimates of logs that a well lacks, from those that it has. Volumes are fractions."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.errors import RpcoreError, unknown
from rpcore.physics.mixing import hill

_SHALE_FORMS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "linear": lambda i: i,
    "larionov-tertiary": lambda i: 0.083 * (2 ** (3.7 * i) - 1),
    "larionov-older": lambda i: 0.33 * (2 ** (2 * i) - 1),
    "stieber": lambda i: i / (3 - 2 * i),
    "clavier": lambda i: 1.7 - np.sqrt(3.38 - (i + 0.7) ** 2),
}
SHALE_FORMS = tuple(_SHALE_FORMS)

# Vs = a·Vp² + b·Vp + c in km/s, for each pure rock with brine in it.
_SHEAR_TRENDS = {
    "sandstone": (0.0, 0.80416, -0.85588),
    "limestone": (-0.05508, 1.01677, -1.03049),
    "dolomite": (0.0, 0.58321, -0.07775),
    "shale": (0.0, 0.76969, -0.86735),
}
LITHOLOGIES = tuple(_SHEAR_TRENDS)


def shale_volume(
    gamma_ray: ArrayLike, *, clean: float, shale: float, form: str = "linear"
) -> FloatArray:
    """Estimate shale volume from a gamma-ray log.

    Parameters
    ----------
    gamma_ray : array_like
        Gamma ray, in API units.
    clean, shale : float
        The readings in clean rock and in pure shale, in the same unit.
    form : str, default "linear"
        "linear", "larionov-tertiary", "larionov-older", "stieber" or "clavier".

    Returns
    -------
    ndarray
        Shale volume, as a fraction from 0 to 1.

    Raises
    ------
    RpcoreError
        If the form is unknown, or `shale` does not exceed `clean`.

    Notes
    -----
    The gamma-ray index is I = (GR − clean)/(shale − clean), clipped to the range 0 to 1. The linear
    form is I itself, which is the upper limit. Larionov's forms are 0.083·(2^(3.7·I) − 1) for
    Tertiary rocks and 0.33·(2^(2·I) − 1) for older rocks. Stieber's is I/(3 − 2·I), and Clavier's
    is 1.7 − √(3.38 − (I + 0.7)²). All of them read radioactive sand as shale.

    Examples
    --------
    >>> from rpcore.physics.petrophysics import shale_volume
    >>> float(shale_volume(70, clean=20, shale=120, form="stieber"))
    0.25
    """
    if form not in _SHALE_FORMS:
        raise RpcoreError(unknown("shale volume form", form, SHALE_FORMS))
    if not shale > clean:
        raise RpcoreError(
            f"The gamma ray of shale ({shale:g}) must exceed that of clean rock ({clean:g})."
        )
    index = np.clip((as_float(gamma_ray) - clean) / (shale - clean), 0, 1)
    return np.clip(_SHALE_FORMS[form](index), 0, 1)


def density_porosity(
    density: ArrayLike, *, mineral_density: ArrayLike, fluid_density: ArrayLike
) -> FloatArray:
    """Estimate porosity from a density log.

    Parameters
    ----------
    density : array_like
        Bulk density ρ, in g/cm³.
    mineral_density, fluid_density : array_like
        Densities of the mineral, ρm, and of the pore fluid, ρf, in g/cm³.

    Returns
    -------
    ndarray
        Porosity, as a fraction. It is zero where the rock is denser than the mineral, and NaN where
        it would be 1 or more.

    Notes
    -----
    φ = (ρm − ρ)/(ρm − ρf), from the balance of mass. It reads too high in gas sand if ρf is that of
    brine, and in a washed-out hole.

    Examples
    --------
    >>> from rpcore.physics.petrophysics import density_porosity
    >>> round(float(density_porosity(2.32, mineral_density=2.65, fluid_density=1.0)), 3)
    0.2
    """
    mineral = as_float(mineral_density)
    porosity = (mineral - as_float(density)) / (mineral - as_float(fluid_density))
    return undefined_unless(porosity < 1, np.maximum(porosity, 0))


def archie_saturation(
    resistivity: ArrayLike,
    porosity: ArrayLike,
    *,
    water_resistivity: ArrayLike,
    a: float = 1.0,
    m: float = 2.0,
    n: float = 2.0,
) -> FloatArray:
    """Estimate water saturation from resistivity (Archie 1942).

    Parameters
    ----------
    resistivity : array_like
        True resistivity of the formation, Rt, in ohm·m.
    porosity : array_like
        Porosity φ, as a fraction.
    water_resistivity : array_like
        Resistivity of the brine at formation temperature, Rw, in the unit of Rt.
    a, m, n : float, optional
        The tortuosity factor, the cementation exponent and the saturation exponent.

    Returns
    -------
    ndarray
        Water saturation, as a fraction of at most 1. Rock without pores counts as wet. The result
        is NaN unless both resistivities are positive.

    Notes
    -----
    Sw = (a·Rw / (φᵐ·Rt))^(1/n). It holds in clean rock, and reads too high in shaly sand.

    Examples
    --------
    >>> from rpcore.physics.petrophysics import archie_saturation
    >>> round(float(archie_saturation(20, 0.25, water_resistivity=0.05)), 3)
    0.2
    """
    rt, phi, rw = as_float(resistivity), as_float(porosity), as_float(water_resistivity)
    with np.errstate(divide="ignore", invalid="ignore"):
        saturation = (a * rw / (np.maximum(phi, 0) ** m * rt)) ** (1 / n)
    return undefined_unless((rt > 0) & (rw > 0), np.minimum(saturation, 1))


def mudrock_shear(vp: ArrayLike) -> FloatArray:
    """Predict S velocity from the mudrock line (Castagna et al. 1985).

    Parameters
    ----------
    vp : array_like
        P velocity, in m/s.

    Returns
    -------
    ndarray
        S velocity, in m/s. It is NaN where Vp is 1360 m/s or less.

    Notes
    -----
    Vp = 1.16·Vs + 1360 m/s. The line holds for brine-saturated clastic rock, so the predicted log
    cannot reveal hydrocarbons.

    Examples
    --------
    >>> from rpcore.physics.petrophysics import mudrock_shear
    >>> round(float(mudrock_shear(3100)))
    1500
    """
    vs = (as_float(vp) - 1360) / 1.16
    return undefined_unless(vs > 0, vs)


def greenberg_castagna_shear(vp: ArrayLike, fractions: Mapping[str, ArrayLike]) -> FloatArray:
    """Predict the S velocity of brine-saturated rock (Greenberg and Castagna 1992).

    Parameters
    ----------
    vp : array_like
        P velocity, in m/s.
    fractions : mapping of str to array_like
        Fraction of the solid for each of "sandstone", "limestone", "dolomite" and "shale" that is
        present. They must sum to one.

    Returns
    -------
    ndarray
        S velocity, in m/s.

    Raises
    ------
    RpcoreError
        If a lithology is unknown.

    Notes
    -----
    Each pure lithology has an empirical trend, Vs = a·Vp² + b·Vp + c, and the result is the Hill
    average of those trends. For sandstone, Vs = 0.80416·Vp − 0.85588 in km/s. The prediction is too
    low in hydrocarbon-bearing rock.

    Examples
    --------
    >>> from rpcore.physics.petrophysics import greenberg_castagna_shear
    >>> round(float(greenberg_castagna_shear(3000, {"sandstone": 1.0})))
    1557
    """
    km_s = as_float(vp) / 1000
    trends = []
    for lithology, fraction in fractions.items():
        if lithology not in _SHEAR_TRENDS:
            raise RpcoreError(unknown("lithology", lithology, LITHOLOGIES))
        a, b, c = _SHEAR_TRENDS[lithology]
        vs = 1000 * (a * km_s**2 + b * km_s + c)
        # The trend of a lithology that is absent must not make the result undefined.
        trends.append(np.where(as_float(fraction) == 0, km_s, undefined_unless(vs > 0, vs)))
    return hill(list(fractions.values()), trends)
