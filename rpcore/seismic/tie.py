"""Tying a well's synthetic to a trace: the bulk shift, its credibility, and the wavelet.

Times are in ms. A positive shift means that the seismic is later than the checkshot says.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError, RpcoreError, setting
from rpcore.physics.wavelets import Wavelet

FINE_STEP = 0.5  # of reflectivity, and of trial shifts
FEWEST_SAMPLES = 16
_SURROGATES = 500
# A window in which unrelated traces can correlate this well cannot confirm an ordinary tie.
_MOST_CHANCE = 0.4
_PHASES = np.arange(-90.0, 91.0)


@dataclass(frozen=True, eq=False)
class Series:
    """Values every `step` ms from `start`."""

    start: float
    step: float
    values: FloatArray

    @property
    def times(self) -> FloatArray:
        return self.start + self.step * np.arange(self.values.size, dtype=float)

    def at(self, times: FloatArray) -> FloatArray:
        """By spline interpolation, which is close to a sinc's. NaN beyond the ends and in gaps."""
        from scipy.ndimage import map_coordinates

        position = (times.ravel() - self.start) / self.step
        found = map_coordinates(np.nan_to_num(self.values), [position], order=5, mode="mirror")
        linear = np.interp(times.ravel(), self.times, self.values, np.nan, np.nan)
        return np.where(np.isnan(linear), np.nan, found).reshape(times.shape)


@dataclass(frozen=True, eq=False)
class Match:
    """The best shift of one wavelet's synthetic, over `times` of the well.

    `seismic` is the trace at those times plus the shift, turned to normal polarity, and is about
    `scale` times `synthetic`. `curve` is r at each of `shifts`. One unrelated trace of the same
    spectrum in twenty would reach `chance` in the same search.
    """

    wavelet: Wavelet
    shift: float
    r: float
    scale: float
    chance: float
    times: FloatArray
    synthetic: FloatArray
    seismic: FloatArray
    shifts: FloatArray
    curve: FloatArray
    phase: float = 0.0

    @property
    def reversed(self) -> tuple[float, float]:
        """The best shift at the other polarity, and its r."""
        best = int(self.curve.argmin())
        return float(self.shifts[best]), -float(self.curve[best])


