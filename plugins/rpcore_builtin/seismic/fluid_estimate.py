"""The pore fluid of a rock of assumed porosity and mineral, from its P velocity and impedance.

The fluid is a small difference of large numbers, so every result comes with its error. Units are
m/s, g/cm³ and GPa.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rpcore import BoolArray, FloatArray
from rpcore.physics.mixing import reuss, voigt

# A fluid is ruled out when it lies more than this many standard deviations away.
CONFIDENCE = 2.0
# The modulus rests on the assumed frame. Where a fluid barely fits it, a rival that barely fails is
# as likely, so the modulus rules out a rival only beyond this many.
_AGAINST_RIVALS = 3.0
# In g/cm³: what 4-byte floats leave of a fluid's density.
_ROUNDING = 1e-4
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

    A negative density or modulus is kept, for it shows that an assumption is wrong. `softest` and
    `stiffest` bound the modulus, in two rows: for a fluid to fit, and for it to remain a rival.
    They are not symmetric about it, as the modulus is far from linear in what was measured.
    """

    density: FloatArray
    modulus: FloatArray
    velocity: FloatArray
    density_error: FloatArray
    modulus_error: FloatArray
    velocity_error: FloatArray
    softest: FloatArray
    stiffest: FloatArray


def _solve(vp: FloatArray, impedance: FloatArray, porosity: FloatArray, frame: Frame) -> FloatArray:
    """ρf, Kf, and the fluid's stiffening of the rock for each unit of porosity, (Ksat − Kdry)/φ."""
    dry = (frame.bulk + 4 / 3 * frame.shear) * (1 - porosity / frame.critical_porosity)
    stiffening = (impedance * vp * 1e-6 - dry) / porosity
    density = (impedance / vp - (1 - porosity) * frame.density) / porosity
    return np.array([density, 1 / _compliance(stiffening, frame), stiffening])


def _compliance(stiffening: FloatArray, frame: Frame) -> FloatArray:
    """1/Kf by Gassmann's equation, from which porosity drops out on this frame."""
    critical = frame.critical_porosity
    return 1 / (critical**2 * stiffening) - (1 / critical - 1) / frame.bulk


def _modulus(stiffening: FloatArray, frame: Frame) -> FloatArray:
    """Kf, made to rise with the stiffening everywhere: it is infinite where no fluid would do."""
    compliance = _compliance(stiffening, frame)
    return np.where((stiffening > 0) & (compliance <= 0), np.inf, 1 / compliance)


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
        reach = np.multiply.outer([CONFIDENCE, _AGAINST_RIVALS], spread[2])
        softest, stiffest = _modulus(found[2] - reach, frame), _modulus(found[2] + reach, frame)
    return PoreFluid(
        density, modulus, velocity, spread[0], spread[1], velocity * relative, softest, stiffest
    )


class Phase(NamedTuple):
    """A pure fluid: its usual density, and the least and greatest modulus that it may have."""

    density: float
    softest: float
    stiffest: float


@dataclass(frozen=True)
class Phases:
    """The fluids that may fill the pores, alone or as one hydrocarbon mixed with brine.

    `spread` is the standard deviation of each one's density. Brine that holds less hydrocarbon
    than `residual` still counts as brine. A mixture is uniform, unless it may also be `patchy`.
    """

    gas: Phase
    oil: Phase
    brine: Phase
    spread: float
    residual: float
    patchy: bool

    def fits_brine(self, fluid: PoreFluid) -> BoolArray:
        """Whether brine fits, and whether it is a rival, as two rows."""
        brine, reach = (
            self.brine,
            CONFIDENCE * np.hypot(fluid.density_error, self.spread) + _ROUNDING,
        )
        near = np.abs(fluid.density - brine.density) <= reach
        return np.asarray(near & _overlaps(fluid, brine.softest, brine.stiffest))

    def fits_mixture(self, fluid: PoreFluid, phase: Phase, wettest: FloatArray) -> BoolArray:
        """As `fits_brine`, for the phase at some water saturation from 0 to `wettest`.

        Density allows a range of saturations, over which the modulus only rises.
        """
        brine, contrast = self.brine, self.brine.density - phase.density
        sw = (fluid.density - phase.density) / contrast
        likeliest = sw.clip(0, wettest)
        own = self.spread * np.hypot(likeliest, 1 - likeliest)
        reach = (CONFIDENCE * np.hypot(fluid.density_error, own) + _ROUNDING) / contrast
        low, high = (sw - reach).clip(0, wettest), (sw + reach).clip(0, wettest)
        softest = reuss((1 - low, low), (phase.softest, brine.softest))
        law = voigt if self.patchy else reuss
        stiffest = law((1 - high, high), (phase.stiffest, brine.stiffest))
        return np.asarray((np.abs(sw - likeliest) <= reach) & _overlaps(fluid, softest, stiffest))

    def labels(self, fluid: PoreFluid) -> FloatArray:
        """The `Label` of each sample: a fluid is named only if no other fits. NaN if undefined."""
        brine = self.fits_brine(fluid)
        # A trace of hydrocarbon can never be ruled out, so it does not count against brine.
        wettest = np.where(brine[1], 1 - self.residual, 1.0)
        gas, oil = (self.fits_mixture(fluid, phase, wettest) for phase in (self.gas, self.oil))
        fitting, rivals = np.stack([gas, oil, brine], axis=1)
        named = np.where(
            rivals.sum(axis=0) == 1, Label.GAS + rivals.argmax(axis=0), Label.CANNOT_TELL
        )
        labels = np.where(fitting.any(axis=0), named, Label.NO_FLUID_FITS)
        return np.where(np.isnan(fluid.density), np.nan, labels)

    def contacts(self, fluid: PoreFluid, labels: FloatArray, *, reach: int) -> FloatArray:
        """A `Contact` at each sample whose fluid is surely heavier than the last one above it.

        That one must lie within `reach` samples along the last axis. If either cannot be named,
        a rise in density beyond the errors is a contact too, but `UNNAMED`.
        """
        fits, index = labels <= Label.BRINE, np.arange(labels.shape[-1])
        last = np.roll(np.maximum.accumulate(np.where(fits, index, -reach - 1), axis=-1), 1, -1)
        last[..., 0] = -reach - 1
        error = np.hypot(fluid.density_error, self.spread)
        above, density, its_error = (
            np.take_along_axis(x, last.clip(0), -1) for x in (labels, fluid.density, error)
        )
        heavier = fluid.density - density > CONFIDENCE * np.hypot(error, its_error) + _ROUNDING
        # The codes of two fluids add up to that of their contact, plus 2.
        named = np.where(above < labels, above + labels - 2, Contact.NONE)
        kind = np.where(above * labels == Label.CANNOT_TELL, heavier * Contact.UNNAMED, named)
        near = fits & (index - last <= reach)
        return np.where(np.isnan(labels), np.nan, np.where(near, kind, Contact.NONE))


def _overlaps(fluid: PoreFluid, softest: ArrayLike, stiffest: ArrayLike) -> BoolArray:
    return np.asarray(
        (fluid.stiffest >= np.asarray(softest)) & (fluid.softest <= np.asarray(stiffest))
    )
