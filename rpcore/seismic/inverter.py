"""Applying an inversion's filters to traces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from rpcore.arrays import BoolArray, FloatArray
from rpcore.seismic import spectra
from rpcore.seismic.response import METHODS, Response, per_change
from rpcore.seismic.spectra import ComplexArray


class Inverter:
    """The filters of one method, ready for traces of any length. Threads can share it."""

    def __init__(self, response: Response, method: str) -> None:
        self.response, self.inverse = response, METHODS[method](response)
        self._reach = spectra.reach(response.step)
        self._filters = lru_cache(maxsize=64)(self._make_filters)
        self._pulses = lru_cache(maxsize=4)(self._make_pulses)

    def __call__(self, stacks: FloatArray, model: FloatArray) -> FloatArray:
        """What to add to m, as (components, traces, samples).

        `stacks` are of normal polarity, and `model` holds m. Both end in (traces, samples), and are
        NaN where muted or undefined. Where only some stacks are muted, the others stand in
        for them: taking a mute for zero amplitude would look like a strong AVO gradient.
        """
        misfit = self.synthetic(model)
        np.subtract(stacks, misfit, out=misfit)
        misfit[:, np.isnan(model[0])] = np.nan
        live = np.isfinite(misfit)
        if not live.all():
            misfit[~live] = 0
            recorded = misfit.copy()
            for pattern, where in partly_muted(live):
                rows = where.any(axis=1)
                expected = self._through(recorded[:, rows], pattern)
                for stack in np.flatnonzero(np.logical_not(pattern)):
                    misfit[stack, where] = expected[stack, where[rows]]
        return self._through(misfit, None)

    def synthetic(self, model: FloatArray) -> FloatArray:
        """The stacks that m would give, as (stacks, traces, samples)."""
        from scipy import fft

        changes = np.diff(model, prepend=model[..., :1])
        changes[np.isnan(changes)] = 0
        weights = self.response.weights.astype(changes.dtype)
        samples, size = changes.shape[-1], self._size(changes.shape[-1])
        spectrum = fft.rfft(np.tensordot(weights, changes, 1), size)
        spectrum *= self._pulses(size).astype(spectrum.dtype)[:, None]
        return np.asarray(fft.irfft(spectrum, size, overwrite_x=True)[..., :samples])

    def error_covariance(self, live: Sequence[bool]) -> FloatArray:
        """The posterior covariance of m within the band, where only these stacks are live."""
        inverse = self.inverse @ self.response.completion(np.array(live))
        return self.response.error_covariance(inverse)

    def _through(self, traces: FloatArray, live: tuple[bool, ...] | None) -> FloatArray:
        from scipy import fft

        samples, size = traces.shape[-1], self._size(traces.shape[-1])
        spectrum = fft.rfft(traces, size)
        filters = self._filters(size, live).astype(spectrum.dtype)
        mixed = filters[:, 0, None] * spectrum[0]
        for stack in range(1, len(spectrum)):
            mixed += filters[:, stack, None] * spectrum[stack]
        return np.asarray(fft.irfft(mixed, size, overwrite_x=True)[..., :samples])

    def _size(self, samples: int) -> int:
        from scipy import fft

        return int(fft.next_fast_len(max(samples, self._reach + 1) + self._reach, real=True))

    def _make_filters(self, size: int, live: tuple[bool, ...] | None) -> ComplexArray:
        wanted = self.inverse if live is None else self.response.completion(np.array(live))
        return spectra.spectrum_of(spectra.taps_of(np.moveaxis(wanted, 0, -1), self._reach), size)

    def _make_pulses(self, size: int) -> ComplexArray:
        response = self.response
        late = spectra.delay(response.shifts, np.fft.rfftfreq(size, response.step / 1000))
        return per_change(response.wavelets, size) * late


def partly_muted(live: BoolArray) -> Iterator[tuple[tuple[bool, ...], BoolArray]]:
    """Each set of stacks that is live while others are not, with the samples where that is so."""
    code = np.zeros(live.shape[1:], np.uint8)
    for bit, stack in enumerate(live):
        code |= stack.view(np.uint8) << bit
    for found in np.flatnonzero(np.bincount(code.ravel())[1 : (1 << len(live)) - 1]) + 1:
        yield tuple(bool(found >> bit & 1) for bit in range(len(live))), code == found
