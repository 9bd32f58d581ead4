"""A control well: its logs in time, the stacks along its path, and its own tie.

Nothing here depends on any other well, so it is computed once, whichever wells are later left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.errors import MissingDataError
from rpcore.physics.wavelets import Wavelet
from rpcore.seismic import spectra
from rpcore.seismic.response import reflection_weights
from rpcore.seismic.stacks import StackCheck
from rpcore.seismic.tie import FINE_STEP, Comparison, Match, Series
from rpcore.seismic.time_depth import TimeDepth, even_times
from rpcore.well import Log

# (Vs/Vp)² where no shear log says otherwise.
USUAL_K = 0.25
# Wells closer than this, in the unit of the coordinates, see much the same rock and traces.
SAME_PLACE = 200.0
# How much further than the largest shift to look for a well on another datum, in ms.
_BEYOND = 56.0
PHASES = np.arange(-90.0, 91.0, 5.0)


@dataclass(frozen=True, eq=False)
class Control:
    """One well, on the seismic's samples `times`.

    `logs` holds the logarithm of each component, or None for one that the well lacks. `tops` are
    the horizons' times at the well, and `place` is its X and Y. `traces` is (stacks, samples) at
    normal polarity, or None if the well lies outside the stacks. `window` marks the samples to tie
    and to score.
    """

    name: str
    relation: TimeDepth
    logs: dict[str, Log | None]
    place: FloatArray
    tops: FloatArray
    times: FloatArray
    step: float
    window: BoolArray
    traces: FloatArray | None
    _sampled: dict[float, FloatArray] = field(default_factory=dict, init=False, repr=False)

    def sampled(self, shift: float) -> FloatArray:
        """The logs at `times`, `shift` ms later than the well has them: (components, samples)."""
        if shift not in self._sampled:
            self._sampled[shift] = np.array(
                [
                    np.full(self.times.size, np.nan)
                    if log is None
                    else self.relation.resample(log, self.times - shift, self.step)
                    for log in self.logs.values()
                ]
            )
        return self._sampled[shift]

    def is_beside(self, other: Control) -> bool:
        """Whether two wells are too close for either to be a blind test of the other."""
        return bool(np.hypot(*(self.place - other.place)) < SAME_PLACE)

    def aligned(self, shifts: FloatArray) -> FloatArray:
        """The traces, each moved up by its stack's shift."""
        assert self.traces is not None
        start = float(self.times[0])
        return np.array(
            [
                Series(start, self.step, trace).at(self.times + shift) if shift else trace
                for trace, shift in zip(self.traces, shifts, strict=True)
            ]
        )


def mean_k(wells: Sequence[Control]) -> float:
    """(Vs/Vp)² of the wells, within their windows."""
    if "vpvs" not in wells[0].logs:
        return USUAL_K
    ratios = np.concatenate([well.sampled(0.0)[1, well.window] for well in wells])
    return float(np.exp(-2 * np.nanmean(ratios))) if np.isfinite(ratios).any() else USUAL_K


@dataclass(frozen=True, eq=False)
class TieSearch:
    """A well's tie to all the stacks together, at every shift and phase of the wavelet.

    `match` is the tie at zero phase, and `r` is (`PHASES`, `match.shifts`). `further` is a
    better tie beyond those shifts, if there is one: what ties within them is then another event.
    """

    match: Match
    r: FloatArray
    further: Match | None = None

    def at(self, phase: float) -> tuple[float, float]:
        """The best shift at one of `PHASES`, and its r."""
        curve = self.r[np.searchsorted(PHASES, phase)]
        return float(self.match.shifts[curve.argmax()]), float(curve.max())


def search_tie(well: Control, checks: Sequence[StackCheck], max_shift: float) -> TieSearch:
    """Tie the mean of the stacks to the mean of the well's reflectivities at their angles.

    The mean has less noise than any one stack, and a well has only one shift. The wavelet has the
    stacks' own spectrum. It raises `MissingDataError` where too little overlaps.
    """
    if well.traces is None:
        raise MissingDataError("It lies outside the stacks.")
    sizes = np.array([check.rms for check in checks])
    traces = well.aligned(np.array([check.shift for check in checks])) / sizes[:, None]
    live = np.isfinite(traces).sum(axis=0)
    mean = np.nansum(traces, axis=0) / np.where(live, live, np.nan)
    if not well.window.any():
        raise MissingDataError("Its logs lie outside the window.")
    start, end = well.times[well.window][[0, -1]]
    reflectivity = _reflectivity(well, [check.angle for check in checks])
    trace = Series(float(well.times[0]), well.step, mean)
    comparison = Comparison.of(reflectivity, trace, start=start, end=end, max_shift=max_shift)
    power = np.mean([check.spectrum / check.rms**2 for check in checks], axis=0)
    half = spectra.reach(well.step) // 2
    # The power of real reflectivity rises about in step with frequency.
    blueness = np.maximum(spectra.frequencies(well.step), 500 / spectra.REACH)
    pulse = spectra.taps_of(np.sqrt(power / blueness), half)
    wavelet = Wavelet(pulse - pulse.mean(), well.step, half).resampled(FINE_STEP)
    curves = comparison.correlations([wavelet.rotated(phase) for phase in PHASES])
    further = None
    with suppress(MissingDataError):
        wide = Comparison.of(
            reflectivity, trace, start=start, end=end, max_shift=max_shift + _BEYOND
        )
        r = wide.correlations([wavelet])[0]
        if abs(wide.shifts[r.argmax()]) > max_shift > 0 and r.max() > np.abs(curves).max():
            further = wide.match(wavelet)
    is_real = further is not None and further.r > further.chance
    return TieSearch(comparison.match(wavelet), curves, further if is_real else None)


def _reflectivity(well: Control, angles: Sequence[float]) -> Series:
    """At the fine step. Where only Ip was logged, the rest is taken not to change."""
    times = even_times(well.times[0], well.times[-1], FINE_STEP)
    weights = reflection_weights(angles, mean_k([well]), list(well.logs)).mean(axis=0)
    ip, *others = (
        weight * np.diff(well.relation.cell_means(log, times, FINE_STEP))
        for weight, log in zip(weights, well.logs.values(), strict=True)
        if log is not None
    )
    return Series(float(times[0]) + FINE_STEP / 2, FINE_STEP, ip + np.nansum(others, axis=0))
