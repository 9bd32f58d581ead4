"""Models of the moduli of dry rock as a function of porosity.

Moduli are in GPa, and effective pressure is in MPa. Every model gives NaN below zero porosity, and
above its critical porosity, where the grains no longer touch.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.mixing import hashin_shtrikman


class Moduli(NamedTuple):
    """The elastic moduli of a mineral or a dry frame.

    Parameters
    ----------
    bulk, shear : ndarray or float
        Bulk and shear modulus, in GPa.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli
    >>> quartz = Moduli(bulk=37.0, shear=44.0)
    >>> quartz.shear
    44.0
    """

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
    """Compute a dry frame by the critical-porosity model (Nur et al. 1998).

    Parameters
    ----------
    porosity : array_like
        Porosity φ, as a fraction.
    mineral : Moduli
        Moduli of the mineral, in GPa.
    critical_porosity : float, default 0.4
        The porosity φc at which the grains no longer touch.

    Returns
    -------
    Moduli
        Moduli of the dry frame, in GPa. They are NaN unless 0 ≤ φ ≤ φc.

    Notes
    -----
    Each modulus is M·(1 − φ/φc), where M is that of the mineral. The model suits consolidated
    sandstone. Its dry Vp/Vs is that of the mineral at every porosity.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli, nur
    >>> [float(modulus) for modulus in nur(0.2, Moduli(37, 44))]
    [18.5, 22.0]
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
    """Compute the moduli of a dry, random pack of identical spheres (Mindlin 1949).

    Parameters
    ----------
    mineral : Moduli
        Moduli of the grains, in GPa.
    pressure : array_like
        Effective pressure P, in MPa.
    critical_porosity : float, default 0.4
        Porosity φc of the pack.
    contacts : float, default 8.6
        The mean number of contacts per grain, n.
    friction : float, default 1.0
        The fraction f of contacts that do not slip.

    Returns
    -------
    Moduli
        Moduli of the pack, in GPa.

    Notes
    -----
    K = (n²(1 − φc)²μ²P / (18π²(1 − ν)²))^⅓, where μ and ν are the shear modulus and Poisson's ratio
    of the mineral. The shear modulus of the pack is 0.6·K·(1 + 3f(1 − ν)/(2 − ν)), which is 3K/5
    without friction. The model is for uncemented sand, and with full friction it is usually too
    stiff in shear.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli, hertz_mindlin
    >>> pack = hertz_mindlin(Moduli(37, 44), pressure=20, friction=0)
    >>> round(float(pack.shear / pack.bulk), 3)
    0.6
    """
    nu = _poisson_ratio(mineral)
    stiffness = contacts * (1 - critical_porosity) * mineral.shear / (math.pi * (1 - nu))
    bulk = np.cbrt(stiffness**2 * as_float(pressure) * 1e-3 / 18)
    return Moduli(bulk, 0.6 * bulk * (1 + 3 * friction * (1 - nu) / (2 - nu)))


def soft_sand(
    porosity: ArrayLike, mineral: Moduli, pack: Moduli, *, critical_porosity: float = 0.4
) -> Moduli:
    """Compute a dry frame by the soft-sand model (Dvorkin and Nur 1996).

    Parameters
    ----------
    porosity : array_like
        Porosity φ, as a fraction.
    mineral : Moduli
        Moduli of the mineral, in GPa.
    pack : Moduli
        Moduli at the critical porosity, in GPa, usually from `hertz_mindlin`.
    critical_porosity : float, default 0.4
        Porosity φc of the pack.

    Returns
    -------
    Moduli
        Moduli of the dry frame, in GPa. They are NaN unless 0 ≤ φ ≤ φc.

    Notes
    -----
    This is the lower Hashin-Shtrikman bound for a fraction φ/φc of pack and 1 − φ/φc of mineral. It
    describes uncemented sand whose porosity falls as its sorting gets poorer.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli, hertz_mindlin, soft_sand
    >>> quartz = Moduli(37, 44)
    >>> frame = soft_sand(0.25, quartz, hertz_mindlin(quartz, pressure=20))
    >>> round(float(frame.bulk), 2), round(float(frame.shear), 2)
    (4.56, 5.37)
    """
    return _between(pack, mineral, _share(porosity, critical_porosity), shell=pack)