@dataclass(frozen=True, eq=False)
class Comparison:
    """A well's reflectivity at `FINE_STEP` beside a trace of normal polarity, at every shift."""

    reflectivity: Series
    step: float
    times: FloatArray
    shifts: FloatArray
    shifted: FloatArray

    @classmethod
    def of(
        cls, reflectivity: Series, trace: Series, *, start: float, end: float, max_shift: float
    ) -> Comparison:
        """Over the well's times from `start` to `end`, where the trace is live at every shift."""
        if not 0 <= max_shift <= 1000:
            raise RpcoreError("The largest shift must lie between 0 and 1000 ms.")
        count = math.floor(max_shift / FINE_STEP)
        shifts = FINE_STEP * np.arange(-count, count + 1, dtype=float)
        times = trace.times[(trace.times >= start) & (trace.times <= end)]
        times = times[np.isfinite(reflectivity.at(times))]
        shifted = trace.at(times + shifts[:, None])
        live = np.isfinite(shifted).all(axis=0)
        if live.sum() < FEWEST_SAMPLES or not np.ptp(shifted[:, live], axis=1).all():
            raise MissingDataError(
                f"The logs, from {start:.0f} to {end:.0f} ms, overlap the live seismic by too few "
                f"samples at shifts up to {max_shift:g} ms: {FEWEST_SAMPLES} are needed. The trace "
                f"runs from {trace.start:g} to {trace.times[-1]:g} ms."
            )
        return cls(reflectivity, trace.step, times[live], shifts, shifted[:, live])

    def match(self, wavelet: Wavelet) -> Match:
        """The shift at which this wavelet's synthetic correlates best."""
        return self._best([wavelet])[0]

    def correlations(self, wavelets: list[Wavelet]) -> FloatArray:
        """The r of each wavelet's synthetic at every shift, as (wavelets, shifts)."""
        synthetics = np.array([self._synthetic(wavelet) for wavelet in wavelets])
        return unit_rows(synthetics) @ unit_rows(self.shifted).T

    def extract_wavelet(self, shift: float, *, length: float) -> Match:
        """The best wavelet of constant phase, in the data's own amplitudes.

        A freely fitted wavelet has so many unknowns that it matches a wrong window too. This one
        takes its spectrum from that of the trace near `shift` over that of the reflectivity, so
        only its phase, within ±90° of the stated polarity, its shift and its size are fitted.
        """
        from scipy.signal import resample_poly

        if not 8 * self.step <= length <= 1000:
            raise RpcoreError(f"The wavelet's length must be {8 * self.step:g} to 1000 ms.")
        half = round(length / 2 / self.step)
        every = max(round(self.step / FINE_STEP), 1)
        in_band = resample_poly(np.nan_to_num(self.reflectivity.values), 1, every)
        coarse = Series(self.reflectivity.start, every * FINE_STEP, in_band)
        earth = np.nan_to_num(coarse.at(self.times))
        trace = self.shifted[np.abs(self.shifts - shift).argmin()]
        seen, reflected = _power(trace, 2 * half), _power(earth, 2 * half)
        spectrum = np.sqrt(seen / (reflected + 0.01 * reflected.max()))
        taper = np.sin(np.pi * np.arange(1, 2 * half + 2) / (2 * half + 2))
        pulse = np.roll(np.fft.irfft(spectrum), half)[: 2 * half + 1] * taper
        pulse -= taper**2 * pulse.sum() / (taper @ taper)  # seismic has no mean
        zero_phase = Wavelet(pulse / pulse.max(), self.step, half, "extracted")

        found, index = self._best([zero_phase.rotated(phase) for phase in _PHASES])
        return replace(
            found,
            wavelet=replace(found.wavelet, amplitudes=found.wavelet.amplitudes * found.scale),
            synthetic=found.synthetic * found.scale,
            scale=1.0,
            phase=float(_PHASES[index]),
        )

    def _synthetic(self, wavelet: Wavelet) -> FloatArray:
        pulse, spikes = wavelet.resampled(FINE_STEP), np.nan_to_num(self.reflectivity.values)
        return np.interp(self.times, self.reflectivity.times, pulse.convolve(spikes))

    def _best(self, wavelets: list[Wavelet]) -> tuple[Match, int]:
        synthetics = np.array([self._synthetic(wavelet) for wavelet in wavelets])
        if not synthetics.std(axis=1).min() > 1e-9 * np.abs(wavelets[0].amplitudes).max():
            raise MissingDataError("The logs are uniform over the window, so they reflect nothing.")
        r = unit_rows(synthetics) @ unit_rows(self.shifted).T
        which, at = (int(i) for i in np.unravel_index(r.argmax(), r.shape))
        synthetic, seismic = synthetics[which], self.shifted[at]
        match = Match(
            wavelet=wavelets[which],
            shift=float(self.shifts[at]),
            r=float(r[which, at]),
            scale=float(r[which, at] * seismic.std() / synthetic.std()),
            chance=self._chance(synthetics[::10], seismic),
            times=self.times,
            synthetic=synthetic,
            seismic=seismic,
            shifts=self.shifts,
            curve=r[which],
        )
        return match, which

    def _chance(self, synthetics: FloatArray, seismic: FloatArray) -> float:
        """The 95th percentile of the best r among random traces with the seismic's spectrum."""
        fineness = 2  # random traces are finer than the data, so that shifts fall between samples
        lags = np.unique(np.rint((self.shifts - self.shifts[0]) / self.step * fineness).astype(int))
        index = np.rint((self.times - self.times[0]) / self.step).astype(int) * fineness
        size = 2 * (int(index[-1] + lags[-1]) // fineness + 1)
        power = _power(seismic, min(seismic.size // 2, 64))
        shape = np.interp(np.linspace(0, 1, size // 2 + 1), np.linspace(0, 1, power.size), power)
        noise = np.fft.rfft(np.random.default_rng(0).normal(size=(_SURROGATES, size)))
        traces, wanted = (
            np.fft.irfft(noise * np.sqrt(shape), size * fineness),
            unit_rows(synthetics).T,
        )
        best = np.max(
            [(unit_rows(traces[:, index + lag]) @ wanted).max(axis=1) for lag in lags], axis=0
        )
        return float(np.percentile(best, 95))


def unit_rows(rows: FloatArray) -> FloatArray:
    """Rows of mean 0 and length 1, whose products are their correlations."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return np.asarray(centred / np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-150))


def _power(values: FloatArray, lags: int) -> FloatArray:
    """The power spectrum up to Nyquist, smoothed by tapering the autocorrelation to `lags`."""
    from scipy.signal.windows import hann, tukey

    tapered = (values - values.mean()) * tukey(values.size, 0.3)
    products = np.correlate(np.pad(tapered, lags), tapered, "valid") * hann(2 * lags + 1)
    return np.abs(np.fft.rfft(products, 8 * lags))


def doubts(match: Match) -> Iterator[str]:
    """The reasons not to trust a tie."""
    # What matters is how much of the room above chance the tie takes up.
    if match.chance > _MOST_CHANCE and 1 - match.r > (1 - match.chance) / 5:
        yield (
            f"The window is too short to judge the tie: over its {match.times.size} samples, one "
            f"unrelated trace in twenty would reach r = {match.chance:.2f}, against {match.r:.2f} "
            "here."
        )
    elif match.r < match.chance:
        yield (
            f"r = {match.r:.2f} is not a tie, because unrelated traces reach {match.chance:.2f} "
            "by chance."
        )
    if match.shifts.size > 1 and abs(match.shift) == match.shifts[-1]:
        yield (
            f"The best shift, {match.shift:+g} ms, is the largest tried. Allow more with "
            f"{setting('max_shift=MS', '--max-shift')}."
        )
    if abs(match.phase) == _PHASES[-1]:
        yield f"The phase, {match.phase:+g}°, is at its limit. The true phase may lie beyond it."
    shift, r = match.reversed
    if r > match.r - 0.1:
        yield (
            f"The other polarity gives r = {r:.2f} at {shift:+g} ms, so this tie does not confirm "
            "the polarity. Take the polarity from the processing report."
        )
