"""Elastic impedance (Connolly 1999) and its extension, EEI (Whitcombe et al. 2002).

Both are Vp₀ρ₀·(Vp/Vp₀)^a·(Vs/Vs₀)^b·(ρ/ρ₀)^d, and differ only in the exponents. They rest on the
linearised reflection coefficient with a constant K = (Vs/Vp)², so they hold for small contrasts.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import LOWEST_VPVS

# In g/cm³, for where impedances must be split into velocities and the density cancels out.
NOMINAL_DENSITY = 2.3


@dataclass(frozen=True)
class Reference:
    """The constants that normalise elastic impedance and EEI.

    They are usually means over the zone of interest. Logs and volumes can be compared only if they
    were computed with the same constants.

    Parameters
    ----------
    vp, vs : float
        Vp₀ and Vs₀, in m/s.
    density : float
        ρ₀, in g/cm³.

    Examples
    --------
    >>> from rpcore.physics.impedance import Reference
    >>> Reference(vp=3000, vs=1500, density=2.3).k
    0.25
    """

    vp: float
    vs: float
    density: float

    @property
    def k(self) -> float:
        """(Vs₀/Vp₀)², the usual choice of K."""
        return (self.vs / self.vp) ** 2

    @cached_property
    def logarithms(self) -> tuple[float, float, float]:
        """The natural logarithms of Ip₀, Is₀ and ρ₀."""
        rho = self.density
        return math.log(self.vp * rho), math.log(self.vs * rho), math.log(rho)


class Exponents(NamedTuple):
    """The exponents of an elastic impedance, as `power_law` takes them.

    Parameters
    ----------
    vp, vs, density : float or ndarray
        The powers to which Vp, Vs and density are raised.

    Examples
    --------
    >>> from rpcore.physics.impedance import Exponents, eei_exponents
    >>> eei_exponents(0, k=0.25) == Exponents(vp=1, vs=0, density=1)
    True
    """

    vp: float | FloatArray
    vs: float | FloatArray
    density: float | FloatArray


def _number_or_array(values: ArrayLike) -> float | FloatArray:
    # A Python float leaves float32 data float32, where a NumPy scalar would promote it.
    array = as_float(values)
    return array if array.ndim else float(array)


def eei_exponents(chi: ArrayLike, k: ArrayLike) -> Exponents:
    """Compute the exponents of extended elastic impedance (Whitcombe et al. 2002).

    Parameters
    ----------
    chi : array_like
        The angle χ, in degrees, from −90 to 90.
    k : array_like
        K = (Vs/Vp)², which the method assumes to be constant.

    Returns
    -------
    Exponents
        cos χ + sin χ for Vp, −8K·sin χ for Vs, and cos χ − 4K·sin χ for density.

    Examples
    --------
    >>> from rpcore.physics.impedance import eei_exponents
    >>> [round(power, 6) for power in eei_exponents(90, k=0.25)]
    [1.0, -2.0, -1.0]
    """
    angle = np.radians(as_float(chi))
    cos, sin = _number_or_array(np.cos(angle)), _number_or_array(np.sin(angle))
    ratio = _number_or_array(k)
    return Exponents(cos + sin, -8 * ratio * sin, cos - 4 * ratio * sin)


def ei_exponents(angle: ArrayLike, k: ArrayLike, *, three_term: bool = False) -> Exponents:
    """Compute the exponents of elastic impedance (Connolly 1999).

    Parameters
    ----------
    angle : array_like
        Angle of incidence θ, in degrees. The two-term form holds to about 30–35°.
    k : array_like
        K = (Vs/Vp)², which the method assumes to be constant.
    three_term : bool, default False
        Whether to use 1 + tan²θ as the exponent of Vp.

    Returns
    -------
    Exponents
        1 + sin²θ for Vp, −8K·sin²θ for Vs, and 1 − 4K·sin²θ for density.

    Examples
    --------
    >>> from rpcore.physics.impedance import ei_exponents
    >>> [round(power, 6) for power in ei_exponents(30, k=0.25)]
    [1.25, -0.5, 0.75]
    """
    sin2, ratio = _number_or_array(np.sin(np.radians(as_float(angle))) ** 2), _number_or_array(k)
    first = 1 / (1 - sin2) if three_term else 1 + sin2
    return Exponents(first, -8 * ratio * sin2, 1 - 4 * ratio * sin2)


def power_law(
    vp: FloatArray,
    vs: FloatArray,
    density: FloatArray | None,
    exponents: Exponents,
    reference: Reference,
) -> FloatArray:
    """Compute a normalised elastic impedance from its exponents (Whitcombe et al. 2002).

    This is the fast form for kernels. `eei` and `elastic_impedance` accept any input.

    Parameters
    ----------
    vp, vs : ndarray
        P and S velocity, in m/s. The arrays must have one shape, and be positive or NaN.
    density : ndarray or None
        Bulk density, in g/cm³. If it is None, `vp` and `vs` are read as impedances. That is correct
        only if density drops out (d = a + b), as it does for K = 0.25.
    exponents : Exponents
        The powers a, b and d.
    reference : Reference
        The constants Vp₀, Vs₀ and ρ₀.

    Returns
    -------
    ndarray
        Vp₀ρ₀·(Vp/Vp₀)^a·(Vs/Vs₀)^b·(ρ/ρ₀)^d, in (m/s)·(g/cm³). It is NaN unless Vp/Vs > √(4/3).

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.impedance import Exponents, Reference, power_law
    >>> vp, vs, density = np.array([[3000.0], [1500.0], [2.2]])
    >>> power_law(vp, vs, density, Exponents(1, 0, 1), Reference(2500, 1200, 2.0)).round().tolist()
    [6600.0]
    """
    a, b, d = exponents
    ln_ip, ln_is, ln_density = reference.logarithms
    # One exponential of summed logarithms is several times quicker than three powers. Where density
    # drops out, impedances save one of the logarithms, which are most of the remaining time.
    rest, shift = d - a - b, (1 - a) * ln_ip - b * ln_is
    if density is not None and isinstance(rest, float) and abs(rest) < 1e-14:
        vp, vs, density = vp * density, vs * density, None
    term = LOWEST_VPVS * vs
    valid = vp > term
    total = np.log(vp)
    total *= a
    np.log(vs, out=term)
    term *= b
    total += term
    if density is not None:
        np.log(density, out=term)
        term *= d
        total += term
        shift = shift - rest * ln_density
    total += shift
    return undefined_unless(valid, np.exp(total, out=total))


def _of_any_rock(
    vp: ArrayLike, vs: ArrayLike, density: ArrayLike, exponents: Exponents, reference: Reference
) -> FloatArray:
    shape = np.broadcast_shapes(*map(np.shape, (vp, vs, density, *exponents)))
    p, s, rho = (np.broadcast_to(as_float(x), (1, *shape)) for x in (vp, vs, density))
    p, s, rho = (undefined_unless(values > 0, values) for values in (p, s, rho))
    return power_law(p, s, rho, exponents, reference).reshape(shape)


def eei(
    vp: ArrayLike, vs: ArrayLike, density: ArrayLike, *, chi: float, k: float, reference: Reference
) -> FloatArray:
    """Compute extended elastic impedance (Whitcombe et al. 2002).

    Parameters
    ----------
    vp, vs : array_like
        P and S velocity, in m/s.
    density : array_like
        Bulk density, in g/cm³.
    chi : float
        The angle χ, in degrees. EEI is P impedance at 0°, and gradient impedance at 90°.
    k : float
        K = (Vs/Vp)², usually `reference.k`.
    reference : Reference
        The normalising constants Vp₀, Vs₀ and ρ₀.

    Returns
    -------
    ndarray
        EEI, in (m/s)·(g/cm³). It is NaN where the inputs cannot be those of a rock.

    Notes
    -----
    EEI = Vp₀ρ₀·(Vp/Vp₀)^p·(Vs/Vs₀)^q·(ρ/ρ₀)^r, with p = cos χ + sin χ, q = −8K·sin χ and r = cos χ
    − 4K·sin χ. Its reflectivity is A·cos χ + B·sin χ, provided that contrasts are small and K is
    nearly constant.

    Examples
    --------
    >>> from rpcore.physics.impedance import Reference, eei
    >>> round(float(eei(3000, 1500, 2.2, chi=0, k=0.25, reference=Reference(2500, 1200, 2.0))))
    6600
    """
    return _of_any_rock(vp, vs, density, eei_exponents(chi, k), reference)


def elastic_impedance(
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    *,
    angle: ArrayLike,
    k: float,
    reference: Reference,
    three_term: bool = False,
) -> FloatArray:
    """Compute normalised elastic impedance at an angle of incidence (Connolly 1999).

    Parameters
    ----------
    vp, vs : array_like
        P and S velocity, in m/s.
    density : array_like
        Bulk density, in g/cm³.
    angle : array_like
        Angle of incidence θ, in degrees.
    k : float
        K = (Vs/Vp)², usually `reference.k`.
    reference : Reference
        The normalising constants Vp₀, Vs₀ and ρ₀.
    three_term : bool, default False
        Whether to use 1 + tan²θ as the exponent of Vp.

    Returns
    -------
    ndarray
        EI, in (m/s)·(g/cm³). It is NaN where the inputs cannot be those of a rock.

    Notes
    -----
    EI = Vp₀ρ₀·(Vp/Vp₀)^a·(Vs/Vs₀)^b·(ρ/ρ₀)^d, with a = 1 + sin²θ, b = −8K·sin²θ and d = 1 −
    4K·sin²θ. It holds for small contrasts and a nearly constant K, and in this two-term form to
    about 30–35°.

    Examples
    --------
    The reference rock has its own P impedance at every angle.

    >>> from rpcore.physics.impedance import Reference, elastic_impedance
    >>> reference = Reference(3000, 1500, 2.2)
    >>> round(float(elastic_impedance(3000, 1500, 2.2, angle=30, k=0.25, reference=reference)))
    6600
    """
    return _of_any_rock(vp, vs, density, ei_exponents(angle, k, three_term=three_term), reference)
