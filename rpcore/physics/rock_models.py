"""The moduli of dry rock against porosity.

Moduli are in GPa and effective pressure in MPa. Every model gives NaN below zero porosity and
above its critical porosity, where the grains no longer touch.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.mixing import hashin_shtrikman


class Moduli(NamedTuple):
    """The bulk and shear modulus of a mineral or a dry frame."""

    bulk: FloatArray | float
    shear: FloatArray | float


def _poisson_ratio(solid: Moduli) -> FloatArray:
    return as_float((3 * solid.bulk - 2 * solid.shear) / (6 * solid.bulk + 2 * solid.shear))


def _share(porosity: ArrayLike, most: float) -> FloatArray:
    """Porosity as a fraction of the most that a model allows."""
    share = as_float(porosity) / most
    return undefined_unless((share >= 0) & (share <= 1 + 1e-9), np.minimum(share, 1))


def _between(pack: Moduli, mineral: Moduli, share: FloatArray, *, shell: Moduli) -> Moduli:
    bulk, shear = zip(pack, mineral, strict=True)
    return Moduli(*hashin_shtrikman((share, 1 - share), bulk, shear, shell=shell))


def nur(porosity: ArrayLike, mineral: Moduli, *, critical_porosity: float = 0.4) -> Moduli:
    """The critical-porosity frame of Nur et al. (1998): each modulus is M·(1 − φ/φc).

    Its dry Vp/Vs is that of the mineral at every porosity.
    """
    solid = 1 - _share(porosity, critical_porosity)
    return Moduli(mineral.bulk * solid, mineral.shear * solid)


def hertz_mindlin(
    mineral: Moduli,
    *,
    pressure: ArrayLike,
    critical_porosity: float = 0.4,
    contacts: float = 8.6,
    friction: float = 1.0,
) -> Moduli:
    """A random pack of like spheres at the critical porosity (Mindlin 1949).

    K = (n²(1 − φc)²μ²P / (18π²(1 − ν)²))^⅓, with n `contacts` a grain. `friction` is the share
    of contacts that do not slip; with none, the shear modulus is 3K/5.
    """
    nu = _poisson_ratio(mineral)
    stiffness = contacts * (1 - critical_porosity) * mineral.shear / (math.pi * (1 - nu))
    bulk = np.cbrt(stiffness**2 * as_float(pressure) * 1e-3 / 18)
    return Moduli(bulk, 0.6 * bulk * (1 + 3 * friction * (1 - nu) / (2 - nu)))


def soft_sand(
    porosity: ArrayLike, mineral: Moduli, pack: Moduli, *, critical_porosity: float = 0.4
) -> Moduli:
    """Loose sand whose porosity falls by sorting (Dvorkin and Nur 1996).

    It is the lower Hashin-Shtrikman bound between the mineral and a `pack` at the critical
    porosity, usually from `hertz_mindlin`.
    """
    return _between(pack, mineral, _share(porosity, critical_porosity), shell=pack)


def stiff_sand(
    porosity: ArrayLike, mineral: Moduli, pack: Moduli, *, critical_porosity: float = 0.4
) -> Moduli:
    """Sand whose porosity falls by cementation: as `soft_sand`, but the upper bound."""
    return _between(pack, mineral, _share(porosity, critical_porosity), shell=mineral)


def contact_cement(
    porosity: ArrayLike,
    mineral: Moduli,
    cement: Moduli,
    *,
    critical_porosity: float = 0.4,
    contacts: float = 8.6,
) -> Moduli:
    """A pack whose grains are evenly coated with cement (Dvorkin and Nur 1996, second scheme).

    All porosity lost from the critical one is cement. The theory is for a little cement only:
    it does not reach the mineral at zero porosity.
    """
    solid = 1 - critical_porosity
    radius = np.sqrt(2 * critical_porosity * (1 - _share(porosity, critical_porosity)) / 3 / solid)
    nu, nu_cement = _poisson_ratio(mineral), _poisson_ratio(cement)
    t = cement.shear / (math.pi * mineral.shear)
    n = 2 * t * (1 - nu) * (1 - nu_cement) / (1 - 2 * nu_cement)

    def tangential_term(scale: list[float], power: list[float]) -> FloatArray:
        return as_float(np.polyval(scale, nu) * t ** np.polyval(power, nu))

    normal = (
        -0.024153 * n**-1.3646 * radius**2
        + 0.20405 * n**-0.89008 * radius
        + 0.00024649 * n**-1.9864
    )
    tangential = (
        -1e-2 * tangential_term([2.26, 2.07, 2.3], [0.079, 0.1754, -1.342]) * radius**2
        + tangential_term([0.0573, 0.0937, 0.202], [0.0274, 0.0529, -0.8765]) * radius
        + 1e-4 * tangential_term([9.654, 4.945, 3.1], [0.01867, 0.4011, -1.8186])
    )
    bulk = contacts * solid * (cement.bulk + 4 / 3 * cement.shear) * normal / 6
    return Moduli(bulk, 0.6 * bulk + 0.15 * contacts * solid * cement.shear * tangential)


def constant_cement(
    porosity: ArrayLike,
    mineral: Moduli,
    cement: Moduli,
    *,
    cement_volume: float,
    critical_porosity: float = 0.4,
    contacts: float = 8.6,
) -> Moduli:
    """Sands with one volume of contact cement and varied sorting (Avseth et al. 2000).

    It is `soft_sand` from the `contact_cement` rock at the porosity φc − `cement_volume`.
    """
    most = critical_porosity - cement_volume
    pack = contact_cement(
        most, mineral, cement, critical_porosity=critical_porosity, contacts=contacts
    )
    return soft_sand(porosity, mineral, pack, critical_porosity=most)
