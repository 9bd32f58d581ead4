"""Tying several wells together: one wavelet for each stack, the noise, and the prior."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.seismic import spectra
from rpcore.seismic.control import PHASES, Control, TieSearch, mean_k
from rpcore.seismic.response import Response, per_change, reflection_weights
from rpcore.seismic.stacks import StackCheck, best_lag

# One more fitted number must raise twice the log-likelihood by this: chance does so once in 100.
_SIGNIFICANT = 6.63
# How far the ties may move a stack from where its neighbour puts it, in ms.
_LARGEST_CORRECTION = 12.0
# The ties settle only broad features of a spectrum. These are the widths of its lags, in ms.
_GAIN_WIDTH, _NOISE_WIDTH = 64.0, 160.0
# White noise of this share of the signal's power stands for what the linear model leaves out.
_LEAST_NOISE = 0.01


@dataclass(frozen=True, eq=False)
class JointTie:
    """The ties of some wells. `response` is None if none of them ties.

    `usual_shift` is for the wells that do not tie, and `offset` moves any well's shift to the time
    of the nearest stack.
    """

    phase: float
    usual_shift: float
    offset: float
    response: Response | None

    def shift(self, search: TieSearch | None) -> float:
        """A well's bulk shift in ms, whether or not it is one of these wells."""
        tied = search is not None and ties(search, self.phase)
        return self.offset + (search.at(self.phase)[0] if search and tied else self.usual_shift)


def ties(search: TieSearch, phase: float) -> bool:
    """Whether a well ties beyond chance, at a shift inside the range that was searched."""
    shift, r = search.at(phase)
    largest = search.match.shifts[-1]
    inside = search.further is None and (abs(shift) < largest or not largest)
    return r > search.match.chance and inside


def tie_together(
    wells: Sequence[Control],
    searches: Mapping[str, TieSearch],
    checks: Sequence[StackCheck],
    band: tuple[float, float],
) -> JointTie:
    """Estimate the stacks' response from the wells that tie, and the prior from all of them."""
    own = {well.name: searches[well.name] for well in wells if well.name in searches}
    phase = _common_phase(list(own.values()), checks)
    shifts = {name: search.at(phase)[0] for name, search in own.items() if ties(search, phase)}
    if not shifts:
        return JointTie(0.0, 0.0, 0.0, None)

    step, tied = wells[0].step, [well for well in wells if well.name in shifts]
    covariance, prior = _prior(wells, band)
    weights = reflection_weights([c.angle for c in checks], mean_k(wells), list(wells[0].logs))
    late = np.array([check.shift for check in checks])
    shapes = _statistical_wavelets(checks, prior, phase, step)

    def pairs(offset: float, late: FloatArray) -> list[_WellStack]:
        return [_WellStack.of(w, shifts[w.name] + offset, late, weights, covariance) for w in tied]

    found, offset = pairs(0.0, late), 0.0
    if (corrections := _corrections(found, shapes, checks, step)).any():
        offset = float(corrections[0])
        late = late + corrections - offset
        found = pairs(offset, late)
    wavelets = _fitted_wavelets(found, shapes, step)
    noise, correlation = _noise(found, wavelets, step)
    response = Response(
        step, weights, wavelets, late, phase, covariance, prior, noise, correlation, band
    )
    return JointTie(phase, float(np.median(list(shifts.values()))), offset, response)


