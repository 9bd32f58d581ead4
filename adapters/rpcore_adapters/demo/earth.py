"""The synthetic earth: a winding channel across a low dome, with gas above a flat contact.

X and Y are metres from the survey's corner, and depth is metres below sea level. The sand's
porosity is such that, with gas in it, it has almost the P impedance of the shale around it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from rpcore.arrays import FloatArray, as_float
from rpcore.physics import gassmann
from rpcore.physics.fluids import Fluid
from rpcore.plugin.parameters import Values, with_defaults
from rpcore.plugin.registry import get_registry
from rpcore.plugin.rock_model import DryRock
from rpcore.pore_fluids import fluids_at
from rpcore.rocks.modelling import modelled_rock
from rpcore.rocks.substitution import MINERALS, mineral_moduli

CONTACT = 2328.0
SHEET = (120.0, 145.0)  # a wet sand, in metres below the top of the channel
CONDITIONS = {"temperature": 80.0, "pressure": 24.0, "salinity": 60_000.0, "gor": 80.0}
SAND_MODEL, SAND = "constant-cement", {"clay": 0.06}
FLUSHED_MIXING = "patchy"
_SHALE_CLAY = 0.8


@dataclass(frozen=True, eq=False)
class Rocks:
    """The true properties at some points."""

    vp: FloatArray
    vs: FloatArray
    rho: FloatArray
    phi: FloatArray
    vsh: FloatArray
    sw: FloatArray
    dry_c: FloatArray


def channel_axis(x: ArrayLike) -> FloatArray:
    """The Y of the channel's thickest part."""
    return as_float(750 + 260 * np.sin(2 * np.pi * (as_float(x) - 150) / 1900))


def channel_top(x: ArrayLike, y: ArrayLike) -> FloatArray:
    """The depth of the surface that the channel is cut into."""
    dome = 40 * ((as_float(x) - 1000) / 1000) ** 2 + 15 * ((as_float(y) - 750) / 750) ** 2
    return as_float(2290 + dome)


def channel_thickness(x: ArrayLike, y: ArrayLike) -> FloatArray:
    return as_float(62 * np.clip(1 - ((as_float(y) - channel_axis(x)) / 270) ** 2, 0, None))


def rocks_at(x: ArrayLike, y: ArrayLike, depth: ArrayLike, *, flushed: float = 0.0) -> Rocks:
    """The rock at each point. The arguments broadcast.

    Velocities and density are those with the share `flushed` of the gas replaced by mud filtrate.
    """
    burial = as_float(depth) - CONTACT
    below_top = as_float(depth) - channel_top(x, y)

    def layering(seed: int) -> FloatArray:
        return _layering(seed, as_float(x), as_float(y), below_top)

    thickness = channel_thickness(x, y)
    channel = _bed(below_top, 0.0, thickness) * np.minimum(thickness, 1)
    drapes = 0.75 * expit(5 * (layering(1) - 1.5))
    sand = np.maximum(channel, _bed(below_top, *SHEET)) * (1 - drapes)

    sand_phi = 0.238 - 8e-5 * burial + 0.02 * layering(2)
    shale_phi = 0.153 - 1e-4 * burial + 0.026 * layering(3)
    phi = sand * sand_phi + (1 - sand) * shale_phi
    clay = sand * SAND["clay"] + (1 - sand) * _SHALE_CLAY + (0.05 - 0.035 * sand) * layering(4)
    clay = clay.clip(0, 1)
    # Gas thins out towards the contact, and does not enter shale.
    gas = (0.88 - clay) * -np.expm1(np.minimum(burial, 0) / 2.5) * np.clip(4 * sand - 2.2, 0, 1)

    frames = _frame(SAND_MODEL, sand_phi, SAND), _frame("shale", shale_phi, {})
    bulk = frames[0].bulk_modulus ** sand * frames[1].bulk_modulus ** (1 - sand)
    shear = frames[0].shear_modulus ** sand * frames[1].shear_modulus ** (1 - sand)
    mixing = {"mixing": FLUSHED_MIXING} if flushed else {}
    rock = gassmann.saturate(
        bulk,
        shear,
        porosity=phi,
        mineral_modulus=mineral_moduli(clay, with_defaults(MINERALS, {}))[0],
        mineral_density=sand * frames[0].mineral_density + (1 - sand) * frames[1].mineral_density,
        fluid=fluids_at({**CONDITIONS, **mixing}).mixed(gas=gas * (1 - flushed)),
    )
    return Rocks(*rock, phi, clay * (1 - phi), 1 - gas, gassmann.dry_c(bulk, shear))


def plugs(porosity: FloatArray) -> tuple[gassmann.Rock, gassmann.Rock]:
    """Plugs of the sand, dry and saturated with brine."""
    model = get_registry().rock_model(SAND_MODEL)
    air, brine = Fluid(density=0.0012, modulus=1e-4), fluids_at(CONDITIONS).brine
    return modelled_rock(model, SAND, porosity, air), modelled_rock(model, SAND, porosity, brine)


def _frame(name: str, porosity: FloatArray, settings: Values) -> DryRock:
    model = get_registry().rock_model(name)
    return model.frame(porosity, with_defaults(model.parameters, settings))


def _bed(depth: FloatArray, top: ArrayLike, base: ArrayLike) -> FloatArray:
    """1 in a bed and 0 outside, with edges about a metre thick."""
    return as_float(expit(4 * (depth - as_float(top))) * expit(4 * (as_float(base) - depth)))


def _layering(seed: int, x: FloatArray, y: FloatArray, below_top: FloatArray) -> FloatArray:
    """Random beds of unit variance that follow the structure, and change across the field."""
    levels, first, second = _beds(seed)
    turn = 2 * np.pi * (x * np.cos(seed) + y * np.sin(seed)) / 3000
    one, other = (np.interp(below_top, levels, series) for series in (first, second))
    return as_float(np.cos(turn) * one + np.sin(turn) * other)


@cache
def _beds(seed: int) -> FloatArray:
    levels = np.arange(-300.0, 400.0, 0.25)
    noise = np.random.default_rng(seed).normal(size=(2, levels.size))
    beds = gaussian_filter1d(noise, 3) + 1.3 * gaussian_filter1d(noise, 20)
    return np.vstack([levels, np.clip(beds / beds.std(), -2.5, 2.5)])
