"""The blind test of an inversion, in which each well is predicted from all the others.

A blind well contributes nothing to the wavelets, the noise, the prior, the low-frequency model or
the weight given to the seismic. Only its traces, its horizon picks and its own bulk shift are used,
and the chance level allows for that shift.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.evidence import RISK, Evidence, chance_level, surrogates
from rpcore.seismic import spectra
from rpcore.seismic.control import Control, TieSearch
from rpcore.seismic.elastic_model import ElasticModel
from rpcore.seismic.inverter import Inverter
from rpcore.seismic.joint_tie import JointTie, tie_together
from rpcore.seismic.stacks import StackCheck
from rpcore.seismic.tie import FEWEST_SAMPLES, unit_rows

# The weight of the seismic at a blind well is itself chosen blind, from this many groups of the
# other wells. Leaving those out singly would take time as the cube of their number.
_MOST_GROUPS = 5
# A few wells cannot tell an error that is greater by this share from one that is less.
_HARMLESS = 0.02


@dataclass(frozen=True, eq=False)
class Fitted:
    """All that some wells determine. `inverter` is None if none of them ties."""

    tie: JointTie
    model: ElasticModel
    inverter: Inverter | None


@dataclass(frozen=True, eq=False)
class Prediction:
    """The components' logarithms along a well, each (components, samples).

    `update` is what the seismic adds to `model`, or None if no other well ties. `logs` are the
    well's own, cut at the top of the band, and NaN wherever they are not to be scored.
    """

    well: Control
    logs: FloatArray
    model: FloatArray
    update: FloatArray | None


class WellSet:
    """The wells and stacks of one inversion, from which any subset of the wells can be fitted."""

    def __init__(
        self,
        wells: Sequence[Control],
        searches: Mapping[str, TieSearch],
        checks: Sequence[StackCheck],
        *,
        method: str,
        band: tuple[float, float],
        extended: bool,
    ) -> None:
        self.wells, self.searches, self.checks = tuple(wells), searches, checks
        self.method, self.band, self._extended = method, band, extended
        self._fitted: dict[tuple[Control, ...], Fitted] = {}

    def fit(self, wells: Sequence[Control]) -> Fitted:
        if (key := tuple(wells)) not in self._fitted:
            tie = tie_together(wells, self.searches, self.checks, self.band)
            shifts = [tie.shift(self.searches.get(well.name)) for well in wells]
            model = ElasticModel.of(wells, shifts, self.band[0], extended=self._extended)
            inverter = Inverter(tie.response, self.method) if tie.response else None
            self._fitted[key] = Fitted(tie, model, inverter)
        return self._fitted[key]

    def predict(self, fitted: Fitted, well: Control) -> Prediction:
        model, update, scored = fitted.model.at(well), None, well.window
        if well.traces is not None:
            scored = scored & np.isfinite(well.traces).any(axis=0)
            if fitted.inverter is not None:
                update = fitted.inverter(well.traces[:, None], model[:, None])[:, 0]
        sampled = well.sampled(fitted.tie.shift(self.searches.get(well.name)))
        logs = np.array([spectra.band_pass(log, well.step, None, self.band[1]) for log in sampled])
        return Prediction(well, np.where(scored, logs, np.nan), model, update)

    def left_out(self, wells: Sequence[Control], groups: int | None = None) -> list[Prediction]:
        """Each of these wells as the rest predict it, leaving out one well or one group at once.

        A well takes its sidetracks out with it, since they would give away its logs.
        """
        count, found = min(groups or len(wells), len(wells)), dict[Control, Prediction]()
        for first in range(count if count > 1 else 0):
            out = wells[first::count]
            if rest := [well for well in wells if not any(map(well.is_beside, out))]:
                found |= {well: self.predict(self.fit(rest), well) for well in out}
        return [found[well] for well in wells if well in found]

    @cached_property
    def blind(self) -> list[Prediction]:
        return self.left_out(self.wells)

    @cached_property
    def inner(self) -> dict[Control, list[Prediction]]:
        """For each well that the seismic predicts, the blind test of the others without it."""
        tested = (found.well for found in self.blind if found.update is not None)
        return {
            w: self.left_out([x for x in self.wells if x is not w], _MOST_GROUPS) for w in tested
        }


@dataclass(frozen=True)
class Score:
    """The correlation in the seismic band, and the RMS error as a fraction, at one blind well."""

    r: float
    error: float


@dataclass(frozen=True, eq=False)
class Scoring:
    """How one curve is scored: as its logarithm, or else in units of its RMS, `size`."""

    compute: Callable[[FloatArray], FloatArray]
    size: float | None
    band: tuple[float, float]

    @classmethod
    def of(cls, compute: Callable[[FloatArray], FloatArray], field: WellSet) -> Scoring:
        values = np.concatenate([compute(well.sampled(0.0)) for well in field.wells])
        values = values[np.isfinite(values)]
        # The logarithm of a curve that comes near zero would make small errors look huge.
        positive = values.size == 0 or np.percentile(values, 1) > 0.2 * np.median(values) > 0
        return cls(compute, None if positive else float(np.sqrt(np.mean(values**2))), field.band)

    @np.errstate(all="ignore")
    def values(self, logarithms: FloatArray) -> FloatArray:
        values = self.compute(logarithms)
        if self.size is None:
            return np.log(np.where(values > 0, values, np.nan))
        return values / self.size

    def curves(self, found: Prediction, weight: float) -> tuple[FloatArray, FloatArray] | None:
        """The log and the result where both are defined, or None if that is too short to score."""
        update = 0.0 if found.update is None else weight * found.update
        log, result = self.values(found.logs), self.values(found.model + update)
        both: BoolArray = np.isfinite(log + result)
        if both.sum() < FEWEST_SAMPLES:
            return None
        return np.where(both, log, np.nan), np.where(both, result, np.nan)

    def score(self, found: Prediction, weight: float) -> Score | None:
        if (curves := self.curves(found, weight)) is None:
            return None
        log, result = (self._in_band(curve, found.well.step) for curve in curves)
        error = math.sqrt(np.nanmean(np.square(curves[1] - curves[0])))
        return Score(float(unit_rows(log) @ unit_rows(result)), error)

    def weight(self, predictions: Sequence[Prediction]) -> float:
        """The largest share of the update, up to all, that does these blind wells no harm.

        The ties have already scaled the update, on more samples than a few blind wells have. So it
        is cut back only as far as it must be for the error to stay close to the model's.
        """
        moments = []
        for found in predictions:
            if found.update is not None and (curves := self.curves(found, 1.0)) is not None:
                wanted, made = np.array(curves) - self.values(found.model)
                moments.append(np.nanmean([wanted * wanted, wanted * made, made * made], axis=1))
        alone, shared, added = np.sum(moments, axis=0) if moments else np.zeros(3)
        allowed = ((1 + _HARMLESS) ** 2 - 1) * alone
        if added - 2 * shared <= allowed:
            return 1.0
        return float((shared + math.sqrt(shared**2 + added * allowed)) / added)

    def by_chance(self, found: Prediction, largest: float, seed: int) -> FloatArray | None:
        """The r that unrelated seismic would give at a well, as (kinds, surrogates)."""
        if found.update is None or (curves := self.curves(found, 1.0)) is None:
            return None
        step, model = found.well.step, self.values(found.model) + 0 * curves[0]
        log, result, alone = (self._in_band(curve, step) for curve in (*curves, model))
        made = unit_rows(alone + surrogates(result - alone, seed=seed))
        lags = np.arange(-largest, largest + 1e-9, step / 2) / step
        hertz = np.fft.rfftfreq(2 * log.size)
        moved = np.fft.irfft(np.fft.rfft(log, 2 * log.size) * spectra.delay(1000 * lags, hertz))
        best = (made @ unit_rows(moved[:, : log.size]).T).max(axis=-1)
        # A well is moved to its best shift only if it ties there, which chance does once in 20.
        ties = best > np.quantile(best, 1 - RISK, axis=-1, keepdims=True)
        return np.where(ties, best, made @ unit_rows(log))

    def _in_band(self, curve: FloatArray, step: float) -> FloatArray:
        return np.asarray(spectra.band_pass(curve, step, *self.band)[np.isfinite(curve)])


class BlindTest:
    """The test of one curve at the wells of a field."""

    def __init__(self, field: WellSet, compute: Callable[[FloatArray], FloatArray]) -> None:
        self.scoring, self._field = Scoring.of(compute, field), field

    @cached_property
    def evidence(self) -> Evidence | None:
        """The mean r of the blind wells, of their model alone and of chance. None if untested."""
        largest = max(float(search.match.shifts[-1]) for search in self._field.searches.values())
        rows, chances = [], []
        for seed, found in enumerate(self._field.blind):
            scores = [self.scoring.score(found, weight) for weight in (1.0, 0.0)]
            chance = self.scoring.by_chance(found, largest, seed)
            if chance is not None and all(scores):
                rows.append([score.r for score in scores if score])
                chances.append(chance)
        if not rows:
            return None
        r, plain = (float(mean) for mean in np.mean(rows, axis=0))
        level = chance_level(np.mean(chances, axis=0))
        return Evidence(score=r, blind=True, plain=plain, chance=level, chance_gain=level - plain)
