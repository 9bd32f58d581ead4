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
    """A sampled wavelet: the seismic response to a reflection coefficient of 1.

    Parameters
    ----------
    amplitudes : ndarray
        The samples, in one dimension.
    step : float
        Sample interval, in ms.
    centre : int
        Index of the sample at time zero.
    name : str, default "wavelet"
        The name used in messages and records.
    fitted_on : tuple of str, optional
        The wells at which the wavelet was extracted. They cannot serve as blind wells.
    doubt : str, optional
        Any reason not to use the wavelet.

    Raises
    ------
    RpcoreError
        If the samples are too many, undefined or all zero, the step is not positive, or time zero
        lies outside the wavelet.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.wavelets import Wavelet
    >>> wavelet = Wavelet(np.array([-0.5, 1.0, -0.5]), step=4, centre=1)
    >>> wavelet.convolve([0, 0, 0.2, 0, 0]).tolist()
    [0.0, -0.1, 0.2, -0.1, 0.0]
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
        """The time of each sample, in ms."""
        return (np.arange(self.amplitudes.size, dtype=float) - self.centre) * self.step

    def resampled(self, step: float) -> Wavelet:
        """Resample the wavelet by sinc interpolation, removing frequencies that would alias.

        Parameters
        ----------
        step : float
            The new sample interval, in ms.

        Returns
        -------
        Wavelet
            The same pulse at that interval.

        Warns
        -----
        RpcoreWarning
            If more than 10% of the energy lies above the new Nyquist frequency.
        """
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
        """Rotate the phase of the wavelet by the same angle at every frequency.

        Parameters
        ----------
        phase : float
            The phase to add, in degrees.

        Returns
        -------
        Wavelet
            w·cos(phase) − H[w]·sin(phase), where H is the Hilbert transform.
        """
        size = self.amplitudes.size
        spectrum = np.fft.rfft(self.amplitudes, 8 * size) * np.exp(1j * math.radians(phase))
        return replace(self, amplitudes=np.fft.irfft(spectrum)[:size])

    def convolve(self, reflectivity: ArrayLike) -> FloatArray:
        """Convolve reflectivity with the wavelet.

        Parameters
        ----------
        reflectivity : array_like
            Reflection coefficients at the wavelet's sample interval, with time on the last axis.

        Returns
        -------
        ndarray
            The synthetic seismic, with the same shape.
        """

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
    """Make Ricker's zero-phase wavelet, with a peak amplitude of 1.

    Parameters
    ----------
    frequency : float
        Peak frequency f, from 1 to 250 Hz.
    step : float
        Sample interval, in ms.

    Returns
    -------
    Wavelet
        w(t) = (1 − 2π²f²t²)·exp(−π²f²t²), for 1.5 periods on each side of time zero. It suits
        zero-phase seismic of normal polarity.

    Raises
    ------
    RpcoreError
        If the frequency is out of range, or the step is not positive or is far too small.

    Examples
    --------
    >>> from rpcore.physics.wavelets import ricker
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
        raise RpcoreError(
            f"'{name}' is not a wavelet. Give a name such as ricker:25, or a wavelet file."
        )
    return ricker(frequency, 0.5)