def stiff_sand(
    porosity: ArrayLike, mineral: Moduli, pack: Moduli, *, critical_porosity: float = 0.4
) -> Moduli:
    """Compute a dry frame by the stiff-sand model, the counterpart of `soft_sand`.

    Parameters
    ----------
    porosity : array_like
        Porosity φ, as a fraction.
    mineral : Moduli
        Moduli of the mineral, in GPa.
    pack : Moduli
        Moduli at the critical porosity, in GPa, usually from `hertz_mindlin`.
    critical_porosity : float, default 0.4
        Porosity φc of the pack.

    Returns
    -------
    Moduli
        Moduli of the dry frame, in GPa. They are NaN unless 0 ≤ φ ≤ φc.

    Notes
    -----
    This is the upper bound (Hashin and Shtrikman 1963) for a fraction φ/φc of pack and 1 − φ/φc of
    mineral. It describes sand whose porosity falls by cementation.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli, hertz_mindlin, stiff_sand
    >>> quartz = Moduli(37, 44)
    >>> frame = stiff_sand(0.25, quartz, hertz_mindlin(quartz, pressure=20))
    >>> round(float(frame.bulk), 2), round(float(frame.shear), 2)
    (11.56, 12.44)
    """
    return _between(pack, mineral, _share(porosity, critical_porosity), shell=mineral)


def contact_cement(
    porosity: ArrayLike,
    mineral: Moduli,
    cement: Moduli,
    *,
    critical_porosity: float = 0.4,
    contacts: float = 8.6,
) -> Moduli:
    """Compute a dry frame whose grains are evenly coated with cement (Dvorkin and Nur 1996).

    Parameters
    ----------
    porosity : array_like
        Porosity φ, as a fraction. The difference from the critical porosity is all cement.
    mineral, cement : Moduli
        Moduli of the grains and of the cement, in GPa.
    critical_porosity : float, default 0.4
        Porosity φc of the uncemented pack.
    contacts : float, default 8.6
        The mean number of contacts per grain, n.

    Returns
    -------
    Moduli
        Moduli of the dry frame, in GPa. They are NaN unless 0 ≤ φ ≤ φc.

    Notes
    -----
    K = n(1 − φc)·Mc·Sn/6 and μ = 3K/5 + 3n(1 − φc)·μc·St/20, where Mc and μc are the P and shear
    moduli of the cement. The normal and tangential stiffnesses, Sn and St, are the paper's
    quadratics in the relative radius of the cement, √(2(φc − φ)/(3(1 − φc))), which is its second
    scheme. The theory holds only for a little cement, and does not reach the mineral at zero
    porosity.

    Examples
    --------
    >>> from rpcore.physics.rock_models import Moduli, contact_cement
    >>> frame = contact_cement(0.35, Moduli(37, 44), Moduli(37, 44))
    >>> round(float(frame.bulk), 2), round(float(frame.shear), 2)
    (5.73, 7.88)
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
    """Compute a dry frame by the constant-cement model (Avseth et al. 2000).

    Parameters
    ----------
    porosity : array_like
        Porosity φ, as a fraction.
    mineral, cement : Moduli
        Moduli of the grains and of the cement, in GPa.
    cement_volume : float
        Contact cement, as a fraction of the rock's volume.
    critical_porosity : float, default 0.4
        Porosity φc of the uncemented pack.
    contacts : float, default 8.6
        The mean number of contacts per grain.

    Returns
    -------
    Moduli
        Moduli of the dry frame, in GPa. They are NaN above the porosity φc − `cement_volume`.

    Notes
    -----
    This is `soft_sand` with the `contact_cement` rock at the porosity φc − `cement_volume` as its
    pack. It describes sands that share one small volume of cement and differ in sorting, as in one
    reservoir at one depth.

    Examples
    --------
    At zero porosity the frame is the mineral.

    >>> from rpcore.physics.rock_models import Moduli, constant_cement
    >>> frame = constant_cement(0.0, Moduli(37, 44), Moduli(37, 44), cement_volume=0.02)
    >>> round(float(frame.bulk), 2), round(float(frame.shear), 2)
    (37.0, 44.0)
    """
    most = critical_porosity - cement_volume
    pack = contact_cement(
        most, mineral, cement, critical_porosity=critical_porosity, contacts=contacts
    )
    return soft_sand(porosity, mineral, pack, critical_porosity=most)