def compared(
    well: Control, shift: float, response: Response
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A well's traces and its synthetics, each (stacks, samples), and the r of each stack."""
    pair = _WellStack.of(well, shift, response.shifts, response.weights, response.covariance)
    seen, made = pair.traces, pair.synthetics(response.wavelets)
    r = _dot(seen, made) / np.sqrt(_dot(seen, seen) * _dot(made, made))
    return seen, made, np.where(np.isfinite(seen).any(axis=1), r, np.nan)


def reversal(
    searches: Sequence[TieSearch], checks: Sequence[StackCheck]
) -> tuple[float, float] | None:
    """The mean r at the stated polarity and at the other, if the wells favour the other."""
    pairs = [(s, np.array([s.match.r, s.match.reversed[1]])) for s in searches if not s.further]
    if not (pairs := [(s, r) for s, r in pairs if r.max() > s.match.chance]):
        return None
    stated, other = np.sum([_support(search, r, checks) for search, r in pairs], axis=0)
    means = np.mean([r for _, r in pairs], axis=0)
    # A warning costs little, so this asks for half the support that a fitted number needs.
    return (float(means[0]), float(means[1])) if other - stated > _SIGNIFICANT / 2 else None


def _support(search: TieSearch, r: FloatArray, checks: Sequence[StackCheck]) -> FloatArray:
    """Twice the log-likelihood of a tie with each r, against no tie."""
    count = search.match.times.size * np.mean([check.independent_share for check in checks])
    return np.asarray(-count * np.log(1 + _LEAST_NOISE - r.clip(0) ** 2))


def _common_phase(searches: Sequence[TieSearch], checks: Sequence[StackCheck]) -> float:
    """Zero, unless the wells clearly favour another. A phase and a shift can mimic each other."""
    support = np.zeros(PHASES.size)
    for search in searches:
        if any(ties(search, phase) for phase in PHASES):
            support += _support(search, search.r.max(axis=1), checks)
    is_clear = support.max() - support[PHASES == 0][0] > _SIGNIFICANT
    phase = float(PHASES[support.argmax()])
    return phase if is_clear and any(ties(search, phase) for search in searches) else 0.0


def _prior(wells: Sequence[Control], band: tuple[float, float]) -> tuple[FloatArray, FloatArray]:
    """The logs' covariance, and their spectrum: a power law in the band, and level below it."""
    step = wells[0].step
    products, counts = np.zeros(1), np.zeros(1)
    for well in wells:
        # Differencing whitens the logs, so that their trend does not leak into the band.
        changes = np.diff(np.where(well.window, well.sampled(0.0), np.nan))
        products = products + spectra.lagged_products(changes[:, None], changes, step)
        counts = counts + np.isfinite(changes[:, None] + changes).sum(axis=-1)
    hertz = spectra.frequencies(step)
    inside = (hertz >= band[0]) & (hertz <= band[1])
    power = spectra.smooth_spectrum(products, step).real[..., inside]
    power /= (
        np.maximum(counts, 1)[..., None] * (2 * np.sin(np.pi * hertz[inside] * step / 1e3)) ** 2
    )
    slope = np.polyfit(np.log(hertz[inside]), np.log(power[0, 0]), 1)[0]
    prior = np.maximum(hertz / band[0], 1) ** np.clip(slope, -3, 0)
    # Logs of unequal length can give a matrix that no rock could have.
    sizes, axes = np.linalg.eigh(np.mean(power / prior[inside], axis=-1))
    return axes * np.maximum(sizes, 1e-6 * sizes.max()) @ axes.T, prior


def _statistical_wavelets(
    checks: Sequence[StackCheck], prior: FloatArray, phase: float, step: float
) -> FloatArray:
    """Wavelets of any size that would give each stack its spectrum, if it had no noise."""
    hertz = spectra.frequencies(step)
    reflectivity = prior * np.maximum(hertz, 500 / spectra.REACH) ** 2
    amplitude = np.sqrt(np.array([check.spectrum for check in checks]) / reflectivity)
    amplitude *= [spectra.passband(hertz, None, check.band[1]) ** 0.5 for check in checks]
    return _pulses(amplitude * np.exp(1j * math.radians(phase)), step)


def _pulses(spectrum: spectra.ComplexArray, step: float) -> FloatArray:
    half = spectra.reach(step) // 2
    pulses, taper = spectra.taps_of(spectrum, half), np.hanning(2 * half + 3)[1:-1]
    return np.asarray(pulses - taper * pulses.sum(axis=1, keepdims=True) / taper.sum())


@dataclass(frozen=True, eq=False)
class _WellStack:
    """A well's reflectivity at each angle, and its traces, which are NaN where not compared."""

    reflectivity: FloatArray
    traces: FloatArray

    @classmethod
    def of(
        cls, well: Control, shift: float, late: FloatArray, weights: FloatArray, rock: FloatArray
    ) -> _WellStack:
        changes = np.diff(well.sampled(shift), prepend=np.nan)
        # Where only Ip was logged, the rest follows it as it does elsewhere.
        usual = np.outer(rock[0] / rock[0, 0], changes[0])
        compared = well.window & np.isfinite(changes[0])
        reflectivity = weights @ np.nan_to_num(np.where(np.isnan(changes), usual, changes))
        return cls(reflectivity, np.where(compared, well.aligned(late), np.nan))

    def synthetics(self, wavelets: FloatArray) -> FloatArray:
        from scipy import fft

        samples = self.traces.shape[1]
        size = fft.next_fast_len(samples + wavelets.shape[1], real=True)
        made = fft.irfft(fft.rfft(self.reflectivity, size) * per_change(wavelets, size), size)
        return np.where(np.isnan(self.traces), np.nan, made[:, :samples])


def _joined(pairs: Sequence[_WellStack], wavelets: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The traces and the synthetics of all the wells, end to end. Each well ends in a long gap."""
    return (
        np.hstack([pair.traces for pair in pairs]),
        np.hstack([pair.synthetics(wavelets) for pair in pairs]),
    )


def _dot(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.asarray(np.nansum(first * second, axis=-1) + np.finfo(float).tiny ** 0.25)


def _corrections(
    pairs: Sequence[_WellStack], shapes: FloatArray, checks: Sequence[StackCheck], step: float
) -> FloatArray:
    """How late each stack still is against its synthetics, where that is beyond chance.

    AVO changes the shape of an event with angle, and that alone can pass for a shift when stacks
    are compared with one another.
    """
    seen, made = _joined(pairs, shapes)
    products = spectra.lagged_products(seen, made, step)
    products /= np.sqrt(_dot(seen, seen) * _dot(made, made))[:, None]
    corrections = np.zeros(len(checks))
    for stack, check in enumerate(checks):
        lag, best = best_lag(products[stack], step, _LARGEST_CORRECTION)
        if best_lag(-products[stack], step, _LARGEST_CORRECTION)[1] > best:
            continue  # a reversed stack would be moved by half a period
        now = max(products[stack, products.shape[1] // 2], 0)
        gain = math.log((1 + _LEAST_NOISE - now**2) / (1 + _LEAST_NOISE - min(best, 1) ** 2))
        if gain * check.independent_share * np.isfinite(seen[stack]).sum() > _SIGNIFICANT:
            corrections[stack] = lag
    return corrections


def _fitted_wavelets(pairs: Sequence[_WellStack], shapes: FloatArray, step: float) -> FloatArray:
    """The shapes, weakened at frequencies where the stack is mostly noise, and scaled."""
    seen, made = _joined(pairs, shapes)
    shared, power = (
        spectra.smooth_spectrum(spectra.lagged_products(x, made, step), step, _GAIN_WIDTH).real
        for x in (seen, made)
    )
    scale = (_dot(seen, made) / _dot(made, made))[:, None]
    # Where the synthetics have little energy the ties say little, and the mean gain holds.
    doubt = 0.05 * power.max(axis=1, keepdims=True) + np.finfo(float).tiny
    gain = np.maximum((shared + doubt * scale) / (power + doubt), 0.01 * np.abs(scale))
    wavelets = _pulses(spectra.spectrum_of(shapes, 4 * spectra.reach(step)) * gain, step)
    seen, made = _joined(pairs, wavelets)
    # A stack that the wells contradict gets almost no signal, so the inversion all but ignores it.
    return np.asarray(wavelets * np.maximum(_dot(seen, made) / _dot(made, made), 1e-3)[:, None])


def _noise(
    pairs: Sequence[_WellStack], wavelets: FloatArray, step: float
) -> tuple[FloatArray, FloatArray]:
    """The spectrum of what the synthetics leave of each stack, and its correlation among stacks."""
    seen, made = _joined(pairs, wavelets)
    left, counts = seen - made, np.maximum(np.isfinite(seen).sum(axis=1), 1)[:, None]
    power = spectra.smooth_spectrum(spectra.lagged_products(left, left, step), step, _NOISE_WIDTH)
    floor = _LEAST_NOISE * _dot(seen, seen)[:, None]
    shared = _dot(left[:, None], left) + np.diag(floor[:, 0])
    sizes = np.sqrt(np.diag(shared))
    # Few samples make a correlation look closer than it is, and its inverse then magnifies noise.
    correlation = 0.9 * shared / np.outer(sizes, sizes) + 0.1 * np.eye(len(sizes))
    return (np.abs(power) + floor) / counts, correlation
