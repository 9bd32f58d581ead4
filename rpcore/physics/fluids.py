"""Pore-fluid properties after Batzle and Wang (1992), with their equation numbers.

Temperature is in °C, pore pressure in MPa, and salinity in ppm of NaCl by weight. Gas gravity is
relative to air, and the gas-oil ratio is in litres of gas per litre of oil at the surface. The
equations are fits to measurements up to about 100 MPa. These functions do not check that range, but
`rpcore.pore_fluids.fluids_at` does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray, as_float, undefined_unless
from rpcore.physics.elastic import TO_GPA
from rpcore.units import FOOT

_KELVIN = 273.15
_GAS_CONSTANT = 8.31441  # J/(mol·K)
_PSI = 0.006894757  # MPa

# Table 1: the coefficient of Tⁱ·Pʲ in the velocity of pure water.
_WATER_VELOCITY = (
    (1402.85, 1.524, 3.437e-3, -1.197e-5),
    (4.871, -0.0111, 1.739e-4, -1.628e-6),
    (-0.04783, 2.747e-4, -2.135e-6, 1.237e-8),
    (1.487e-4, -6.503e-7, -1.455e-8, 1.327e-10),
    (-2.197e-7, 7.987e-10, 5.230e-11, -4.614e-13),
)


@dataclass(frozen=True, kw_only=True)
class Fluid:
    """A pore fluid. Its properties may be numbers or arrays.

    Parameters
    ----------
    density : ndarray or float
        Density, in g/cm³.
    modulus : ndarray or float
        Adiabatic bulk modulus, in GPa.

    Examples
    --------
    >>> from rpcore.physics.fluids import Fluid
    >>> round(float(Fluid(density=1.0, modulus=2.25).velocity))
    1500
    """

    density: FloatArray | float
    modulus: FloatArray | float

    @property
    def velocity(self) -> FloatArray:
        """The speed of sound, in m/s."""
        return np.sqrt(as_float(self.modulus) / (self.density * TO_GPA))


def _liquid(density: FloatArray, velocity: FloatArray) -> Fluid:
    # Far outside its range a fit can go negative, which squaring would hide.
    speed = undefined_unless((velocity > 0) & (density > 0), velocity)
    return Fluid(density=density, modulus=density * speed**2 * TO_GPA)


def water(temperature: ArrayLike, pressure: ArrayLike) -> Fluid:
    """Compute the properties of pure water (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature, in °C.
    pressure : array_like
        Pore pressure, in MPa.

    Returns
    -------
    Fluid
        Density in g/cm³, and bulk modulus in GPa.

    Notes
    -----
    Density and velocity are polynomials in temperature and pressure (equations 27a and 28), and K =
    ρV². They hold for liquid water up to about 100 MPa.

    Examples
    --------
    >>> from rpcore.physics.fluids import water
    >>> round(float(water(20, 0.1).velocity))
    1482
    """
    t, p = as_float(temperature), as_float(pressure)
    thermal = -80 * t - 3.3 * t**2 + 0.00175 * t**3
    elastic = p * (489 - 2 * t + 0.016 * t**2 - 1.3e-5 * t**3) - p**2 * (0.333 + 0.002 * t)
    terms = (w * t**i * p**j for i, row in enumerate(_WATER_VELOCITY) for j, w in enumerate(row))
    return _liquid(1 + 1e-6 * (thermal + elastic), as_float(sum(terms)))


def brine(temperature: ArrayLike, pressure: ArrayLike, *, salinity: ArrayLike) -> Fluid:
    """Compute the properties of gas-free NaCl brine (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature, in °C.
    pressure : array_like
        Pore pressure, in MPa.
    salinity : array_like
        Salinity, in ppm of NaCl by weight.

    Returns
    -------
    Fluid
        Density in g/cm³, and bulk modulus in GPa.

    Notes
    -----
    Equations 27b and 29 add polynomials in the weight fraction of salt, S, to the density and
    velocity of `water`, and K = ρV². They hold up to about 100 MPa. The last term of the velocity
    is taken as −820·S², although −1820·S² is also in print.

    Examples
    --------
    >>> from rpcore.physics.fluids import brine
    >>> round(float(brine(80, 30, salinity=50_000).modulus), 3)
    2.798
    """
    t, p, s = as_float(temperature), as_float(pressure), as_float(salinity) * 1e-6
    pure = water(t, p)
    conditions = 300 * p - 2400 * p * s + t * (80 + 3 * t - 3300 * s - 13 * p + 47 * p * s)
    density = pure.density + s * (0.668 + 0.44 * s + 1e-6 * conditions)
    linear = 1170 - 9.6 * t + 0.055 * t**2 - 8.5e-5 * t**3 + p * (2.6 - 0.0029 * t - 0.0476 * p)
    velocity = pure.velocity + s * linear + s**1.5 * (780 - 10 * p + 0.16 * p**2) - 820 * s**2
    return _liquid(density, velocity)


def pseudo_reduced(
    temperature: ArrayLike, pressure: ArrayLike, *, gravity: ArrayLike
) -> tuple[FloatArray, FloatArray]:
    """A gas's temperature and pressure over their pseudo-critical values: equation 9."""
    g = as_float(gravity)
    reduced_temperature = (as_float(temperature) + _KELVIN) / (94.72 + 170.75 * g)
    return reduced_temperature, as_float(pressure) / (4.892 - 0.4048 * g)


def _z_and_slope(t: FloatArray, p: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Z and ∂Z/∂p at a pseudo-reduced temperature and pressure."""
    linear = 0.03 + 0.00527 * (3.5 - t) ** 3
    decay = (0.45 + 8 * (0.56 - 1 / t) ** 2) / t
    excess = 0.109 * (3.85 - t) ** 2 * np.exp(-decay * p**1.2)
    z = linear * p + 0.642 * t - 0.007 * t**4 - 0.52 + excess
    return z, linear - 1.2 * decay * p**0.2 * excess


def gas_z_factor(temperature: ArrayLike, pressure: ArrayLike, *, gravity: ArrayLike) -> FloatArray:
    """The compressibility factor Z, which is 1 for an ideal gas: equations 10b and 10c."""
    return _z_and_slope(*pseudo_reduced(temperature, pressure, gravity=gravity))[0]


def gas(temperature: ArrayLike, pressure: ArrayLike, *, gravity: ArrayLike) -> Fluid:
    """Compute the properties of a hydrocarbon gas (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature, in °C.
    pressure : array_like
        Pore pressure, in MPa.
    gravity : array_like
        Gas gravity G, relative to air. Methane has 0.56.

    Returns
    -------
    Fluid
        Density in g/cm³, and adiabatic bulk modulus in GPa. Both are NaN where either would not be
        positive.

    Notes
    -----
    ρ = 28.8·G·P/(Z·R·T) and K = γ₀·P/(1 − (Ppr/Z)·∂Z/∂Ppr), from equations 10 and 11. Z is the
    compressibility factor, Ppr the pseudo-reduced pressure and γ₀ the ratio of heat capacities. The
    equations fail near the critical point, and do not apply to CO₂.

    Examples
    --------
    >>> from rpcore.physics.fluids import gas
    >>> fluid = gas(80, 30, gravity=0.6)
    >>> round(float(fluid.density), 3), round(float(fluid.modulus), 4)
    (0.183, 0.0685)
    """
    t, p = pseudo_reduced(temperature, pressure, gravity=gravity)
    z, slope = _z_and_slope(t, p)
    mpa, kelvin = as_float(pressure), as_float(temperature) + _KELVIN
    density = 28.8 * as_float(gravity) * mpa / (z * _GAS_CONSTANT * kelvin)
    heat_ratio = 0.85 + 5.6 / (p + 2) + 27.1 / (p + 3.5) ** 2 - 8.7 * np.exp(-0.65 * (p + 1))
    modulus = 1e-3 * mpa * heat_ratio / (1 - p / z * slope)
    valid = (density > 0) & (modulus > 0)
    return Fluid(density=undefined_unless(valid, density), modulus=undefined_unless(valid, modulus))


def _surface_density(api: ArrayLike) -> FloatArray:
    """Equation 14."""
    return 141.5 / (as_float(api) + 131.5)


def _oil_velocity(t: FloatArray, p: FloatArray, density: FloatArray) -> FloatArray:
    """Equation 20a."""
    coupling = 0.0115 * (4.12 * np.sqrt(1.08 / density - 1) - 1)
    return as_float(
        2096 * np.sqrt(density / (2.6 - density)) - 3.7 * t + 4.64 * p + coupling * t * p
    )


def dead_oil(temperature: ArrayLike, pressure: ArrayLike, *, api: ArrayLike) -> Fluid:
    """Compute the properties of oil without dissolved gas (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature, in °C.
    pressure : array_like
        Pore pressure, in MPa.
    api : array_like
        Oil gravity, in degrees API.

    Returns
    -------
    Fluid
        Density in g/cm³, and bulk modulus in GPa.

    Notes
    -----
    The surface density is ρ₀ = 141.5/(API + 131.5). Equations 18 and 19 correct it for pressure and
    temperature, equation 20a gives the velocity, and K = ρV². They hold for liquid oil up to about
    100 MPa.

    Examples
    --------
    >>> from rpcore.physics.fluids import dead_oil
    >>> oil = dead_oil(80, 30, api=35)
    >>> round(float(oil.density), 2), round(float(oil.modulus), 2)
    (0.82, 1.47)
    """
    t, p, surface = as_float(temperature), as_float(pressure), _surface_density(api)
    compressed = surface + (0.00277 * p - 1.71e-7 * p**3) * (surface - 1.15) ** 2 + 3.49e-4 * p
    density = compressed / (0.972 + 3.81e-4 * (t + 17.78) ** 1.175)
    return _liquid(density, _oil_velocity(t, p, surface))


def live_oil(
    temperature: ArrayLike,
    pressure: ArrayLike,
    *,
    api: ArrayLike,
    gas_gravity: ArrayLike,
    gor: ArrayLike,
) -> Fluid:
    """Compute the properties of oil with dissolved gas (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature, in °C.
    pressure : array_like
        Pore pressure, in MPa.
    api : array_like
        Oil gravity, in degrees API.
    gas_gravity : array_like
        Gravity G of the dissolved gas, relative to air.
    gor : array_like
        Gas-oil ratio Rg, in L/L. The equations hold up to `maximum_gor`.

    Returns
    -------
    Fluid
        Density in g/cm³, and bulk modulus in GPa.

    Notes
    -----
    ρ = (ρ₀ + 0.0012·G·Rg)/B₀, where ρ₀ is the surface density and B₀ the volume factor (equations
    23 and 24). The velocity is that of dead oil with the pseudo-density ρ₀/(B₀·(1 + 0.001·Rg))
    (equations 20 and 22).

    The density is that at saturation, with no further correction for pressure. The result therefore
    differs a little from `dead_oil` as the gas-oil ratio goes to zero.

    Examples
    --------
    >>> from rpcore.physics.fluids import live_oil
    >>> oil = live_oil(80, 30, api=35, gas_gravity=0.6, gor=100)
    >>> round(float(oil.density), 2), round(float(oil.modulus), 2)
    (0.72, 0.82)
    """
    t, p, surface = as_float(temperature), as_float(pressure), _surface_density(api)
    g, ratio = as_float(gas_gravity), as_float(gor)
    swelling = 0.972 + 0.00038 * (2.4 * ratio * np.sqrt(g / surface) + t + 17.8) ** 1.175
    pseudo_density = surface / swelling / (1 + 0.001 * ratio)
    return _liquid((surface + 0.0012 * g * ratio) / swelling, _oil_velocity(t, p, pseudo_density))


def maximum_gor(
    temperature: ArrayLike, pressure: ArrayLike, *, api: ArrayLike, gas_gravity: ArrayLike
) -> FloatArray:
    """Compute the most gas that an oil can dissolve (Batzle and Wang 1992).

    Parameters
    ----------
    temperature : array_like
        Temperature T, in °C.
    pressure : array_like
        Pore pressure P, in MPa.
    api : array_like
        Oil gravity, in degrees API.
    gas_gravity : array_like
        Gas gravity G, relative to air.

    Returns
    -------
    ndarray
        The gas-oil ratio at the bubble point, in L/L.

    Notes
    -----
    Rg = 0.02123·G·[P·exp(4.072/ρ₀ − 0.00377·T)]^1.205, where ρ₀ is the oil's surface density
    (equation 21a). It is an empirical fit, so prefer a measured ratio where there is one.

    Examples
    --------
    >>> from rpcore.physics.fluids import maximum_gor
    >>> round(float(maximum_gor(150, 21.16, api=42, gas_gravity=0.56)))
    98
    """
    solubility = np.exp(4.072 / _surface_density(api) - 0.00377 * as_float(temperature))
    return 0.02123 * as_float(gas_gravity) * (as_float(pressure) * solubility) ** 1.205


def hydrostatic_pressure(vertical_depth: ArrayLike) -> FloatArray:
    """Compute the hydrostatic pore pressure at a depth.

    Parameters
    ----------
    vertical_depth : array_like
        True vertical depth, in m. Do not give the measured depth of a deviated well.

    Returns
    -------
    ndarray
        Pore pressure, in MPa.

    Notes
    -----
    P = 0.433 psi/ft × depth + 14.7 psi, which is a column of fresh water plus the atmosphere. It is
    too low in overpressured rock.

    Examples
    --------
    >>> from rpcore.physics.fluids import hydrostatic_pressure
    >>> round(float(hydrostatic_pressure(2150)), 2)
    21.16
    """
    return (0.433 * as_float(vertical_depth) / FOOT + 14.7) * _PSI
