"""Seismic wavelets. Times are in ms two-way, and frequencies in Hz.

A wavelet of normal polarity has a positive peak where impedance increases downwards.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError, warn

MOST_SAMPLES = 20_001
_RICKER_RANGE = (1.0, 250.0)


@dataclass(frozen=True, eq=False)
class Wavelet:
    """The response to a reflection coefficient of 1, every `step` ms. Time zero is `centre`.

    `fitted_on` names the wells at which it was extracted, and `doubt` is any reason not to use it.
    """

    amplitudes: FloatArray
    step: float
    centre: int
    name: str = "wavelet"
    fitted_on: tuple[str, ...] = ()
    doubt: str = ""

    def __post_init__(self) -> None:
        amplitudes = np.array(self.amplitudes, float)
        amplitudes.flags.writeable = False
        object.__setattr__(self, "amplitudes", amplitudes)
        _check_size(self.name, amplitudes.size)
        if amplitudes.ndim != 1 or not (np.isfinite(amplitudes).all() and amplitudes.any()):
            raise RpcoreError(f"The wavelet {self.name} must be one row of numbers, not all zero.")
        if not 0 < self.step < math.inf:
            raise RpcoreError(f"The wavelet {self.name} needs a positive step in ms.")
        if not 0 <= self.centre < amplitudes.size:
            raise RpcoreError(f"Time zero lies outside the wavelet {self.name}. Check its times.")

    @property
    def times(self) -> FloatArray:
        return (np.arange(self.amplitudes.size, dtype=float) - self.centre) * self.step

    def resampled(self, step: float) -> Wavelet:
        """The same pulse at another step, by sinc interpolation. What would alias is removed."""
        if math.isclose(step, self.step, rel_tol=1e-6):
            return self
        before, after = (math.floor(abs(end) / step + 1e-9) for end in self.times[[0, -1]])
        _check_size(self.name, before + after + 1)
        coarser = max(step, self.step)
        times = self.times
        amplitudes = np.array(
            [
                np.sinc((n * step - times) / coarser) @ self.amplitudes
                for n in range(-before, after + 1)
            ]
        ) * (self.step / coarser)
        kept = step * (amplitudes @ amplitudes) / (self.step * (self.amplitudes @ self.amplitudes))
        if step > self.step and kept < 0.9:
            warn(
                f"A step of {step:g} ms cannot carry the wavelet {self.name}: "
                f"{1 - kept:.0%} of its energy lies above {500 / step:g} Hz, and is left out."
            )
        return Wavelet(amplitudes, step, before, self.name, self.fitted_on)

    def rotated(self, phase: float) -> Wavelet:
        """With `phase` degrees added at every frequency: w·cos(phase) − H[w]·sin(phase)."""
        size = self.amplitudes.size
        spectrum = np.fft.rfft(self.amplitudes, 8 * size) * np.exp(1j * math.radians(phase))
        return replace(self, amplitudes=np.fft.irfft(spectrum)[:size])

    def convolve(self, reflectivity: ArrayLike) -> FloatArray:
        """The synthetic, of the same shape, of reflectivity at this step with Z last."""

        def trace(spikes: FloatArray) -> FloatArray:
            return np.convolve(spikes, self.amplitudes)[self.centre :][: spikes.size]

        return np.apply_along_axis(trace, -1, np.asarray(reflectivity, float))


def _check_size(name: str, samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise RpcoreError(
            f"The wavelet {name} would have {samples} samples, and the limit is {MOST_SAMPLES}. "
            "Check that its step and that of the data are in ms."
        )


def ricker(frequency: float, step: float) -> Wavelet:
    """Ricker's zero-phase wavelet, (1 − 2π²f²t²)·exp(−π²f²t²), of peak frequency f and peak 1.

    >>> wavelet = ricker(25, 4)
    >>> float(wavelet.amplitudes[wavelet.centre])
    1.0
    """
    low, high = _RICKER_RANGE
    if not (low <= frequency <= high and step > 0):
        raise RpcoreError(
            f"A Ricker wavelet needs a frequency of {low:g} to {high:g} Hz, and a step above 0."
        )
    name = f"ricker:{frequency:g}"
    half = math.ceil(1500 / frequency / step)  # by 1.5 periods it has fallen to 1e-8
    _check_size(name, 2 * half + 1)
    square = (np.pi * frequency * step / 1000 * np.arange(-half, half + 1)) ** 2
    return Wavelet((1 - 2 * square) * np.exp(-square), step, half, name)


def named_wavelet(name: str) -> Wavelet:
    """The wavelet that `ricker:HZ` names, finely sampled."""
    kind, _, number = name.strip().lower().partition(":")
    try:
        frequency = float(number) if kind == "ricker" else None
    except ValueError:
        frequency = None
    if frequency is None:
        raise RpcoreError(f"'{name}' is no wavelet. Give one such as ricker:25, or a wavelet file.")
    return ricker(frequency, 0.5)
