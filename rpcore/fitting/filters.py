"""Filters that bring logs to the seismic band, by removing trends or computing reflectivity."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from rpcore.arrays import FloatArray
from rpcore.errors import MissingDataError
from rpcore.well import gaps

if TYPE_CHECKING:
    from rpcore.physics.wavelets import Wavelet

# In ms. Reflectivity is formed on the fine step, and every fourth sample is kept.
_FINE_STEP, _KEEP = 0.5, 4
MAX_REFLECTIVITY_TIME = 60_000.0


def detrend(depth: FloatArray, values: FloatArray, wavelength: float | None = None) -> FloatArray:
    """Remove the low-frequency trend from a log, and keep its mean.

    Parameters
    ----------
    depth : ndarray
        Depth of each sample, in m, in increasing order.
    values : ndarray
        The log, with no NaN.
    wavelength : float, optional
        If it is given, wavelengths longer than this, in m, are removed too. The filter is a
        Gaussian that halves the amplitude at this wavelength.

    Returns
    -------
    ndarray
        The log without its straight-line trend.

    Examples
    --------
    >>> import numpy as np
    >>> from rpcore.fitting.filters import detrend
    >>> detrend(np.array([0.0, 1.0, 2.0]), np.array([10.0, 20.0, 30.0])).tolist()
    [20.0, 20.0, 20.0]
    """
    position, mean = depth - depth.mean(), values.mean()
    spread = position @ position
    residual = values - mean - (position * (position @ values / spread) if spread else 0.0)
    if wavelength is not None:
        width = wavelength * math.sqrt(2 * math.log(2)) / (2 * math.pi)
        # Cells of a tenth of the width make the filter indifferent to gaps and uneven sampling.
        cells = (depth - depth[0]) / (width / 10)
        # The bell reaches 40 cells, so shortening a longer gap saves memory and changes nothing.
        cells[1:] -= np.cumsum(np.maximum(np.floor(np.diff(cells)) - 100, 0))
        index = np.rint(cells).astype(int)
        bell = np.exp(-0.5 * (np.arange(-40, 41) / 10) ** 2)
        total = np.convolve(np.bincount(index, residual), bell)[40:-40]
        weight = np.convolve(np.bincount(index), bell)[40:-40]
        live = np.flatnonzero(weight)
        residual = residual - np.interp(cells, live, total[live] / weight[live])
    detrended: FloatArray = residual + mean
    return detrended


def band_limited_reflectivity(
    depth: FloatArray, vertical: FloatArray, vp: FloatArray, logs: FloatArray, wavelet: Wavelet
) -> tuple[FloatArray, FloatArray]:
    """Convert logs in depth to band-limited reflectivity in two-way time.

    Half the change in each log is convolved with the wavelet. For the logarithm of an impedance,
    the result is its synthetic trace, as long as the contrasts are small.

    Parameters
    ----------
    depth : ndarray
        Measured depth of each sample, in m.
    vertical : ndarray
        Vertical depth of each sample, in m, from which travel time is computed.
    vp : ndarray
        P velocity, in m/s.
    logs : ndarray
        One log in each row, with no NaN.
    wavelet : Wavelet
        The wavelet.

    Returns
    -------
    depth : ndarray
        The measured depth of each time sample, at intervals of 2 ms. Gaps in the logs are left out.
    traces : ndarray
        One trace for each log.

    Raises
    ------
    MissingDataError
        If the well does not descend throughout, or the logs span too little or too much time.

    Examples
    --------
    A step of 0.2 in ln Ip is a reflection coefficient of 0.1.

    >>> import numpy as np
    >>> from rpcore.fitting.filters import band_limited_reflectivity
    >>> from rpcore.physics.wavelets import ricker
    >>> z = np.arange(2000.0, 2300.0, 0.5)
    >>> ln_ip, vp = np.where(z < 2150, 8.7, 8.9), np.full(z.size, 3000.0)
    >>> _, traces = band_limited_reflectivity(z, z, vp, ln_ip[None], ricker(25, 1))
    >>> round(float(traces.max()), 2)
    0.1
    """
    steps = np.diff(vertical)
    if steps.size == 0 or (steps <= 0).any():
        raise MissingDataError("Reflectivity needs an interval over which the well only descends.")
    time = np.concatenate([[0.0], np.cumsum(1000 * steps * (1 / vp[:-1] + 1 / vp[1:]))])
    if time[-1] > MAX_REFLECTIVITY_TIME:
        raise MissingDataError(
            f"From {depth[0]:g} to {depth[-1]:g} m the logs span {time[-1] / 1000:,.0f} s, and the "
            f"limit is {MAX_REFLECTIVITY_TIME / 1000:g} s. Check the depths, or choose an interval."
        )
    edges = np.arange(0.0, time[-1], _FINE_STEP)
    if edges.size < 3 * _KEEP:
        raise MissingDataError(
            f"The interval spans {time[-1]:.1f} ms, which is too short to compute reflectivity. "
            "Choose a longer interval."
        )
    pulse = wavelet.resampled(_FINE_STEP)

    def trace(log: FloatArray) -> FloatArray:
        # Differences of the running integral are cell means, so thin beds are not aliased.
        area = np.concatenate([[0.0], np.cumsum(np.diff(time) * (log[:-1] + log[1:]) / 2)])
        spikes = np.diff(np.interp(edges, time, area), 2) / _FINE_STEP / 2
        return np.convolve(spikes, pulse.amplitudes)[pulse.centre :][: spikes.size : _KEEP]

    kept = edges[1:-1:_KEEP]
    logged = ~gaps(depth)[np.searchsorted(time, kept)]
    return np.interp(kept, time, depth)[logged], np.array([trace(log) for log in logs])[:, logged]
