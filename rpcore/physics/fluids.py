"""Pore fluids after Batzle and Wang (1992), with their equation numbers.

Temperature is in °C, pore pressure in MPa and salinity in ppm of NaCl by weight. Gas gravity is
relative to air, and the gas-oil ratio is in litres a litre at the surface. These are fits to
measurements up to about 100 MPa; `rpcore.pore_fluids` checks conditions against their range.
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
    """A fluid's density in g/cm³ and adiabatic bulk modulus in GPa, as numbers or arrays."""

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
    """Pure water: equations 27a and 28."""
    t, p = as_float(temperature), as_float(pressure)
    thermal = -80 * t - 3.3 * t**2 + 0.00175 * t**3
    elastic = p * (489 - 2 * t + 0.016 * t**2 - 1.3e-5 * t**3) - p**2 * (0.333 + 0.002 * t)
    terms = (w * t**i * p**j for i, row in enumerate(_WATER_VELOCITY) for j, w in enumerate(row))
    return _liquid(1 + 1e-6 * (thermal + elastic), as_float(sum(terms)))


def brine(temperature: ArrayLike, pressure: ArrayLike, *, salinity: ArrayLike) -> Fluid:
    """Gas-free NaCl brine: equations 27b and 29, the latter with −820·S² as its last term.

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
    """Hydrocarbon gas: equations 10 and 11. They fail near the critical point, and for CO₂."""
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
    """Oil without dissolved gas: equations 18 to 20."""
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
    """Oil with dissolved gas: equations 20 and 22 to 24, for `gor` up to `maximum_gor`.

    The density is that at saturation, with no further correction for pressure. So it does not
    quite tend to `dead_oil` as the gas goes to zero.
    """
    t, p, surface = as_float(temperature), as_float(pressure), _surface_density(api)
    g, ratio = as_float(gas_gravity), as_float(gor)
    swelling = 0.972 + 0.00038 * (2.4 * ratio * np.sqrt(g / surface) + t + 17.8) ** 1.175
    pseudo_density = surface / swelling / (1 + 0.001 * ratio)
    return _liquid((surface + 0.0012 * g * ratio) / swelling, _oil_velocity(t, p, pseudo_density))


def maximum_gor(
    temperature: ArrayLike, pressure: ArrayLike, *, api: ArrayLike, gas_gravity: ArrayLike
) -> FloatArray:
    """The most gas that an oil can dissolve, in L/L: equation 21a."""
    solubility = np.exp(4.072 / _surface_density(api) - 0.00377 * as_float(temperature))
    return 0.02123 * as_float(gas_gravity) * (as_float(pressure) * solubility) ** 1.205


def hydrostatic_pressure(vertical_depth: ArrayLike) -> FloatArray:
    """Pore pressure in MPa at a true vertical depth in m: 0.433 psi/ft, plus the atmosphere.

    >>> round(float(hydrostatic_pressure(2150)), 2)
    21.16
    """
    return (0.433 * as_float(vertical_depth) / FOOT + 14.7) * _PSI
