"""Smooth spectra and zero-phase filters of even series in time. Steps are in ms, and NaN is a gap.

Spectra are estimated from sums of lagged products, because those add up over wells and traces of
any length, and a well is left out simply by not adding its own.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rpcore.arrays import FloatArray
from rpcore.seismic.time_depth import bridged

ComplexArray: TypeAlias = NDArray[np.complexfloating[Any, Any]]

# How far a filter reaches on each side, in ms. It resolves the lowest frequencies of seismic.
REACH = 256.0


def reach(step: float) -> int:
    """`REACH` in samples."""
    return max(round(REACH / step), 8)


def frequencies(step: float) -> FloatArray:
    """The frequencies, in Hz, at which every spectrum of this module is given."""
    return np.fft.rfftfreq(4 * reach(step), step / 1000)


def lagged_products(first: FloatArray, second: FloatArray, step: float) -> FloatArray:
    """Σ first(t + lag)·second(t) along the last axis, for each lag within the reach."""
    from scipy import fft

    half = reach(step)
    size = fft.next_fast_len(first.shape[-1] + 2 * half, real=True)
    a, b = (fft.rfft(np.nan_to_num(series), size) for series in (first, second))
    return np.asarray(np.roll(fft.irfft(a * b.conj(), size), half, axis=-1)[..., : 2 * half + 1])


def smooth_spectrum(products: FloatArray, step: float, width: float = REACH) -> ComplexArray:
    """The spectrum of lagged products within `width` ms. A shorter width gives a smoother one."""
    half = products.shape[-1] // 2
    lag = np.minimum(np.abs(np.arange(-half, half + 1)) * step / width, 1)
    # Parzen's window leaks little, and never gives a negative power.
    window = np.where(lag < 0.5, 1 - 6 * lag**2 + 6 * lag**3, 2 * (1 - lag) ** 3)
    return spectrum_of(products * window, 4 * reach(step))


def spectrum_of(taps: FloatArray, size: int) -> ComplexArray:
    """The transform, over `size` samples, of filters whose time zero is their middle sample."""
    padded = np.zeros((*taps.shape[:-1], size))
    padded[..., : taps.shape[-1]] = taps
    return np.fft.rfft(np.roll(padded, -(taps.shape[-1] // 2), axis=-1))


def taps_of(spectrum: ComplexArray | FloatArray, half: int) -> FloatArray:
    """Filters with about this spectrum, tapered to `half` samples on each side of time zero."""
    outer = np.clip(2 * np.abs(np.arange(-half, half + 1)) / (half + 1) - 1, 0, 1)
    taps = np.roll(np.fft.irfft(spectrum), half, axis=-1)[..., : 2 * half + 1]
    return np.asarray(taps * np.cos(np.pi / 2 * outer) ** 2)


def delay(shifts: FloatArray, hertz: FloatArray) -> ComplexArray:
    """The spectra that make a series later by each of `shifts` ms, as (shifts, frequencies)."""
    return np.asarray(np.exp(-2j * np.pi * np.outer(shifts, hertz) / 1000))


def passband(hertz: FloatArray, low: float | None, high: float) -> FloatArray:
    """The gain of a fourth-order Butterworth filter run both ways. It is ½ at each corner."""
    gain = 1 / (1 + (hertz / high) ** 8)
    return gain if low is None else gain * (1 - 1 / (1 + (hertz / low) ** 8))


def band_pass(values: FloatArray, step: float, low: float | None, high: float) -> FloatArray:
    """One series through `passband`, mirrored at its ends. Undefined samples stay so."""
    from scipy import fft

    defined = np.isfinite(values)
    if not defined.any():
        return values
    first, last = np.flatnonzero(defined)[[0, -1]]
    part = bridged(values[first : last + 1])
    hertz = np.arange(part.size) * 500 / (step * part.size)
    filtered = np.full(values.shape, np.nan)
    filtered[first : last + 1] = fft.idct(fft.dct(part) * passband(hertz, low, high))
    return np.where(defined, filtered, np.nan)
