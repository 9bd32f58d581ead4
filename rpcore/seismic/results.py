"""The results of an inversion at its wells: the ties, and the blind test of each curve."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.curves import CurveRef
from rpcore.evidence import WEAK_R, Evidence, Verdict

# Seismic that takes less than this share off the model's error has added little.
_LITTLE_GAIN = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class WellTie:
    """How one well ties. Times and shifts are in ms, and a positive shift is later seismic.

    `r` and `chance` are of all the stacks together, and None where the well has no seismic, as
    `problem` then explains. `stack_r` is at each stack's angle. `seismic` and `synthetic` are
    (stacks, samples) from `start`, at normal polarity.
    """

    well: str
    shift: float
    is_tied: bool = False
    r: float | None = None
    chance: float | None = None
    problem: str = ""
    stack_r: tuple[float, ...] = ()
    start: float = 0.0
    seismic: FloatArray | None = None
    synthetic: FloatArray | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class BlindWell:
    """One curve at a well that was left out. Errors are RMS fractions, and r is in the band.

    `log`, `result` and `model` are in the curve's unit, on the seismic's samples from `start` ms.
    `r` and `error` are None where only the model could be tested.
    """

    well: str
    r: float | None
    error: float | None
    model_r: float
    model_error: float
    start: float
    log: FloatArray
    result: FloatArray
    model: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False)
class InvertedCurve:
    """A curve that an inversion gives, with its blind test.

    `weight` is the share of the seismic's update that is applied: 1, unless the blind wells show
    that less is better. `spread` is the standard deviation of the result's error as a fraction: of
    the result itself, or of `size` for a curve that comes near zero. `drift` is how far that
    fraction strays in 128 ms without logs, and `sensitivity` its change with each component.
    `evidence` is None if no blind test was possible.
    """

    name: str
    curve: CurveRef
    weight: float
    spread: float
    drift: float
    size: float | None
    sensitivity: FloatArray
    evidence: Evidence | None
    wells: tuple[BlindWell, ...]
    polarity_in_doubt: bool = False

    @property
    def r(self) -> float | None:
        """The mean correlation with the blind wells' logs, in the seismic band."""
        return self._mean("r")

    @property
    def error(self) -> float | None:
        """The mean RMS error at the blind wells, as a fraction."""
        return self._mean("error")

    @property
    def model_error(self) -> float | None:
        """The same error for the low-frequency model alone, at the same wells."""
        return self._mean("model_error")

    @property
    def verdict(self) -> Verdict:
        """Whether to rely on what the seismic adds: "use", "weak" or "do not use"."""
        # A shift of half a period can hide the wrong polarity from the blind test.
        return "weak" if self.polarity_in_doubt and self.gain == "use" else self.gain

    @property
    def gain(self) -> Verdict:
        """The verdict of the blind scores alone."""
        if self.weight == 0:
            return "do not use"
        if self.evidence is None or self.error is None or self.model_error is None:
            return "weak"
        if self.evidence.verdict == "do not use":
            return "do not use"
        gain, plain = 1 - self.error / self.model_error, max(self.evidence.plain or 0, 0)
        # Most of the error often lies below the seismic band, so a clear gain within it counts too.
        is_clear = gain > 0 and self.evidence.score**2 - plain**2 >= WEAK_R**2
        return "use" if gain >= _LITTLE_GAIN or is_clear else "weak"

    def _mean(self, score: str) -> float | None:
        tested = [well for well in self.wells if well.error is not None] or self.wells
        scores = [getattr(well, score) for well in tested]
        return None if not scores or None in scores else float(np.mean(scores))

    def to_json(self) -> dict[str, Any]:
        """The figures as plain data."""
        scores = "r", "error", "model_error"
        return {
            "name": self.name,
            "curve": str(self.curve),
            **{key: getattr(self, key) for key in (*scores, "verdict", "weight", "spread")},
            "model_r": self._mean("model_r"),
            "chance": self.evidence and self.evidence.chance,
            "wells": [{key: getattr(w, key) for key in ("well", *scores)} for w in self.wells],
        }


def stack_tie(wells: Sequence[WellTie], index: int) -> float | None:
    """The mean r of one stack at the wells that tie."""
    found = [w.stack_r[index] for w in wells if w.is_tied and not math.isnan(w.stack_r[index])]
    return float(np.mean(found)) if found else None


def output_name(text: str) -> str:
    """The name by which a curve or a calibration is an inversion's output.

    >>> output_name("eei(chi=-20)"), output_name("Fluid impedance")
    ('eei_chi_m20', 'fluid_impedance')
    """
    return "_".join(re.findall(r"[^\W_]+", text.casefold().replace("=-", "=m")))
