"""Upscaling of logs to seismic wavelengths (Backus 1962)."""

import numpy as np

from rpcore.arrays import FloatArray

# In metres. A sample on the edge of the window counts, however its depth was rounded.
_ROUNDING = 1e-6


def running_mean(depth: FloatArray, values: FloatArray, length: float) -> FloatArray:
    """The mean of the defined samples within `length` metres centred on each. NaN stays NaN."""
    defined = np.isfinite(values)
    totals = np.concatenate([[0.0], np.cumsum(np.where(defined, values, 0.0))])
    counts = np.concatenate([[0], np.cumsum(defined)])
    reach = length / 2 + _ROUNDING
    first = np.searchsorted(depth, depth - reach, side="left")
    last = np.searchsorted(depth, depth + reach, side="right")
    mean = (totals[last] - totals[first]) / np.maximum(counts[last] - counts[first], 1)
    return np.where(defined, mean, np.nan)


def backus_average(
    depth: FloatArray, vp: FloatArray, vs: FloatArray, density: FloatArray, *, length: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Vp, Vs and density of the equivalent medium, for waves that cross the layers at right angles.

    The P and shear moduli are averaged harmonically over `length` metres, and density
    arithmetically. It holds for layers much thinner than a wavelength. Samples weigh alike.
    """
    mean_density = running_mean(depth, density, length)

    def velocity(thin: FloatArray) -> FloatArray:
        compliance = running_mean(depth, 1 / (density * thin**2), length)
        return np.sqrt(1 / (compliance * mean_density))

    return velocity(vp), velocity(vs), mean_density
