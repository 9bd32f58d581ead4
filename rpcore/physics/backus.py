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
    """Upscale logs to seismic wavelengths (Backus 1962).

    Parameters
    ----------
    depth : ndarray
        Depth of each sample, in m, in increasing order.
    vp, vs : ndarray
        P and S velocity, in m/s.
    density : ndarray
        Bulk density, in g/cm³.
    length : float
        Length of the window that is centred on each sample, in m.

    Returns
    -------
    vp, vs, density : ndarray
        The velocities (m/s) and density (g/cm³) of the equivalent medium. Undefined samples stay
        undefined.

    Notes
    -----
    The P and shear moduli are averaged harmonically, and density arithmetically, so that V =
    1/√(mean(ρ)·mean(1/ρV²)). Every sample has the same weight. This holds for waves that cross the
    layers at right angles, and for layers much thinner than a wavelength.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.physics.backus import backus_average
    >>> depth, vp, density = np.array([0.0, 1.0]), np.array([2000.0, 4000.0]), np.full(2, 2.0)
    >>> backus_average(depth, vp, vp / 2, density, length=10)[0].round().tolist()
    [2530.0, 2530.0]
    """
    mean_density = running_mean(depth, density, length)

    def velocity(thin: FloatArray) -> FloatArray:
        compliance = running_mean(depth, 1 / (density * thin**2), length)
        return np.sqrt(1 / (compliance * mean_density))

    return velocity(vp), velocity(vs), mean_density
