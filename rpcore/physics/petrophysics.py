"""Logs that a well may lack, estimated from those that it has. Volumes are fractions."""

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
    """Shale volume from the index I = (GR − clean)/(shale − clean), which is held to 0…1.

    `form` is "linear" (I, the most that it can be), "larionov-tertiary" (0.083·(2^(3.7·I) − 1)),
    "larionov-older" (0.33·(2^(2·I) − 1)), "stieber" (I/(3 − 2·I)) or "clavier"
    (1.7 − √(3.38 − (I + 0.7)²)). Radioactive sands read as shale in all of them.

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
    """φ = (ρm − ρ)/(ρm − ρf), in g/cm³. Zero in rock denser than the mineral; NaN from 1 up."""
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
    """Sw = (a·Rw / (φᵐ·Rt))^(1/n), at most 1 (Archie 1942). It reads too high in shaly sand.

    Rw is at the formation's temperature, in the unit of Rt. Rock without pores counts as wet.
    """
    rt, phi, rw = as_float(resistivity), as_float(porosity), as_float(water_resistivity)
    with np.errstate(divide="ignore", invalid="ignore"):
        saturation = (a * rw / (np.maximum(phi, 0) ** m * rt)) ** (1 / n)
    return undefined_unless((rt > 0) & (rw > 0), np.minimum(saturation, 1))


def mudrock_shear(vp: ArrayLike) -> FloatArray:
    """Vs of wet clastic rock, from Vp = 1.16·Vs + 1360 m/s (Castagna et al. 1985)."""
    vs = (as_float(vp) - 1360) / 1.16
    return undefined_unless(vs > 0, vs)


def greenberg_castagna_shear(vp: ArrayLike, fractions: Mapping[str, ArrayLike]) -> FloatArray:
    """Vs of wet rock in m/s: the Hill mean of each lithology's trend (Greenberg and Castagna 1992).

    `fractions` of the solid, by the names in `LITHOLOGIES`, sum to one. In hydrocarbon rock the
    result is too low.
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
