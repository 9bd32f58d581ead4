"""Checking angle stacks against one another: their time shifts, amplitudes and spectra."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import RpcoreError
from rpcore.seismic import spectra
from rpcore.seismic.tie import FINE_STEP

# Stacks further apart than this, in ms, were not migrated together.
_LARGEST_SHIFT = 24.0
# Below this correlation, the best lag between two stacks says nothing of their timing.
_LEAST_LIKENESS = 0.3
# A stack's band ends where its amplitude has fallen by 20 dB.
_BAND_EDGE = 0.1
# A spike is this many times the mean amplitude of its trace, and of both its neighbours.
_SPIKE, _LONE = 15.0, 6.0


@dataclass(frozen=True, eq=False)
class StackCheck:
    """What the traces alone say of one angle stack.

    `shift` is in ms against the nearest-angle stack, and positive is later. `likeness` is the
    correlation with the stack of the next smaller angle, once shifted. `spectrum` is the power
    at `spectra.frequencies`, and `band` is where its amplitude is within 20 dB of the peak.
    """

    angle: float
    shift: float
    likeness: float | None
    rms: float
    peak: float
    band: tuple[float, float]
    spectrum: FloatArray

    @property
    def is_reversed(self) -> bool:
        """Whether the stack is more like its neighbour with its polarity reversed."""
        return self.likeness is not None and self.likeness <= -_LEAST_LIKENESS

    @property
    def independent_share(self) -> float:
        """How many independent values one sample of this stack is worth."""
        return float(self.spectrum.mean() ** 2 / np.mean(self.spectrum**2))


def check_stacks(traces: FloatArray, angles: Sequence[float], step: float) -> list[StackCheck]:
    """Measure stacks of rising angle, from the same traces of each: (stacks, traces, samples).

    Each stack is aligned with its neighbour in angle, which it resembles most, and the shifts are
    then added up from the nearest stack.
    """
    hertz, checks = spectra.frequencies(step), list[StackCheck]()
    for index, (angle, stack) in enumerate(zip(angles, traces, strict=True)):
        live = stack[np.isfinite(stack)]
        if not live.any():
            raise RpcoreError(
                f"The stack at {angle:g}° has no live samples at the times of the logs. Check "
                "the file, and the wells' time-depth relations."
            )
        tapered = _tapered(stack)
        products = spectra.lagged_products(tapered, tapered, step).sum(axis=0)
        power = np.abs(spectra.smooth_spectrum(products, step)) / live.size
        strong = hertz[power >= _BAND_EDGE**2 * power.max()]
        lag, likeness = (0.0, None) if index == 0 else _lag(stack, traces[index - 1], step)
        checks.append(
            StackCheck(
                angle=angle,
                shift=lag + (checks[-1].shift if checks else 0.0),
                likeness=likeness,
                rms=float(np.sqrt(np.mean(np.square(live, dtype=float)))),
                peak=float(hertz[power.argmax()]),
                band=(float(strong[0]), float(strong[-1])),
                spectrum=power,
            )
        )
    return checks


def best_lag(products: FloatArray, step: float, largest: float) -> tuple[float, float]:
    """The lag in ms, to `FINE_STEP`, at which lagged products peak, and their value there."""
    lags = np.arange(-largest, largest + FINE_STEP / 2, FINE_STEP)
    samples = np.arange(products.size) - products.size // 2
    curve = np.sinc(lags[:, None] / step - samples) @ products
    return float(lags[curve.argmax()]), float(curve.max())


def _lag(stack: FloatArray, nearer: FloatArray, step: float) -> tuple[float, float]:
    both = np.isfinite(stack + nearer)
    first, second = (_tapered(np.where(both, traces, np.nan)) for traces in (stack, nearer))
    if not (size := np.linalg.norm(first) * np.linalg.norm(second)):
        return 0.0, 0.0
    products = spectra.lagged_products(first, second, step).sum(axis=0) / size
    lag, likeness = best_lag(products, step, _LARGEST_SHIFT)
    # A reversed stack also resembles its neighbour half a period away, which is no shift.
    if (opposite := best_lag(-products, step, _LARGEST_SHIFT))[1] > likeness:
        lag, likeness = opposite[0], -opposite[1]
    return lag if abs(likeness) >= _LEAST_LIKENESS else 0.0, likeness


def _tapered(traces: FloatArray) -> FloatArray:
    """Traces without their means, fading to zero at each mute, whose step would spread energy."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    live = np.isfinite(traces)
    values = np.nan_to_num(traces).astype(float)
    values -= values.sum(axis=-1, keepdims=True) / np.maximum(live.sum(axis=-1, keepdims=True), 1)
    inner = minimum_filter1d(live.astype(float), 9, mode="constant")
    return np.asarray(values * uniform_filter1d(inner, 9, mode="constant"))


def unmuted(values: FloatArray) -> FloatArray:
    """NaN for the zeros above the first live sample and below the last."""
    if (np.abs(values[..., [0, -1]]) > 0).all():
        return values
    live = np.abs(values) > 0
    inside = np.maximum.accumulate(live, -1) & np.maximum.accumulate(live[..., ::-1], -1)[..., ::-1]
    return np.where(inside, values, np.nan)


def despiked(traces: FloatArray) -> FloatArray:
    """NaN for lone huge samples, which no wavelet could make but which would pass for a bed."""
    size = np.abs(np.nan_to_num(traces))
    usual = (
        size.sum(axis=-1, keepdims=True) / np.maximum(np.count_nonzero(size, axis=-1), 1)[..., None]
    )
    if not (large := size > _SPIKE * usual).any():
        return traces
    beside = np.pad(size, [(0, 0)] * (size.ndim - 1) + [(1, 1)])
    lone = size > _LONE * np.maximum(beside[..., :-2], beside[..., 2:])
    return np.where(large & lone, np.nan, traces)
