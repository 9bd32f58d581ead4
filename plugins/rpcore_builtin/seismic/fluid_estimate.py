"""The pore fluid of a rock of assumed porosity and mineral, from its P velocity and impedance.

The fluid is a small difference of large numbers, so every result comes with its error. Units are
m/s, g/cm³ and GPa.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore import BoolArray, FloatArray

# A fluid is ruled out when it lies more than this many standard deviations away.
CONFIDENCE = 2.0
_STIFFEST_FLUID = 4.0  # GPa: cold, saturated brine
_NUDGE = 1e-4


class Label(IntEnum):
    CANNOT_TELL = 0
    GAS = 1
    OIL = 2
    BRINE = 3
    NO_FLUID_FITS = 4


class Contact(IntEnum):
    NONE = 0
    GAS_OIL = 1
    GAS_WATER = 2
    OIL_WATER = 3
    UNNAMED = 4


@dataclass(frozen=True)
class Frame:
    """A mineral, whose dry rock softens as 1 − φ/φc up to the critical porosity (Nur)."""

    bulk: float = 36.6
    shear: float = 45.0
    density: float = 2.65
    critical_porosity: float = 0.4


@dataclass(frozen=True)
class Errors:
    """Independent standard deviations: of porosity in v/v, and of the others as fractions."""

    porosity: float = 0.0
    velocity: float = 0.0
    impedance: float = 0.0


class PoreFluid(NamedTuple):
    """The fluid and its standard deviations, to first order.

    A negative density or modulus is kept, for it shows that an assumption is wrong. `possible`
    marks where, within the errors, some fluid could give the rock its stiffness.
    """

    density: FloatArray
    modulus: FloatArray
    velocity: FloatArray
    density_error: FloatArray
    modulus_error: FloatArray
    velocity_error: FloatArray
    possible: BoolArray


def _solve(vp: FloatArray, impedance: FloatArray, porosity: FloatArray, frame: Frame) -> FloatArray:
    """ρf and Kf, and by how much Ksat exceeds that of the dry rock and falls short of the most."""
    density, mineral = impedance / vp, frame.bulk
    stiffness = 1 - porosity / frame.critical_porosity
    softening = mineral * (1 - stiffness)
    gain = impedance * vp * 1e-6 - (mineral + 4 / 3 * frame.shear) * stiffness
    most = softening**2 / (porosity * mineral * (mineral / _STIFFEST_FLUID - 1) + softening)
    modulus = porosity * mineral**2 * gain
    modulus /= softening * (softening - gain) + porosity * mineral * gain
    return np.array(
        [(density - (1 - porosity) * frame.density) / porosity, modulus, gain, most - gain]
    )


def pore_fluid(
    vp: ArrayLike, impedance: ArrayLike, porosity: ArrayLike, *, frame: Frame, errors: Errors
) -> PoreFluid:
    """ρf = (AI/Vp − (1 − φ)ρm)/φ; Kf by Gassmann's equation from Ksat = ρVp² − 4μ/3; Vf = √(Kf/ρf).

    It is undefined unless porosity lies between 0 and the critical porosity.
    """
    v, ai, phi = np.broadcast_arrays(*(np.asarray(x, float) for x in (vp, impedance, porosity)))
    phi = np.where((phi > 0) & (phi < frame.critical_porosity), phi, np.nan)
    with np.errstate(all="ignore"):
        found = _solve(v, ai, phi, frame)
        nudged = [
            _solve(v * (1 + _NUDGE * errors.velocity), ai, phi, frame),
            _solve(v, ai * (1 + _NUDGE * errors.impedance), phi, frame),
            _solve(v, ai, phi + _NUDGE * errors.porosity, frame),
        ]
        changes = (np.array(nudged) - found) / _NUDGE
        spread = np.linalg.norm(changes, axis=0)
        density, modulus = found[:2]
        velocity = 1000 * np.sqrt(
            np.where((density > 0) & (modulus > 0), modulus / density, np.nan)
        )
        relative = np.linalg.norm(changes[:, 1] / modulus - changes[:, 0] / density, axis=0) / 2
    possible = (found[2:] >= -CONFIDENCE * spread[2:]).all(axis=0)
    return PoreFluid(
        density, modulus, velocity, spread[0], spread[1], velocity * relative, possible
    )


class Candidates(NamedTuple):
    """The `Label` of the lightest and of the heaviest fluid that fits. NaN where undefined."""

    lightest: FloatArray
    heaviest: FloatArray

    @classmethod
    def of(cls, fluid: PoreFluid, densities: Sequence[float], *, spread: float) -> Candidates:
        """Those of gas, oil and brine whose `densities`, give or take `spread`, fit the error bar.

        Only density chooses among them. The modulus is too fragile for that, and serves only to
        rule out a rock that is not the one assumed.
        """
        reach = CONFIDENCE * np.hypot(fluid.density_error, spread)
        fits = np.array([np.abs(fluid.density - density) <= reach for density in densities])
        some = fits.any(axis=0) & fluid.possible
        otherwise = np.where(np.isnan(fluid.density), np.nan, Label.NO_FLUID_FITS)
        return cls(
            np.where(some, Label.GAS + fits.argmax(axis=0), otherwise),
            np.where(some, Label.BRINE - fits[::-1].argmax(axis=0), otherwise),
        )

    def labels(self) -> FloatArray:
        return np.where(self.lightest < self.heaviest, Label.CANNOT_TELL, self.lightest)

    def contacts(self, *, reach: int) -> FloatArray:
        """A `Contact` at each sample whose fluid is surely heavier than the last one above it.

        That one must lie within `reach` samples along the last axis. Gas on what may be oil or
        brine is a contact too, but `UNNAMED`.
        """
        fluid, labels = self.lightest <= Label.BRINE, self.labels()
        index = np.arange(fluid.shape[-1])
        last = np.roll(np.maximum.accumulate(np.where(fluid, index, -reach - 1), axis=-1), 1, -1)
        last[..., 0] = -reach - 1
        heaviest, above = (np.take_along_axis(x, last.clip(0), -1) for x in (self.heaviest, labels))
        changes = fluid & (index - last <= reach) & (heaviest < self.lightest)
        # The codes of two fluids add up to that of their contact, plus 2.
        kind = np.where(above * labels == Label.CANNOT_TELL, Contact.UNNAMED, above + labels - 2)
        return np.where(np.isnan(labels), np.nan, np.where(changes, kind, Contact.NONE))
